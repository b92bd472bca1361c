"""Rational functions of the rates in floating point, each value with a bound on its error.

A number is a mantissa and an exponent of two, so that no power and no probability leaves the range.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .panels import Floats

ROUNDING = 2.0**-53
Exponents = NDArray[np.int32]


class Product(NamedTuple):
    """2**exponent times polynomials, each to a power.

    A term is its coefficient, the roundings that it goes through, and its powers of the rates and
    of 1. With that last power, all terms of a polynomial have one degree.
    """

    exponent: int
    factors: Sequence[tuple[Sequence[Sequence[float]], int]]


class Wide(NamedTuple):
    mantissa: Floats
    exponent: Exponents

    def floats(self, shift: int = 0) -> Floats:
        return np.ldexp(self.mantissa, self.exponent + shift)


class Polynomial:
    def __init__(self, terms: Sequence[Sequence[float]]) -> None:
        table = np.array(terms, dtype=float)
        self._weights = np.array([table[:, 0], np.abs(table[:, 0]) * table[:, 1]])
        powers = table[:, 2:].astype(np.intp).T
        self._used = np.flatnonzero(powers.any(axis=1))
        self._powers, self._degree = powers[self._used], int(powers[:, 0].sum())

    def at(self, variables: Floats) -> tuple[Wide, Floats]:
        """The value for each column of variables, and its relative error."""
        used = variables[self._used]
        shift = np.frexp(used.max(axis=0, initial=0))[1]
        monomials = np.ones((self._weights.shape[1], variables.shape[1]))
        for scaled, powers in zip(np.ldexp(used, -shift), self._powers, strict=True):
            table = np.ones((powers.max() + 1, len(scaled)))
            for power in range(1, len(table)):
                np.multiply(table[power - 1], scaled, out=table[power])
            monomials *= table[powers]
        value, noise = self._weights @ monomials
        mantissa, exponent = np.frexp(value)
        error = ROUNDING + (ROUNDING * noise + 1e-300) / np.abs(value)
        return Wide(mantissa, exponent + shift * self._degree), error


class Evaluable:
    """A product, ready for use."""

    def __init__(self, product: Product) -> None:
        self._exponent = product.exponent
        self._factors = [(Polynomial(terms), power) for terms, power in product.factors]

    def at(self, variables: Floats) -> tuple[Wide, Floats]:
        count = variables.shape[1]
        mantissa, exponent = np.ones(count), np.full(count, self._exponent, np.int32)
        error = np.full(count, -2 * ROUNDING)  # The first product is exact.
        for polynomial, power in self._factors:
            value, own = polynomial.at(variables)
            mantissa, carried = np.frexp(mantissa * value.mantissa**power)
            exponent += carried + value.exponent * power
            error += abs(power) * own + 2 * ROUNDING
        return Wide(mantissa, exponent), error
