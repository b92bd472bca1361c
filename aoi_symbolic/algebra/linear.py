"""Sparse linear systems, solved one strongly connected block at a time."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeAlias

from ..progress import track
from .graphs import Node, components
from .polynomials import Ring
from .rational_function import RationalFunction

Entry: TypeAlias = Any
"""A RationalFunction, or any other number that has the operators + - * and **."""
_SWELLING = 2
"""A sum is brought to lowest terms once a term makes it so many times as long."""


class Elimination(Generic[Node]):
    """The equations `diagonal[i] * y[i] = source[i] + sum(weights[i][j] * y[j])`.

    The elimination is done once and serves any number of sources. The matrices of Markov chains
    need no search for a pivot: each of their principal minors is nonzero.
    """

    def __init__(
        self,
        zero: Entry,
        diagonal: Mapping[Node, Entry],
        weights: Mapping[Node, Mapping[Node, Entry]],
        tidy: Callable[[Entry], Entry],
    ) -> None:
        self._zero, self._tidy = zero, tidy
        self._inverse: dict[Node, Entry] = {}
        # For each node: its weights on earlier blocks, on nodes of its block that were
        # eliminated before it, and on those that are eliminated after it.
        self._outer: dict[Node, dict[Node, Entry]] = {}
        self._lower: dict[Node, dict[Node, Entry]] = {node: {} for node in weights}
        self._upper: dict[Node, dict[Node, Entry]] = {}
        self._blocks = []
        for members in track(components(weights), "eliminating"):
            inside = set(members)
            for i in members:
                self._outer[i] = {j: w for j, w in weights[i].items() if j not in inside}
                self._upper[i] = {j: w for j, w in weights[i].items() if j in inside}
            self._blocks.append(self._eliminate(members, diagonal))

    def _eliminate(self, members: list[Node], diagonal: Mapping[Node, Entry]) -> list[Node]:
        rows = self._upper
        users: dict[Node, dict[Node, None]] = {j: {} for j in members}
        for i in members:
            for j in rows[i]:
                users[j][i] = None
        order = []
        while users:
            pivot = min(users, key=lambda node: len(users[node]) * len(rows[node]))  # Least fill.
            order.append(pivot)
            row = rows[pivot]
            inverse = self._inverse[pivot] = (diagonal[pivot] - row.pop(pivot, self._zero)) ** -1
            for j in row:
                del users[j][pivot]
            for i in users.pop(pivot):
                if i == pivot:
                    continue
                share = self._lower[i][pivot] = self._tidy(rows[i].pop(pivot) * inverse)
                for j, weight in row.items():
                    rows[i][j] = self._tidy(share * weight + rows[i].get(j, self._zero))
                    users[j][i] = None
        return order

    @property
    def pivots(self) -> list[Entry]:
        """With positive weights, the Neumann series converges if and only if all are positive."""
        return [inverse**-1 for inverse in self._inverse.values()]

    def solve(self, source: Mapping[Node, Entry]) -> dict[Node, Entry]:
        """The solution, tidied. A node that `source` leaves out has the source 0."""
        solution: dict[Node, Entry] = {}
        for block in track(self._blocks, "solving"):
            known: dict[Node, Entry] = {}
            for i in block:
                value = self._dot(self._outer[i], solution) + source.get(i, self._zero)
                if self._lower[i]:
                    value = self._tidy(value + self._dot(self._lower[i], known))
                known[i] = value
            for i in reversed(block):
                value = known[i] + self._dot(self._upper[i], solution)
                solution[i] = self._tidy(value * self._inverse[i])
        return solution

    def _dot(self, row: Mapping[Node, Entry], values: Mapping[Node, Entry]) -> Entry:
        return sum((weight * values[j] for j, weight in row.items()), self._zero)


class LinearSystem(Elimination[Node]):
    """Over the rational functions of a ring, with its solutions in lowest terms."""

    def __init__(
        self,
        ring: Ring,
        diagonal: Mapping[Node, RationalFunction],
        weights: Mapping[Node, Mapping[Node, RationalFunction]],
    ) -> None:
        zero = RationalFunction.constant(ring, 0)
        super().__init__(zero, diagonal, weights, RationalFunction.reduced)

    def _dot(self, row: Mapping[Node, Entry], values: Mapping[Node, Entry]) -> Entry:
        """Partial sums often cancel the pivots, which would else pile up in one denominator."""
        result = self._zero
        for j, weight in row.items():
            before, result = result, result + weight * values[j]
            if len(result.poly) > _SWELLING * len(before.poly) > 0:
                result = result.reduced()
        return result
