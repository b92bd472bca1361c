"""A density by its Taylor series at 0. It finds no pole, so it checks the partial fractions."""

from decimal import Decimal
from fractions import Fraction

from ...algebra.engines.interface import Poly
from ...algebra.polynomials import engine
from ...algebra.precision import working_digits
from ...algebra.rational_function import RationalFunction
from ..numerics.decimals import rounded, working

_REACH = 40
"""The series is used up to this many times the fastest time scale."""


def _falling(poly: Poly) -> list[Fraction]:
    terms = {monomial[0]: c for monomial, c in engine.terms(poly)}
    return [terms.get(power, Fraction()) for power in range(max(terms), -1, -1)]


def reach(transform: RationalFunction) -> Fraction:
    """A power of two up to which `series_density` is quick. The transform must have a pole."""
    rows = [_falling(factor.poly) for factor in transform.poles()]
    with working_digits(15) as context:
        speed = max(
            abs(context.convert(c / row[0])) ** (1 / k)
            for row in rows
            for k, c in enumerate(row)
            if k
        )
        return Fraction(2) ** int(context.floor(context.log(_REACH / speed, 2)))


def series_density(
    transform: RationalFunction, x: Fraction, digits: int, terms: int = 16 * _REACH
) -> Decimal:
    """In powers of 1/s, the transform's coefficients are the density's derivatives at 0.

    The series has one term for each pole, and `terms` more. The default is enough up to `reach`.
    """
    poles, top = transform.poles(), _falling(transform.numerator())
    order = transform.pole_count()
    count = order + terms
    with working(120 + digits + 2 * order):
        series = [rounded(c) for c in [Fraction()] * (order + 1 - len(top)) + top]
        series += [Decimal(0)] * (count - len(series))
        for factor, power in poles.items():
            leading, *rest = (rounded(c) for c in _falling(factor.poly))
            for _ in range(power):
                for n in range(count):
                    known = sum(c * series[n - k] for k, c in enumerate(rest[:n], 1))
                    series[n] = (series[n] - known) / leading
        point, value, weight = rounded(x), Decimal(0), Decimal(1)
        for k, derivative in enumerate(series[1:], 1):
            value += derivative * weight
            weight *= point / k
    with working(digits):
        return +value
