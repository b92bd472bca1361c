"""The distribution of an unbounded queue, whose transform is written in that of one time."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import sympy as sp

from ...algebra.constants import NamedRoot, real_valued
from ...algebra.fields import Field, in_lowest_terms
from ...algebra.formulas.formula import Formula
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s
from ...spec.queue import Queue
from .by_transform import TransformDistribution, variables_at
from .method_of_steps import DelayedTerms, steps_of
from .numeric_transform import NumericTransform
from .queue_numerics import QueueNumerics
from .transform import QueueTransform


def _inverted(aliases: dict[sp.Symbol, sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    return {alias: symbol for symbol, alias in aliases.items()}


@dataclass(frozen=True, eq=False)
class QueueDistribution(TransformDistribution[Queue]):
    written: QueueTransform

    @cached_property
    def numerics(self) -> NumericTransform:
        return QueueNumerics(self.written)

    @cached_property
    def steps(self) -> DelayedTerms | None:
        return steps_of(self.written)

    @property
    def correction(self) -> str:
        return self.written.correction

    def written_out(self, expr: sp.Expr) -> sp.Expr:
        """The expression with the values of its named constants put in."""
        whole = self.written.with_constants(expr)
        return real_valued(whole) if whole.is_number else whole

    def _aliases(self, point: sp.Expr) -> dict[sp.Symbol, sp.Symbol]:
        """For the user's symbols that have the name of one of our constants, such as sigma."""
        return {
            v: sp.Dummy(positive=True) for v in point.free_symbols & self.written.constants.keys()
        }

    def _from_series(self, field: Field, parts: list[RationalFunction]) -> sp.Expr:
        whole = self.written_out(sp.Add(*map(field.expr, parts)))
        is_in_radicals = not (self.written.shifts or whole.has(NamedRoot))
        return in_lowest_terms(whole) if is_in_radicals else whole

    def transform(self, point: sp.Expr) -> sp.Expr:
        symbols = point.free_symbols
        if aliases := self._aliases(point):
            return self.transform(point.xreplace(aliases)).xreplace(_inverted(aliases))
        if point == sp.oo:
            return self.atom
        if (
            symbols - set(self.system.ring.parameters)
            or not point.is_rational_function()
            or not point.is_real
        ):
            return self.written.with_constants(self.written.explicit.xreplace({s: point}))
        field, rows = self.written.series(point, 1)  # The formula may be 0/0 there.
        return self._from_series(field, [row[0] for row in rows])

    @cached_property
    def _known_moments(self) -> dict[int, sp.Expr]:
        return {0: sp.S.One}

    def moment(self, order: int) -> sp.Expr:
        if order not in self._known_moments:
            field, rows = self.written.series(sp.S.Zero, order + 1)
            parts = [row[order] * ((-1) ** order * factorial(order)) for row in rows]
            self._known_moments[order] = self._from_series(field, parts)
        return self._known_moments[order]

    def variance(self) -> sp.Expr:
        field, rows = self.written.series(sp.S.Zero, 3)
        if len(rows) > 1:
            return self.moment(2) - self.moment(1) ** 2
        _, first, second = rows[0]
        return self._from_series(field, [2 * second - first * first])

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        if aliases := self._aliases(point):
            formula = self.closed_form(curve, point.xreplace(aliases)).expr
            return Formula(formula.xreplace(_inverted(aliases)), variables_at(point))
        return super().closed_form(curve, point)
