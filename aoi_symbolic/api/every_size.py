"""`aoi.every_size`: a moment as a formula in a size."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from ..algebra.formulas.formula import Relation
from ..analysis.size_formulas.findings import SizeFinding
from ..analysis.size_formulas.request import read_family, require_moments
from ..errors import AoiError
from ..output.latex.labels import quantity_label
from ..output.latex.notebook import displayed, notation_in_a_cell
from ..output.options import read_form
from ..output.size_formulas import as_terminal_text, find_or_explain, status
from ..spec.opening import Subject
from ..spec.syntax.arguments import split_names
from ..spec.syntax.quantities import read_metric, read_quantities
from .keywords import refusing_ambiguous_keywords


@dataclass(frozen=True, eq=False)
class SizeFormula:
    """A moment as an expression in `size` and the rates. It prints as `aoi derive` prints it."""

    expr: sp.Expr
    size: sp.Symbol
    proven: bool
    """False for a conjecture, which each fitted formula is."""
    fitted: tuple[int, ...]
    checked: tuple[int, ...]
    """Sizes that the fit did not use: the last at numeric rates, the others with symbols."""
    special_cases: Mapping[sp.Eq, sp.Expr | None]
    """Where `expr` is 0/0, and the formula there if one was found."""
    limits: Mapping[sp.Basic, sp.Expr]
    """As the size grows, under each condition that decides it. `sympy.true` is no condition."""
    _text: str = field(repr=False)
    _latex: str = field(repr=False)

    def __repr__(self) -> str:
        return self._text

    def _repr_markdown_(self) -> str:
        return self._latex


@refusing_ambiguous_keywords
def every_size(
    model: Subject,
    size: str | Iterable[str],
    values: Mapping[str, object] | None = None,
    /,
    *,
    show: str = "mean",
    name: str = "K",
    law: str = "age",
    form: str | None = None,
    observe: str | None = None,
    **named: object,
) -> SizeFormula:
    """A conjecture for every value of the parameter `size`: `every_size("fcfs", "capacity")`.

    Several sizes grow together. It raises `NoSolution` if no formula passes the checks.
    """
    names = dict.fromkeys(split_names(size), str(name))
    given, form = {**(values or {}), **named}, read_form(form, "text")
    quantity, *others = read_quantities(show)
    if others:
        raise AoiError("every_size gives one quantity. Call it once for each, or use derive.")
    if twice := names.keys() & given.keys():
        raise AoiError(f"{min(twice)} is the size of the formula; leave its value out.")
    family = read_family(model, given, names, read_metric(law), observe)
    require_moments([quantity], family)
    return _record(find_or_explain(family, quantity, form))


def _record(finding: SizeFinding) -> SizeFormula:
    main = finding.main
    notation = notation_in_a_cell([main.family.size, *main.family.domain.ring.parameters])
    left = quantity_label(finding.quantity, main.family.law, notation)
    formula = displayed([(left, finding.formula(main))], "", notation)
    return SizeFormula(
        expr=finding.whole(main).expr,
        size=main.family.size,
        proven=False,
        fitted=tuple(main.guess.sizes),
        checked=main.evidence.checked,
        special_cases={
            eq: finding.whole(found).expr if found else None for eq, found in finding.cases
        },
        limits={
            _as_sympy(limit.relation): formula.expr
            for limit, formula in zip(finding.limits, finding.limit_formulas(), strict=True)
        },
        _text=as_terminal_text([finding]).rstrip(),
        _latex=f"{formula}\n\n{_plain(status(finding))}",
    )


def _as_sympy(relation: Relation | None) -> sp.Basic:
    return sp.true if relation is None else sp.Rel(relation.left, relation.right, relation.sign)


def _plain(text: str) -> str:
    """The text, escaped so that Markdown shows it as it is."""
    return "".join(f"\\{letter}" if letter in "\\`*_[]<>$" else letter for letter in text)
