"""Gaussian elimination without subtraction, after Grassmann, Taksar and Heyman.

A pivot is the sum of what leaves its row, and not the diagonal less what returns. So every result
keeps its relative accuracy, however far apart the rates are.
"""

from collections.abc import Mapping, Sequence
from typing import Generic

from .arithmetic import Arithmetic, N

_MOST_PENDING = 32
"""An entry gathers its products, and is summed once it has so many."""


class Block(Generic[N]):
    """The equations `diagonal[i] * y[i] = source[i] + sum(rate * y[j] for rate, j in links[i])`.

    The diagonal is given by `weights`, which solve them for the source `slack`.
    """

    def __init__(
        self,
        arithmetic: Arithmetic[N],
        links: Mapping[int, Sequence[tuple[N, int]]],
        weights: Mapping[int, N],
        slack: Mapping[int, Sequence[tuple[N, N]]],
    ) -> None:
        self._one, self._dot = arithmetic.one, arithmetic.dot
        self._pivots: dict[int, N] = {}  # In the order of elimination.
        self._upper: dict[int, dict[int, N]] = {}
        self._lower: dict[int, dict[int, N]] = {i: {} for i in links}
        self._rows: dict[int, dict[int, list[tuple[N, N]]]] = {i: {} for i in links}
        self._users: dict[int, dict[int, None]] = {i: {} for i in links}
        self._slack = {i: list(slack.get(i, ())) for i in links}
        for i, row in links.items():
            for rate, j in row:
                self._add(i, j, (rate, arithmetic.one))
        users, rows = self._users, self._rows
        while users:
            self._eliminate(min(users, key=lambda i: len(users[i]) * len(rows[i])), weights)

    def _add(self, i: int, j: int, product: tuple[N, N]) -> None:
        if i != j:
            self._users[j][i] = None
            pending = self._rows[i].setdefault(j, [])
            pending.append(product)
            if len(pending) > _MOST_PENDING:
                pending[:] = [(self._dot(pending), self._one)]

    def _eliminate(self, at: int, weights: Mapping[int, N]) -> None:
        row = self._upper[at] = {j: self._dot(pairs) for j, pairs in self._rows.pop(at).items()}
        slack = [self._dot(self._slack[at])] if self._slack[at] else []
        leaving = [(rate, weights[j]) for j, rate in row.items()]
        leaving += [(value, self._one) for value in slack]
        pivot = self._pivots[at] = self._dot(leaving, weights[at])
        for j in row:
            del self._users[j][at]
        for i in self._users.pop(at):
            share = self._lower[i][at] = self._dot(self._rows[i].pop(at), pivot)
            self._slack[i] += [(share, value) for value in slack]
            for j, rate in row.items():
                self._add(i, j, (share, rate))

    def solve(self, sources: Mapping[int, Sequence[tuple[N, N]]]) -> dict[int, N]:
        """Solve the equations for these sources, each of which is a sum of products."""
        known: dict[int, N] = {}
        for i in self._pivots:
            earlier = [(share, known[j]) for j, share in self._lower[i].items()]
            known[i] = self._dot([*sources[i], *earlier])
        solution: dict[int, N] = {}
        for i, pivot in reversed(self._pivots.items()):
            later = [(rate, solution[j]) for j, rate in self._upper[i].items()]
            solution[i] = self._dot([(known[i], self._one), *later], pivot)
        return solution

    def balance(self) -> dict[int, N]:
        """For a chain with no slack: a multiple of its stationary distribution."""
        inflows: dict[int, list[tuple[N, N]]] = {i: [] for i in self._pivots}
        found: dict[int, N] = {}
        for i in reversed(self._pivots):
            found[i] = self._dot(inflows[i]) if found else self._one
            for j, share in self._lower[i].items():
                inflows[j].append((found[i], share))
        return found


def stationary(arithmetic: Arithmetic[N], jumps: Sequence[tuple[int, int, N]]) -> list[N]:
    """The stationary distribution of an irreducible chain, from its (source, target, rate)."""
    links: dict[int, list[tuple[N, int]]] = {0: []}
    for source, target, rate in jumps:
        links.setdefault(source, []).append((rate, target))
    one = arithmetic.one
    found = Block(arithmetic, links, dict.fromkeys(links, one), {}).balance()
    whole = arithmetic.dot([(weight, one) for weight in found.values()])
    return [arithmetic.dot([(found[i], one)], whole) for i in sorted(found)]
