"""The M/M/Imax/Imax* queue: a recursion of its own, with the paper's Palm route as the check."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..derivation.palm_inversion import PalmInversion
from ..derivation.window import WindowRecursion
from ..derivation.window_graph import window_graph
from ..forms.phase_type.form import PhaseTypeForm
from ..forms.phase_type.source import PhaseSource
from ..forms.rational.form import RationalForm
from ..parameters.domain import Substitution
from ..phases.graph import Phased
from ..printing.sheet import Sheet
from ..simulators.events import run_window
from ..simulators.log import Log
from .route import Route, SecondResult, Steps, never_refreshed, simulated_rate
from .window_steps import window_steps


@dataclass(frozen=True, eq=False)
class WindowRoute(Route, PhaseSource):
    imax: int
    lam: Ratio
    mu: Ratio

    kind = "window"

    @cached_property
    def _recursion(self) -> WindowRecursion:
        return WindowRecursion(self.imax, self.lam, self.mu)

    @cached_property
    def palm(self) -> PalmInversion:
        return PalmInversion(self.imax, self.lam, self.mu)

    def form(self, law: str) -> PhaseTypeForm:
        return PhaseTypeForm(self, law)

    def transform(self, law: str) -> Ratio:
        transform: Ratio = getattr(self._recursion, law)
        return transform

    def phased(self, law: str) -> Phased:
        return window_graph(law, self.imax, self.lam, self.mu)

    def seconds(self, phased: Phased) -> float:
        return (self.imax / (20 if phased.ring.parameters else 65)) ** 4

    def scaled_moment(self, law: str, order: int) -> Ratio:
        """The graph's exact solves would form poles that cancel later."""
        if law == "interdelivery":
            return super().scaled_moment(law, order)
        return self._recursion.scaled_moment(law, order)

    def substituted(self, change: Substitution) -> "WindowRoute":
        return WindowRoute(self.imax, change(self.lam), change(self.mu))

    def at_zero_rates(self, place: str) -> "WindowRoute":
        if not (self.lam and self.mu):
            raise never_refreshed(place)
        return self

    @property
    def for_every_size(self) -> str:
        return (
            "The window has a recursion that holds at every size: see 'The window at every size' "
            "in docs/method.md. With a number for imax, it gives the exact result."
        )

    @property
    def rates(self) -> Sequence[Ratio]:
        return self.lam, self.mu

    @property
    def is_small(self) -> bool:
        return self.imax <= 25

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        return {
            law: SecondResult("Palm route", RationalForm(self.palm.transform(law))) for law in laws
        }

    def simulate(self, messages: int, rng: random.Random) -> Log:
        lam, mu = simulated_rate(self.lam), simulated_rate(self.mu)
        return run_window(self.imax, lam, mu, messages, rng)

    def steps(self, sheet: Sheet) -> Steps:
        return window_steps(self.palm, sheet)

    def to_data(self) -> Any:
        return {"imax": self.imax, "lam": self.lam.to_data(), "mu": self.mu.to_data()}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "WindowRoute":
        lam, mu = (Ratio.from_data(ring, *data[rate]) for rate in ("lam", "mu"))
        return cls(data["imax"], lam, mu)
