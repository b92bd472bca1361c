"""Fitting a ratio of polynomials in the size K and in powers q**K to the values at small sizes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import sympy as sp

from ...algebra.formulas.formula import as_written
from ...algebra.formulas.infix import glyphs
from ...algebra.polynomials import constant_value, engine
from ...algebra.rational_function import RationalFunction
from ...algebra.signs import can_vanish
from ..short_forms.signs import as_probabilities
from .bases import bases_of_a_transform, plain_bases
from .family import SizeFamily
from .fitting import POWERS, Base, Degrees, Fit, fit, leading_terms
from .guess import Guess, SizeLimit
from .regions import Region, sides_of_one, sign_in
from .sequences import SizeSequence, values_of
from .writing import TYPICAL_SIZE, as_one_fraction, by_powers_of_q, in_form

_DEGREES = sorted(
    [
        *map(Degrees, range(9)),
        *(Degrees(size, (power,)) for size, power in product(range(4), (1, 2, 3))),
        *(Degrees(size, (1, 1)) for size in (0, 1)),
    ],
    key=lambda degrees: len(degrees.terms),
)
_HOPELESS, _FEW_TERMS = 1.1, 12
"""A shift gets no short form if it is so many times as long as the shortest, and so many terms."""
_SHIFTS = (0, 1, 2, -1)
"""A formula may be shortest in q**(K + 1)."""
_GLYPHS_OF_A_SHIFT = 4
"""Those of one such exponent do not count, since it is set small and needs no brackets."""
_FOR_ONE_FRACTION = 0.75
"""A transform may be that much longer as one fraction, which shows its poles."""


def ratio_guess(family: SizeFamily, sequence: SizeSequence) -> "_Ratio | None":
    """The one with the fewest coefficients. A transform may have its own q beside its mean's."""
    plain = plain_bases(family)
    own = bases_of_a_transform(family) if family.quantity.is_function else []

    @cache
    def choices(count: int) -> list[tuple[Base, ...]]:
        if count < 2:
            return [(q,) for q in (*own, *plain)] if count else [()]
        if not own:
            return []
        mean = replace(family, quantity=replace(family.quantity, name="mean", kind="mean"))
        of_the_mean = ratio_guess(mean, values_of(mean))
        return [*product(of_the_mean.bases if of_the_mean else (), own)]

    for degrees in _DEGREES:
        for bases in choices(len(degrees.powers)):
            if found := fit(sequence, family.size, degrees, bases):
                return _Ratio(family, found, bases).above_the_line()
    return None


@dataclass
class _Ratio(Guess):
    family: SizeFamily
    fitted: Fit
    bases: Sequence[Base]

    def __post_init__(self) -> None:
        self.sizes = self.fitted.sizes

    def above_the_line(self) -> "_Ratio":
        """With 1/q for a q that holds the size, if it only divides: (1 + a/K)**K is well known."""
        function, ring = self.fitted.function, self.fitted.function.ring
        *others, power = (RationalFunction(ring, generator) for generator in ring.generators)
        (lone,) = power.factored().powers
        if len(self.bases) != 1 or not self.bases[0].holds_the_size:
            return self
        turned = Base((1 / self.bases[0].exact).factored(), self.bases[0].point)
        is_a_sum_above = any(len(f.poly) > 1 for f, n in turned.exact.powers.items() if n > 0)
        if function.powers.get(lone, 0) >= 0 or not is_a_sum_above:
            return self
        fitted = self.fitted._replace(function=function.compose([*others, 1 / power]).factored())
        return _Ratio(self.family, fitted, [turned])

    def written(self, form: str) -> sp.Expr:
        family, costs = self.family, {}
        bases = [self._base_in_form(q, form) for q in self.bases]
        for shifts, function in self._shifted().items():
            rows = list(zip(POWERS, bases, shifts, strict=False))
            typical = {Q: q ** (TYPICAL_SIZE + shift) for Q, q, shift in rows}
            exprs = {in_form(function, family, form, typical): 1.0}
            if form == "short" and family.quantity.is_function:
                exprs[as_one_fraction(function, family)] = _FOR_ONE_FRACTION
            elif form == "short":  # The search takes Q for one glyph, and would use it often.
                exprs[by_powers_of_q(function, family, typical)] = 1.0
            for expr, weight in exprs.items():
                for Q, q, shift in rows:
                    expr = _with_powers(expr, Q, q, family.size + shift)
                costs[expr] = weight * glyphs(expr) - _GLYPHS_OF_A_SHIFT * sum(map(bool, shifts))
        return min(costs, key=costs.__getitem__)

    def _base_in_form(self, q: Base, form: str) -> sp.Expr:
        if q.holds_the_size or self.family.quantity.is_function:
            return in_form(q.exact, self.family, form)
        expr = q.exact.expr()
        return as_probabilities(expr) if self.family.domain.has_probabilities else expr

    def _shifted(self) -> dict[tuple[int, ...], RationalFunction]:
        """With Q for q**(K + shift). Where that gives the denominator 1 - Q, no other is tried."""
        function, ring = self.fitted.function, self.fitted.function.ring
        symbols = {v: RationalFunction.from_expr(ring, v) for v in ring.symbols}
        found = {}
        for shifts in product(_SHIFTS, repeat=len(self.bases)):
            rows = zip(POWERS, self.bases, shifts, strict=False)
            moved = {Q: symbols[Q] / q.exact.lifted(ring) ** shift for Q, q, shift in rows}
            found[shifts] = function.compose([*(symbols | moved).values()]).factored()
        (plain,) = (1 - symbols[POWERS[0]]).factored().powers
        kept = [h for h, each in found.items() if each.powers.get(plain, 0) < 0] or [*found]
        shortest = sorted(kept, key=lambda h: found[h].length())[: len(_SHIFTS)]
        most = _HOPELESS * found[shortest[0]].length() + _FEW_TERMS
        return {h: found[h] for h in kept if h in shortest and found[h].length() <= most}

    def limits(self, form: str) -> Iterator[SizeLimit]:
        """A transform has one only if its q tends to 1, since other limits depend on its point."""
        domain = self.family.domain
        if any(q.holds_the_size for q in self.bases):
            limit = self._exponential_limit(form) if len(self.bases) == 1 else None
            yield from [] if limit is None else [SizeLimit(limit)]
        elif not self.family.quantity.is_function:
            regions = (region for q in self.bases for region in sides_of_one(q.at(1), domain))
            for region in regions if self.bases else [Region(domain, True, None)]:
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

    def _exponential_limit(self, form: str) -> sp.Expr | None:
        """With q = 1 + a/K + ..., the power tends to exp(a)."""
        family, function = self.family, self.fitted.function
        ring, (q,) = function.ring, self.bases

        def leading(value: RationalFunction) -> tuple[int, RationalFunction]:
            """The power of the size with which it grows, and the coefficient of that."""
            above, below = (
                engine.coefficients(poly, ring.symbols.index(family.size))
                for poly in (value.numerator(), value.denominator())
            )
            ratio = RationalFunction(ring, above[-1]) / RationalFunction(ring, below[-1])
            return len(above) - len(below), ratio.factored()

        (order, a), (growth, value) = leading(q.exact.lifted(ring) - 1), leading(function)
        signed = _with_its_side(value, a)
        has_one_sign = not any(
            can_vanish(f.poly) for f, n in signed.powers.items() if growth or n < 0
        )
        if order != -1 or not (has_one_sign or (family.quantity.is_function and not growth)):
            return None
        if growth:
            return sp.S.Zero if growth < 0 else sp.sign(constant_value(signed.poly)) * sp.oo
        exponent = in_form(a, family, form)
        expr = in_form(value, family, form)
        powers = {part for part in expr.atoms(sp.Pow) if part.base == POWERS[0]}
        exps = {part: sp.exp(exponent * part.as_base_exp()[1]) for part in (POWERS[0], *powers)}
        return as_written(expr, exps)


def _with_its_side(value: RationalFunction, a: RationalFunction) -> RationalFunction:
    """With 1 + u or 1/(1 + u) for exp(a), its last variable, if the sign of a is known."""
    if any(can_vanish(f.poly) for f in a.powers):
        return value
    *others, u = (RationalFunction(value.ring, generator) for generator in value.ring.generators)
    return value.compose([*others, (1 + u) ** (1 if constant_value(a.poly) > 0 else -1)]).factored()


def _with_powers(expr: sp.Expr, symbol: sp.Symbol, q: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """The function with q**exponent in the place of a symbol."""

    def power(times: int) -> sp.Expr:
        whole = sp.Pow(q, abs(times) * exponent, evaluate=False)
        return whole if times > 0 else sp.Pow(whole, -1, evaluate=False)

    powers = {part: power(part.exp) for part in expr.atoms(sp.Pow) if part.base == symbol}
    return as_written(expr, {symbol: power(1), **powers})
