"""Complex numbers, the exponential and roots of polynomials, to any number of digits."""

import cmath
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from fractions import Fraction
from typing import Any

Number = Any
"""A Decimal or a Complex."""


def working(digits: int) -> AbstractContextManager[Context]:
    return localcontext(Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN))


def rounded(value: Fraction) -> Decimal:
    """The fraction at the working precision, without converting digits that would be lost."""
    top, bottom = value.numerator, value.denominator
    keep = 4 * getcontext().prec
    up, down = max(top.bit_length() - keep, 0), max(bottom.bit_length() - keep, 0)
    quotient = Decimal(top >> up) / Decimal(bottom >> down)
    return quotient * Decimal(2) ** (up - down) if up != down else quotient


class Complex:
    """A pair of Decimals. Its `abs` is the sum of their sizes, which is all that bounds need."""

    __slots__ = ("imag", "real")

    def __init__(self, real: Decimal, imag: Decimal) -> None:
        self.real, self.imag = real, imag

    def __add__(self, other: Number) -> "Complex":
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Number) -> "Complex":
        return Complex(self.real - other.real, self.imag - other.imag)

    def __rsub__(self, other: Number) -> "Complex":
        return Complex(other - self.real, -self.imag)

    def __mul__(self, other: Number) -> "Complex":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Complex(a * c - b * d, a * d + b * c)

    def __truediv__(self, other: Number) -> "Complex":
        norm = other.real * other.real + other.imag * other.imag
        product = self * Complex(other.real, -other.imag)
        return Complex(product.real / norm, product.imag / norm)

    def __rtruediv__(self, other: Number) -> "Complex":
        return Complex(other, Decimal(0)) / self

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __pow__(self, exponent: int) -> "Complex":
        """Only the reciprocal is needed."""
        assert exponent == -1
        return Decimal(1) / self

    def __abs__(self) -> Decimal:
        return abs(self.real) + abs(self.imag)

    __radd__ = __add__
    __rmul__ = __mul__


def exponential(z: Number) -> Number:
    """exp(z) for z in the left half-plane: a Taylor series at z / 2**k, squared k times."""
    digits = getcontext().prec
    if z.real < -(10**15):
        return Decimal(0)
    if digits < 50 and not z.imag:
        return z.real.exp()
    squarings = max(0, 4 * (abs(z).adjusted() + 1) + math.isqrt(3 * digits))
    with working(digits + squarings // 3 + 5) as context:
        z = z / Decimal(2) ** squarings
        total, term, n = 1 + z, z, 1
        while abs(term) and abs(term).adjusted() > -context.prec:
            n += 1
            term = term * z / n
            total += term
        for _ in range(squarings):
            total *= total
    return total


def polished_roots(monic: Sequence[Decimal], guesses: Sequence[Complex]) -> list[Complex]:
    """The roots of a polynomial with positive coefficients, by Aberth's iteration."""
    roots = list(guesses)
    if not roots:
        for k in range(len(monic) - 1):
            turn = cmath.rect(1, 0.7 + 2.4 * k)
            roots.append(Complex(Decimal(turn.real), Decimal(turn.imag)) * monic[k] / monic[k + 1])
    noise = Decimal(20 * len(monic)).scaleb(-getcontext().prec)
    for _ in range(200 + 10 * getcontext().prec):
        settled = True
        for i, z in enumerate(roots):
            value: Number = monic[-1]
            slope: Number = 0
            size, radius = monic[-1], (z.real * z.real + z.imag * z.imag).sqrt()
            for c in monic[-2::-1]:
                value, slope, size = value * z + c, slope * z + value, size * radius + c
            if abs(value) > noise * size:
                repulsion = sum(1 / (z - w) for j, w in enumerate(roots) if j != i)
                roots[i], settled = z - value / (slope - value * repulsion), False
        if settled:
            return roots
    raise ArithmeticError("the poles of the transform could not be located")
