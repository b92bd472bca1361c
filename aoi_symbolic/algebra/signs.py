"""What can be said of a function's sign, and of its poles, when all parameters are positive."""

import sympy as sp

from . import polynomials
from .engines.interface import Poly
from .polynomials import Ring, engine
from .rational_function import RationalFunction

_LONGEST_STUDIED = 30


def can_vanish(poly: Poly) -> bool:
    """False only if the polynomial is surely nonzero wherever the parameters are positive."""
    terms = dict(engine.terms(poly))
    if len({c > 0 for c in terms.values()}) == 1:
        return False
    if polynomials.total_degree(poly) == 1:
        return True
    used = [i for i, power in enumerate(engine.degrees(poly)) if power]
    is_homogeneous = len(engine.total_degrees(poly)) == 1
    if len(used) > (2 if is_homogeneous else 1):
        return len(terms) > _LONGEST_STUDIED or not any(_is_sum_of_squares(poly, i) for i in used)
    line = sp.Poly({(m[used[0]],): sp.Rational(c) for m, c in terms.items()}, sp.Dummy())
    return bool(line.intervals(inf=0, fast=True))


def _is_sum_of_squares(poly: Poly, variable: int) -> bool:
    """True if the coefficients of one variable's powers share a sign, and one of them is never 0.

    That covers discriminants such as (a - b)**2 + 2*(a + b)*c + c**2.
    """
    signs, is_strict = set(), False
    for coefficient in engine.coefficients(poly, variable):
        if not coefficient:
            continue
        constant, powers = polynomials.factorise(coefficient)
        zeros = [power for factor, power in powers.items() if can_vanish(factor.poly)]
        if any(power % 2 for power in zeros):
            return False
        signs.add(polynomials.constant_value(constant) > 0)
        is_strict |= not zeros
    return is_strict and len(signs) == 1


def sign(value: RationalFunction) -> int | None:
    """1, 0 or -1, or None if that may depend on the parameters."""
    if not value:
        return 0
    is_linear = not value.powers and polynomials.total_degree(value.poly) == 1
    if is_linear and can_vanish(value.poly):
        return None
    whole = value.factored()
    if any(can_vanish(factor.poly) for factor in whole.powers):
        return None
    return 1 if polynomials.constant_value(whole.poly) > 0 else -1


def stability(ring: Ring, poly: Poly) -> list[RationalFunction]:
    """Values that are all positive if and only if each root in s has a negative real part.

    They are the first column of Routh's table, over its first entry.
    """
    falling = [RationalFunction(ring, c) for c in reversed(polynomials.coefficients(poly))]
    zero = RationalFunction.constant(ring, 0)
    upper, lower, column = falling[0::2], falling[1::2], []
    while lower:
        column.append((lower[0] / falling[0]).reduced())
        if not lower[0]:
            break
        share = upper[0] / lower[0]
        pairs = zip(upper[1:], [*lower[1:], zero], strict=False)
        upper, lower = lower, [(a - share * b).reduced() for a, b in pairs]
    return column


def sides(ring: Ring, poly: Poly) -> tuple[sp.Expr, sp.Expr]:
    """The polynomial as a difference of two with positive coefficients."""
    positive = ring.from_terms({m: c for m, c in engine.terms(poly) if c > 0})
    return ring.expr(positive), ring.expr(positive - poly)
