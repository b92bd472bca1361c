"""Formulas with rounded coefficients, and how many digits they need to stay right."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

import sympy as sp

from ..algebra.precision import Context, working_digits
from ..algebra.root_sums import RootSum, settled_value, value_and_size, value_at
from ..algebra.symbols import x
from .layout import Layout
from .numbers import as_float, decimal_of
from .order import Summand, Variables, ordered_summands

Point = Mapping[sp.Symbol, sp.Expr]
Groups = Sequence[Sequence[Point]]
"""Points at which a formula is checked, each group in rising x."""


@dataclass(frozen=True)
class _Rounding:
    variables: Variables
    digits: int

    def number(self, value: sp.Expr) -> sp.Expr:
        """Short whole numbers stay as they are."""
        if value.is_Integer and abs(value) < 10**self.digits:
            return value
        if value.is_Rational:
            return as_float(Fraction(value.p, value.q), self.digits)
        return as_float(decimal_of(settled_value(value, self.digits + 15)), self.digits)

    def is_numeric_root_sum(self, expr: sp.Expr) -> bool:
        return isinstance(expr, RootSum) and expr.free_symbols == {self.variables.time}

    def summands(self, summand: Summand) -> list[Summand]:
        """A sum over roots with no parameter in it gives a term for each of its poles."""
        term, decay = summand
        if not self.is_numeric_root_sum(term):
            return [Summand(self.expr(term), None if decay is None else self.expr(decay))]
        with working_digits(3 * self.digits + 20 * term.poly.degree() + 100) as context:
            poles = term.unrolled(context, self.variables.time)
        return [Summand(self.expr(part), self.number(decay)) for decay, part in poles]

    def expr(self, expr: sp.Expr) -> sp.Expr:
        if not expr.free_symbols:
            return self.number(expr)
        if self.is_numeric_root_sum(expr):
            terms = ordered_summands(self.summands(Summand(expr)), self.variables)
            return sp.Add(*terms, evaluate=False)
        if isinstance(expr, RootSum) or expr.is_Symbol:
            return expr
        if expr.is_Pow:
            return sp.Pow(self.expr(expr.base), expr.exp, evaluate=False)
        if expr.is_Mul:
            number = sp.Mul(*(factor for factor in expr.args if not factor.free_symbols))
            parts = [] if number == 1 else [self.number(number)]
            parts += [self.expr(factor) for factor in expr.args if factor.free_symbols]
            return sp.Mul(*parts, evaluate=False)
        if expr.is_Add:
            return sp.Add(*map(self.expr, expr.args), evaluate=False)
        return expr.func(self.expr(expr.args[0]), evaluate=False)


def rounded(layout: Layout, digits: int) -> Layout:
    """The formula with each number rounded."""
    rounding = _Rounding(layout.variables, digits)
    if not (layout.summands and layout.expr.free_symbols):
        return Layout(rounding.expr(layout.expr), layout.variables)
    summands = tuple(part for summand in layout.summands for part in rounding.summands(summand))
    expr = sp.Add(*(term for term, _ in summands), evaluate=False)
    return Layout(expr, layout.variables, summands)


def _values(layout: Layout, groups: Groups, digits: int, at_worst: bool = False) -> list[list[Any]]:
    """`at_worst` moves each value by the rounding error that its terms allow."""

    def value(context: Context, point: Point) -> Any:
        place = {v: value_at(context, number, {}) for v, number in point.items()}
        total, size = value_and_size(context, layout.expr, place)
        return context.re(total) + (size * context.eps if at_worst else 0)

    with working_digits(digits) as context:
        return [[value(context, point) for point in group] for group in groups]


def _gap(values: Sequence[Sequence[Any]], truth: Sequence[Sequence[Any]], groups: Groups) -> float:
    """log10 of the relative error. Each group is held to the largest value from its start on.

    So a slow tail has to be right in its own digits, and the rise from 0 only in those of the peak.
    """
    times = [[point.get(x, sp.S.Zero) for point in group] for group in groups]
    sizes = list(zip(chain(*times), map(abs, chain(*truth)), strict=True))
    with working_digits(15) as context:
        worst = context.zero
        for found, right, (start, *_) in zip(values, truth, times, strict=True):
            error = max(abs(a - b) for a, b in zip(found, right, strict=True))
            worst = max(worst, error / (max(size for time, size in sizes if time >= start) or 1))
        return float(context.log10(worst))


def _settled_values(layout: Layout, digits: int, groups: Groups) -> tuple[list[list[Any]], int]:
    """The values, right to well over `digits`, and the precision at which they were summed."""
    precision = digits + 30
    while True:
        rough = _values(layout, groups, precision, at_worst=True)
        precision *= 2
        exact = _values(layout, groups, precision)
        if _gap(rough, exact, groups) <= -digits - 5:
            return exact, precision


def digits_needed(layout: Layout, digits: int, groups: Groups) -> int | None:
    """None if `digits` will do; otherwise the number that makes the values right to `digits`.

    Losing up to one digit is what rounding does to any sum, and passes.
    """
    exact, precision = _settled_values(layout, digits, groups)

    def miss(tried: int) -> float:
        return _gap(_values(rounded(layout, tried), groups, precision + tried), exact, groups)

    error, needed = miss(digits), digits
    if error < min(1.7 - digits, -1.3):
        return None
    while error > min(0.7 - digits, -1.3):
        needed += max(1, int(error + digits - 1))
        error = miss(needed)
    return needed


def is_safe_in_doubles(layout: Layout, groups: Groups) -> bool:
    """Whether plain floating point gets about 12 digits of the formula right."""
    exact, _ = _settled_values(layout, 15, groups)
    return _gap(_values(layout, groups, 15), exact, groups) < -12.5
