"""Fitting a ratio of polynomials in the size K and in q**K to the values at the first sizes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import sympy as sp

from ...algebra.formulas.formula import as_written
from ...algebra.formulas.infix import glyphs
from ...algebra.rational_function import RationalFunction
from ..short_forms.signs import as_probabilities
from .bases import Base, bases
from .family import SizeFamily
from .fitting import Degrees, Fit, Q, fit, leading_terms
from .guess import Guess, SizeLimit
from .regions import Region, sides_of_one, sign_in
from .sequences import Sequence
from .writing import TYPICAL_SIZE, by_powers_of_q, in_form

_DEGREES = sorted(
    [*map(Degrees, range(9)), *(Degrees(*pair) for pair in product(range(4), (1, 2, 3)))],
    key=lambda degrees: degrees.unknowns,
)
_SHIFTS = (0, 1, 2, -1)
"""A formula may be shortest in q**(K + 1)."""
_GLYPHS_OF_A_SHIFT = 4
"""Those of one such exponent do not count, since it is set small and needs no brackets."""


def ratio_guess(family: SizeFamily, sequence: Sequence) -> Guess | None:
    """The one with the fewest coefficients."""
    candidates = bases(family)
    for degrees in _DEGREES:
        for q in candidates if degrees.power else [Base.one(family)]:
            if found := fit(family, sequence, degrees, q):
                return _Ratio(family, found, q)
    return None


@dataclass
class _Ratio(Guess):
    family: SizeFamily
    fitted: Fit
    q: Base

    def __post_init__(self) -> None:
        self.sizes = self.fitted.sizes

    def written(self, form: str) -> sp.Expr:
        q = self.q.exact.expr()
        if self.family.domain.has_probabilities:
            q = as_probabilities(q)
        costs = {}
        for shift, function in self._shifted().items():
            typical = {Q: q ** (TYPICAL_SIZE + shift)}
            exprs = [in_form(function, self.family, form, typical)]
            if form == "short":  # The search takes Q for one glyph, and would use it often.
                exprs.append(by_powers_of_q(function, self.family, typical))
            for expr in (_with_powers(each, q, self.family.size + shift) for each in exprs):
                costs[expr] = glyphs(expr) - (_GLYPHS_OF_A_SHIFT if shift else 0)
        return min(costs, key=costs.__getitem__)

    def _shifted(self) -> dict[int, RationalFunction]:
        """With Q for q**(K + shift). Where that gives the denominator 1 - Q, no other is tried."""
        function, ring = self.fitted.function, self.fitted.function.ring
        *others, power = (RationalFunction(ring, generator) for generator in ring.generators)
        found = {
            shift: function.compose(
                [*others, power / self.q.exact.lifted(ring) ** shift]
            ).factored()
            for shift in (_SHIFTS if self.q.number != 1 else [0])
        }
        (plain,) = (1 - power).factored().powers
        return {h: each for h, each in found.items() if each.powers.get(plain, 0) < 0} or found

    def limits(self, form: str) -> Iterator[SizeLimit]:
        domain = self.family.domain
        regions = sides_of_one(self.q.exact, domain)
        for region in regions if self.q.number != 1 else [Region(domain, True, None)]:
            if (value := self._limit_in(region, form)) is not None:
                yield SizeLimit(value, region.relation)

    def _limit_in(self, region: Region, form: str) -> sp.Expr | None:
        """The limit within a region; None if other terms may lead in a part of it."""
        if not self.fitted.function:
            return sp.S.Zero
        above, below = leading_terms(self.fitted.function, self.family, region.is_below_one)
        if sign_in(below.coefficient, region.domain) is None:
            return None
        if above.growth < below.growth:
            return sp.S.Zero
        value = above.coefficient / below.coefficient
        if above.growth == below.growth:
            return in_form(value, self.family, form, domain=region.domain)
        sign = sign_in(value, region.domain)
        return None if sign is None else sign * sp.oo


def _with_powers(expr: sp.Expr, q: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """The function with q**exponent in the place of Q."""

    def power(times: int) -> sp.Expr:
        whole = sp.Pow(q, abs(times) * exponent, evaluate=False)
        return whole if times > 0 else sp.Pow(whole, -1, evaluate=False)

    powers = {part: power(part.exp) for part in expr.atoms(sp.Pow) if part.base == Q}
    return as_written(expr, {Q: power(1), **powers})
