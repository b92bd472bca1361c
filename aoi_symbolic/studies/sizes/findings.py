"""All that is said of a moment at every size: its formula, its special cases and its limits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ...algebra.symbols import name_of
from ...errors import AoiError, NoSolution
from ...printing.layout import Condition, Layout, Relation, WholeFrom
from ...printing.order import Variables
from ...printing.terminal import readable
from ...reading.quantities import Quantity, read_quantity
from ...shortening.conditions import of_domain
from ...shortening.formulas import short_form
from .family import FIRST_FITTED, Family
from .guess import Limit
from .search import Conjecture, NoFormula, conjecture
from .writing import in_form

_SHOWN_SIZES, _LONGEST_SHOWN = 4, 600


class Case(NamedTuple):
    """Values of the rates at which a formula is 0/0, and the formula there if one was found."""

    equation: sp.Eq
    conjecture: Conjecture | None


@dataclass(frozen=True)
class Finding:
    quantity: Quantity
    main: Conjecture
    """For the std, these are those of the variance."""
    cases: list[Case]
    limits: list[Limit]

    def formula(self, of: Conjecture, *more: Condition) -> Layout:
        """With the sizes and the rates for which it holds."""
        conditions = [WholeFrom(of.family.size, sp.Integer(of.evidence.first)), *more]
        conditions += of_domain(of.family.domain)
        conditions += [Relation(gap.lhs, "!=", gap.rhs) for gap in of.gaps]
        if of.family.has_changing_conditions:
            conditions.append("values that the model allows at that size")
        if of.has_moving_gaps:
            conditions.append("values at which no denominator is 0")
        return self._layout(of.expr).given(conditions)

    def case_formulas(self) -> Iterator[Layout]:
        for equation, found in self.cases:
            if found:
                yield self.formula(found, Relation(equation.lhs, "=", equation.rhs))

    def limit_formulas(self) -> Iterator[Layout]:
        for expr, relation in self.limits:
            conditions = [*filter(None, [relation]), *of_domain(self.main.family.domain)]
            yield self._layout(expr).given(conditions)

    def whole(self, of: Conjecture) -> Layout:
        """For programs, which get no conditions: with the values before its first size."""
        family, pieces = of.family, []
        for size in filter(family.exists_at, range(1, of.evidence.first)):
            with suppress(AoiError):  # It may lack what is asked for, such as a second age.
                value = self._layout(in_form(of.sequence.exact(size), family, of.form)).expr
                pieces.append((value, family.size < size + 1))
        main = self._layout(of.expr)
        if not pieces:
            return main
        return Layout(sp.Piecewise(*pieces, (main.expr, True), evaluate=False), main.variables)

    def _layout(self, expr: sp.Expr) -> Layout:
        if self.quantity.kind == "std":
            expr = sp.sqrt(expr, evaluate=expr.is_Atom)
        return Layout(expr, Variables(is_short=self.main.form == "short"))


def find(family: Family, quantity: Quantity, form: str) -> Finding:
    fitted = read_quantity("variance") if quantity.kind == "std" else quantity
    try:
        main = conjecture(family, fitted, form)
    except NoFormula as reason:
        raise _declined(family, fitted, str(reason)) from None
    cases = [Case(gap, main.in_a_gap(gap)) for gap in main.gaps]
    return Finding(quantity, main, cases, main.limits())


def _declined(family: Family, quantity: Quantity, reason: str) -> NoSolution:
    name = name_of(family.size)
    lines = [f"no formula in {name} was found for the {quantity.name}. {reason}"]
    lines += filter(None, [family.model(FIRST_FITTED).route.for_every_size])
    lines.append("The first sizes give:")
    for size in filter(family.exists_at, range(1, _SHOWN_SIZES + 1)):
        with suppress(AoiError):
            value = family.moment(quantity, size).expr()
            line = readable(f"  {name} = {size}: {quantity.name}", short_form(value, family.domain))
            if len(line) > _LONGEST_SHOWN:
                lines.append(f"  {name} = {size}: too long to show; give that size to aoi derive.")
                break
            lines.append(line)
    return NoSolution("\n".join(lines))
