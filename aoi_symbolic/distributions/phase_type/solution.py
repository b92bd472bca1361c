"""The masses and moments of a phase graph in any arithmetic: E[X**k]/k! = start (-T)**-k masses."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Generic

from ...progress import stage
from .arithmetic import Arithmetic, N
from .elimination import Block, stationary
from .graph import Link, PhaseGraph

Source = Callable[[int], list[tuple[N, N]]]
"""For each phase, the source in its equation, as a sum of products."""
CycleSolver = Callable[[Mapping[int, Sequence[tuple[N, N]]]], dict[int, N]]


class GraphSolution(Generic[N]):
    """Each part is worked out on first use. Lists hold a number for each node."""

    def __init__(self, graph: PhaseGraph, rates: Sequence[N], arithmetic: Arithmetic[N]) -> None:
        self.graph, self.rates, self.arithmetic = graph, rates, arithmetic
        self._one, self._dot = arithmetic.one, arithmetic.dot
        self._integrals: list[list[N]] = []

    @cached_property
    def stationary(self) -> list[N]:
        with stage("stationary distribution"):
            jumps = [(source, target, self.rates[r]) for source, target, r in self.graph.jumps]
            return stationary(self.arithmetic, jumps)

    def _products(self, links: Sequence[Link], values: Sequence[N]) -> list[tuple[N, N]]:
        return [(self.rates[rate], values[place]) for rate, place in links]

    def exits(self, phase: int) -> list[tuple[N, N]]:
        """Its source in the equations of the transform, as a sum of products."""
        return self._products(self.graph.phases[phase].exits, self.stationary)

    @cached_property
    def _links(self) -> list[list[tuple[N, int]]]:
        moves = [[(self.rates[r], node) for r, node in phase.moves] for phase in self.graph.phases]
        sums = [
            [(self._one, node) for node in pair if node is not None] for pair in self.graph.sums
        ]
        return moves + sums

    @cached_property
    def _weights(self) -> list[N]:
        """What the masses would be if nothing were lost."""
        weights = [self.stationary[phase.state] for phase in self.graph.phases]
        for links in self._links[len(weights) :]:
            weights.append(self._dot([(weights[node], one) for one, node in links]))
        return weights

    def _cycle_solver(self, members: Sequence[int], s: N | None) -> CycleSolver[N]:
        inside, phases, links, slack = set(members), self.graph.phases, {}, {}
        for i in members:
            links[i] = [(rate, j) for rate, j in self._links[i] if j in inside]
            slack[i] = [(rate, self._weights[j]) for rate, j in self._links[i] if j not in inside]
            if i < len(phases):
                slack[i] += self._products([*phases[i].exits, *phases[i].losses], self.stationary)
                slack[i] += [] if s is None else [(s, self._weights[i])]
        return Block(self.arithmetic, links, {i: self._weights[i] for i in members}, slack).solve

    def _solver(self, s: N | None) -> Callable[[Source[N]], list[N]]:
        """It takes the source of each phase to the solution, at this s or at 0."""
        phases, one = self.graph.phases, self._one
        cycles = {
            block[0]: self._cycle_solver(block, s) for block in self.graph.blocks if len(block) > 1
        }
        totals = self.rates if s is None else [self._dot([(r, one), (s, one)]) for r in self.rates]

        def solve(source: Source[N]) -> list[N]:
            found: dict[int, N] = {}

            def known(i: int) -> list[tuple[N, N]]:
                solved = [(found[j], rate) for rate, j in self._links[i] if j in found]
                return solved + source(i) if i < len(phases) else solved

            for first, *others in self.graph.blocks:
                if others:
                    found |= cycles[first]({i: known(i) for i in (first, *others)})
                else:
                    total = totals[phases[first].total] if first < len(phases) else None
                    found[first] = self._dot(known(first), total)
            return [found[node] for node in range(len(found))]

        return solve

    @cached_property
    def _at_zero(self) -> Callable[[Source[N]], list[N]]:
        return self._solver(None)

    @cached_property
    def masses(self) -> Sequence[N]:
        """The transform of each phase at s = 0."""
        if any(phase.losses for phase in self.graph.phases):
            return self._at_zero(self.exits)
        return [self.stationary[phase.state] for phase in self.graph.phases]

    @cached_property
    def _at_once(self) -> list[tuple[N, N]]:
        return self._products(self.graph.atom, self.stationary)

    @cached_property
    def whole(self) -> N:
        """What the sum over the starts and the atom has to be divided by."""
        return self._dot([*self._at_once, *self._products(self.graph.starts, self.masses)])

    def from_start(self, values: Sequence[N]) -> N:
        """The distribution's own value, from one for each phase."""
        return self._dot(self._products(self.graph.starts, values), self.whole)

    @cached_property
    def atom(self) -> N:
        """P(X = 0)."""
        return self._dot(self._at_once, self.whole)

    @cached_property
    def mass(self) -> N:
        """P(X > 0)."""
        return self.from_start(self.masses)

    def scaled_moment(self, order: int) -> N:
        """E[X**order] / order!, for an order from 1 up."""
        integrals = self._integrals or [list(self.masses)]
        while len(integrals) <= order:
            with stage(f"moment {len(integrals)}"):
                sources = [[(value, self._one)] for value in integrals[-1]]
                integrals = [*integrals, self._at_zero(sources.__getitem__)]
        self._integrals = integrals  # A new list, so that no other thread sees half of it.
        return self.from_start(integrals[order])

    def after_events(self, rate: N, is_tail: bool) -> Callable[[int], N]:
        """P(N = n) or else P(N > n), for the number N of Poisson events within the time.

        Each n that is asked for is at least the one before.
        """
        solve = self._solver(rate)
        latest = (-1, list(self.masses)) if is_tail else (0, solve(self.exits))

        def at(n: int) -> N:
            nonlocal latest
            while latest[0] < n:
                latest = latest[0] + 1, solve([[(value, rate)] for value in latest[1]].__getitem__)
            at_once = [] if n or is_tail else self._at_once
            return self._dot([*at_once, *self._products(self.graph.starts, latest[1])], self.whole)

        return at

    def transform(self, s: N) -> N:
        """The Laplace-Stieltjes transform at a positive s."""
        above_zero = self._products(self.graph.starts, self._solver(s)(self.exits))
        return self._dot([*self._at_once, *above_zero], self.whole)
