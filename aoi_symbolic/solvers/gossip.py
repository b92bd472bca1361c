"""The solver of a gossip network. By symmetry, only the size of each traced set of nodes counts.

A phase of the time-reversed chain is a pair of sizes. The first set traces the new value of a
delivery, and the second the old one; on a ring they are two arcs that touch. Once the new value has
been traced to its generation, its set is empty. The interdelivery time depends on where the
observed node lies in its set, so it comes from the SHS with one age for each node.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Self

from .. import limits
from ..algebra.graphs import explore
from ..algebra.rational_function import RationalFunction
from ..distributions.phase_type.distribution import PhaseTypeDistribution
from ..distributions.phase_type.exact import ExactSolution
from ..distributions.phase_type.graph import Link, PhaseGraph, PhaseRow, RatedGraph, RateList
from ..distributions.phase_type.source import PhaseSource
from ..spec.gossip import GossipNetwork
from ..spec.model import System
from ..spec.parameters.domain import Substitution
from .base import SecondResult, Solver
from .shs.solver import ShsSolver

Sizes = tuple[int, int]
Count = tuple[int, int]
"""A rate, as a number of the source's links and a number of links between nodes."""

_ENDED, _LOST = (0, 0), (-1, 0)
_SMALL = 20


def _steps(network: GossipNetwork, at: Sizes, is_peak: bool) -> Iterator[tuple[Count, Sizes]]:
    """Back in time, a node that sends into a set joins it."""
    new, old = at
    others = network.nodes - new - old
    if at in (_ENDED, _LOST):
        return
    if network.is_ring:
        ends = min(network.nodes - 1, 2)
        into_new = min(others, 1) if new else 0
        into_old = min(others, 1) * (1 if new else ends)
        between = (1 if others else ends) if new else 0
    else:
        into_new, into_old, between = others * new, others * old, new * old
    ways = [
        ((new, 0), (0, old) if is_peak else _ENDED),
        ((old, 0), _LOST if new else _ENDED),
        ((0, into_new), (new + 1, old)),
        ((0, into_old), (new, old + 1)),
        ((0, between), (new - 1, old + 1) if new > 1 else _LOST),
    ]
    yield from ((count, to) for count, to in ways if count[0] or (count[1] and network.mu))


def gossip_graph(network: GossipNetwork, metric: str) -> RatedGraph:
    """The graph of the "age", the "delivery_age" or the "peak_age"."""
    is_peak, listed = metric == "peak_age", RateList()
    neighbours = min(network.nodes - 1, 2) if network.is_ring else network.nodes - 1
    feed, push = network.lam / network.nodes, network.mu / max(neighbours, 1)

    @cache
    def number(count: Count) -> int:
        return listed.number((feed * count[0] + push * count[1]).reduced())

    starts = [((1, 0), _ENDED if metric == "delivery_age" else (0, 1))]
    starts += [((0, neighbours), (1, 1))] if metric != "age" and neighbours and network.mu else []
    found = explore((at for _, at in starts), lambda at: _steps(network, at, is_peak))
    phases = {at: i for i, at in enumerate(at for at in found if at not in (_ENDED, _LOST))}

    def row(steps: Sequence[tuple[Count, Sizes]]) -> PhaseRow:
        def links(end: Sizes) -> list[Link]:
            return [(number(count), 0) for count, to in steps if to == end]

        total = sum(count[0] for count, _ in steps), sum(count[1] for count, _ in steps)
        moves = [(number(count), phases[to]) for count, to in steps if to in phases]
        return PhaseRow(0, number(total), moves, links(_ENDED), links(_LOST))

    rows, first = [row(found[at]) for at in phases], row(starts)
    return RatedGraph(PhaseGraph(rows, first.moves, first.exits), listed.rates)


class GossipSolver(Solver[GossipNetwork], PhaseSource):
    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, GossipNetwork)

    @cached_property
    def _by_node(self) -> ShsSolver:
        """On a ring, its comparisons are two arcs, of which one holds the observed node."""
        if self.system.is_ring:
            what = "the number of phases that this network needs"
            limits.check("phases", self.system.nodes**3 // 6, what)
        return ShsSolver(self.system.by_node)

    @cached_property
    def _graphs(self) -> dict[str, RatedGraph]:
        return {}

    def distribution(self, metric: str) -> PhaseTypeDistribution:
        return PhaseTypeDistribution(self._by_node if metric == "interdelivery" else self, metric)

    def graph(self, metric: str) -> RatedGraph | None:
        if metric not in self._graphs:
            self._graphs[metric] = gossip_graph(self.system, metric)
        return self._graphs[metric] if self._graphs[metric].graph.starts else None

    def transform(self, metric: str) -> RationalFunction:
        if self.graph(metric) is None:  # With no phase to start in, the time is always 0.
            return RationalFunction.constant(self.system.lam.ring, 1)
        return self.exactly(metric, ExactSolution.rational_transform)

    def seconds(self, graph: RatedGraph) -> float:
        """The comparisons of a delivery have many poles, each of a high order."""
        comparisons = len(graph.graph.phases) - self.system.nodes
        return super().seconds(graph) + (max(comparisons, 0) / 350) ** 4

    def substituted(self, change: Substitution) -> Self:
        return type(self)(self.system.substituted(change))

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        """The forward chain labels each node, so it needs no symmetry, and has none to lump."""
        moves = 2**self.system.nodes * self.system.nodes**2 // 4
        limits.check("phases", moves, "the size of the forward chain")
        return self._by_node.second_derivation(metrics)

    @property
    def is_small(self) -> bool:
        return self.system.nodes <= _SMALL
