"""All that is said of a moment at every size: its formula, its special cases and its limits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import Assumption, Formula, IntegersFrom, Relation, as_written
from ...algebra.formulas.term_order import Variables
from ...algebra.symbols import member_of
from ...errors import AoiError
from ...spec.syntax.quantities import Quantity, read_quantity
from ..short_forms.conditions import of_domain
from .family import SizeFamily
from .guess import SizeLimit
from .search import Conjecture, conjecture
from .writing import in_form


class Case(NamedTuple):
    """Values of the rates at which a formula is 0/0, and the formula there if one was found."""

    equation: sp.Eq
    conjecture: Conjecture | None


@dataclass(frozen=True)
class SizeFinding:
    quantity: Quantity
    main: Conjecture
    """The conjecture for general rates. For the std it is that of the variance."""
    cases: list[Case]
    limits: list[SizeLimit]

    def formula(self, of: Conjecture, *more: Assumption) -> Formula:
        """The formula, with the sizes and the rates for which it holds."""
        conditions = [IntegersFrom(of.family.size, sp.Integer(of.evidence.first)), *more]
        conditions += of_domain(of.family.domain)
        conditions += [Relation(gap.lhs, "!=", gap.rhs) for gap in of.gaps]
        if of.family.has_changing_conditions:
            conditions.append("values that the model allows at that size")
        if of.has_moving_gaps:
            conditions.append("values at which no denominator is 0")
        return self._layout(of.expr).given(conditions)

    def case_formulas(self) -> Iterator[Formula]:
        for equation, found in self.cases:
            if found:
                yield self.formula(found, Relation(equation.lhs, "=", equation.rhs))

    def limit_formulas(self) -> Iterator[Formula]:
        for expr, relation in self.limits:
            conditions = [*filter(None, [relation]), *of_domain(self.main.family.domain)]
            yield self._layout(expr).given(conditions)

    def whole(self, of: Conjecture) -> Formula:
        """For programs, which get no conditions: with the values before its first size."""
        family, pieces = of.family, []
        for size in filter(family.exists_at, range(1, of.evidence.first)):
            with suppress(AoiError):  # It may lack what is asked for, such as a second age.
                members = family.members_at(size).items()
                names = {v: member_of(stem, n) for stem, own in members for n, v in own.items()}
                value = as_written(in_form(of.sequence.exact(size), family, of.form), names)
                value = self._layout(value).expr
                pieces.append((value, family.size < size + 1))
        main = self._layout(of.expr)
        if not pieces:
            return main
        return Formula(sp.Piecewise(*pieces, (main.expr, True), evaluate=False), main.variables)

    def _layout(self, expr: sp.Expr) -> Formula:
        if self.quantity.kind == "std":
            expr = sp.sqrt(expr, evaluate=expr.is_Atom)
        frequencies = [self.main.family.variable] if self.quantity.is_function else []
        return Formula(expr, Variables(None, frozenset(frequencies), self.main.form == "short"))


def asking_for(family: SizeFamily, quantity: Quantity) -> SizeFamily:
    """The std is the square root of a formula for the variance."""
    if quantity.kind == "std":
        quantity = replace(read_quantity("variance"), of=quantity.of)
    return replace(family, quantity=quantity)


def find(family: SizeFamily, quantity: Quantity, form: str) -> SizeFinding:
    """Raise `NoFormula` if no conjecture passes the checks."""
    main = conjecture(asking_for(family, quantity), form)
    cases = [Case(gap, main.in_a_gap(gap)) for gap in main.gaps]
    return SizeFinding(quantity, main, cases, main.limits())
