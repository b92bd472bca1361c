"""A rational function of the parameters as a `Product`, which evaluators sum in floating point."""

from fractions import Fraction

from ...algebra.engines.interface import Poly
from ...algebra.polynomials import engine, total_degree
from ...algebra.rational_function import RationalFunction
from ..numerics.products import POWER_STRIDE, Product, block_length

_SHORT = 30
"""A polynomial of fewer terms is factored, since 1 - p is exact in floats and a - a*p is not."""
_HIGHEST_POWER = 900


def _exponent(value: Fraction) -> int:
    return abs(value.numerator).bit_length() - value.denominator.bit_length()


def constant_product(value: Fraction) -> Product:
    """A constant as a `Product`, for a distribution without parameters."""
    exponent = _exponent(value)
    return Product(exponent, [([(float(value / Fraction(2) ** exponent), 1, 0)], 1)])


def _terms(poly: Poly) -> tuple[int, list[tuple[float, ...]]]:
    """A power of two, and the terms of the polynomial over it."""
    terms, degree = engine.terms(poly), total_degree(poly)
    exponent = max(_exponent(c) for _, c in terms)
    exponent = exponent if abs(exponent) > 50 else 0  # Short numbers stay as people know them.
    additions = min(len(terms), 2 * block_length(len(terms)))
    additions = additions if len(terms) > 2 else 0  # The last one counts on the result.
    rows = []
    for (_, *powers), whole in terms:
        c = whole / Fraction(2) ** exponent
        roundings = additions + max(sum(min(n, POWER_STRIDE + 3) for n in powers) - 1, 0)
        if abs(c) != Fraction(2) ** _exponent(c):
            roundings += 1 if float(c) == c else 2
        rows.append((float(c), roundings, *powers, degree - sum(powers)))
    return exponent, rows


def product_of(value: RationalFunction) -> Product:
    """Factors that cannot cancel are multiplied out, which makes them quicker to sum."""
    if not value:
        return Product(0, [([(0.0, 0, *[0] * len(value.ring.symbols))], 1)])
    value = value.factored() if len(value.poly) < _SHORT else value.reduced()
    sides, mixed = {1: value.poly, -1: value.ring.one}, []
    for factor, power in value.powers.items():
        side = 1 if power > 0 else -1
        if all(c > 0 for _, c in engine.terms(factor.poly)) and len(factor.poly) < _SHORT:
            sides[side] *= factor.poly ** abs(power)
        else:
            whole, rest = divmod(abs(power), _HIGHEST_POWER)
            mixed += [(factor.poly, side * n) for n in [*[_HIGHEST_POWER] * whole, rest] if n]
    exponent, factors = 0, []
    for poly, power in [*((poly, side) for side, poly in sides.items()), *mixed]:
        if poly != value.ring.one:
            own, terms = _terms(poly)
            exponent += own * power
            factors.append((terms, power))
    return Product(exponent, factors)
