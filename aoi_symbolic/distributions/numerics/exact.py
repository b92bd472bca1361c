"""The transform at given rates, in exact arithmetic."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

Terms = Sequence[Sequence[int]]
"""A polynomial in the parameters: each term is a coefficient, then the power of each parameter."""


class Transform(NamedTuple):
    """numerator / product(factor**power). Each lists its coefficients of 1, s, s**2, ..."""

    parameters: Sequence[str]
    numerator: Sequence[Terms]
    factors: Sequence[tuple[Sequence[Terms], int]]
    conditions: Sequence[tuple[Terms, str]] = ()
    strict: Sequence[int] = ()
    """The places of the conditions that may not be 0. A continuous distribution takes none to be 0.
    """


def at_rates(rows: Sequence[Terms], rates: Sequence[Fraction]) -> list[Fraction]:
    common = math.lcm(*(rate.denominator for rate in rates))
    powers = [[1, int(rate * common)] for rate in rates]
    values = []
    for row in rows:
        by_degree: dict[int, int] = {}
        for term, *exponents in row:
            for table, exponent in zip(powers, exponents, strict=True):
                while exponent >= len(table):
                    table.append(table[-1] * table[1])
                term *= table[exponent]
            by_degree[sum(exponents)] = by_degree.get(sum(exponents), 0) + term
        values.append(sum((Fraction(n, common**d) for d, n in by_degree.items()), Fraction()))
    return values


def _trimmed(series: list[Fraction]) -> list[Fraction]:
    while series and not series[-1]:
        series.pop()
    return series


def _whole(row: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators over a common denominator, and that denominator."""
    unit = math.lcm(*(c.denominator for c in row))
    return [c.numerator * (unit // c.denominator) for c in row], unit


def _over(
    series: Sequence[Fraction], factors: Iterable[tuple[Sequence[Fraction], int]]
) -> list[Fraction]:
    """A truncated power series divided by powers of polynomials. Integers spare most gcds."""
    count = len(series)
    below, scale = [1] + [0] * (count - 1), 1
    for factor, power in factors:
        row, unit = _whole(factor[:count])
        scale *= unit**power
        for _ in range(power):
            below = [sum(map(mul, row, below[n::-1])) for n in range(count)]
    quotient: list[Fraction] = []
    for n, c in enumerate(series):
        quotient.append((c * scale - sum(map(mul, quotient, below[n:0:-1]))) / below[0])
    return quotient


def _checked_factors(
    transform: Transform, rates: Sequence[Fraction]
) -> list[tuple[list[Fraction], int]]:
    for terms, demand in transform.conditions:
        if at_rates([terms], rates)[0] <= 0:
            raise ValueError(demand)
    factors = [(_trimmed(at_rates(rows, rates)), power) for rows, power in transform.factors]
    if not all(factor and factor[0] for factor, _ in factors):
        raise ValueError("the transform divides by zero at these rates")
    return factors


def exact_moments(transform: Transform, rates: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
    """The mean and the variance."""
    series = (at_rates(transform.numerator[:3], rates) + [Fraction()] * 2)[:3]
    series = _over(series, _checked_factors(transform, rates))
    return -series[1], 2 * series[2] - series[1] ** 2


def log2_size(value: Fraction) -> float:
    return math.log2(abs(value.numerator)) - math.log2(value.denominator)


class ExactDistribution:
    """The transform with monic factors, and what its expansion at s = infinity tells.

    Near 0 the density is `onset * x**order / order!`. It changes no faster than at the rate
    `2**speed`.
    """

    def __init__(self, transform: Transform, rates: Sequence[Fraction]) -> None:
        factors = _checked_factors(transform, rates)
        leading = math.prod(factor[-1] ** power for factor, power in factors)
        self.numerator = [c / leading for c in _trimmed(at_rates(transform.numerator, rates))]
        self.factors = [([c / f[-1] for c in f], power) for f, power in factors if len(f) > 1]
        excess = sum((len(f) - 1) * power for f, power in self.factors) + 1 - len(self.numerator)
        series = self._at_infinity(5)
        self.atom = series[0] if excess == 0 else Fraction()
        if excess < 0 or not 0 <= self.atom <= 1:
            raise ValueError("at these rates the transform is not that of a distribution")
        self.mass = 1 - self.atom
        skipped = 0
        if self.atom and self.mass:
            series = series if series[1] else self._at_infinity(len(self.numerator) + 5)
            skipped = next(k for k in range(1, len(series)) if series[k])
        self.order = max(excess + skipped - 1, 0)
        self.onset = series[skipped] if self.mass else Fraction()
        self.pdf_at_zero = self.onset if self.order == 0 else Fraction()
        growth = [[c / series[skipped] for c in series[skipped:]][:5]]
        growth += [factor[::-1] for factor, _ in self.factors]
        sizes = (log2_size(c) / k for row in growth for k, c in enumerate(row) if k and c)
        self.speed = math.floor(max(sizes, default=0))

    def _at_infinity(self, count: int) -> list[Fraction]:
        series = (self.numerator[::-1] + [Fraction()] * count)[:count]
        return _over(series, ((factor[::-1], power) for factor, power in self.factors))
