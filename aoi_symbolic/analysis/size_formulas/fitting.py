"""Fitting a ratio of polynomials in the size K and in Q = q**K to a sequence.

Which of their terms are there is found at one point and modulo a prime, where that is cheap. Only
then are the coefficients solved for, as polynomials in the rates.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import sympy as sp

from ...algebra.engines.interface import Poly
from ...algebra.null_vectors import PRIME, dependence, null_vector
from ...algebra.polynomials import Ring, engine, times
from ...algebra.rational_function import RationalFunction, Terms, total
from ...progress import stage
from .bases import Base
from .family import FIRST_FITTED, SizeFamily
from .sequences import Sequence

Q = sp.Dummy("Q")
"""It is not called positive, so that no short form divides by it."""
_SPARE_EQUATIONS = 2
"""The number of surplus equations, with which 61-bit numbers do not fit by chance."""


class Degrees(NamedTuple):
    """The highest powers of K and of Q, both above and below."""

    size: int
    power: int = 0

    @property
    def unknowns(self) -> int:
        return 2 * (self.size + 1) * (self.power + 1)


class Fit(NamedTuple):
    function: RationalFunction
    """The fitted function, in a ring of the rates, K and Q."""
    sizes: range
    """The sizes of the model that the fit used."""


def fit(family: SizeFamily, sequence: Sequence, degrees: Degrees, q: Base) -> Fit | None:
    """The ratio of these degrees that gives the first values, if there is one."""
    terms = list(product(range(degrees.size + 1), range(degrees.power + 1)))
    columns = [(is_below, *term) for is_below in (False, True) for term in terms]
    sizes = range(FIRST_FITTED, FIRST_FITTED + len(columns) + _SPARE_EQUATIONS)
    found = dependence([_row_of_numbers(sequence.number(n), n, q.number, terms) for n in sizes])
    if found is None or not columns[found.columns[-1]][0]:
        return None
    kept = [columns[place] for place in found.columns]
    with stage("solving for the coefficients"):
        rows = [
            _row(sequence.exact(sizes[place]), sizes[place], q.exact, kept) for place in found.rows
        ]
        coefficients = null_vector(q.exact.ring, rows)
    ring = Ring([*family.domain.ring.parameters, family.size, Q])
    size, power = (RationalFunction(ring, generator) for generator in ring.generators[-2:])
    sides: dict[bool, list[RationalFunction]] = {False: [], True: []}
    for (is_below, i, j), coefficient in zip(kept, coefficients, strict=True):
        sides[is_below].append(
            RationalFunction(q.exact.ring, coefficient).lifted(ring) * size**i * power**j
        )
    function = (total(ring, sides[False]) / total(ring, sides[True])).factored()
    return Fit(function, range(sizes.start, sizes.stop + sequence.reach))


def _row_of_numbers(
    value: Fraction, size: int, q: Fraction, terms: list[tuple[int, int]]
) -> list[int]:
    """The equation above - value*below = 0."""
    power = pow(q.numerator * pow(q.denominator, -1, PRIME), size, PRIME)
    monomials = [size**i * power**j for i, j in terms]
    sides = (value.denominator % PRIME, -value.numerator % PRIME)
    return [side * monomial for side in sides for monomial in monomials]


def _row(
    value: RationalFunction, size: int, q: RationalFunction, columns: list[tuple[bool, int, int]]
) -> list[Poly]:
    """The same equation in the rates, with its denominators cleared."""
    highest = max(j for _, _, j in columns)
    top, bottom = q.numerator() ** size, q.denominator() ** size
    sides = {False: value.denominator(), True: -value.numerator()}
    return [
        times(sides[is_below], top**j * bottom ** (highest - j)) * size**i
        for is_below, i, j in columns
    ]


class Leading(NamedTuple):
    """The term of a polynomial that outgrows the others, as the size grows."""

    coefficient: RationalFunction
    growth: tuple[int, int]
    """Its power of Q or of 1/Q, whichever grows, and then its power of K."""


def leading_terms(
    function: RationalFunction, family: SizeFamily, is_below_one: bool
) -> tuple[Leading, Leading]:
    """The leading terms of the numerator and the denominator, for a q on that side of 1."""

    def leading(poly: Poly) -> Leading:
        rows: dict[tuple[int, int], Terms] = defaultdict(dict)
        for (*rates, i, j), coefficient in engine.terms(poly):
            rows[-j if is_below_one else j, i][tuple(rates)] = coefficient
        ring, growth = family.domain.ring, max(rows)
        return Leading(RationalFunction(ring, ring.from_terms(rows[growth])), growth)

    return leading(function.numerator()), leading(function.denominator())
