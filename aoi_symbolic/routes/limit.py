"""A model with infinite rates. Each of its laws is the limit of the law at finite ones."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.polynomials import Ring
from ..algebra.symbols import name_of
from ..derivation.chain import Chain
from ..forms.form import Form
from ..parameters.domain import Limit, Substitution
from ..pickles import from_tagged, tagged
from ..simulators.log import Log
from .route import NoSimulator, Route, SecondResult
from .wrapper import WrapperRoute


class InfiniteRate(NoSimulator):
    note = "An infinite rate cannot be simulated."


@dataclass(frozen=True, eq=False)
class LimitRoute(WrapperRoute):
    finite: Route
    """Its parameters are those of `ring`, and then the `growing` ones."""
    ring: Ring
    growing: tuple[sp.Symbol, ...]

    kind = "limit"

    @classmethod
    def of(cls, route: Route, limit: Limit) -> "LimitRoute":
        """Rates that are infinite already grow together with the new ones."""
        route, ring = route.substituted(limit.ordering), limit.domain.ring
        growing = limit.ordering.domain.ring.parameters[len(ring.parameters) :]
        if isinstance(route, LimitRoute):
            return cls(route.finite, ring, growing + route.growing)
        return cls(route, ring, growing)

    def _limit(self, form: Form) -> Form:
        return form.limit(self.ring, ", ".join(f"{name_of(v)}=inf" for v in self.growing))

    def form(self, law: str) -> Form:
        return self._limit(self.finite.form(law))

    def substituted(self, change: Substitution) -> "LimitRoute":
        wide, ring = change.widened(self.growing), change.domain.ring
        growing = wide.domain.ring.parameters[len(ring.parameters) :]
        return LimitRoute(self.finite.substituted(wide), ring, growing)

    def at_zero_rates(self, place: str) -> "LimitRoute":
        return replace(self, finite=self.finite.at_zero_rates(place))

    @property
    def inner(self) -> Route:
        return self.finite

    def with_its_chain(self, build: Callable[[Chain], Route]) -> "LimitRoute":
        return replace(self, finite=self.finite.with_its_chain(build))

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        return {
            law: SecondResult(method, self._limit(form))
            for law, (method, form, _) in self.finite.second_derivation(laws).items()
            if law in laws and form is not None
        }

    def simulate(self, messages: int, rng: random.Random) -> Log:
        raise InfiniteRate("an infinite rate cannot be simulated; give a large finite one.")

    def to_data(self) -> Any:
        return {"finite": tagged(self.finite), "growing": self.growing}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "LimitRoute":
        wide = Ring([*ring.parameters, *data["growing"]])
        return cls(from_tagged(Route, wide, data["finite"]), ring, data["growing"])
