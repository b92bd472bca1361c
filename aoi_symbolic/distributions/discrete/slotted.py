"""A distribution of a slotted model, from the same time-reversed chain as in continuous time.

Take each probability for a rate, and let a slot last for an exponential time of mean 1. The
time-reversed chain then gives the length of a number of slots, and each slot has the weight 1/(1 +
s). Putting z for that weight counts them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import comb
from typing import Self

from sympy.functions.combinatorial.numbers import stirling

from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from ...spec.parameters.domain import Substitution
from ..abilities import exact_moments
from ..base import Distribution, Task
from ..phase_type.distribution import phase_graph_of
from ..rational.distribution import RationalDistribution
from .matrix import Absorbing, in_slots
from .rational import RationalDiscrete


class SlotSource(ABC):
    """The solver of a slotted model."""

    @abstractmethod
    def with_exponential_slots(self, metric: str) -> Distribution:
        """The total length of the slots that a metric counts, if each is exponential."""

    @abstractmethod
    def own_growth(self, metric: str) -> int:
        """A delivery is read after its own slot, which the time-reversed chain does not pass."""

    @abstractmethod
    def substituted(self, change: Substitution) -> Self: ...

    @abstractmethod
    def at_zero_rates(self, place: str) -> Self: ...


def counting_slots(length: Distribution, own_growth: int) -> RationalFunction:
    """The generating function of the distribution whose slots have this total length."""
    transform = RationalDistribution.of(length, "a slotted distribution").function
    z = RationalFunction.variable(transform.ring)
    return (transform.at(1 / z - 1) * z**own_growth).reduced()


@dataclass(frozen=True, eq=False)
class SlottedDistribution(RationalDiscrete):
    source: SlotSource
    metric: str
    ring: Ring

    @cached_property
    def _length(self) -> Distribution:
        return self.source.with_exponential_slots(self.metric)

    @cached_property
    def _own(self) -> int:
        return self.source.own_growth(self.metric)

    @cached_property
    def function(self) -> RationalFunction:
        return counting_slots(self._length, self._own)

    def exact_moment(self, order: int) -> RationalFunction:
        """The kth moment of the length of N slots is E[N(N + 1)...(N + k - 1)]."""
        ring, rising = self.ring, exact_moments(self._length, self.ring, order)

        def of_the_count(n: int) -> RationalFunction:
            return total(
                ring, (rising[k] * int(stirling(n, k) * (-1) ** (n - k)) for k in range(n + 1))
            )

        if not self._own:
            return of_the_count(order)
        return total(
            ring,
            (of_the_count(n) * comb(order, n) * self._own ** (order - n) for n in range(order + 1)),
        )

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        if kind != "moment" or argument != 1 or self._own:
            return None
        return self._length.summary(kind, argument, digits)

    def step_matrix(self, most_phases: int) -> Absorbing | None:
        rated = phase_graph_of(self._length)
        if rated is None or len(rated.graph.phases) > most_phases:
            return None
        return in_slots(rated).delayed() if self._own else in_slots(rated)

    def uses_phases(self, task: Task) -> bool:
        return self._length.uses_phases(task)

    def substituted(self, change: Substitution) -> "SlottedDistribution":
        return SlottedDistribution(self.source.substituted(change), self.metric, change.domain.ring)

    def at_zero_rates(self, place: str) -> "SlottedDistribution":
        return SlottedDistribution(self.source.at_zero_rates(place), self.metric, self.ring)
