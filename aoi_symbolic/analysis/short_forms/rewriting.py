"""A whole formula, rewritten as short rational coefficients times what is not rational."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import gcd
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import Formula, is_plain_compound
from ...algebra.formulas.term_order import is_geometric
from ...algebra.polynomials import Ring, constant_value
from ...algebra.rational_function import RationalFunction
from ...algebra.root_sums import RootSum, root_sum
from ...algebra.symbols import rank, s
from .search import ShapeSearch
from .shapes import sum_cost, sum_expr
from .signs import Signs, negated

_FOR_A_COMMON_FACTOR = 6
"""The cost of a common factor, which has to pay for its brackets."""


class _Term(NamedTuple):
    coefficient: RationalFunction
    others: tuple[sp.Expr, ...]
    """The factors that are not rational, already rewritten."""


def _has_only_short_sums(ratio: sp.Expr) -> bool:
    """As (1 - p)*(1 - m) has, which says more than any shorter form of it."""
    return all(len(part.args) == 2 for part in ratio.atoms(sp.Add))


class Rewriter:
    def __init__(
        self,
        layout: Formula,
        signs: Signs,
        known_sums: Sequence[sp.Expr],
        steps: int,
        is_coefficient: bool,
    ) -> None:
        """It serves one formula and its parts, with so many `steps` for each coefficient."""
        self._is_coefficient, self._variables = is_coefficient, layout.variables
        symbols = layout.expr.atoms(sp.Symbol).union(*(part.free_symbols for part in known_sums))
        self._symbols = symbols - {layout.variables.time}
        self._ring = ring = Ring(sorted(self._symbols - {s}, key=lambda v: (rank(v), sp.srepr(v))))
        nonzero = [place for place, v in enumerate(ring.symbols) if place and v.is_positive]
        sums = [RationalFunction.from_expr(ring, part).numerator() for part in known_sums]
        self._search, self._signs, self._steps = ShapeSearch(ring, nonzero, sums), signs, steps
        self._one = RationalFunction.constant(ring, 1)
        self._is_rational, self.rewritten = cache(self._find_if_rational), cache(self._rewrite)

    def _find_if_rational(self, expr: sp.Basic) -> bool:
        if expr.is_Add or expr.is_Mul:
            return all(map(self._is_rational, expr.args))
        if expr.is_Pow:
            return bool(expr.exp.is_Integer) and self._is_rational(expr.base)
        return bool(expr.is_Rational) or expr in self._symbols

    def _rewrite(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Atom or not expr.free_symbols & self._symbols:
            return expr
        if self._is_rational(expr) or expr.is_Add or expr.is_Mul or self._is_root(expr):
            return self._written(self._term(expr), self._is_coefficient)
        if isinstance(expr, RootSum):
            return root_sum(expr.expr, sp.Lambda(expr.fun.variables, self.rewritten(expr.fun.expr)))
        if is_geometric(expr, self._variables) and _has_only_short_sums(expr.base):
            return sp.Pow(self._signs.oriented(expr.base), expr.exp, evaluate=False)
        if is_plain_compound(expr):
            return expr.func(*map(self.rewritten, expr.args), evaluate=False)
        return expr

    def _is_root(self, factor: sp.Expr) -> bool:
        is_half = factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 2
        return bool(is_half) and self._is_rational(factor.base)

    def _term(self, term: sp.Expr) -> _Term:
        coefficient, others, roots = self._one, list[sp.Expr](), []
        for factor in sp.Mul.make_args(term):
            if self._is_rational(factor):
                coefficient *= RationalFunction.from_expr(self._ring, factor).factored()
            elif self._is_root(factor):
                roots.append(factor)
            elif factor.is_Add:
                common, rest = self._sum(factor)
                coefficient *= common
                others += rest
            else:
                others.append(self.rewritten(factor))
        unsigned = [root for root in roots if not root.base.is_positive]
        if len(unsigned) > 1 or not any(root.free_symbols for root in roots):
            return _Term(coefficient, (*roots, *others))
        coefficient, root = self._under_one_root(coefficient, roots)
        return _Term(coefficient, (root, *others))

    def _under_one_root(
        self, coefficient: RationalFunction, roots: list[sp.Expr]
    ) -> tuple[RationalFunction, sp.Expr]:
        """It goes above or below the line, wherever the coefficient is then shorter."""
        radicand = self._one
        for root in roots:
            base = RationalFunction.from_expr(self._ring, root.base).factored()
            radicand, coefficient = radicand * base, coefficient * base ** (root.exp.p // 2)
        inside = self._rational(radicand, is_factor=False)
        if self._cost(coefficient * radicand) < self._cost(coefficient):
            return coefficient * radicand, sp.Pow(inside, -sp.S.Half, evaluate=False)
        return coefficient, sp.Pow(inside, sp.S.Half, evaluate=False)

    def _sum(self, expr: sp.Expr) -> _Term:
        """A sum with terms that are not rational, as a common factor times the rest."""
        like: dict[tuple[sp.Expr, ...], RationalFunction] = {}
        for coefficient, others in map(self._term, expr.args):
            like[others] = coefficient + like.get(others, 0)
        terms = [_Term(value.factored(), others) for others, value in like.items() if value]
        if len(terms) < 2:
            return terms[0] if terms else _Term(self._one * 0, ())
        common = self._common_factor([term.coefficient for term in terms])
        parts = [
            self._written(_Term(value / common, others), is_factor=True) for value, others in terms
        ]
        flat = [term for part in parts for term in sp.Add.make_args(part)]
        return _Term(common, (sp.Add(*flat, evaluate=False),))

    def _common_factor(self, values: Sequence[RationalFunction]) -> RationalFunction:
        """It leaves a positive term in the sum, and is 1 or -1 unless it makes that shorter."""
        numbers = [constant_value(value.poly) for value in values]
        number = Fraction(
            gcd(*(n.numerator for n in numbers)), gcd(*(n.denominator for n in numbers))
        )
        powers = {}
        for factor in values[0].powers:
            each = [value.powers.get(factor, 0) for value in values]
            if min(each) > 0 or max(each) < 0:
                powers[factor] = min(each, key=abs)
        common = RationalFunction(self._ring, self._ring.constant(number), powers)
        saving = sum(self._cost(value) - self._cost(value / common) for value in values)
        if not powers or saving < self._cost(common) + _FOR_A_COMMON_FACTOR:
            common = self._one
        is_negative = self._signs.is_negative
        if all(is_negative(value.expr()) for value in values) != is_negative(common.expr()):
            return -common
        return common

    def _cost(self, value: RationalFunction) -> float:
        return sum_cost(self._search.shortest(value, 0, is_factor=True))

    def _rational(self, value: RationalFunction, is_factor: bool) -> sp.Expr:
        terms = self._search.shortest(value, self._steps, is_factor)
        short = self._signs.oriented(sum_expr(terms, self._ring.symbols))
        if not RationalFunction.from_expr(self._ring, short).equals(value):
            raise AssertionError("a short form differs from its fraction")
        return short

    def _written(self, term: _Term, is_factor: bool) -> sp.Expr:
        coefficient = self._rational(term.coefficient, is_factor or bool(term.others))
        if not term.others or coefficient == 0:
            return coefficient
        if not coefficient.is_Add:
            number, rest = coefficient.as_coeff_Mul()
        elif self._signs.is_negative(coefficient):
            number, rest = sp.S.NegativeOne, negated(coefficient)
        else:
            number, rest = sp.S.One, coefficient
        factors = [f for f in (number, *sp.Mul.make_args(rest), *term.others) if f != 1]
        if len(factors) == 2 and number == -1 and factors[1].is_Add:
            return sp.Add(*(-part for part in factors[1].args), evaluate=False)
        return sp.Mul(*factors, evaluate=False)
