"""The solver of the unbounded Geo/Geo/1 queue. Each metric mixes sums of geometric times.

The system time T is geometric, with the probability (m - p)/(1 - p), and the deliveries are a
Bernoulli process. With an interarrival time Y and a service time S, the peak age is
max(T, Y) + S - 1. The age follows from these three by Palm inversion.
"""

from collections.abc import Sequence
from typing import Self, TypeAlias

from ...algebra.rational_function import RationalFunction, total
from ...distributions.base import Distribution
from ...distributions.discrete.rational import GeneratingFunction
from ...distributions.discrete.slotted import SlotSource, SlottedDistribution
from ...distributions.phase_type.distribution import PhaseTypeDistribution
from ...distributions.phase_type.graph import RatedGraph, in_series
from ...distributions.phase_type.source import PhaseSource
from ...spec.model import System
from ...spec.parameters.domain import Substitution
from ...spec.queue import Queue
from ..base import SecondResult, Solver

_Mixture: TypeAlias = list[tuple[RationalFunction, list[RationalFunction]]]
"""Sums of geometric times, each as its weight and the probabilities of its terms."""


def _mixture(p: RationalFunction, m: RationalFunction, metric: str) -> _Mixture:
    def plus_later_slots(mixture: _Mixture) -> _Mixture:
        """Add the slots that a service takes after its first."""
        at_once = [(weight * m, terms) for weight, terms in mixture]
        return at_once + [(weight * (1 - m), [*terms, m]) for weight, terms in mixture]

    one, load, leaving = p**0, p / m, (m - p) / (1 - p)
    waits = load * (1 - leaving)  # The probability that an update finds the server busy.
    after_a_wait = plus_later_slots([(load * (1 - waits), [p])])
    mixtures = {
        "age": plus_later_slots([(1 - load, [p]), *after_a_wait, (load * waits, [leaving, m])]),
        "delivery_age": [(one, [leaving])],
        "peak_age": plus_later_slots(
            [(load * leaving, [m]), (1 - load, [p, m]), (waits, [leaving, m])]
        ),
        "interdelivery": [(one, [p])],
    }
    return [(weight.reduced(), terms) for weight, terms in mixtures[metric] if weight]


class SlottedQueueSolver(Solver[Queue], SlotSource, PhaseSource):
    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, Queue) and system.is_slotted

    def distribution(self, metric: str) -> SlottedDistribution:
        return SlottedDistribution(self, metric, self.system.ring)

    def with_exponential_slots(self, metric: str) -> Distribution:
        return PhaseTypeDistribution(self, metric)

    def own_growth(self, metric: str) -> int:
        return 0

    def graph(self, metric: str) -> RatedGraph:
        p, m = self.system.rates
        return in_series(_mixture(p, m, metric))

    def transform(self, metric: str) -> RationalFunction:
        (p, m), s = self.system.rates, RationalFunction.variable(self.system.ring)
        parts = []
        for weight, terms in _mixture(p, m, metric):
            for rate in terms:
                weight *= rate / (s + rate)
            parts.append(weight)
        return total(s.ring, parts).reduced()

    def substituted(self, change: Substitution) -> Self:
        return type(self)(self.system.substituted(change))

    def at_zero_rates(self, place: str) -> Self:
        return self

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        """Between two deliveries, the age takes each value from the delivery age to the peak."""
        delivery, peak = (self.distribution(name).function for name in ("delivery_age", "peak_age"))
        p, z = self.system.rates[0], RationalFunction.variable(self.system.ring)
        age = (p * (delivery - z * peak) / (1 - z)).reduced()
        return {"age": SecondResult("Palm calculus", GeneratingFunction(age))}
