"""What `aoi derive` prints for a name in the place of a size."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import sympy as sp

from ..algebra.formulas.formula import Formula
from ..algebra.formulas.infix import as_text, conditions_text
from ..algebra.symbols import name_of, symbol
from ..analysis.short_forms.formulas import short_form
from ..analysis.size_formulas.family import ARGUMENT, SizeFamily
from ..analysis.size_formulas.findings import SizeFinding, asking_for, find
from ..analysis.size_formulas.guess import NoFormula
from ..analysis.size_formulas.request import require_formulas
from ..analysis.size_formulas.search import Conjecture
from ..errors import AoiError, NoSolution, printable, warn_of
from ..solvers.selection import construct, select_solver
from ..spec.syntax.quantities import Quantity
from .latex.environments import LatexWriter, inline, sublabels
from .latex.escaping import escape
from .latex.labels import quantity_label
from .latex.notation import Notation
from .options import Style
from .text.exports import export
from .text.json_format import as_json
from .text.terminal import TerminalWriter, heading, readable

Equals = Callable[[sp.Expr, Iterable[sp.Expr | int]], str]
"""A function that writes that something equals one value, or each of several."""
_MOST_LISTED = 12


def printed(family: SizeFamily, quantities: Sequence[Quantity], style: Style) -> str:
    if style.digits:
        raise AoiError("a formula for every size is exact. Leave --digits out.")
    require_formulas(quantities, family)
    findings, format = (
        [find_or_explain(family, each, style.form) for each in quantities],
        style.format,
    )
    if format == "text":
        return as_terminal_text(findings)
    if format == "latex":
        return _latex(findings, style.width, style.notation, style.label)
    if format == "json":
        return _json(findings)
    text = "".join(export(each.whole(each.main), format) + "\n" for each in findings)
    warn_of(map(status, findings))  # A program gets one expression a line, and nothing else.
    return text


def _in_text(left: sp.Expr, values: Iterable[sp.Expr | int]) -> str:
    return f"{as_text(left)} = {', '.join(as_text(sp.S(value)) for value in values)}"


def _evidence(found: Conjecture, equals: Equals) -> str:
    size, fitted = found.family.size, found.guess.sizes
    _, symbolic, far, point = found.evidence
    words = f"was fitted at {equals(size, fitted[:1])} to {fitted[-1]}, and checked exactly at "
    numbers = {symbol(name): value.expr for name, value in point.items()}
    if found.family.quantity.is_function:
        numbers[found.family.variable] = sp.Rational(ARGUMENT)
    if not numbers:
        return words + equals(size, found.evidence.checked)
    values = ", ".join(equals(v, [number]) for v, number in [*numbers.items()][:_MOST_LISTED])
    if len(numbers) > _MOST_LISTED:
        values = f"a different number for each of its {len(point)} parameters"
    return (
        f"{words}{equals(size, symbolic)} with symbolic rates, and at {equals(size, [far])} "
        f"with {values}"
    )


def status(finding: SizeFinding, equals: Equals = _in_text, name: str = "") -> str:
    """The sentences that have to stand with a formula."""
    name = name or printable(finding.quantity.name)
    article = "" if "(" in finding.quantity.name else "the "
    sentences = [
        f"The formula for {article}{name} is a conjecture. It {_evidence(finding.main, equals)}."
    ]
    for equation, found in finding.cases:
        there = f", and the formula for that case {_evidence(found, equals)}" if found else ""
        sentences.append(
            f"At {equals(equation.lhs, [equation.rhs])} the general formula is 0/0{there}."
        )
    return " ".join(sentences)


def _assumption(findings: Sequence[SizeFinding]) -> str:
    family = findings[0].main.family
    return construct(family.model(family.first), family.law).distribution.assumption


def as_terminal_text(findings: Sequence[SizeFinding]) -> str:
    family = findings[0].main.family
    writer, lines = TerminalWriter([*family.domain.names, *family.stems, family.size.name]), []
    for finding in findings:
        name = heading(finding.quantity, finding.main.family.variable)
        for formula in (finding.formula(finding.main), *finding.case_formulas()):
            lines += writer.lines(name, formula)
        for formula in finding.limit_formulas():
            lines += writer.lines(f"limit of {name}", formula)
    for note in filter(None, [*map(status, findings), _assumption(findings)]):
        lines += ["", textwrap.fill(note.replace(" = ", "\0=\0"), 100).replace("\0", " ")]
    return "\n".join(lines) + "\n"


def _latex(findings: Sequence[SizeFinding], width: float, notation: Notation, label: str) -> str:
    """Only the main formulas get a number. A paragraph on their status follows."""

    def equals(left: sp.Expr, values: Iterable[sp.Expr | int]) -> str:
        first, *others = (inline(sp.S(value), True, notation).tex for value in values)
        return ", ".join([f"${inline(left, True, notation).tex} = {first}$", *others])

    family, writer, text = findings[0].main.family, LatexWriter(notation), ""
    law = family.model(family.first).metric_name(family.law)
    names = [finding.quantity.name for finding in findings]
    labels = sublabels(label, names) if len(names) > 1 else [label]
    growing = rf"\lim_{{{notation.tex(name_of(family.size))} \to \infty}}"
    for finding, its_label in zip(findings, labels, strict=True):
        left = quantity_label(finding.quantity, law, notation)
        text += writer.display([(left, finding.formula(finding.main))], width, its_label)
        for formula in finding.case_formulas():
            text += writer.display([(left, formula)], width)
        for formula in finding.limit_formulas():
            text += writer.display([(f"{growing} {left}", formula)], width)
        words = status(finding, equals, escape(finding.quantity.name))
        text += f"\\begin{{flushleft}}\n{words}\n\\end{{flushleft}}\n"
    return f"% {_assumption(findings)}\n{text}" if _assumption(findings) else text


def _json(findings: Sequence[SizeFinding]) -> str:
    family = findings[0].main.family
    model = family.model(family.first)
    document: dict[str, object] = {
        "model": family.source.title,
        "law": model.metric_name(family.law) or None,
        "values": family.written,
        "parameters": list(family.domain.names),
        **({"families": family.stems} if family.stems else {}),
        "lst": None,
        "atom": None,
        "collisions": [],
        "size": name_of(family.size),
        "results": {finding.quantity.name: _entry(finding) for finding in findings},
    }
    if assumption := _assumption(findings):
        document["assumption"] = assumption
    if model.origin.observed:
        document["observe"] = model.origin.observed
    return as_json(document)


def _entry(finding: SizeFinding) -> dict[str, object]:
    def where(formula: Formula) -> str | None:
        return conditions_text(formula.conditions).removeprefix("for ") or None

    def formula(found: Conjecture) -> dict[str, object]:
        point = found.evidence.far_point
        return {
            "expression": export(finding.whole(found), "sympy"),
            "value": None,
            "conditions": where(finding.formula(found)),
            "status": "conjecture",
            "proven": False,
            "fitted": list(found.guess.sizes),
            "checked": list(found.evidence.checked),
            "last_checked_at": {name: as_text(value.expr) for name, value in point.items()},
        }

    return {
        **formula(finding.main),
        "special_cases": {
            _in_text(equation.lhs, [equation.rhs]): formula(found) if found else None
            for equation, found in finding.cases
        },
        "limits": [
            {"expression": export(each, "sympy"), "conditions": where(each)}
            for each in finding.limit_formulas()
        ],
    }


def find_or_explain(family: SizeFamily, quantity: Quantity, form: str) -> SizeFinding:
    """Where there is no formula, the error shows the values at the first sizes."""
    try:
        return find(family, quantity, form)
    except NoFormula as reason:
        raise _declined(asking_for(family, quantity), str(reason)) from None


_SHOWN_SIZES, _LONGEST_SHOWN = 4, 600


def _declined(family: SizeFamily, reason: str) -> NoSolution:
    name, quantity = name_of(family.size), family.quantity
    lines = [f"no formula in {name} was found for the {quantity.name}. {reason}"]
    lines += filter(None, [select_solver(family.model(family.first)).for_every_size])
    lines.append("The first sizes give:")
    for size in filter(family.exists_at, range(1, _SHOWN_SIZES + 1)):
        with suppress(AoiError):
            value = short_form(family.value(size).expr(family.variable), family.domain_at(size))
            line = readable(f"  {name} = {size}: {quantity.name}", value)
            if len(line) > _LONGEST_SHOWN:
                lines.append(f"  {name} = {size}: too long to show; give that size to aoi derive.")
                break
            lines.append(line)
    return NoSolution("\n".join(lines))
