"""The formulas of a report for each distribution, and for where its poles collide."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import sympy as sp

from ...analysis.quantities import atoms_of, formula_of
from ...distributions.curve_value import CurveValue
from ...distributions.record import LawRecord
from ...errors import AoiError
from ...progress import track
from ...spec.parameters.domain import solutions_of
from ...spec.syntax.quantities import Quantity
from ..latex.environments import inline
from ..latex.labels import METRIC_TITLES, quantity_label, random_variable
from ..latex.notation import Notation
from ..size_budget import formula_within
from .page_layout import READABLE, WRITABLE, PageLayout, PlacedFormulas, Statement

_MOST_CASES, _MOST_DENSITIES = 24, 3
_IN_A_LINE = 200
_KINDS = ("mean", "atom", "pdf", "ccdf", "lst", "variance")


class MetricResults(NamedTuple):
    name: str
    title: str
    poles: int | None
    mean: PlacedFormulas
    variance: PlacedFormulas
    pdf: PlacedFormulas
    ccdf: PlacedFormulas
    lst: PlacedFormulas
    atom: PlacedFormulas | None
    variable: str
    """The random variable in LaTeX."""
    is_derived: bool
    """True if its transform was formed with the symbols in it."""
    later_atoms: PlacedFormulas | None
    """The atoms at points above 0."""
    has_closed_form: bool
    has_more_atoms: bool


class SpecialCase(NamedTuple):
    condition: str
    """The collision itself; or its name, if it is too long for a line and so has an `equation`."""
    equation: PlacedFormulas | None
    density: PlacedFormulas | None


def in_a_line(expr: sp.Expr, notation: Notation) -> str | None:
    """The LaTeX of a formula, if that fits into running text."""
    box = inline(expr, flat=True, notation=notation)
    return box.tex if box.width < _IN_A_LINE else None


def _label(kind: str, name: str, law: LawRecord, page: PageLayout) -> str:
    kind = law.own_word(kind)
    return quantity_label(Quantity(kind, kind), name, page.notation, name not in ("age", "given"))


def placed(
    kind: str, name: str, law: LawRecord | None, page: PageLayout, is_main: bool = False
) -> PlacedFormulas:
    """Place a formula on the page, in the file, or nowhere, by its length."""
    word = law.own_word(kind) if law else kind
    title = f"{name.replace('_', '-')}-{word}"
    formula = formula_within(law, kind, WRITABLE) if law else None
    if law is None or formula is None:
        return PlacedFormulas(title, left_out=1)
    statement = Statement(f"{name}_{word}", _label(kind, name, law, page), formula)
    if law.distribution.is_longer(kind, READABLE):
        return PlacedFormulas(title, left_out=1, entry=page.write(title, [statement]))
    return page.place(title, statement, is_main)


def _later_atoms(name: str, law: LawRecord, page: PageLayout) -> PlacedFormulas | None:
    statements = [
        Statement(f"{name}_atom{place}", quantity_label(atom, name, page.notation), formula)
        for place, atom in enumerate(atoms_of(law), 1)
        if atom.name != "atom"
        and (formula := formula_of(atom, law))
        and not formula.expr.has(CurveValue)
    ]
    title = f"{name.replace('_', '-')}-atoms"
    return page.place_some(title, statements, len(statements)) if statements else None


def metric_results(
    laws: Mapping[str, LawRecord | None], means: Mapping[str, PlacedFormulas], page: PageLayout
) -> list[MetricResults]:
    """The first metric has the first claim to the page, and its density is the main result."""
    order = list(product(laws, _KINDS))
    found: dict[tuple[str, str], PlacedFormulas] = {(name, "mean"): means[name] for name in laws}
    for name, kind in track(order, "formulas"):
        law = laws[name]
        if kind != "mean" and (kind != "atom" or (law and sp.S.Zero in law.distribution.atoms())):
            found[name, kind] = placed(kind, name, law, page, (name, kind) == (order[0][0], "pdf"))
    return [
        MetricResults(
            name=name,
            title=METRIC_TITLES.get(name, "distribution"),
            poles=law.pole_count if law and not law.distribution.uses_phases("checks") else None,
            **{kind: found[name, kind] for kind in _KINDS if kind != "atom"},
            atom=found.get((name, "atom")),
            variable=random_variable(name, page.notation),
            is_derived=law is not None,
            later_atoms=_later_atoms(name, law, page) if law else None,
            has_closed_form=law is None or law.has_closed_form,
            has_more_atoms=law is not None and law.distribution.has_more_atoms,
        )
        for name, law in laws.items()
    ]


def special_cases(name: str, law: LawRecord, page: PageLayout) -> list[SpecialCase]:
    """Each collision, the first few with the density there if a rate can be solved for."""
    cases = []
    for number, collision in enumerate(track(law.collisions[:_MOST_CASES], "special cases"), 1):
        gap, equation, density = collision.lhs - collision.rhs, None, None
        left, right = (in_a_line(side, page.notation) for side in (collision.lhs, collision.rhs))
        if left and right:
            title = f"${left} = {right}$"
        else:
            title = f"condition {number}"
            equation = page.place(f"condition-{number}", Statement("0", "0", gap))
        merged = _at_collision(collision, law) if number <= _MOST_DENSITIES else None
        if merged and (formula := formula_within(merged, "pdf", READABLE)):
            word, label = law.own_word("pdf"), _label("pdf", name, law, page)
            statement = Statement(f"{name}_{word}_case{number}", label, formula)
            density = page.place(f"case-{number}", statement)
        cases.append(SpecialCase(title, equation, density))
    return cases


def _at_collision(collision: sp.Eq, law: LawRecord) -> LawRecord | None:
    for values in solutions_of(collision, law.domain):
        with suppress(AoiError):  # This rate would not be positive; another may be.
            return law.substituted(values)
    return None
