"""Formulas with rounded coefficients, and how many digits they need to stay right."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any

import sympy as sp

from ..algebra.evaluation import settled_value, value_and_size, value_at
from ..algebra.precision import Context, working_digits
from ..algebra.root_sums import RootSum
from ..algebra.symbols import x
from .layout import Layout, is_plain_compound
from .numbers import as_float, decimal_of, float_text
from .order import Summand, Variables, ordered_summands

Point = Mapping[sp.Symbol, sp.Expr]
Groups = Sequence[Sequence[Point]]
"""Points at which a formula is checked, each group in rising x."""


@dataclass
class _Rounding:
    variables: Variables
    digits: int
    has_dropped_one: bool = False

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
        sign, roots = term.as_coeff_Mul()
        if not self.is_numeric_root_sum(roots):
            return [Summand(self.expr(term), None if decay is None else self.expr(decay))]
        with working_digits(3 * self.digits + 20 * roots.poly.degree() + 100) as context:
            if self.variables.is_whole:
                return [Summand(self.expr(sign * part)) for part in roots.as_powers(context)]
            poles = roots.unrolled(context, self.variables.time, sign)
        return [Summand(self.expr(part), self.number(decay)) for decay, part in poles]

    def expr(self, expr: sp.Expr) -> sp.Expr:
        if not expr.free_symbols:
            return self.number(expr)
        if self.is_numeric_root_sum(expr.as_coeff_Mul()[1]):
            terms = ordered_summands(self.summands(Summand(expr)), self.variables)
            return sp.Add(*terms, evaluate=False)
        if not is_plain_compound(expr) or isinstance(expr, sp.Heaviside | sp.floor | sp.ceiling):
            return expr
        if expr.is_Pow:
            return sp.Pow(self.expr(expr.base), expr.exp, evaluate=False)
        if expr.is_Mul:
            return self.product(expr)
        if expr.is_Add:
            constant = sp.Add(*(term for term in expr.args if not term.free_symbols))
            varying = (Summand(term) for term in expr.args if term.free_symbols)
            terms = [term for each in varying for term, _ in self.summands(each)]
            return sp.Add(
                *([] if constant == 0 else [self.number(constant)]), *terms, evaluate=False
            )
        return expr.func(*map(self.expr, expr.args), evaluate=False)

    def product(self, expr: sp.Expr) -> sp.Expr:
        """One number leads, and none if it rounds to 1 or -1."""
        factors = _flat_factors(expr)
        number = self.number(sp.Mul(*(factor for factor in factors if not factor.free_symbols)))
        if number.is_Float and float_text(abs(number)) == "1":
            number, self.has_dropped_one = sp.sign(number), True
        rest = [self.expr(factor) for factor in factors if factor.free_symbols]
        return sp.Mul(*([] if number == 1 else [number]), *rest, evaluate=False)


def _flat_factors(expr: sp.Expr) -> list[sp.Expr]:
    return [f for part in expr.args for f in _flat_factors(part)] if expr.is_Mul else [expr]


def _as_exponentials(summand: Summand, time: sp.Symbol) -> list[Summand]:
    """cosh and sinh keep a square root out of the exponents, which rounding does anyway."""
    term, decay = summand
    waves = term.atoms(sp.cosh, sp.sinh)
    if decay is None or not waves or term.free_symbols != {time}:
        return [summand]
    gap, parts = next(iter(waves)).args[0] / time, []
    for direction in (1, -1):
        halves = {w: sp.Rational(1 if w.func == sp.cosh else direction, 2) for w in waves}
        weight = term.xreplace(halves | dict.fromkeys(term.atoms(sp.exp), sp.S.One))
        powers = sp.collect(sp.expand(weight), time, evaluate=False)
        polynomial = sp.Add(
            *(sp.Mul(c, p, evaluate=False) for p, c in powers.items()), evaluate=False
        )
        rate = decay - direction * gap
        exponential = sp.exp(sp.Mul(-rate, time, evaluate=False), evaluate=False)
        parts.append(Summand(sp.Mul(polynomial, exponential, evaluate=False), rate))
    return parts


def rounded(layout: Layout, digits: int) -> Layout:
    """The formula with each number rounded. The ends of its pieces stay as they are."""
    if pieces := layout.pieces():
        return layout.with_pieces([rounded(piece.formula, digits) for piece in pieces])
    rounding, time = _Rounding(layout.variables, digits), layout.variables.time
    exact = layout.summands if layout.expr.free_symbols else ()
    if layout.variables.is_short and time is not None:
        exact = tuple(part for summand in exact for part in _as_exponentials(summand, time))
    summands = tuple(part for summand in exact for part in rounding.summands(summand))
    terms = [term for term, _ in summands] or [rounding.expr(layout.expr)]
    expr = sp.Add(*terms, evaluate=False)
    return replace(layout, expr=expr, summands=summands, hides_rounding=rounding.has_dropped_one)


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
