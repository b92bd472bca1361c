"""The solver of the M/M/Imax/Imax* queue: the fast recursion, checked by the paper's method."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

from ...algebra.rational_function import RationalFunction
from ...distributions.phase_type.distribution import PhaseTypeDistribution
from ...distributions.phase_type.graph import RatedGraph
from ...distributions.phase_type.source import PhaseSource
from ...distributions.rational.distribution import RationalDistribution
from ...spec.model import System
from ...spec.parameters.domain import Substitution
from ...spec.queue import Queue
from ..base import SecondResult, Solver
from .fast_recursion import WindowRecursion
from .phase_graph import window_graph
from .step4_palm_inversion import PalmInversion


class PalmSolver(Solver[Queue], PhaseSource):
    for_every_size = (
        "The M/M/Imax/Imax* queue has a recursion that holds at every size: see 'A recursion for "
        "every size' in docs/method.md. With a number for imax, it gives the exact result."
    )

    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, Queue) and system.is_exponential_window

    @property
    def imax(self) -> int:
        assert self.system.capacity is not None
        return self.system.capacity

    @cached_property
    def palm(self) -> PalmInversion:
        return PalmInversion(self.imax, *self.system.rates)

    @cached_property
    def _recursion(self) -> WindowRecursion:
        return WindowRecursion(self.imax, *self.system.rates)

    def distribution(self, metric: str) -> PhaseTypeDistribution:
        return PhaseTypeDistribution(self, metric)

    def transform(self, metric: str) -> RationalFunction:
        transform: RationalFunction = getattr(self._recursion, metric)
        return transform

    def graph(self, metric: str) -> RatedGraph:
        return window_graph(metric, self.imax, *self.system.rates)

    def seconds(self, graph: RatedGraph) -> float:
        return (self.imax / (20 if graph.ring.parameters else 65)) ** 4

    @property
    def has_own_recursion(self) -> bool:
        return True

    def scaled_moment(self, metric: str, order: int) -> RationalFunction:
        """The exact solves on the graph would form poles that cancel later."""
        if metric == "interdelivery":
            return super().scaled_moment(metric, order)
        return self._recursion.scaled_moment(metric, order)

    def substituted(self, change: Substitution) -> Self:
        return type(self)(self.system.substituted(change))

    @property
    def is_small(self) -> bool:
        return self.imax <= 25

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        return {
            metric: SecondResult("Palm calculus", RationalDistribution(self.palm.transform(metric)))
            for metric in metrics
        }
