"""Sparse linear systems over rational functions, solved one strongly connected block at a time."""

from collections.abc import Mapping
from typing import Generic

from ..progress import track
from .graphs import Node, components
from .polynomials import Ring
from .rational_function import RationalFunction, total


class LinearSystem(Generic[Node]):
    """The equations `diagonal[i] * y[i] = source[i] + sum(weights[i][j] * y[j])`.

    The elimination is done once and serves any number of sources. The matrices of Markov chains
    need no search for a pivot: each of their principal minors is nonzero.
    """

    def __init__(
        self,
        ring: Ring,
        diagonal: Mapping[Node, RationalFunction],
        weights: Mapping[Node, Mapping[Node, RationalFunction]],
    ) -> None:
        self._ring = ring
        self._inverse: dict[Node, RationalFunction] = {}
        # For each node: its weights on earlier blocks, on nodes of its block that were
        # eliminated before it, and on those that are eliminated after it.
        self._outer: dict[Node, dict[Node, RationalFunction]] = {}
        self._lower: dict[Node, dict[Node, RationalFunction]] = {node: {} for node in weights}
        self._upper: dict[Node, dict[Node, RationalFunction]] = {}
        self._blocks = []
        for members in track(components(weights), "eliminating"):
            inside = set(members)
            for i in members:
                self._outer[i] = {j: w for j, w in weights[i].items() if j not in inside}
                self._upper[i] = {j: w for j, w in weights[i].items() if j in inside}
            self._blocks.append(self._eliminate(members, diagonal))

    def _eliminate(
        self, members: list[Node], diagonal: Mapping[Node, RationalFunction]
    ) -> list[Node]:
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
            inverse = self._inverse[pivot] = (diagonal[pivot] - row.pop(pivot, 0)) ** -1
            for j in row:
                del users[j][pivot]
            for i in users.pop(pivot):
                if i == pivot:
                    continue
                share = self._lower[i][pivot] = (rows[i].pop(pivot) * inverse).reduced()
                for j, weight in row.items():
                    rows[i][j] = (share * weight + rows[i].get(j, 0)).reduced()
                    users[j][i] = None
        return order

    def solve(self, source: Mapping[Node, RationalFunction]) -> dict[Node, RationalFunction]:
        """The solution, in lowest terms. A node that `source` leaves out has the source 0."""
        solution: dict[Node, RationalFunction] = {}
        for block in track(self._blocks, "solving"):
            known: dict[Node, RationalFunction] = {}
            for i in block:
                value = self._dot(self._outer[i], solution) + source.get(i, 0)
                if self._lower[i]:
                    value = (value + self._dot(self._lower[i], known)).reduced()
                known[i] = value
            for i in reversed(block):
                value = known[i] + self._dot(self._upper[i], solution)
                solution[i] = (value * self._inverse[i]).reduced()
        return solution

    def _dot(
        self, row: Mapping[Node, RationalFunction], values: Mapping[Node, RationalFunction]
    ) -> RationalFunction:
        return total(self._ring, (weight * values[j] for j, weight in row.items()))
