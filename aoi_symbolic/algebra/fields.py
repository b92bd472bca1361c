"""Formulas that are rational but for some constants, such as exp(-lam*d), which become symbols."""

from collections.abc import Iterable, Iterator
from functools import reduce

import sympy as sp

from . import polynomials
from .constants import NamedRoot, power
from .exponential_sum import Mode
from .inversion import inverse
from .partial_fractions import Root, pole_parts
from .polynomials import Ring
from .rational_function import RationalFunction
from .symbols import rank, s

_HIGHEST_POWER = 12


def _is_arithmetic(expr: sp.Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def _irrational_parts(expr: sp.Expr) -> Iterator[sp.Expr]:
    if _is_arithmetic(expr):
        for argument in expr.args:
            yield from _irrational_parts(argument)
    elif not (expr.is_Symbol or expr.is_Rational):
        yield expr


def is_rational(expr: sp.Expr) -> bool:
    return next(_irrational_parts(expr), None) is None


class StandIns:
    """A symbol for each part that is not rational. exp(2*a) and exp(-a) are powers of one."""

    def __init__(self, exprs: Iterable[sp.Expr], variable: sp.Symbol | None = None) -> None:
        """The parts that hold the `variable` stay as they are."""
        parts = {part for expr in exprs for part in _irrational_parts(expr)}
        families: dict[tuple[sp.Expr, sp.Expr], dict[sp.Expr, sp.Rational]] = {}
        for part in sp.ordered(part for part in parts if variable not in part.free_symbols):
            base, exponent = part.as_base_exp()
            if not exponent.has(NamedRoot):  # A root would get a second form of its equation.
                exponent = sp.factor_terms(exponent)
            multiple, unit = exponent.as_coeff_Mul()
            families.setdefault((base, unit), {})[part] = multiple
        self.meanings: dict[sp.Symbol, sp.Expr] = {}
        self._images: dict[sp.Expr, sp.Expr] = {}
        for (base, unit), members in families.items():
            step = reduce(sp.gcd, map(abs, members.values()))
            if max(map(abs, members.values())) <= _HIGHEST_POWER * step:
                self._add(base, unit, step, members)
            else:
                for part, multiple in members.items():
                    self._add(base, unit, abs(multiple), {part: multiple})

    def _add(
        self, base: sp.Expr, unit: sp.Expr, step: sp.Rational, members: dict[sp.Expr, sp.Rational]
    ) -> None:
        """Authors write in exp(-a), and in sqrt(a)."""
        is_plain = base != sp.E and unit == 1 and step in (1, sp.S.Half)
        step = step if is_plain else -step
        symbol = sp.Symbol(f"~{len(self.meanings):03}", positive=True)
        self.meanings[symbol] = power(base, step * unit)
        self._images |= {part: symbol ** (multiple / step) for part, multiple in members.items()}

    def rational(self, expr: sp.Expr) -> sp.Expr:
        if _is_arithmetic(expr):
            return expr.func(*map(self.rational, expr.args))
        return self._images.get(expr, expr)

    def by_powers(self, rational: sp.Expr) -> sp.Expr | None:
        """As a sum of powers of the constants. None if it divides by a sum that holds one."""
        top, bottom = sp.together(rational).as_numer_denom()
        if any(part.has(*self.meanings) for part in sp.factor(bottom).atoms(sp.Add)):
            return None
        poly = sp.Poly(top, *self.meanings)
        terms = (
            sp.factor(poly.coeff_monomial(m) * sp.Monomial(m, poly.gens).as_expr() / bottom)
            for m in poly.monoms()
        )
        return sp.Add(*terms).xreplace(self.meanings)

    def parts(self, rational: sp.Expr) -> dict[sp.Expr, sp.Expr]:
        """What each symbol, and each of its powers in this expression, stands for."""
        powers = (part for part in rational.atoms(sp.Pow) if part.base in self.meanings)
        return {**self.meanings, **{p: self.meanings[p.base] ** p.exp for p in powers}}


class Field:
    """Rational functions of s, and of the symbols and the constants of some expressions."""

    def __init__(self, exprs: Iterable[sp.Expr]) -> None:
        listed = list(exprs)
        self._stand_ins = StandIns(listed)
        symbols = set().union(*(expr.free_symbols for expr in listed)) - {s}
        self.ring = Ring([*sorted(symbols, key=rank), *self._stand_ins.meanings])

    def ratio(self, expr: sp.Expr) -> RationalFunction:
        return RationalFunction.from_expr(self.ring, self._stand_ins.rational(expr)).reduced()

    def restored(self, rational: sp.Expr) -> sp.Expr:
        return rational.xreplace(self._stand_ins.meanings)

    def expr(self, value: RationalFunction) -> sp.Expr:
        return self.restored(self._linear_in_roots(value).expr())

    def modes(self, function: RationalFunction) -> list[Mode]:
        """The inverse transform, with the constants back in place."""
        modes = inverse(self.ring, pole_parts(function)).modes
        return [mode.rewritten(self.restored) for mode in modes]

    def _linear_in_roots(self, value: RationalFunction) -> RationalFunction:
        """The value written as a + b*sqrt(c), for each such root that it holds."""
        for symbol, meaning in self._stand_ins.meanings.items():
            if meaning.is_Pow and meaning.exp == sp.S.Half and is_rational(meaning.base):
                place = self.ring.symbols.index(symbol)
                square = RationalFunction.from_expr(self.ring, meaning.base)
                relation = (RationalFunction.variable(self.ring) ** 2 - square).factored()
                factors = [f for f in relation.powers if f.degree == 2]
                swapped = value.swapped(place)
                if factors and polynomials.degree(value.with_same_sign()) == 0:
                    root = Root(self.ring, factors[0])
                    top, bottom = (
                        RationalFunction(self.ring, p)
                        for p in (swapped.numerator(), swapped.denominator())
                    )
                    value = root.reduce(
                        root.reduce(top) * root.invert(root.reduce(bottom))
                    ).swapped(place)
        return value


def in_lowest_terms(expr: sp.Expr) -> sp.Expr:
    field = Field([expr])
    return field.expr(field.ratio(expr))


def is_zero(expr: sp.Expr) -> bool:
    """True only if it surely is. It knows that exp(a + b) is exp(a)*exp(b)."""
    split = expr.xreplace({part: sp.expand(part) for part in expr.atoms(sp.exp)})
    field = Field([split])
    return bool(sp.expand(field.restored(field.ring.expr(field.ratio(split).poly))) == 0)
