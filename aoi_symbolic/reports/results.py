"""The formulas of a report for each law, and for where its poles collide."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import sympy as sp

from ..core.law import LawCore
from ..core.reach import formula_within
from ..errors import AoiError
from ..parameters.domain import solutions_of
from ..printing.labels import LAW_TITLES, quantity_label, random_variable
from ..printing.latex_output import inline
from ..printing.notation import Notation
from ..printing.sheet import READABLE, WRITABLE, Formulas, Sheet, Statement
from ..progress import track
from ..reading.quantities import Quantity
from ..studies.measures import atoms_of, formula_of

_MOST_CASES, _MOST_DENSITIES = 24, 3
_IN_A_LINE = 200
_KINDS = ("mean", "atom", "pdf", "ccdf", "lst", "variance")


class LawResults(NamedTuple):
    name: str
    title: str
    poles: int | None
    mean: Formulas
    variance: Formulas
    pdf: Formulas
    ccdf: Formulas
    lst: Formulas
    atom: Formulas | None
    variable: str
    """In LaTeX."""
    is_derived: bool
    """Whether its transform was formed with the symbols in it."""
    later_atoms: Formulas | None
    """Those above 0."""
    has_closed_form: bool


class SpecialCase(NamedTuple):
    condition: str
    """The collision itself; or its name, if it is too long for a line and so has an `equation`."""
    equation: Formulas | None
    density: Formulas | None


def in_a_line(expr: sp.Expr, notation: Notation) -> str | None:
    """Its LaTeX, if that fits into running text."""
    box = inline(expr, flat=True, notation=notation)
    return box.tex if box.width < _IN_A_LINE else None


def _label(kind: str, name: str, law: LawCore, sheet: Sheet) -> str:
    kind = law.form.own_word(kind)
    return quantity_label(Quantity(kind, kind), name, sheet.notation, name not in ("age", "given"))


def placed(
    kind: str, name: str, law: LawCore | None, sheet: Sheet, is_main: bool = False
) -> Formulas:
    """On the page, in the file, or nowhere, by its length."""
    word = law.form.own_word(kind) if law else kind
    title = f"{name.replace('_', '-')}-{word}"
    formula = formula_within(law, kind, WRITABLE) if law else None
    if law is None or formula is None:
        return Formulas(title, left_out=1)
    statement = Statement(f"{name}_{word}", _label(kind, name, law, sheet), formula)
    if law.form.is_longer(kind, READABLE):
        return Formulas(title, left_out=1, entry=sheet.write(title, [statement]))
    return sheet.place(title, statement, is_main)


def _later_atoms(name: str, law: LawCore, sheet: Sheet) -> Formulas | None:
    statements = [
        Statement(f"{name}_atom{place}", quantity_label(atom, name, sheet.notation), formula)
        for place, atom in enumerate(atoms_of(law), 1)
        if atom.name != "atom" and (formula := formula_of(atom, law))
    ]
    title = f"{name.replace('_', '-')}-atoms"
    return sheet.place_some(title, statements, len(statements)) if statements else None


def law_results(
    laws: Mapping[str, LawCore | None], means: Mapping[str, Formulas], sheet: Sheet
) -> list[LawResults]:
    """The first law has the first claim to the room, and its density is the main result."""
    order = list(product(laws, _KINDS))
    found: dict[tuple[str, str], Formulas] = {(name, "mean"): means[name] for name in laws}
    for name, kind in track(order, "formulas"):
        law = laws[name]
        if kind != "mean" and (kind != "atom" or (law and sp.S.Zero in law.form.atoms())):
            found[name, kind] = placed(kind, name, law, sheet, (name, kind) == (order[0][0], "pdf"))
    return [
        LawResults(
            name=name,
            title=LAW_TITLES.get(name, "law"),
            poles=law.form.pole_count if law else None,
            **{kind: found[name, kind] for kind in _KINDS if kind != "atom"},
            atom=found.get((name, "atom")),
            variable=random_variable(name, sheet.notation),
            is_derived=law is not None,
            later_atoms=_later_atoms(name, law, sheet) if law else None,
            has_closed_form=law is None or law.form.has_closed_form,
        )
        for name, law in laws.items()
    ]


def special_cases(name: str, law: LawCore, sheet: Sheet) -> list[SpecialCase]:
    """Each collision, the first few with the density there if a rate can be solved for."""
    cases = []
    for number, collision in enumerate(track(law.collisions[:_MOST_CASES], "special cases"), 1):
        gap, equation, density = collision.lhs - collision.rhs, None, None
        left, right = (in_a_line(side, sheet.notation) for side in (collision.lhs, collision.rhs))
        if left and right:
            title = f"${left} = {right}$"
        else:
            title = f"condition {number}"
            equation = sheet.place(f"condition-{number}", Statement("0", "0", gap))
        merged = _at_collision(collision, law) if number <= _MOST_DENSITIES else None
        if merged and (formula := formula_within(merged, "pdf", READABLE)):
            word, label = law.form.own_word("pdf"), _label("pdf", name, law, sheet)
            statement = Statement(f"{name}_{word}_case{number}", label, formula)
            density = sheet.place(f"case-{number}", statement)
        cases.append(SpecialCase(title, equation, density))
    return cases


def _at_collision(collision: sp.Eq, law: LawCore) -> LawCore | None:
    for values in solutions_of(collision, law.domain):
        with suppress(AoiError):  # This rate would not be positive; another may be.
            return law.substituted(values)
    return None
