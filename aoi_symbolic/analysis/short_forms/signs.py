"""Brackets turned so that they are positive on the domain, as judged at some of its points.

Turning a bracket never changes a value, so a wrong guess costs nothing but looks.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod

import sympy as sp

from ...algebra.formulas.term_order import Variables, is_negative, ordered_terms
from ...algebra.symbols import s
from .shapes import product_as_written

Point = Mapping[sp.Symbol, Fraction]


def negated(expr: sp.Expr) -> sp.Expr:
    if expr.is_Add:
        return sp.Add(*map(negated, expr.args))
    number, rest = expr.as_coeff_Mul()
    return product_as_written(-number, sp.Mul.make_args(rest))


def _value(expr: sp.Expr, known: dict[sp.Expr, Fraction | None]) -> Fraction | None:
    """None unless it is rational in the symbols that are known, and finite there."""
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if expr not in known:
        parts = [part for arg in expr.args if (part := _value(arg, known)) is not None]
        known[expr] = None
        if len(parts) == len(expr.args) and expr.is_Add:
            known[expr] = sum(parts, Fraction())
        elif len(parts) == len(expr.args) and expr.is_Mul:
            known[expr] = prod(parts, start=Fraction(1))
        elif len(parts) == 2 and expr.is_Pow and expr.exp.is_Integer and parts[0]:
            known[expr] = parts[0] ** expr.exp.p
    return known[expr]


class Signs:
    def __init__(self, points: Sequence[Point]) -> None:
        """A short bracket that changes its sign is made positive at the first point."""
        self._values: list[dict[sp.Expr, Fraction | None]] = [dict(point) for point in points]

    def is_negative(self, expr: sp.Expr) -> bool:
        """True if the bracket is negative at the first sample point."""
        return (_value(expr, self._values[0]) or 0) < 0

    def _is_upside_down(self, bracket: sp.Expr) -> bool:
        if not any(map(is_negative, bracket.args)):
            return False
        is_below = self.is_negative(bracket)
        is_linear = all(term.as_coeff_Mul()[1].is_Atom for term in bracket.args)
        others = ((_value(bracket, values) or 0) < 0 for values in self._values[1:])
        if is_linear or len(bracket.args) == 2 or all(other == is_below for other in others):
            return is_below
        return is_negative(ordered_terms(bracket, Variables(None, frozenset([s])))[0])

    def oriented(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Add:
            return sp.Add(*map(self.oriented, expr.args))
        number, rest = expr.as_coeff_Mul()
        factors = []
        for factor in sp.Mul.make_args(rest):
            base, power = factor.as_base_exp()
            if base.is_Add and power.is_Integer:
                base = self.oriented(base)
                if self._is_upside_down(base):
                    base, number = negated(base), number * (-1) ** power
                factor = base**power
            elif base.is_Add and power.free_symbols:
                factor = self.oriented(base) ** power
            factors.append(factor)
        return product_as_written(number, factors)


def as_probabilities(expr: sp.Expr) -> sp.Expr:
    """With its brackets turned for small values of its symbols: 1 - p, and not p - 1."""
    return Signs([dict.fromkeys(expr.free_symbols, Fraction(1, 100))]).oriented(expr)
