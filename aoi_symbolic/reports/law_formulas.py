"""What `aoi derive` prints of one law."""

import textwrap
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ..core.law import LawCore
from ..errors import warn_of
from ..printing.exports import export
from ..printing.giving_way import giving_way
from ..printing.labels import quantity_label
from ..printing.latex_output import (
    LatexWriter,
    sublabels,
)
from ..printing.layout import Layout
from ..printing.notation import Notation
from ..printing.numbers import as_float, float_text
from ..printing.plain import printable
from ..printing.terminal import TerminalWriter
from ..printing.text import as_text, condition_text, conditions_text, with_its_roots
from ..progress import stage
from ..reading.quantities import (
    CURVES,
    Quantity,
    read_quantity,
)
from ..shortening.conditions import of_collisions, of_domain, relations_of
from ..studies.measures import atoms_of, is_number, value_of
from .json_output import as_json
from .options import Style
from .precision import cancels_in_doubles, checked_formula, exact_number

_DIGITS = 16
_LONGEST_VALUE = 200
"""The exact form of a value such as pdf:1 is not shown to people if it has more characters."""


class _Result(NamedTuple):
    quantity: Quantity
    formula: Layout | None
    number: sp.Expr | None

    @property
    def best(self) -> Layout:
        return self.formula or Layout(self.number)

    def approximate(self) -> "_Result":
        """For values that were rounded before the derivation."""
        if self.formula is None or self.number is not None:
            return self._replace(formula=None)
        return self._replace(formula=replace(self.formula, hides_rounding=True))

    def for_people(self) -> list[Layout]:
        """The exact form if it is of use, then the number unless that says the same."""
        if self.formula is None or self.number is None or self.formula.expr.is_Integer:
            return [self.best]
        may_be_long = self.quantity.needs_inversion or self.quantity.kind == "expect"
        if may_be_long and len(as_text(self.formula)) > _LONGEST_VALUE:
            return [Layout(self.number)]
        return [self.formula, Layout(self.number)]


def printed(law: LawCore, quantities: list[Quantity], style: Style, rounded: list[str]) -> str:
    """`rounded` has a sentence on each constant that was. No number is then shown as exact."""
    format, form, digits, room, notation, label = style
    is_one = len(quantities) == 1
    kinds = {quantity.kind for quantity in quantities if quantity.is_function}
    is_for_people = format in ("text", "latex")
    if is_for_people and ("pdf" in kinds or read_quantity("atom") in quantities):
        quantities = [*quantities, *(each for each in atoms_of(law) if each not in quantities)]
    if rounded and law.form.is_definite and all(each.kind != "expect" for each in quantities):
        digits = digits or _DIGITS
    results = [_result(quantity, law, digits, form, is_for_people) for quantity in quantities]
    if rounded:
        results = [result.approximate() for result in results]
    notes = [printable(note[:1].upper() + note[1:]) for note in rounded]
    with stage("printing"):
        if format == "text":
            return _text(results, law) + "".join(f"{line}\n" for line in ["", *notes] if notes)
        if format == "json":
            return _json(results, law, digits or 0, notes)
        if format == "latex":
            labels = sublabels(label, [quantity.name for quantity in quantities])
            text = _latex(results, law, room, notation, [label, *labels[1:]] if is_one else labels)
            return "".join(f"% {note}\n" for note in notes) + text
        return "".join(_exported(result, law, format, digits or 0) + "\n" for result in results)


def _result(
    quantity: Quantity, law: LawCore, digits: int | None, form: str, is_for_people: bool
) -> _Result:
    if is_number(quantity, law):
        number = as_float(value_of(quantity, law, digits or _DIGITS), digits or _DIGITS)
        is_too_long = is_for_people and quantity.needs_inversion and law.form.is_large
        formula = None if digits or is_too_long else exact_number(quantity, law, form)
        return _Result(quantity, formula, number)
    formula, doubts = checked_formula(quantity, law, digits, form)
    warn_of(doubts)
    return _Result(quantity, formula, None)


def _exported(result: _Result, law: LawCore, format: str, digits: int) -> str:
    def cancels() -> bool:
        """With free rates that depends on the reader's own. Rounding has a warning of its own."""
        is_ours_to_judge = result.formula is not None and law.has_values and not digits
        is_ours_to_judge &= result.quantity.kind != "expect" or not result.best.expr.free_symbols
        return is_ours_to_judge and cancels_in_doubles(result.best, result.quantity, law)

    if conditions := result.best.conditions:
        warn_of([f"the {result.quantity.name} holds only {conditions_text(conditions)}."])
    return export(result.best, format, digits, cancels)


def _merging(law: LawCore) -> list[str]:
    return [f"{as_text(c.lhs)} = {as_text(c.rhs)}" for c in law.collisions]


def _text(results: list[_Result], law: LawCore) -> str:
    """Collisions get a note of their own, with the remedy."""
    taken = [*law.domain.names, *(name for result in results for name in result.quantity.names)]
    lines, writer = [], TerminalWriter(taken)
    has_note = any(result.quantity.kind in CURVES for result in results) and law.collisions
    in_the_note = of_collisions(law.collisions) if has_note else []
    for result in results:
        name = printable(result.quantity.name)
        if result.quantity.is_function:
            variable = law.variable if result.quantity.kind == "pgf" else result.quantity.variable
            name += f"({variable})"
        for place, formula in enumerate(result.for_people()):
            conditions = (each for each in formula.conditions if each not in in_the_note)
            left = " " * len(name) if place else name
            lines += writer.lines(left, formula.given(conditions))
    if has_note:
        merging = "; ".join(_merging(law))
        what = "values" if law.form.is_discrete else "rates"
        note = f"Poles merge at {merging}. For the formula there, give those {what}."
        lines += ["", textwrap.fill(note, 100, break_long_words=False)]
    if law.form.assumption:
        lines += ["", law.form.assumption]
    return "\n".join(lines) + "\n"


def _latex(
    results: list[_Result], law: LawCore, width: float, notation: Notation, labels: list[str]
) -> str:
    writer = LatexWriter(notation)
    text = f"% {law.form.assumption}\n" if law.form.assumption else ""
    for result, label in zip(results, labels, strict=True):
        first, *others = result.for_people()
        left = quantity_label(result.quantity, law.name, notation)
        text += writer.display([(left, first), *(("", other) for other in others)], width, label)
    return text


def _json_number(number: sp.Expr | None) -> str | None:
    if number is None:
        return None
    return float_text(number) if number.is_Float else str(float(number))


def _json(results: list[_Result], law: LawCore, digits: int, notes: list[str]) -> str:
    def entry(result: _Result) -> dict[str, object]:
        expression = None if result.formula is None else export(result.formula, "sympy", digits)
        found: dict[str, object] = {"expression": expression, "value": _json_number(result.number)}
        own = [c for c in result.best.conditions if c not in everywhere]
        return found | ({"conditions": [*map(condition_text, own)]} if own else {})

    everywhere = of_domain(law.domain)

    is_numbers_only = digits and law.has_values and law.form.has_slow_transform
    transform = (
        None
        if is_numbers_only
        else with_its_roots(giving_way(law.own_transform(), law.domain.names), "  # ")
    )
    document: dict[str, object] = {
        "model": law.origin.title,
        "law": law.name or None,
        "values": {name: as_text(value) for name, value in law.origin.settings},
        "parameters": list(law.domain.names),
        **{"lst": None, law.form.own_word("lst"): transform},
        "atom": export(Layout(law.form.atom), "sympy"),
        "collisions": _merging(law),
        "results": {result.quantity.name: entry(result) for result in results},
    }
    if relations := relations_of(law.domain):
        document["conditions"] = [*map(condition_text, relations)]
    if law.form.assumption:
        document["assumption"] = law.form.assumption
    if notes:
        document["rounded"] = notes
    if law.origin.observed:
        document["observe"] = law.origin.observed
    if atoms := {at: mass for at, mass in law.form.atoms().items() if at != 0}:
        document["atoms"] = {
            as_text(at): export(Layout(mass), "sympy") for at, mass in atoms.items()
        }
    return as_json(document)
