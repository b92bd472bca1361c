"""Factorisation in SymPy's rings.

SymPy's general method takes minutes to find that a long polynomial is irreducible, and nearly all
long ones are. So it gets only what is left after three exact short cuts: a homogeneous polynomial
loses a variable, the content comes off, and a few primes may prove the rest irreducible.
"""

from sympy import nextprime
from sympy.polys.domains import ZZ
from sympy.polys.galoistools import gf_ddf_zassenhaus, gf_monic, gf_sqf_p
from sympy.polys.rings import PolyElement

from .interface import raised

Factors = list[tuple[PolyElement, int]]

_PRIMES_START = 10_000
"""Modulo a smaller prime, the roots of our polynomials tend to coincide."""
_MOST_PRIMES = 12


def irreducible_factors(poly: PolyElement) -> Factors:
    """Over the integers, each with coprime coefficients of which the first is positive."""
    whole = poly.clear_denoms()[1].set_ring(poly.ring.clone(domain=ZZ))
    lowest = whole.tail_degrees()
    variables = [(v, power) for v, power in zip(whole.ring.gens, lowest, strict=True) if power]
    factors = _factors(whole.quo_term((lowest, ZZ.one)))
    return variables + [(f if f.LC > 0 else -f, power) for f, power in factors]


def _factors(poly: PolyElement) -> Factors:
    """The irreducible factors of a polynomial that no variable divides."""
    poly, degrees = poly.primitive()[1], poly.degrees()
    used = [variable for variable, degree in enumerate(degrees) if degree]
    if not used:
        return []
    if len(set(map(sum, poly))) == 1:
        last = used[-1]
        at_one = poly.new({(*m[:last], 0, *m[last + 1 :]): c for m, c in poly.items()})
        return [(homogenised(factor, last), power) for factor, power in _factors(at_one)]
    main = min(used, key=degrees.__getitem__)
    content = _content(poly, main)
    if not content.is_ground:
        return _factors(content) + _factors(poly.exquo(content))
    if _is_surely_irreducible(poly, main):
        return [(poly, 1)]
    return list(poly.factor_list()[1])


def homogenised(poly: PolyElement, variable: int) -> PolyElement:
    top = max(map(sum, poly), default=0)
    return poly.new({raised(m, variable, top - sum(m)): c for m, c in poly.items()})


def _content(poly: PolyElement, variable: int) -> PolyElement:
    """The common divisor of the coefficients of one variable's powers."""
    rows = (poly.coeff_wrt(variable, power) for power in range(poly.degree(variable) + 1))
    content, *others = sorted(filter(None, rows), key=len)
    for row in others:
        if not content.is_ground:
            content = content.gcd(row)
    return content


def _is_surely_irreducible(poly: PolyElement, variable: int) -> bool:
    """A quick test of irreducibility, for a polynomial with no content in this variable.

    Give the other variables values modulo a prime, and keep the degree. A true factor then splits
    into some of the factors there, so its degree is a sum of theirs. No such degree, no factor.
    """
    degree, prime = poly.degree(variable), _PRIMES_START
    possible = set(range(1, degree))
    for _ in range(_MOST_PRIMES):
        if not possible:
            break
        prime = nextprime(prime)
        falling = _image(poly, variable, prime)
        if not falling[0] or not gf_sqf_p(falling, prime, ZZ):
            continue
        sums = {0}
        for product, size in gf_ddf_zassenhaus(gf_monic(falling, prime, ZZ)[1], prime, ZZ):
            sums = {known + more for known in sums for more in range(0, len(product), size)}
        possible &= sums
    return not possible


def _image(poly: PolyElement, variable: int, prime: int) -> list[int]:
    """The coefficients modulo a prime, the highest first, at some point of the other variables."""
    point = [pow(place + 2, 101, prime) for place in range(poly.ring.ngens)]
    point[variable] = 1
    rising = [0] * (poly.degree(variable) + 1)
    for monomial, c in poly.items():
        for value, power in zip(point, monomial, strict=True):
            c = c * pow(value, power, prime) % prime
        rising[monomial[variable]] += c
    return [ZZ(c % prime) for c in reversed(rising)]
