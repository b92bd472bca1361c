"""A gossip network on a ring or a complete graph, in which each node keeps its freshest update.

See Yates, "The Age of Gossip in Networks".
"""

from dataclasses import dataclass, replace
from functools import cached_property

from .. import limits
from ..algebra.rational_function import RationalFunction
from ..errors import never_refreshed
from .parameters.domain import Substitution
from .shs.system import HybridSystem, ShsTransition

_ZERO = frozenset[int]()


@dataclass(frozen=True, eq=False)
class GossipNetwork:
    """The source feeds each node at rate lam/nodes, and a node pushes at the total rate mu."""

    nodes: int
    is_ring: bool
    lam: RationalFunction
    mu: RationalFunction

    @property
    def rates(self) -> list[RationalFunction]:
        return [self.lam, self.mu]

    @property
    def ages(self) -> list[str]:
        return [f"node{node}" for node in range(1, self.nodes + 1)]

    def substituted(self, change: Substitution) -> "GossipNetwork":
        lam, mu = map(change, self.rates)
        if not lam:
            raise never_refreshed(change.place)
        return replace(self, lam=lam, mu=mu)

    @cached_property
    def by_node(self) -> HybridSystem:
        """The SHS with one age for each node."""
        n, transitions = self.nodes, []
        pushes = n * (2 if self.is_ring else n - 1)
        limits.check("transitions", n + pushes, "the number of transitions")
        for node in range(n):
            transitions.append(ShsTransition(0, 0, self.lam / n, {node: _ZERO}))
            linked = {(node - 1) % n, (node + 1) % n} if self.is_ring else set(range(n))
            neighbours = sorted(linked - {node})
            for other in neighbours:
                rate = self.mu / len(neighbours)
                transitions.append(ShsTransition(0, 0, rate, {other: frozenset([other, node])}))
        positive = tuple(transition for transition in transitions if transition.rate)
        return HybridSystem(self.lam.ring, ((0,),), tuple(self.ages), 0, positive)
