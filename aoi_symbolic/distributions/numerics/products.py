"""Rational functions of the rates in floating point, each value with a bound on its error.

A number is a mantissa and an exponent of two, so that no power and no probability leaves the range.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats

ROUNDING = 2.0**-53
POWER_STRIDE = 16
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


def block_length(terms: int) -> int:
    return math.isqrt(terms - 1) + 1


def _power_table(base: Floats, highest: int) -> Floats:
    """A row for each power from 0 up. None goes through more than POWER_STRIDE + 2 roundings."""
    low = np.ones((min(highest + 1, POWER_STRIDE), len(base)))
    for power in range(1, len(low)):
        np.multiply(low[power - 1], base, out=low[power])
    if highest < POWER_STRIDE:
        return low
    high = base ** np.arange(0.0, highest + 1, POWER_STRIDE)[:, None, None]
    return (high * low).reshape(-1, len(base))


class Polynomial:
    """Its terms are added in blocks, so none goes through more additions than twice a block has."""

    def __init__(self, terms: Sequence[Sequence[float]]) -> None:
        block = block_length(len(terms))
        table = np.array([*terms, *[[0] * len(terms[0])] * (-len(terms) % block)], dtype=float)
        weights = np.array([table[:, 0], np.abs(table[:, 0]) * table[:, 1]])
        self._weights = weights.reshape(2, -1, block).transpose(1, 0, 2).copy()
        powers = table[:, 2:].astype(np.intp).T
        self._used = np.flatnonzero(powers.any(axis=1))
        self._powers, self._degree = powers[self._used], int(powers[:, 0].sum())

    def at(self, variables: Floats) -> tuple[Wide, Floats]:
        """The value for each column of variables, and its relative error."""
        used, (blocks, _, block) = variables[self._used], self._weights.shape
        shift = np.frexp(used.max(axis=0, initial=0))[1]
        monomials = np.ones((blocks * block, variables.shape[1]))
        for scaled, powers in zip(np.ldexp(used, -shift), self._powers, strict=True):
            monomials *= _power_table(scaled, powers.max())[powers]
        value, noise = (self._weights @ monomials.reshape(blocks, block, -1)).sum(axis=0)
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
