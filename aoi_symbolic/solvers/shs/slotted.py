"""The solver of an SHS in slotted time, by way of the same SHS in continuous time.

Each probability is read as a rate, and a slot in which nothing happens is no transition.
`distributions/discrete/slotted.py` turns the resulting transform into a generating function.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Self

from ...distributions.base import Distribution
from ...distributions.discrete.rational import GeneratingFunction
from ...distributions.discrete.slotted import SlotSource, SlottedDistribution, counting_slots
from ...distributions.rational.distribution import RationalDistribution
from ...spec.model import System
from ...spec.parameters.domain import Substitution
from ...spec.shs.finite_age import without_zero_rates
from ...spec.shs.system import SLOT, HybridSystem
from ..base import SecondResult, Solver
from .several_ages import SeveralAgesSolver
from .solver import ShsSolver


class SlottedSolver(Solver[HybridSystem], SlotSource):
    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, HybridSystem) and system.triggers == {SLOT}

    @cached_property
    def continuous(self) -> ShsSolver | SeveralAgesSolver:
        return (SeveralAgesSolver if self.system.combination else ShsSolver)(self.system)

    def distribution(self, metric: str) -> SlottedDistribution:
        return SlottedDistribution(self, metric, self.system.ring)

    def with_exponential_slots(self, metric: str) -> Distribution:
        """A weighted sum may grow by more than 1 in a slot."""
        if isinstance(self.continuous, SeveralAgesSolver) and self.system.is_weighted:
            return RationalDistribution(self.continuous.transform_in_slots())
        return self.continuous.distribution(metric)

    def substituted(self, change: Substitution) -> Self:
        return type(self)(self.system.substituted(change))

    def at_zero_rates(self, place: str) -> Self:
        return type(self)(without_zero_rates(self.system, place))

    @property
    def is_small(self) -> bool:
        return self.continuous.is_small

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        """The mean number of slots is the mean of their length, also for a weighted sum."""
        found = self.continuous.second_derivation(metrics)
        for metric, (method, length, _) in found.items():
            if length and self.system.is_weighted:
                mean = length.moment(1)
                found[metric] = SecondResult(method, mean=Fraction(mean.p, mean.q))
            elif length:
                found[metric] = SecondResult(
                    method, GeneratingFunction(counting_slots(length, metric))
                )
        return found
