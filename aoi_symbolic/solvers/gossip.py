"""The solver of a gossip network. By symmetry, the age needs only the size of each set of nodes."""

from collections.abc import Sequence
from functools import cached_property

from ..distributions.base import Distribution
from ..spec.gossip import GossipNetwork
from ..spec.model import System
from .base import SecondResult, Solver
from .shs.solver import ShsSolver


class GossipSolver(Solver[GossipNetwork]):
    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, GossipNetwork)

    @cached_property
    def _by_node(self) -> ShsSolver:
        return ShsSolver(self.system.by_node)

    def distribution(self, metric: str) -> Distribution:
        solver = ShsSolver(self.system.by_set_size) if metric == "age" else self._by_node
        return solver.distribution(metric)

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        return self._by_node.second_derivation(metrics)

    @property
    def is_small(self) -> bool:
        return ShsSolver(self.system.by_set_size).is_small
