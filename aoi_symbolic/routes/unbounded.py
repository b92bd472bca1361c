"""The M/M/1 queue in order of arrival, which has no finite chain."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..derivation.unbounded import unbounded_age, unbounded_graph, unbounded_laws
from ..forms.phase_type.form import PhaseTypeForm
from ..forms.phase_type.source import PhaseSource
from ..forms.rational.form import RationalForm
from ..parameters.domain import Substitution
from ..phases.graph import Phased
from ..printing.sheet import Sheet
from ..simulators.events import run_queue
from ..simulators.log import Log
from .route import Route, SecondResult, Steps, never_refreshed, simulated_rate


@dataclass(frozen=True, eq=False)
class UnboundedRoute(Route, PhaseSource):
    lam: Ratio
    mu: Ratio

    kind = "M/M/1"

    def form(self, law: str) -> PhaseTypeForm:
        return PhaseTypeForm(self, law)

    def transform(self, law: str) -> Ratio:
        return unbounded_laws(self.lam, self.mu)[law]

    def phased(self, law: str) -> Phased:
        return unbounded_graph(law, self.lam, self.mu)

    def substituted(self, change: Substitution) -> "UnboundedRoute":
        return UnboundedRoute(change(self.lam), change(self.mu))

    def at_zero_rates(self, place: str) -> "UnboundedRoute":
        if not (self.lam and self.mu):
            raise never_refreshed(place)
        return self

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        return {"age": SecondResult("closed form", RationalForm(unbounded_age(self.lam, self.mu)))}

    def simulate(self, messages: int, rng: random.Random) -> Log:
        return run_queue(simulated_rate(self.lam), simulated_rate(self.mu), messages, rng)

    def steps(self, sheet: Sheet) -> Steps:
        return Steps("queue")

    def to_data(self) -> Any:
        return {"lam": self.lam.to_data(), "mu": self.mu.to_data()}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "UnboundedRoute":
        return cls(Ratio.from_data(ring, *data["lam"]), Ratio.from_data(ring, *data["mu"]))
