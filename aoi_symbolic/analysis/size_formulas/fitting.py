"""Fitting a ratio of polynomials in the size K and in powers Q = q**K to a sequence.

Which of their terms are there is found at one point and modulo a prime, where that is cheap. Only
then are the coefficients solved for, as polynomials in the rates.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

import sympy as sp

from ...algebra.engines.interface import Poly
from ...algebra.null_vectors import PRIME, dependence, null_vector
from ...algebra.polynomials import Ring, engine, times
from ...algebra.rational_function import RationalFunction, Terms, total
from ...progress import stage
from .family import Point, SizeFamily, at_point
from .sequences import SizeSequence

POWERS = sp.Dummy("Q"), sp.Dummy("R")
"""The powers of two bases. They are not called positive, so that no short form divides by one."""
_SPARE_EQUATIONS = 2
"""The number of surplus equations, with which 61-bit numbers do not fit by chance."""

_Term = tuple[int, ...]
"""The power of K, and then that of each Q."""


@dataclass(frozen=True, eq=False)
class Base:
    """A candidate for q. It may hold the size, as 1 - 1/K does."""

    exact: RationalFunction
    """Its ring has the rates, and then the size."""
    point: Point
    _numbers: dict[int, Fraction] = field(default_factory=dict)

    @property
    def holds_the_size(self) -> bool:
        return bool(self.exact.expr().has(self.exact.ring.parameters[-1]))

    def at(self, size: int) -> RationalFunction:
        ring = Ring(self.exact.ring.parameters[:-1])
        own = [RationalFunction(ring, generator) for generator in ring.generators]
        return self.exact.compose([*own, RationalFunction.constant(ring, size)])

    def number(self, size: int) -> Fraction:
        """Its value at the point of the search."""
        if size not in self._numbers:
            self._numbers[size] = at_point(self.at(size), self.point)
        return self._numbers[size]


class Degrees(NamedTuple):
    """The highest powers of K and of each Q, both above and below."""

    size: int
    powers: tuple[int, ...] = ()

    @property
    def terms(self) -> list[_Term]:
        return list(product(*(range(highest + 1) for highest in (self.size, *self.powers))))


class Fit(NamedTuple):
    function: RationalFunction
    """The fitted function, in a ring of the rates, K and at least one Q."""
    sizes: range
    """The sizes of the model that the fit used."""


def fit(
    sequence: SizeSequence,
    size: sp.Symbol,
    degrees: Degrees,
    bases: Sequence[Base],
    spare: int = _SPARE_EQUATIONS,
) -> Fit | None:
    """The ratio of these degrees that gives the first values, if there is one."""
    terms = degrees.terms
    columns = list(product((False, True), terms))
    sizes = range(sequence.first, sequence.first + len(columns) + spare)
    found = dependence([_row_of_numbers(sequence.number(n), n, bases, terms) for n in sizes])
    if found is None or not columns[found.columns[-1]][0]:
        return None
    kept, own = [columns[place] for place in found.columns], sequence.exact(sizes[0]).ring
    with stage("solving for the coefficients"):
        used = (sizes[place] for place in found.rows)
        coefficients = null_vector(own, [_row(sequence.exact(n), n, bases, kept) for n in used])
    added = [size, *POWERS[: len(bases) or 1]]
    ring = Ring([*own.parameters, *added])
    sides: dict[bool, list[RationalFunction]] = {False: [], True: []}
    for (is_below, term), coefficient in zip(kept, coefficients, strict=True):
        monomial = RationalFunction.from_expr(ring, sp.Mul(*map(sp.Pow, added, term)))
        sides[is_below].append(RationalFunction(own, coefficient).lifted(ring) * monomial)
    function = (total(ring, sides[False]) / total(ring, sides[True])).factored()
    return Fit(function, range(sizes.start, sizes.stop + sequence.reach))


def _row_of_numbers(
    value: Fraction, size: int, bases: Sequence[Base], terms: list[_Term]
) -> list[int]:
    """The equation above - value*below = 0."""
    numbers = (q.number(size) for q in bases)
    powers = [pow(q.numerator * pow(q.denominator, -1, PRIME), size, PRIME) for q in numbers]
    monomials = [prod(map(pow, [size, *powers], term)) for term in terms]
    sides = (value.denominator % PRIME, -value.numerator % PRIME)
    return [side * monomial for side in sides for monomial in monomials]


def _row(
    value: RationalFunction, size: int, bases: Sequence[Base], columns: list[tuple[bool, _Term]]
) -> list[Poly]:
    """The same equation in the rates, with its denominators cleared."""
    sides = {False: value.denominator(), True: -value.numerator()}
    row = [sides[is_below] * size ** term[0] for is_below, term in columns]
    for place, q in enumerate((base.at(size) for base in bases), 1):
        powers = [term[place] for _, term in columns]
        top, bottom, highest = q.numerator() ** size, q.denominator() ** size, max(powers)
        row = [times(e, top**j * bottom ** (highest - j)) for e, j in zip(row, powers, strict=True)]
    return row


class Leading(NamedTuple):
    """The term of a polynomial that outgrows the others, as the size grows."""

    coefficient: RationalFunction
    growth: tuple[int, int]
    """Its power of Q or of 1/Q, whichever grows, and then its power of K."""


def leading_terms(
    function: RationalFunction, family: SizeFamily, is_below_one: bool
) -> tuple[Leading, Leading]:
    """The leading terms of the numerator and the denominator, for one q on that side of 1."""

    def leading(poly: Poly) -> Leading:
        rows: dict[tuple[int, int], Terms] = defaultdict(dict)
        for (*rates, i, j), coefficient in engine.terms(poly):
            rows[-j if is_below_one else j, i][tuple(rates)] = coefficient
        ring, growth = family.domain.ring, max(rows)
        return Leading(RationalFunction(ring, ring.from_terms(rows[growth])), growth)

    return leading(function.numerator()), leading(function.denominator())
