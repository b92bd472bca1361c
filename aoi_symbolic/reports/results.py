"""The formulas of a report's first section: those of each law, and where poles collide."""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from ..algebra.symbols import name_of, x
from ..core.law import LawCore
from ..errors import AoiError
from ..printing.labels import LAW_TITLES, quantity_label
from ..printing.latex_output import inline
from ..printing.sheet import Formulas, Sheet
from ..progress import track
from ..reading.expressions import read_formula
from ..reading.quantities import Quantity
from ..studies.measures import formula_of

_MOST_CASES = 20
_IN_A_LINE = 200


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


class SpecialCase(NamedTuple):
    condition: str
    """The collision itself; or its name, if it is too long for a line and so has an `equation`."""
    equation: Formulas | None
    density: Formulas | None


def in_a_line(expr: sp.Expr) -> str | None:
    """Its LaTeX, if that fits into running text."""
    box = inline(expr, flat=True)
    return box.tex if box.width < _IN_A_LINE else None


def law_results(name: str, law: LawCore, sheet: Sheet) -> LawResults:
    title = LAW_TITLES.get(name, "law")

    def placed(kind: str, words: str) -> Formulas:
        quantity = Quantity(kind, kind)
        equation = quantity_label(quantity, name), formula_of(quantity, law)
        return sheet.place(f"The {words} of the {title}", [equation])

    return LawResults(
        name=name,
        title=title,
        poles=law.form.pole_count,
        mean=placed("mean", "mean"),
        variance=placed("variance", "variance"),
        pdf=placed("pdf", "density"),
        ccdf=placed("ccdf", "complementary distribution function"),
        lst=placed("lst", "transform"),
        atom=None if law.form.atom == 0 else placed("atom", "atom"),
    )


def special_cases(law: LawCore, sheet: Sheet) -> list[SpecialCase]:
    """Each collision, with the density there if the condition can be solved for a rate."""
    cases = []
    for number, collision in enumerate(track(law.collisions, "special cases"), 1):
        gap, equation, density = collision.lhs - collision.rhs, None, None
        left, right = in_a_line(collision.lhs), in_a_line(collision.rhs)
        if left and right:
            title = f"${left} = {right}$"
        else:
            title = f"condition {number}"
            equation = sheet.place(f"Condition {number}", [("0", gap)])
        if number <= _MOST_CASES and (merged := _where_zero(gap, law)):
            density = sheet.place(f"The density at {title}", [("f(x)", merged.formula("pdf", x))])
        cases.append(SpecialCase(title, equation, density))
    return cases


def _where_zero(gap: sp.Expr, law: LawCore) -> LawCore | None:
    for rate in law.domain.ring.parameters:
        if sp.degree(gap, rate) == 1:
            slope, rest = sp.Poly(gap, rate).all_coeffs()
            with suppress(AoiError):  # This rate would not be positive; another may be.
                return law.substituted({name_of(rate): read_formula(-rest / slope)})
    return None
