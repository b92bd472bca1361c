"""Polynomials in variables that lie between 0 and 1, written in each v and 1 - v.

That is Bernstein's basis. Where all its coefficients share a sign, the polynomial has that sign,
and its terms can be added in floating point without cancelling.
"""

from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from math import comb, prod

from .engines.interface import Monomial, Poly
from .polynomials import engine

_MOST_TERMS = 20_000


def plain_terms(poly: Poly) -> dict[Monomial, Fraction]:
    """A key has the power of each variable v, and then that of each 1 - v, which is 0 here."""
    return {(*powers, *[0] * len(powers)): c for powers, c in engine.terms(poly)}


def terms_of_one_sign(poly: Poly, bounded: Collection[int]) -> dict[Monomial, Fraction] | None:
    """As `plain_terms`, with the `bounded` variables in that basis; None if the signs differ."""
    terms, degrees = plain_terms(poly), engine.degrees(poly)
    if prod(degrees[variable] + 1 for variable in bounded) > _MOST_TERMS:
        bounded = ()
    for variable in bounded:
        if not _has_one_sign(terms):
            terms = _with_complement(terms, variable, degrees[variable])
    return terms if _has_one_sign(terms) else None


def _has_one_sign(terms: dict[Monomial, Fraction]) -> bool:
    return len({c > 0 for c in terms.values()}) == 1


def _with_complement(
    terms: dict[Monomial, Fraction], variable: int, degree: int
) -> dict[Monomial, Fraction]:
    """Each term is filled up to the degree by a power of v + (1 - v)."""
    found: dict[Monomial, Fraction] = defaultdict(Fraction)
    for powers, c in terms.items():
        lacking, changed = degree - powers[variable], list(powers)
        for taken in range(lacking + 1):
            changed[variable] = powers[variable] + taken
            changed[variable + len(powers) // 2] = lacking - taken
            found[tuple(changed)] += c * comb(lacking, taken)
    return {powers: c for powers, c in found.items() if c}
