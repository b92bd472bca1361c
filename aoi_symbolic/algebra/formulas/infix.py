"""Expressions on one line of text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef

from ..constants import NamedRoot, power
from ..symbols import name_of
from .digits import float_text
from .formula import (
    Assumption,
    Formula,
    IntegersFrom,
    Piece,
    Printable,
    as_layout,
    is_plain_compound,
)
from .integers import integer_text
from .term_order import (
    OVER_A_RANGE,
    Variables,
    is_negative,
    ordered_terms,
    split_fraction,
    stays_a_fraction,
)


@dataclass(frozen=True)
class Writer:
    """It writes as a user would type. A subclass spells things as another language does."""

    variables: Variables

    times: ClassVar[str] = "*"
    over: ClassVar[str] = "/"
    to_the: ClassVar[str] = "**"
    infinity: ClassVar[str] = "inf"
    comment: ClassVar[str] = "# {}"

    def name(self, symbol: sp.Symbol) -> str:
        return name_of(symbol)

    def member(self, stem: str, index: sp.Expr) -> str:
        return f"{stem}[{self.sum(index)}]"

    def integer(self, number: int) -> str:
        return integer_text(number)

    def real(self, number: sp.Float) -> str:
        return float_text(number)

    def call(self, function: str, *arguments: sp.Expr) -> str:
        return f"{function}({', '.join(map(self.sum, arguments))})"

    def other(self, expr: sp.Expr) -> str:
        """A constant such as pi, or whatever else a user's formula has brought in."""
        return str(sp.sstr(expr.xreplace({v: sp.Symbol(self.name(v)) for v in expr.free_symbols})))

    def root_sum(self, expr: sp.RootSum) -> str:
        z = self.name(expr.fun.variables[0])
        return f"RootSum({self.sum(expr.expr)}, Lambda({z}, {self.sum(expr.fun.expr)}), {z})"

    def derivative(self, function: str, order: int, point: sp.Expr) -> str:
        return self.call(function + "'" * order, point)

    def over_a_range(self, expr: sp.Expr) -> str:
        limits = (f"({', '.join(map(self.sum, each))})" for each in expr.limits)
        name = next(kind.__name__ for kind in OVER_A_RANGE if isinstance(expr, kind))
        return f"{name}({', '.join([self.sum(expr.function), *limits])})"

    def kummer(self, top: sp.Expr, bottom: sp.Expr, argument: sp.Expr) -> str:
        return f"hyper([{self.sum(top)}], [{self.sum(bottom)}], {self.sum(argument)})"

    def piecewise(self, pieces: Sequence[Piece]) -> str:
        def one(piece: Piece) -> str:
            where = (
                "True"
                if piece.high is None
                else f"{self.sum(piece.point)} < {self.sum(piece.high)}"
            )
            return f"({self.sum(piece.formula.expr)}, {where})"

        return f"Piecewise({', '.join(map(one, pieces))})"

    def special(self, expr: sp.Expr) -> str:
        """What is no plain call of a function."""
        if isinstance(expr, NamedRoot):
            return self.name(expr.symbol)
        if derivative := derivative_of(expr):
            return self.derivative(*derivative)
        if isinstance(expr, OVER_A_RANGE):
            return self.over_a_range(expr)
        if isinstance(expr, sp.hyper) and len(expr.ap) == len(expr.bq) == 1:
            return self.kummer(expr.ap[0], expr.bq[0], expr.argument)
        if pieces := Formula(expr).pieces():
            return self.piecewise(pieces)
        return self.other(expr)

    def root_notes(self, layout: Formula) -> list[str]:
        """The words that define each named root of the formula."""
        equations = {root: " = ".join(map(self.sum, root.equation)) for root in layout.roots()}
        return [f"{self.name(z.symbol)} is {z.which} of {text}" for z, text in equations.items()]

    def terms(self, terms: Sequence[sp.Expr]) -> str:
        first, *others = terms
        parts = ["-" if is_negative(first) else "", self.product(first)]
        for term in others:
            parts += [" - " if is_negative(term) else " + ", self.product(term)]
        return "".join(parts)

    def sum(self, expr: sp.Expr) -> str:
        if expr not in self._sums:
            self._sums[expr] = self.terms(ordered_terms(expr, self.variables))
        return self._sums[expr]

    @cached_property
    def _sums(self) -> dict[sp.Expr, str]:
        """The same few brackets stand in each term of a long formula."""
        return {}

    def product(self, term: sp.Expr) -> str:
        """The term without its sign. Functions, and powers of the time, go after the fraction."""
        _, above, below = split_fraction(term, self.variables)
        stays = not below or stays_a_fraction(above, below, self.variables)
        last = [] if stays else [f for f in above if self.goes_last(f)]
        first = [f for f in above if f not in last]
        return self.quotient(first, below, last) if first else self.quotient(last, below, [])

    def quotient(
        self, above: Sequence[sp.Expr], below: Sequence[sp.Expr], last: Sequence[sp.Expr]
    ) -> str:
        text = self.times.join(map(self.factor, above)) or self.integer(1)
        if below:
            under = self.times.join(map(self.factor, below))
            text += self.over + (f"({under})" if len(below) > 1 else under)
        return self.times.join([text, *map(self.factor, last)])

    def goes_last(self, factor: sp.Expr) -> bool:
        is_for_people = self.variables.is_short or self.variables.is_integer_valued
        if is_for_people and self.variables.holds_time(factor):
            return True
        if isinstance(factor, sp.Product):
            return True
        return bool(factor.is_Function or factor.as_base_exp()[0] == self.variables.time)

    def factor(self, expr: sp.Expr) -> str:
        if expr.is_Integer and expr.p >= 0:
            return self.integer(expr.p)
        if expr.is_Float and expr >= 0:
            return self.real(expr)
        if expr.is_Symbol:
            return self.name(expr)
        if expr.is_Indexed:
            return self.member(expr.base.name, expr.indices[0])
        if expr is sp.oo:
            return self.infinity
        if expr == sp.E:
            return self.call("exp", sp.S.One)
        if isinstance(expr, sp.RootSum):
            return self.root_sum(expr)
        if isinstance(expr, power):
            return self.power(*expr.args)
        if expr.is_Function and is_plain_compound(expr):
            return self.call(expr.func.__name__, *expr.args)
        if expr.is_Pow and expr.exp == sp.S.Half:
            return self.call("sqrt", expr.base)
        if expr.is_Pow and not (expr.exp.is_Rational and expr.exp.p < 0):
            return self.power(expr.base, expr.exp)
        if expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Rational or expr.is_Float:
            return f"({self.sum(expr)})"
        return self.special(expr)

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        text = f"({self.factor(base)})" if isinstance(base, sp.Pow | power) else self.factor(base)
        if exponent.is_Symbol:
            return text + self.to_the + self.name(exponent)
        if not exponent.is_Rational:
            return f"{text}{self.to_the}({self.sum(exponent)})"
        return text + self.to_the + (str(exponent.p) if exponent.is_Integer else f"({exponent})")


def as_text(formula: Printable) -> str:
    """As a user would type it: a rational expression reads back with our own parser."""
    layout = as_layout(formula)
    return Writer(layout.variables).terms(layout.terms())


def with_its_roots(layout: Formula, lead: str = ", where ") -> str:
    """Its text, followed by the equation of each root that it names."""
    notes = Writer(layout.variables).root_notes(layout)
    return as_text(layout) + (lead + " and ".join(notes) if notes else "")


def condition_text(condition: Assumption) -> str:
    if isinstance(condition, str):
        return condition
    if isinstance(condition, IntegersFrom):
        return condition.written(as_text, "...")
    left, right = (as_text(Formula.of_transform(e)) for e in (condition.left, condition.right))
    return f"{left} {condition.sign} {right}"


def conditions_text(conditions: Sequence[Assumption]) -> str:
    return "for " + ", ".join(map(condition_text, conditions)).replace("..., ", "... and ")


def glyphs(formula: Printable) -> int:
    """One for each name, digit, bracket and sign of its text, but none for a product or a power."""
    return len(re.findall(r"[^\W\d]\w*|[\d()+\-/]", as_text(formula)))


def derivative_of(expr: sp.Expr) -> tuple[str, int, sp.Expr] | None:
    """The function's name, the order and the point, if it is a derivative such as G'(lam)."""
    if isinstance(expr, sp.Subs) and isinstance(expr.expr, sp.Derivative) and len(expr.point) == 1:
        function = expr.expr.expr
        if isinstance(function, AppliedUndef) and function.args == tuple(expr.variables):
            return function.func.__name__, int(expr.expr.derivative_count), expr.point[0]
    return None
