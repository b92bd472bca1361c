"""The invert stage: from a distribution to the formula and the value of each quantity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ..algebra.formulas.digits import as_float
from ..algebra.formulas.formula import Formula
from ..algebra.formulas.infix import as_text
from ..distributions.record import LawRecord
from ..errors import warn_of
from ..progress import stage
from ..spec.syntax.quantities import Quantity
from .formulas.precision import checked_formula, exact_number
from .quantities import MORE_ATOMS, atoms_of, is_number, law_of, value_of

_DIGITS = 16


_LONGEST_VALUE = 200
"""The exact form of a value such as pdf:1 is not shown to people if it has more characters."""


class Result(NamedTuple):
    quantity: Quantity
    formula: Formula | None
    number: sp.Expr | None
    digits: int
    """The significant digits to which it was rounded; 0 if none were asked for."""

    @property
    def best(self) -> Formula:
        return self.formula or Formula(self.number)

    def approximate(self) -> "Result":
        """The result marked as approximate, for input that was rounded before the derivation."""
        if self.formula is None or self.number is not None:
            return self._replace(formula=None)
        return self._replace(formula=replace(self.formula, hides_rounding=True))

    def for_people(self) -> list[Formula]:
        """The exact form if it is of use, then the number unless that says the same."""
        if self.formula is None or self.number is None or self.formula.expr.is_Integer:
            return [self.best]
        may_be_long = self.quantity.needs_inversion or self.quantity.kind == "expect"
        if may_be_long and len(as_text(self.formula)) > _LONGEST_VALUE:
            return [Formula(self.number)]
        return [self.formula, Formula(self.number)]


def _without_a_formula(quantity: Quantity, law: LawRecord) -> str:
    """The request for numbers that could stand in for a formula."""
    steps = [f"give numbers for {', '.join(law.domain.names[:8])}"] if law.domain.names else []
    steps += [f"ask for values, as in --show {quantity.kind}:2"] if quantity.is_function else []
    return f"Numbers are far quicker than a formula: {', and '.join(steps)}." if steps else ""


def _is_too_long(quantity: Quantity, law: LawRecord) -> bool:
    """True if the exact form of a number would take far longer than its digits, and fill pages."""
    if quantity.needs_inversion:
        return law.distribution.uses_phases("formula")
    is_a_moment = quantity.kind in ("mean", "variance", "std", "moment")
    return is_a_moment and law.distribution.uses_phases("exact moment")


def _result(
    quantity: Quantity, law: LawRecord, digits: int | None, form: str, is_for_people: bool
) -> Result:
    law = law_of(quantity, law)
    if is_number(quantity, law):
        number = as_float(value_of(quantity, law, digits or _DIGITS), digits or _DIGITS)
        is_too_long = is_for_people and not digits and _is_too_long(quantity, law)
        with stage("", "The exact value is long. With --digits 16 you get only its digits."):
            formula = None if digits or is_too_long else exact_number(quantity, law, form)
        return Result(quantity, formula, number, digits or 0)
    with stage("", _without_a_formula(quantity, law)):
        formula, warnings = checked_formula(quantity, law, digits, form)
    warn_of(warnings)
    return Result(quantity, formula, None, digits or 0)


def invert(
    law: LawRecord,
    quantities: Sequence[Quantity],
    form: str,
    digits: int | None,
    is_for_people: bool,
    has_rounded_input: bool,
) -> list[Result]:
    """People get the atoms beside a density. After rounded input, no number is shown as exact."""
    is_whole = (q for q in quantities if q.argument is None and q.formula is None)
    for asked in [q for q in is_whole if q.kind in ("pdf", "atom") and is_for_people]:
        own = law_of(asked, law)
        quantities = [*quantities, *(q for q in atoms_of(own, asked.of) if q not in quantities)]
        warn_of([MORE_ATOMS] if own.distribution.has_more_atoms else [])
    if has_rounded_input and law.is_fully_specified and all(q.kind != "expect" for q in quantities):
        digits = digits or _DIGITS
    results = [_result(quantity, law, digits, form, is_for_people) for quantity in quantities]
    return [result.approximate() for result in results] if has_rounded_input else results
