"""A finite Markov chain whose jumps assign ages, and what every route needs to know of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from .. import limits
from ..algebra.graphs import Node
from ..algebra.linear import System
from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio, total
from ..reading.states import State

Label = TypeVar("Label")
Ages = frozenset[int]


@dataclass(frozen=True, eq=False)
class Jump:
    """A transition. Each age in `assigns` becomes the least of its sources, or 0 if it has none."""

    source: int
    target: int
    rate: Ratio
    assigns: Mapping[int, Ages]

    def sources(self, ages: Ages) -> Ages | None:
        """The ages whose least, before the jump, is the least of `ages` after it; None for 0."""
        changed = [self.assigns[age] for age in ages if age in self.assigns]
        if not changed:
            return ages
        return ages.difference(self.assigns).union(*changed) if all(changed) else None


@dataclass(frozen=True, eq=False)
class Chain:
    """States and ages are numbered by their places in their lists.

    The walks need an irreducible chain, which `recurrent_part` gives.
    """

    ring: Ring
    states: tuple[State, ...]
    ages: tuple[str, ...]
    observed: int
    jumps: tuple[Jump, ...]
    variables: tuple[str, ...] = ()
    """The names of the numbers in each state, if it has state variables."""

    def with_rates(self, ring: Ring, image: Callable[[Ratio], Ratio]) -> "Chain":
        images = {rate: image(rate) for rate in dict.fromkeys(jump.rate for jump in self.jumps)}
        jumps = tuple(replace(jump, rate=images[jump.rate]) for jump in self.jumps)
        return replace(self, ring=ring, jumps=jumps)

    @cached_property
    def leaving(self) -> list[list[Jump]]:
        return self._by_state(lambda jump: jump.source)

    @cached_property
    def entering(self) -> list[list[Jump]]:
        return self._by_state(lambda jump: jump.target)

    def _by_state(self, state_of: Callable[[Jump], int]) -> list[list[Jump]]:
        lists: list[list[Jump]] = [[] for _ in self.states]
        for jump in self.jumps:
            lists[state_of(jump)].append(jump)
        return lists

    @cached_property
    def total_rates(self) -> list[Ratio]:
        """The rate of all jumps out of each state, those back to itself included."""
        return [total(self.ring, (jump.rate for jump in jumps)) for jumps in self.leaving]

    @cached_property
    def stationary(self) -> list[Ratio]:
        moves = [(jump.source, jump.target, jump.rate) for jump in self.jumps]
        return stationary_law(self.ring, len(self.states), moves)

    @cached_property
    def live(self) -> list[Ages]:
        """For each state, the ages whose present values can still reach the observed age."""
        live = [{self.observed} for _ in self.states]
        pending = [(state, self.observed) for state in range(len(self.states))]
        for state, age in pending:
            for jump in self.entering[state]:
                for source in jump.assigns.get(age, (age,)):
                    if source not in live[jump.source]:
                        live[jump.source].add(source)
                        pending.append((jump.source, source))
        return [frozenset(ages) for ages in live]


def stationary_law(ring: Ring, count: int, moves: Iterable[tuple[int, int, Ratio]]) -> list[Ratio]:
    """The stationary law of the irreducible chain with these (source, target, rate)."""
    outflow = dict.fromkeys(range(count), Ratio.constant(ring, 0))
    inflow: dict[int, dict[int, Ratio]] = {state: {} for state in range(count)}
    for source, target, rate in moves:
        outflow[source] += rate
        inflow[target][source] = rate + inflow[target].get(source, 0)
    # One balance equation follows from the others. In its place, the first weight is 1.
    inflow[0] = {}
    weights = System(ring, outflow, inflow).solve({0: outflow[0]})
    scale = total(ring, weights.values()) ** -1
    return [(weights[state] * scale).reduced() for state in range(count)]


def explore(
    starts: Iterable[Node],
    moves: Callable[[Node], Iterable[tuple[Label, Node]]],
) -> dict[Node, Sequence[tuple[Label, Node]]]:
    """Every phase that can be reached, with its labelled moves."""
    most = limits.limit("phases")
    graph: dict[Node, Sequence[tuple[Label, Node]]] = dict.fromkeys(starts, ())
    pending = list(graph)
    for phase in pending:
        graph[phase] = list(moves(phase))
        for _, successor in graph[phase]:
            if successor not in graph:
                graph[successor] = ()
                pending.append(successor)
        if len(graph) > most:
            raise limits.exceeded("phases", "the number of phases that this law needs")
    return graph


def summed(pairs: Iterable[tuple[Ratio, Node]]) -> dict[Node, Ratio]:
    """The sum of the weights for each node."""
    sums: dict[Node, Ratio] = {}
    for weight, node in pairs:
        sums[node] = weight + sums[node] if node in sums else weight
    return sums
