"""Gossip on a ring or a complete graph, where the age needs only the size of each set."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .. import limits
from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..derivation.chain import Chain, Jump
from ..forms.form import Form
from ..parameters.domain import Substitution
from ..printing.sheet import Sheet
from ..simulators.log import Log
from .chain import ChainRoute
from .route import Route, SecondResult, Steps, never_refreshed

_ZERO = frozenset[int]()
"""What an age is assigned from when it becomes 0."""


@dataclass(frozen=True, eq=False)
class GossipRoute(Route):
    """The other laws, the checks and the report come from the network with all its nodes."""

    nodes: int
    is_ring: bool
    lam: Ratio
    mu: Ratio
    inherited: ChainRoute | None = None
    """The chain of sizes that values went into, whose phases are then found only once."""

    kind = "gossip"

    def _route(self, name: str, jumps: Iterator[Jump]) -> ChainRoute:
        ages = tuple(f"{name}{node}" for node in range(1, self.nodes + 1))
        return ChainRoute(Chain(self.lam.ring, ((0,),), ages, 0, tuple(j for j in jumps if j.rate)))

    def _jumps_by_size(self) -> Iterator[Jump]:
        """The age j - 1 is the least of j neighbouring nodes' ages."""
        n = self.nodes
        for j in range(1, n + 1):
            yield Jump(0, 0, self.lam * j / n, {j - 1: _ZERO})
            if j < n:
                growth = self.mu if self.is_ring else self.mu * (j * (n - j)) / (n - 1)
                yield Jump(0, 0, growth, {j - 1: frozenset([j])})

    def _jumps_by_node(self) -> Iterator[Jump]:
        n = self.nodes
        for node in range(n):
            yield Jump(0, 0, self.lam / n, {node: _ZERO})
            reach = {(node - 1) % n, (node + 1) % n} if self.is_ring else set(range(n))
            neighbours = sorted(reach - {node})
            for other in neighbours:
                yield Jump(0, 0, self.mu / len(neighbours), {other: frozenset([other, node])})

    @cached_property
    def _by_size(self) -> ChainRoute:
        return self.inherited or self._route("least", self._jumps_by_size())

    @cached_property
    def _network(self) -> ChainRoute:
        pushes = self.nodes * (2 if self.is_ring else self.nodes - 1)
        limits.check("transitions", self.nodes + pushes, "the number of transitions")
        return self._route("node", self._jumps_by_node())

    @property
    def _walked(self) -> ChainRoute:
        """The network, unless it has too many sets of nodes to walk through."""
        sets = self.nodes * (self.nodes - 1) // 2 if self.is_ring else 2 ** (self.nodes - 1)
        limits.check("phases", sets, "the number of phases that this network needs")
        return self._network

    def form(self, law: str) -> Form:
        return (self._by_size if law == "age" else self._walked).form(law)

    def substituted(self, change: Substitution) -> "GossipRoute":
        inherited = self._by_size.substituted(change)
        return replace(self, lam=change(self.lam), mu=change(self.mu), inherited=inherited)

    def at_zero_rates(self, place: str) -> "GossipRoute":
        if not self.lam:
            raise never_refreshed(place)
        return replace(self, inherited=None)

    @property
    def rates(self) -> Sequence[Ratio]:
        return self.lam, self.mu

    @property
    def is_small(self) -> bool:
        return self._by_size.is_small

    @property
    def ages(self) -> Sequence[str]:
        return [f"node{node}" for node in range(1, self.nodes + 1)]

    def with_its_chain(self, build: Callable[[Chain], Route]) -> Route:
        return self._walked.with_its_chain(build)

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        return self._walked.second_derivation(laws)

    def simulate(self, messages: int, rng: random.Random) -> Log:
        return self._network.simulate(messages, rng)

    def steps(self, sheet: Sheet) -> Steps:
        return self._walked.steps(sheet)

    def to_data(self) -> Any:
        rates = {"lam": self.lam.to_data(), "mu": self.mu.to_data()}
        return {"nodes": self.nodes, "is_ring": self.is_ring, **rates}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "GossipRoute":
        lam, mu = (Ratio.from_data(ring, *data[rate]) for rate in ("lam", "mu"))
        return cls(data["nodes"], data["is_ring"], lam, mu)
