"""The matrix form of Rizk and Le Boudec's recursions, and the inverse of their appendix.

A row or a column is a number of messages, from 0 to Imax. Each docstring gives the paper's symbol.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ... import limits
from ...algebra.linear import LinearSystem
from ...algebra.rational_function import RationalFunction, summed, total
from ...progress import track
from .step4_palm_inversion import PalmInversion

Matrix = Mapping[tuple[int, int], RationalFunction]
"""An entry that is left out is 0. A vector is a matrix of one column."""


class Inverse(NamedTuple):
    """The inverse of a matrix is its `adjugate` (R) over its `determinant` (ρ)."""

    adjugate: Matrix
    determinant: RationalFunction


def _upward(rates: Matrix) -> Matrix:
    return {(i, j): rate for (i, j), rate in rates.items() if i < j}


def _downward(rates: Matrix) -> Matrix:
    return {(i, j): rate for (i, j), rate in rates.items() if i > j}


def _row_sums(rates: Matrix) -> Matrix:
    return summed((rate, (i, 0)) for (i, _), rate in rates.items())


def _diagonal(vector: Matrix) -> Matrix:
    return {(i, i): value.reduced() for (i, _), value in vector.items()}


def _sum(first: Matrix, second: Matrix) -> Matrix:
    return summed((value, place) for place, value in (*first.items(), *second.items()))


def _scaled(matrix: Matrix, factor: RationalFunction | int) -> Matrix:
    return {place: value * factor for place, value in matrix.items()}


def _product(first: Matrix, second: Matrix) -> Matrix:
    rows: dict[int, list[tuple[int, RationalFunction]]] = {}
    for (k, j), value in second.items():
        rows.setdefault(k, []).append((j, value))
    terms = ((a * b, (i, j)) for (i, k), a in first.items() for j, b in rows.get(k, ()))
    return {place: value.reduced() for place, value in summed(terms).items()}


@dataclass(frozen=True, eq=False)
class PalmMatrices:
    palm: PalmInversion

    @property
    def _states(self) -> range:
        return range(self.palm.imax + 1)

    @property
    def _s(self) -> RationalFunction:
        return RationalFunction.variable(self.palm.lam.ring)

    def _identity_times(self, value: RationalFunction) -> Matrix:
        return {(n, n): value for n in self._states}

    def forward_total_rates(self) -> Matrix:
        """D̃."""
        return _diagonal(_row_sums(self.palm.rates))

    def arrivals(self) -> Matrix:
        """Λ̄."""
        return _upward(self.palm.rates)

    def delivery_rates(self) -> Matrix:
        """μ̄."""
        return _row_sums(_downward(self.palm.rates))

    def reversed_total_rates(self) -> Matrix:
        """D."""
        return _diagonal(_row_sums(self.palm.reversed_rates))

    def undone_deliveries(self) -> Matrix:
        """M."""
        return _upward(self.palm.reversed_rates)

    def undone_arrivals(self) -> Matrix:
        """Λ."""
        return _downward(self.palm.reversed_rates)

    def undone_arrival_rates(self) -> Matrix:
        """λ′."""
        return _row_sums(self.undone_arrivals())

    def _constant_part(self) -> Matrix:
        """D - M."""
        return _sum(self.reversed_total_rates(), _scaled(self.undone_deliveries(), -1))

    def system(self) -> Matrix:
        """Φ = s + D - M."""
        return _sum(self._identity_times(self._s), self._constant_part())

    def _check_size(self) -> None:
        limits.check("palm", self.palm.imax, f"the inverse of Phi for imax = {self.palm.imax}")

    def step(self) -> Matrix:
        """Ψ, which solves Φ Ψ = Λ. Each column of Λ has one entry at the most."""
        self._check_size()
        diagonal = {n: self._s + rate for (n, _), rate in self.reversed_total_rates().items()}
        weights: dict[int, dict[int, RationalFunction]] = {n: {} for n in self._states}
        for (i, j), rate in self.undone_deliveries().items():
            weights[i][j] = rate
        system = LinearSystem(self._s.ring, diagonal, weights)
        return {
            (n, column): value
            for (row, column), rate in self.undone_arrivals().items()
            for n, value in system.solve({row: rate}).items()
        }

    @cached_property
    def inverse(self) -> Inverse:
        """Φ⁻¹ by LeVerrier's recursion, with R = Σ P[k] s**k and ρ = Σ r[k] s**k.

        From P[Imax] = 1 and r[Imax + 1] = 1 downward, with A = D - M,
            r[k] = trace(P[k] A) / (Imax + 1 - k),      P[k - 1] = r[k] - P[k] A.
        Both sums are formed on the way, by Horner's rule.
        """
        self._check_size()
        s, constant_part = self._s, self._constant_part()
        determinant = RationalFunction.constant(s.ring, 1)
        coefficient = self._identity_times(determinant)
        adjugate: Matrix = {}
        for steps in track(range(1, len(self._states) + 1), "LeVerrier's recursion"):
            adjugate = _sum(_scaled(adjugate, s), coefficient)
            product = _product(coefficient, constant_part)
            scalar = total(s.ring, (product[n, n] for n in self._states)) * Fraction(1, steps)
            determinant = determinant * s + scalar
            coefficient = _sum(self._identity_times(scalar), _scaled(product, -1))
        return Inverse(adjugate, determinant)
