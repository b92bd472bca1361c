"""Fitting a product, or a sum of products, to the values at the first sizes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.infix import glyphs
from ...algebra.polynomials import engine
from ...algebra.rational_function import RationalFunction
from ...algebra.signs import can_vanish
from ...algebra.symbols import fresh
from .evaluation import value_at_size
from .family import SizeFamily
from .fitting import Degrees, Fit, fit, leading_terms
from .guess import Guess, SizeLimit
from .regions import Region, sides_of_one, sign_in
from .sequences import SizeSequence
from .writing import in_form

_HIGHEST_DEGREE, _FARTHEST_SHIFT = 7, 8
_ENDS = (0, -1, 1, -2)
"""A product up to k + end may be shorter than one up to k."""


def product_guess(family: SizeFamily, sequence: SizeSequence) -> Guess | None:
    """The one whose quotient has the lowest degree."""
    kinds = []
    for is_reciprocal, is_sum in [(False, False), (False, True), (True, True)]:
        whole = sequence.reciprocals() if is_reciprocal else sequence
        terms = whole.differences() if is_sum else whole
        kinds.append((is_reciprocal, is_sum, whole, terms, terms.quotients()))
    for degree, (is_reciprocal, is_sum, whole, terms, quotients) in product(
        range(_HIGHEST_DEGREE + 1), kinds
    ):
        with suppress(ZeroDivisionError):  # A term is 0, so there is no quotient.
            if found := fit(quotients, family.size, Degrees(degree), ()):
                guess = _Products(family, found, whole, terms, is_sum, is_reciprocal)
                if found.function and any(guess.ways()):
                    return guess
    return None


def _shifted(function: RationalFunction, steps: int) -> RationalFunction:
    """The function with K + steps in the place of K."""
    *others, size, power = (
        RationalFunction(function.ring, each) for each in function.ring.generators
    )
    return function.compose([*others, size + steps, power])


def _telescoped(quotient: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """u and c such that the quotient is u(K + 1)/u(K) * c(K), and u needs no product sign.

    A factor above that is one below at another K cancels in the product, but for its ends.
    """
    ring = quotient.ring
    outside, inside = RationalFunction.constant(ring, 1), quotient.factored()
    for steps in range(1, _FARTHEST_SHIFT + 1):
        for factor in list(inside.powers):
            plain = RationalFunction(ring, ring.one, {factor: 1})
            (later,) = _shifted(plain, steps).factored().powers
            while inside.powers.get(factor, 0) * inside.powers.get(later, 0) < 0:
                power = 1 if inside.powers[later] > 0 else -1
                inside = (inside * (plain / _shifted(plain, steps)) ** power).factored()
                for step in range(steps):
                    outside *= _shifted(plain, step) ** power
    return outside, inside


class _Way(NamedTuple):
    """The term at k is outside(k) times the product of inside(j) from j = 1 to k + `end`.

    A sum is `constant` and the terms from k = `first` to K + `last`.
    """

    outside: RationalFunction
    inside: RationalFunction
    end: int
    constant: RationalFunction
    first: int = 1
    last: int = 0


@dataclass
class _Products(Guess):
    family: SizeFamily
    quotient: Fit
    whole: SizeSequence
    terms: SizeSequence
    """The differences of the whole if that is a sum, and else the same."""
    is_sum: bool
    is_reciprocal: bool

    def __post_init__(self) -> None:
        self.sizes = self.quotient.sizes
        taken = [self.family.size, *self.family.domain.ring.parameters]
        self._k, self._j = (fresh(name, *taken, integer=True, positive=True) for name in "kj")

    def ways(self) -> Iterator[_Way]:
        """The ways to write the product in which no index meets a zero or a pole."""
        ranges = product((1, 2), (0, -1)) if self.is_sum else [(1, 0)]
        for (first, last), end in product(ranges, _ENDS):
            with suppress(ZeroDivisionError):
                yield self._way(first, last, end)

    def _way(self, first: int, last: int, end: int) -> _Way:
        """The factor and the constant come from the values at one size."""
        size, start = self.family.size, self.family.first
        lead = 1 + last if self.is_sum else 0  # The term at k is that of the sequence at k - lead.
        outside, inside = _telescoped(_shifted(self.quotient.function, -lead))
        way = _Way(
            outside,
            _shifted(inside, -end - 1),
            end,
            RationalFunction.constant(self.family.domain.ring, 0),
            first,
            last,
        )
        term = value_at_size(self._term(way, "fraction", size), self.family, start + lead)
        factor = self.terms.exact(start) / term.factored()
        way = way._replace(outside=(outside * factor.lifted(outside.ring)).factored())
        if not self.is_sum:
            return way
        total = value_at_size(self._sum(way, "fraction", size + last), self.family, start)
        return way._replace(constant=(self.whole.exact(start) - total).reduced())

    def _term(self, way: _Way, form: str, k: sp.Symbol) -> sp.Expr:
        inside = in_form(way.inside, self.family, form, index=self._j)
        if inside.has(self._j):
            repeated = sp.Product(inside, (self._j, 1, k + way.end))
        else:
            repeated = sp.Pow(inside, k + way.end, evaluate=inside == 1)
        outside = in_form(way.outside, self.family, form, index=k)
        factors = [factor for factor in (*sp.Mul.make_args(outside), repeated) if factor != 1]
        return sp.Mul(*factors, evaluate=False)

    def _sum(self, way: _Way, form: str, last: sp.Expr) -> sp.Expr:
        """What does not depend on the index stands before the sum."""
        factors = sp.Mul.make_args(self._term(way, form, self._k))
        before = [factor for factor in factors if not factor.has(self._k)]
        body = sp.Mul(*(factor for factor in factors if factor.has(self._k)), evaluate=False)
        terms = [sp.Mul(*before, sp.Sum(body, (self._k, way.first, last)), evaluate=False)]
        if way.constant:
            terms += sp.Add.make_args(in_form(way.constant, self.family, form))
        return sp.Add(*terms, evaluate=False)

    def _whole(self, way: _Way, form: str, last: sp.Expr) -> sp.Expr:
        if not self.is_sum:
            return self._term(way, form, self.family.size)
        whole = self._sum(way, form, last)
        return sp.Pow(whole, -1, evaluate=False) if self.is_reciprocal else whole

    def _best_way(self) -> _Way:
        """The shortest of those that have a value at the least size."""

        def cost(way: _Way) -> tuple[int, int]:
            expr = self._whole(way, "fraction", self.family.size + way.last)
            return _least_size(expr, self.family), glyphs(expr)

        return min(self.ways(), key=cost)

    def written(self, form: str) -> sp.Expr:
        way = self._best_way()
        return self._whole(way, form, self.family.size + way.last)

    def limits(self, form: str) -> Iterator[SizeLimit]:
        for region, converges in () if self.family.quantity.is_function else self._convergence():
            if converges:
                value = self._whole(self._best_way(), form, sp.oo) if self.is_sum else sp.S.Zero
            elif self.is_reciprocal:
                value = sp.S.Zero
            elif sign := sign_in(self.terms.exact(self.sizes[-3]), region.domain):
                value = sign * sp.oo
            else:
                continue
            yield SizeLimit(value, region.relation)

    def _convergence(self) -> Iterator[tuple[Region, bool]]:
        """True if the sum converges, or the product tends to 0, by the limit of the quotient."""
        family, quotient = self.family, self.quotient.function
        whole = Region(family.domain, True, None)
        above, below = leading_terms(quotient, family, True)
        ratio = above.coefficient / below.coefficient
        if sign_in(ratio, family.domain) != 1 or self._may_change_sign():
            return
        if above.growth != below.growth:
            yield whole, above.growth < below.growth
        elif not ratio.equals(1):
            for region in sides_of_one(ratio, family.domain):
                yield region, region.is_below_one
        elif 1 - quotient:  # Gauss's test: with a quotient of 1 - a/K + ..., a term goes as K**-a.
            above, below = leading_terms(1 - quotient, family, True)
            is_slow = above.growth[1] + 1 == below.growth[1]
            a = above.coefficient / below.coefficient * (1 if is_slow else 0)
            if self.is_sum and a.equals(1):
                yield whole, False
            elif sign := sign_in(a - (1 if self.is_sum else 0), family.domain):
                yield whole, sign > 0

    def _may_change_sign(self) -> bool:
        """True if the quotient may still have a zero or a pole after the fitted sizes."""
        later = _shifted(self.quotient.function, self.sizes[-3]).factored()
        return any(engine.degrees(f.poly)[-2] and can_vanish(f.poly) for f in later.powers)


def _least_size(expr: sp.Expr, family: SizeFamily) -> int:
    for size in range(1, family.first):
        with suppress(ZeroDivisionError):
            value_at_size(expr, family, size)
            return size
    return family.first
