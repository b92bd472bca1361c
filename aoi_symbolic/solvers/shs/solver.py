"""The solver of an SHS with exponential transitions, by time reversal. A forward pass checks it."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

from ... import limits
from ...algebra.rational_function import RationalFunction
from ...distributions.phase_type.distribution import PhaseTypeDistribution
from ...distributions.phase_type.exact import ExactSolution
from ...distributions.phase_type.graph import RatedGraph
from ...distributions.phase_type.source import PhaseSource
from ...distributions.rational.distribution import RationalDistribution
from ...errors import LimitError
from ...spec.model import System
from ...spec.parameters.domain import Substitution
from ...spec.shs.system import HybridSystem
from ..base import SecondResult, Solver
from .forward_check import forward_measures
from .interdelivery import deliveries_marked, interdelivery_by_tracing
from .phase_graphs import age_graph, gaps_between_marks
from .symmetry import Symmetry
from .time_reversal import Position, ReversedChain, speed_at

_MOST_ORDERED_AGES = 5
"""The orders of more ages are too many to list for a check."""


class GraphSolver(Solver[HybridSystem], PhaseSource):
    """A solver that explores the phase graph of an SHS, and solves that exactly."""

    @abstractmethod
    def explored(self, metric: str) -> tuple[RatedGraph, list[Any]]:
        """The phase graph of an age, and the position behind each phase."""

    @property
    @abstractmethod
    def speed_of(self) -> Callable[[Any], RationalFunction]:
        """The growth rate in a position."""

    @property
    @abstractmethod
    def symmetry(self) -> Symmetry:
        """The members that the exploration takes to be interchangeable."""

    def explore(self, metric: str) -> RatedGraph | None:
        """Build the phase graph of a metric; None if that would be too large."""
        return self.explored(metric)[0]

    def transform_in_slots(self, metric: str) -> RationalFunction:
        """For integer speeds. A slot with the speed c weighs 1/(1 + s)**c, not 1/(1 + c*s)."""
        (graph, rates), positions = self.explored(metric)
        s, rates, rows = RationalFunction.variable(self.system.ring), list(rates), []
        for row, speed in zip(graph.phases, map(self.speed_of, positions), strict=True):
            rows.append(row._replace(total=len(rates)))
            rates.append(rates[row.total] + ((1 + s) ** int(speed.number() or 0) - 1) / speed - s)
        return ExactSolution(RatedGraph(replace(graph, phases=rows), rates)).rational_transform()

    def _graph(self, metric: str) -> RatedGraph | None:
        """An SHS that came from another by substitution takes over that one's graph.

        It does not if its values have made more members equal.
        """
        known: dict[str, RatedGraph | None] = self.system.memo.setdefault("graphs", {})
        if metric not in known and self.system.substituted_from:
            system, change = self.system.substituted_from
            if len((generic := type(self)(system)).symmetry) >= len(self.symmetry):
                graph = generic._graph(metric)
                known[metric] = graph and graph.with_rates(change)
        if metric not in known:
            known[metric] = self.explore(metric)
        return known[metric]

    def graph(self, metric: str) -> RatedGraph | None:
        graph = self._graph(metric)
        return graph if graph and graph.graph.starts else None

    def transform(self, metric: str) -> RationalFunction:
        if self.graph(metric) is None:  # With no phase to start in, the time is always 0.
            return RationalFunction.constant(self.system.ring, 1)
        return self.exactly(metric, ExactSolution.rational_transform)

    def distribution(self, metric: str) -> PhaseTypeDistribution:
        return PhaseTypeDistribution(self, metric)

    def substituted(self, change: Substitution) -> Self:
        return type(self)(self.system.substituted(change))

    @property
    def is_small(self) -> bool:
        sets: int = 2 ** (len(self.system.observed_terms) - 1)
        return sets * len(self.system.states) * len(self.system.ages) <= 60


class ShsSolver(GraphSolver):
    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, HybridSystem) and system.is_markov and not system.combination

    @cached_property
    def reversal(self) -> ReversedChain:
        return ReversedChain(self.system)

    @property
    def speed_of(self) -> Callable[[Position], RationalFunction]:
        return partial(speed_at, self.system)

    @property
    def symmetry(self) -> Symmetry:
        return self.reversal.symmetry

    def explored(self, metric: str) -> tuple[RatedGraph, list[Position]]:
        return age_graph(self.reversal, metric)

    def explore(self, metric: str) -> RatedGraph | None:
        if metric != "interdelivery":
            return super().explore(metric)
        # Where updates overtake each other, the orders of the ages are soon too many.
        with suppress(LimitError), limits.lowered(phases=4 * len(self.system.states) + 200):
            return gaps_between_marks(deliveries_marked(self.system))
        return None

    def transform(self, metric: str) -> RationalFunction:
        if metric != "interdelivery":
            return super().transform(metric)
        if not self.system.speeds and self.reversal.never_jumps_up:
            return interdelivery_by_tracing(self.reversal)
        return self.interdelivery_by_order()

    def interdelivery_by_order(self) -> RationalFunction:
        """The transform, from a chain that has the order of the ages in its state."""
        return ExactSolution(
            gaps_between_marks(deliveries_marked(self.system))
        ).rational_transform()

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        if self.system.speeds:  # The forward chain follows an update for as long as its age says.
            return {}
        method, measures = "forward chain", forward_measures(self.system)
        found = {"age": SecondResult(method, RationalDistribution(measures["age"]))}
        for name in ("delivery_age", "peak_age"):
            transform = (measures[name] / measures[name].at(0)).reduced()
            found[name] = SecondResult(method, RationalDistribution(transform))
        mean_gap = 1 / measures["delivery_age"].at(0)
        found["interdelivery"] = SecondResult(method, mean=mean_gap.number())
        has_few_ages = len(self.system.ages) <= _MOST_ORDERED_AGES
        if "interdelivery" in metrics and self.reversal.never_jumps_up and has_few_ages:
            with suppress(LimitError):
                by_order = RationalDistribution(self.interdelivery_by_order())
                found["interdelivery"] = SecondResult("order of ages", by_order)
        return found
