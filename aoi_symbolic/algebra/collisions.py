"""Where poles merge, among the values that the parameters may take.

Poles can merge only where a factor of a resultant or of a discriminant vanishes. Such a factor
counts if it has a zero at which all rates are positive and all conditions hold. Its zeros are
isolated exactly on 120 lines, along each of which one parameter runs from 0 to infinity.
"""

import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

import sympy as sp

from . import polynomials
from .engines.interface import Poly
from .polynomials import Factor, Ring, engine
from .rational_function import RationalFunction
from .signs import can_vanish
from .unit_box import terms_of_one_sign

_LINES = 120
_T = sp.Symbol("t")


def collisions(
    function: RationalFunction,
    positive: Sequence[RationalFunction],
    below_one: Collection[int] = (),
) -> list[Factor]:
    """The irreducible polynomials in the parameters at whose zeros two poles merge.

    Each has a zero at which the parameters, and the functions in `positive`, are all above 0.
    To know which parameters those keep `below_one` keeps the search where they are.
    """
    ring = function.ring
    if not ring.parameters:
        return []
    poles = [factor.poly for factor in function.poles()]
    witnesses = [engine.resultant(a, b) for a, b in combinations(poles, 2)]
    witnesses += [polynomials.discriminant(a) for a in poles if polynomials.degree(a) > 1]
    factors = {factor for poly in witnesses for factor in polynomials.factorise(poly)[1]}
    return with_zeros(ring, factors, positive, below_one)


def with_zeros(
    ring: Ring,
    factors: Iterable[Factor],
    positive: Sequence[RationalFunction],
    below_one: Collection[int],
) -> list[Factor]:
    """Those of the factors that have such a zero, the plainest first."""
    conditions = [value.with_same_sign() for value in positive]
    return sorted(
        (
            f
            for f in factors
            if can_vanish(f.poly) and _has_zero(ring, f.poly, conditions, below_one)
        ),
        key=lambda f: (polynomials.total_degree(f.poly), len(f), f),
    )


def _has_zero(
    ring: Ring, poly: Poly, conditions: Sequence[Poly], below_one: Collection[int]
) -> bool:
    """Look for one along lines on which a single parameter runs from 0 to infinity."""
    if below_one and terms_of_one_sign(poly, below_one):
        return False
    used = [i for i, power in enumerate(engine.degrees(poly)) if power]
    for running, line in _lines(ring, used, below_one):
        curve, *bounds = (engine.compose(each, line) for each in (poly, *conditions))
        if not all(bounds) or (running in below_one and terms_of_one_sign(curve, [0])):
            continue
        for factor in polynomials.factorise(curve)[1]:
            if _has_root(_in_t(factor.poly), [*map(_in_t, bounds)]):
                return True
    return False


def _lines(
    ring: Ring, used: Sequence[int], below_one: Collection[int]
) -> Iterator[tuple[int, list[Poly]]]:
    """Small integers and their inverses meet zeros that need several equal parameters. Wide
    ones reach those at extreme ratios."""
    draws, line = random.Random(0), Ring()
    for turn in range(_LINES):
        if turn % 3 == 0:
            values = [Fraction(draws.choice((1, 2)), draws.choice((1, 2))) for _ in ring.symbols]
        else:
            spread = 2 if turn % 3 == 1 else 2 + turn // 3
            sizes = [Fraction(2) ** draws.randint(-spread, spread) for _ in ring.symbols]
            values = [size * Fraction(draws.randint(8, 15), 11) for size in sizes]
        images = [line.constant(v / (1 + v) if i in below_one else v) for i, v in enumerate(values)]
        running = draws.choice(used)
        images[running] = line.generators[0]
        yield running, images


def _in_t(poly: Poly) -> sp.Poly:
    return sp.Poly({m: sp.Rational(c) for m, c in engine.terms(poly)}, _T, domain=sp.QQ)


def _has_root(irreducible: sp.Poly, bounds: Sequence[sp.Poly]) -> bool:
    """True if it has a positive root at which all the bounds are positive."""
    if any(bound.rem(irreducible).is_zero for bound in (sp.Poly(_T, domain=sp.QQ), *bounds)):
        return False
    for low, high in irreducible.intervals(inf=0, sqf=True, fast=True):
        while any(bound.count_roots(low, high) for bound in bounds):
            low, high = irreducible.refine_root(low, high, eps=(high - low) / 16, fast=True)
        if all(bound.eval(low) > 0 for bound in bounds):
            return True
    return False
