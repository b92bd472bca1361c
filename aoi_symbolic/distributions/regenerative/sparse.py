"""Sparse matrices of Decimals, which SciPy cannot hold, at the working precision."""

from collections.abc import Mapping
from decimal import Decimal, getcontext
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Rows: TypeAlias = Mapping[int, Mapping[int, Decimal]]
"""An entry that is left out is 0."""


def zeros(*shape: int) -> Array:
    return np.full(shape, Decimal(), dtype=object)


def round_off() -> Decimal:
    return Decimal(10) ** -getcontext().prec


class SparseMatrix:
    def __init__(self, rows: Rows, width: int) -> None:
        entries = sorted(
            (j, i, value) for i, row in rows.items() for j, value in row.items() if value
        )
        self.rows, self.width = rows, width
        self.targets, self.sources = (np.array([e[n] for e in entries], dtype=int) for n in (0, 1))
        self._values = np.array([value for *_, value in entries], dtype=object)
        self._columns, self._starts = np.unique(self.targets, return_index=True)

    def after(self, vectors: Array) -> Array:
        """The product of each row vector with the matrix."""
        found = zeros(*vectors.shape[:-1], self.width)
        if len(self._values):
            terms = vectors[..., self.sources] * self._values
            found[..., self._columns] = np.add.reduceat(terms, self._starts, axis=-1)
        return found


def product(first: Rows, second: Rows) -> Rows:
    found: dict[int, dict[int, Decimal]] = {i: {} for i in first}
    for i, row in first.items():
        sums = found[i]
        for j, a in row.items():
            for k, b in second[j].items():
                sums[k] = sums[k] + a * b if k in sums else a * b
    return found


def power(rows: Rows, exponent: int) -> Rows:
    if exponent == 1:
        return rows
    half = power(product(rows, rows), exponent // 2)
    return product(half, rows) if exponent % 2 else half


def exponential(rows: Rows) -> Rows:
    """By uniformisation, which gives each entry a small relative error."""
    rate, least = max(-row[i] for i, row in rows.items()), round_off()
    positive = {i: {**row, i: row[i] + rate} for i, row in rows.items()}
    term: Rows = {i: {i: (-rate).exp()} for i in rows}
    sums, order = {i: dict(row) for i, row in term.items()}, 0
    while term:
        order += 1
        term = {
            i: {j: v / order for j, v in row.items()} for i, row in product(term, positive).items()
        }
        for i, row in term.items():
            sums[i] |= {j: sums[i].get(j, 0) + value for j, value in row.items()}
        term = {
            i: row for i, row in term.items() if any(v > least * sums[i][j] for j, v in row.items())
        }
    return sums
