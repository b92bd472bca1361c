"""A model in continuous time whose source makes versions. It has one more law, the version age."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..derivation.chain import Chain
from ..forms.discrete.versions import version_form
from ..forms.form import Form
from ..parameters.domain import Substitution
from ..pickles import from_tagged, tagged
from ..reading.quantities import VERSION_AGE
from ..simulators.log import Log
from ..simulators.versions import versions_behind
from .route import Route, SecondResult, simulated_rate
from .wrapper import WrapperRoute


@dataclass(frozen=True, eq=False)
class VersionRoute(WrapperRoute):
    network: Route
    rate: Ratio

    kind = "versions"

    def law_names(self, first: str) -> list[str]:
        return [first] if first == VERSION_AGE else self.network.law_names(first)

    def form(self, law: str) -> Form:
        if law != VERSION_AGE:
            return self.network.form(law)
        return version_form(self.network.form("age"), self.rate)

    def substituted(self, change: Substitution) -> "VersionRoute":
        return VersionRoute(self.network.substituted(change), change(self.rate))

    def at_zero_rates(self, place: str) -> "VersionRoute":
        return VersionRoute(self.network.at_zero_rates(place), self.rate)

    def example(self) -> "VersionRoute":
        network = self.network.example()
        return self if network is self.network else VersionRoute(network, self.rate)

    @property
    def inner(self) -> Route:
        return self.network

    def with_its_chain(self, build: Callable[[Chain], Route]) -> Route:
        return self.network.with_its_chain(build)

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        if VERSION_AGE not in laws:
            return self.network.second_derivation(laws)
        if (age := self.network.second_derivation(["age"]).get("age")) is None:
            return {}
        form = age.form and version_form(age.form, self.rate)
        mean = age.mean and age.mean * (self.rate.number() or 0)
        return {VERSION_AGE: SecondResult(age.method, form, mean)}

    def simulate(self, messages: int, rng: random.Random) -> Log:
        log = self.network.simulate(messages, rng)
        log.versions = versions_behind(log, simulated_rate(self.rate) if self.rate else 0, rng)
        return log

    def to_data(self) -> Any:
        return {"network": tagged(self.network), "rate": self.rate.to_data()}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "VersionRoute":
        return cls(from_tagged(Route, ring, data["network"]), Ratio.from_data(ring, *data["rate"]))
