"""`PhaseSource`: what a phase-type distribution needs of its solver."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Self

from ...algebra.rational_function import RationalFunction
from ...spec.parameters.domain import Substitution
from .choice_of_method import exact_seconds
from .exact import ExactSolution
from .forecast import Work, within_the_limit
from .graph import RatedGraph


class PhaseSource(ABC):
    """A solver whose distributions are phase-type. It does each part of the work on demand."""

    @abstractmethod
    def graph(self, metric: str) -> RatedGraph | None:
        """The phase graph of a metric; None if only its transform can be had."""

    @abstractmethod
    def transform(self, metric: str) -> RationalFunction:
        """The Laplace-Stieltjes transform of a metric, in lowest terms."""

    @abstractmethod
    def substituted(self, change: Substitution) -> Self: ...

    def seconds(self, graph: RatedGraph) -> float:
        """A rough estimate of the time that the closed form takes."""
        return exact_seconds(graph)

    @property
    def has_own_recursion(self) -> bool:
        """True if its exact results come from a recursion, and not from solves on the graph."""
        return False

    @property
    def has_mean_by_terms(self) -> bool:
        """True if `scaled_moment` finds the mean without the phases, which would be too many."""
        return False

    def scaled_moment(self, metric: str, order: int) -> RationalFunction:
        """E[X**order] / order!, exactly, for a metric that has a graph and an order from 1 up."""
        return self.exactly(metric, lambda solution: solution.scaled_moment(order))

    def exactly(self, metric: str, work: Work) -> RationalFunction:
        """A result of the exact solution, unless it would be too long."""
        graph = self.graph(metric)
        assert graph is not None
        return within_the_limit(work, self.exact_solution(metric), graph)

    def exact_solution(self, metric: str) -> ExactSolution:
        if metric not in self._solutions:
            graph = self.graph(metric)
            assert graph is not None
            self._solutions[metric] = ExactSolution(graph)
        return self._solutions[metric]

    @cached_property
    def _solutions(self) -> dict[str, ExactSolution]:
        return {}
