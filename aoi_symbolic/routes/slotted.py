"""A chain in slotted time. Its laws come from the route of the same chain in continuous time."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..algebra.polynomials import Ring
from ..derivation.chain import Chain
from ..errors import AoiError, NotALaw
from ..forms.discrete.rational import GeneratingFunction
from ..forms.discrete.slotted import SlotSource, SlottedForm, counting_slots
from ..forms.form import Form
from ..parameters.domain import Substitution
from ..pickles import from_tagged, tagged
from ..printing.sheet import Sheet
from ..simulators.log import Log
from .on_a_chain import OnAChain
from .route import Route, SecondResult, Steps, never_refreshed
from .wrapper import WrapperRoute


@dataclass(frozen=True, eq=False)
class SlottedRoute(WrapperRoute, SlotSource):
    continuous: OnAChain
    """Its rates are the probabilities. A slot in which nothing happens is no jump of it."""

    kind = "slotted"

    def form(self, law: str) -> SlottedForm:
        return SlottedForm(self, law, self.continuous.chain.ring)

    def with_exponential_slots(self, law: str) -> Form:
        return self.continuous.with_exponential_slots(law)

    def substituted(self, change: Substitution) -> "SlottedRoute":
        return SlottedRoute(self.continuous.substituted(change))

    def at_zero_rates(self, place: str) -> "SlottedRoute":
        try:
            return SlottedRoute(self.continuous.at_zero_rates(place))
        except NotALaw:
            raise never_refreshed(place, "probability") from None

    @property
    def inner(self) -> Route:
        return self.continuous

    def with_its_chain(self, build: Callable[[Chain], Route]) -> "SlottedRoute":
        route = self.continuous.with_its_chain(build)
        assert isinstance(route, OnAChain)
        for weight in route.weights:
            if (number := weight.number()) is None or number.denominator > 1:
                raise AoiError(
                    "in slotted time, the weights of ages and the points of a joint transform have "
                    'to be written as whole numbers, as in "2*a + b".'
                )
        return SlottedRoute(route)

    def require_version_age(self) -> None:
        raise AoiError(
            "the version age is for models in continuous time. Ask a slotted model for its age."
        )

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        """The mean number of slots is the mean of their length, also for a weighted sum."""
        found = self.continuous.second_derivation(laws)
        for law, (method, form, _) in found.items():
            if form and self.continuous.weights:
                mean = form.moment(1)
                found[law] = SecondResult(method, mean=Fraction(mean.p, mean.q))
            elif form:
                found[law] = SecondResult(method, GeneratingFunction(counting_slots(form, law)))
        return found

    def simulate(self, messages: int, rng: random.Random) -> Log:
        return self.continuous.run(messages, rng, is_slotted=True)

    def steps(self, sheet: Sheet) -> Steps:
        return self.continuous.described(sheet, is_slotted=True)

    def to_data(self) -> Any:
        return tagged(self.continuous)

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "SlottedRoute":
        return cls(from_tagged(Route, ring, data))
