"""A law of a slotted model, from the same walk as in continuous time.

Take each probability for a rate, and let a slot last for an exponential time of mean 1. The walk
then gives the length of a number of slots, and each slot has the weight 1/(1 + s). Putting z for
that weight counts them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import comb
from typing import Any, ClassVar

from sympy.functions.combinatorial.numbers import stirling

from ...algebra.polynomials import Ring
from ...algebra.ratio import Ratio, total
from ...parameters.domain import Substitution
from ...pickles import from_tagged, tagged
from ..form import Form
from .matrix import Absorbing, in_slots
from .rational import RationalCounts


class SlotSource(ABC):
    """The route of a slotted model."""

    kind: ClassVar[str]

    @abstractmethod
    def with_exponential_slots(self, law: str) -> Form:
        """The length of the slots that the walk goes back."""

    @abstractmethod
    def substituted(self, change: Substitution) -> "SlotSource": ...

    @abstractmethod
    def at_zero_rates(self, place: str) -> "SlotSource": ...

    @abstractmethod
    def to_data(self) -> Any: ...


def _own_slots(law: str) -> int:
    """A delivery is read after its own slot, which the walk does not go through."""
    return 1 if law == "delivery_age" else 0


def counting_slots(length: Form, law: str) -> Ratio:
    """The generating function of the law whose walk has this length."""
    transform = length.as_rational("a slotted law").function
    z = Ratio.variable(transform.ring)
    return (transform.at(1 / z - 1) * z ** _own_slots(law)).reduced()


@dataclass(frozen=True, eq=False)
class SlottedForm(RationalCounts):
    source: SlotSource
    law: str
    ring: Ring

    kind = "slotted"

    @cached_property
    def _length(self) -> Form:
        return self.source.with_exponential_slots(self.law)

    @cached_property
    def function(self) -> Ratio:
        return counting_slots(self._length, self.law)

    def exact_moment(self, order: int) -> Ratio:
        """The kth moment of the length of N slots is E[N(N + 1)...(N + k - 1)]."""
        ring = self.ring
        rising = [Ratio.from_expr(ring, self._length.moment(k)) for k in range(order + 1)]

        def of_the_walk(n: int) -> Ratio:
            return total(
                ring, (rising[k] * int(stirling(n, k) * (-1) ** (n - k)) for k in range(n + 1))
            )

        if not _own_slots(self.law):
            return of_the_walk(order)
        return total(ring, (of_the_walk(n) * comb(order, n) for n in range(order + 1)))

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        if kind != "moment" or argument != 1 or _own_slots(self.law):
            return None
        return self._length.summary(kind, argument, digits)

    def step_matrix(self, most_phases: int) -> Absorbing | None:
        phased = self._length.phased()
        if phased is None or len(phased.graph.phases) > most_phases:
            return None
        return in_slots(phased).delayed() if _own_slots(self.law) else in_slots(phased)

    @property
    def is_large(self) -> bool:
        return self._length.is_large

    @property
    def has_slow_transform(self) -> bool:
        return self._length.has_slow_transform

    def substituted(self, change: Substitution) -> "SlottedForm":
        return SlottedForm(self.source.substituted(change), self.law, change.domain.ring)

    def at_zero_rates(self, place: str) -> "SlottedForm":
        return SlottedForm(self.source.at_zero_rates(place), self.law, self.ring)

    def to_data(self) -> Any:
        return {"route": tagged(self.source), "law": self.law}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "SlottedForm":
        return cls(from_tagged(SlotSource, ring, data["route"]), data["law"], ring)
