"""The factors in which a polynomial is written.

In one variable, the factors of a polynomial together have as many terms as it has, and proving a
long one irreducible takes far longer than deriving it. So it is factored only if it may have a
linear or a repeated factor. A homogeneous polynomial in two variables is like one in one variable.
"""

from fractions import Fraction
from math import gcd

import numpy as np
import sympy as sp

from .engines.interface import Poly
from .polynomials import Factor, Ring, common_denominator, engine, factorise

_LONG = 64
_PRIMES = tuple(sp.primerange(200, 360))


def written_factors(ring: Ring, poly: Poly) -> tuple[Poly, dict[Factor, int]]:
    """As `factorise`, except that one long factor may be reducible."""
    if len(poly) < _LONG:
        return factorise(poly)
    used = [variable for variable, degree in enumerate(engine.degrees(poly)) if degree]
    if len(used) > (2 if len(engine.total_degrees(poly)) == 1 else 1):
        return factorise(poly)
    terms, unit = engine.terms(poly), common_denominator(poly)
    content = Fraction(gcd(*(int(c * unit) for _, c in terms)), unit)
    lowest = tuple(map(min, zip(*(monomial for monomial, _ in terms), strict=True)))
    common = ring.from_terms({lowest: content if terms[0][1] > 0 else -content})
    rest, main = engine.divide(poly, common)[0], used[0]
    by_power = {monomial[main]: c.numerator for monomial, c in engine.terms(rest)}
    falling = [by_power.get(power, 0) for power in range(max(by_power), -1, -1)]
    if all(_has_a_root(falling, prime) for prime in _PRIMES) or _has_a_repeated_factor(rest, main):
        return factorise(poly)
    constant, powers = factorise(common)
    return constant, {**powers, Factor(rest): 1}


def _has_a_root(falling: list[int], prime: int) -> bool:
    """Modulo the prime, where infinity counts too. A rational root is one for every prime."""
    points, values = np.arange(prime), np.zeros(prime, np.int64)
    for c in falling:
        values = (values * points + c % prime) % prime
    return not (falling[0] % prime and values.all())


def _has_a_repeated_factor(poly: Poly, variable: int) -> bool:
    return not engine.is_constant(engine.gcd(poly, engine.derivative(poly, variable)))
