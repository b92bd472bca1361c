"""The candidates for the q of a formula in q**K. They come from the model's own rates."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.infix import glyphs
from ...algebra.rational_function import RationalFunction
from .family import FIRST_FITTED, SizeFamily, at_point

_MOST_RATES, _MOST_BASES = 10, 60


class Base(NamedTuple):
    exact: RationalFunction
    number: Fraction
    """The value of the base at the point of the search."""

    @classmethod
    def one(cls, family: SizeFamily) -> "Base":
        """The base 1, for a formula in K alone."""
        return cls(RationalFunction.constant(family.domain.ring, 1), Fraction(1))


def bases(family: SizeFamily) -> list[Base]:
    """The ratios of two rates, and then those of a rate to the sum of both.

    1 counts as a rate, for probabilities. A ratio of polynomials in q**K is one in (1/q)**K too, so
    only the shorter of the two is kept, or else the one below 1.
    """
    domain = family.domain
    pairs = list(permutations([*_rates(family), RationalFunction.constant(domain.ring, 1)], 2))
    found: dict[Fraction, Base] = {}
    for ratios in ([a / b for a, b in pairs], [a / (a + b) for a, b in pairs]):
        listed = [Base(q.factored(), at_point(q, family.point)) for q in ratios]
        for q in sorted(listed, key=lambda q: (_length(q.exact), q.number > 1)):
            if q.number != 1:
                found.setdefault(min(q.number, 1 / q.number), q)
    return list(found.values())[:_MOST_BASES]


def _length(q: RationalFunction) -> int:
    return glyphs(q.expr())


def _rates(family: SizeFamily) -> Iterable[RationalFunction]:
    """The shortest. They come from two sizes, since a rate may be a power of q itself."""
    parameters = family.domain.ring.parameters
    rates: list[sp.Expr] = [*parameters]
    for size in (FIRST_FITTED, FIRST_FITTED + 1):
        rates += [rate.expr() for rate in family.model(size).rates if rate]
    # A rate that was given as infinite is no parameter of the results.
    finite = (rate for rate in dict.fromkeys(rates) if rate.free_symbols <= {*parameters})
    return map(family.domain.ratio, sorted(finite, key=glyphs)[:_MOST_RATES])
