"""The render stage of `aoi derive`: the results for one distribution, in each format."""

import textwrap
from collections.abc import Iterable

import sympy as sp

from ..algebra.formulas.digits import float_text
from ..algebra.formulas.formula import Formula
from ..algebra.formulas.infix import as_text, condition_text, conditions_text, with_its_roots
from ..analysis.formulas.precision import cancels_in_doubles
from ..analysis.formulas.renaming import giving_way
from ..analysis.inversion import Result
from ..analysis.short_forms.conditions import of_collisions, of_domain, relations_of
from ..distributions.curve_value import CurveValue
from ..distributions.record import LawRecord
from ..errors import printable, warn_of
from ..progress import stage
from ..spec.syntax.quantities import CURVES
from .latex.environments import LatexWriter, sublabels
from .latex.labels import quantity_label
from .latex.notation import Notation
from .options import Style
from .text.exports import export
from .text.json_format import as_json
from .text.terminal import TerminalWriter, heading


def render_results(
    law: LawRecord, results: list[Result], style: Style, rounded: Iterable[str], asked: int
) -> str:
    """`rounded` has a sentence on each constant that was rounded. The results after the first
    `asked` ones are atoms that were added to them.
    """
    notes, digits = [printable(note[:1].upper() + note[1:]) for note in rounded], results[0].digits
    with stage("printing"):
        if style.format == "text":
            return _text(results, law) + "".join(f"{line}\n" for line in ["", *notes] if notes)
        if style.format == "json":
            return _json(results, law, digits, notes)
        if style.format == "latex":
            labels = sublabels(style.label, [result.quantity.name for result in results])
            labels = [style.label, *labels[1:]] if asked == 1 else labels
            text = _latex(results, law, style.width, style.notation, labels)
            return "".join(f"% {note}\n" for note in notes) + text
        return "".join(_exported(result, law, style.format, digits) + "\n" for result in results)


def _exported(result: Result, law: LawRecord, format: str, digits: int) -> str:
    def cancels() -> bool:
        """With free rates that depends on the reader's own. Rounding has a warning of its own."""
        is_ours_to_judge = result.formula is not None and law.has_values and not digits
        is_ours_to_judge &= result.quantity.kind != "expect" or not result.best.expr.free_symbols
        return is_ours_to_judge and cancels_in_doubles(result.best, result.quantity, law)

    if conditions := result.best.conditions:
        warn_of([f"the {result.quantity.name} holds only {conditions_text(conditions)}."])
    return export(result.best, format, digits, cancels)


def _merging(law: LawRecord) -> list[str]:
    return [f"{as_text(c.lhs)} = {as_text(c.rhs)}" for c in law.collisions]


def _on_later_pieces(results: list[Result]) -> list[str]:
    """A note, if a formula has only its first pieces."""
    cut = [result.quantity for result in results if result.best.end is not None]
    return [
        f"These are the first pieces. For a later x, ask for a value, such as {each.at_text(10)}."
        for each in cut[:1]
    ]


def _text(results: list[Result], law: LawRecord) -> str:
    """Collisions get a note of their own, with the remedy."""
    taken = [*law.domain.names, *(name for result in results for name in result.quantity.names)]
    lines, writer = [], TerminalWriter(taken)
    has_note = (
        any(r.quantity.kind in CURVES and not r.quantity.of for r in results) and law.collisions
    )
    in_the_note = of_collisions(law.collisions) if has_note else []
    for result in results:
        name = heading(result.quantity, law.variable)
        for place, formula in enumerate(result.for_people()):
            conditions = (each for each in formula.conditions if each not in in_the_note)
            left = " " * len(name) if place else name
            lines += writer.lines(left, formula.given(conditions))
    if has_note:
        merging = "; ".join(_merging(law))
        what = "values" if law.distribution.is_discrete else "rates"
        note = f"Poles merge at {merging}. For the formula there, give those {what}."
        lines += ["", textwrap.fill(note, 100, break_long_words=False)]
    for note in [*_on_later_pieces(results), *law.distribution.notes]:
        lines += ["", textwrap.fill(note, 100)]
    return "\n".join(lines) + "\n"


def _latex(
    results: list[Result], law: LawRecord, width: float, notation: Notation, labels: list[str]
) -> str:
    writer = LatexWriter(notation)
    text = "".join(f"% {note}\n" for note in [*_on_later_pieces(results), *law.distribution.notes])
    for result, label in zip(results, labels, strict=True):
        first, *others = result.for_people()
        left = quantity_label(result.quantity, law.name, notation)
        text += writer.display([(left, first), *(("", other) for other in others)], width, label)
    return text


def _json_number(number: sp.Expr | None) -> str | None:
    if number is None:
        return None
    return float_text(number) if number.is_Float else str(float(number))


def _json(results: list[Result], law: LawRecord, digits: int, notes: list[str]) -> str:
    def entry(result: Result) -> dict[str, object]:
        expression = None if result.formula is None else export(result.formula, "sympy", digits)
        found: dict[str, object] = {"expression": expression, "value": _json_number(result.number)}
        own = [c for c in result.best.conditions if c not in everywhere]
        return found | ({"conditions": [*map(condition_text, own)]} if own else {})

    def mass(atom: sp.Expr) -> str:
        return export(Formula(atom.evalf(16) if atom.has(CurveValue) else atom), "sympy")

    everywhere = of_domain(law.formula_domain)

    is_numbers_only = digits and law.has_values and law.distribution.uses_phases("transform")
    transform = (
        None
        if is_numbers_only or law.distribution.has_only_numbers
        else with_its_roots(giving_way(law.own_transform(), law.domain.names), "  # ")
    )
    document: dict[str, object] = {
        "model": law.origin.title,
        "law": law.name or None,
        "values": {name: as_text(value) for name, value in law.origin.settings},
        "parameters": list(law.domain.names),
        **{"lst": None, law.own_word("lst"): transform},
        "atom": mass(law.distribution.atom),
        "collisions": _merging(law),
        "results": {result.quantity.name: entry(result) for result in results},
    }
    if relations := relations_of(law.formula_domain):
        document["conditions"] = [*map(condition_text, relations)]
    if law.distribution.assumption:
        document["assumption"] = law.distribution.assumption
    if law.distribution.correction:
        document["correction"] = law.distribution.correction
    if notes:
        document["rounded"] = notes
    if law.origin.observed:
        document["observe"] = law.origin.observed
    if atoms := {at: mass for at, mass in law.distribution.atoms().items() if at != 0}:
        document["atoms"] = {as_text(at): mass(own) for at, own in atoms.items()}
    if law.distribution.has_more_atoms:
        document["more_atoms"] = True
    return as_json(document)
