"""Which formulas are short enough to be shown unasked, in a report or a notebook.

That is judged on the polynomials, before any formula is written out, and work on polynomials that
grow far too long is given up.
"""

from contextlib import suppress

import sympy as sp

from ..algebra.formulas.formula import Formula
from ..algebra.polynomials import short_work
from ..algebra.symbols import x
from ..analysis.formulas.renaming import giving_way
from ..analysis.short_forms.conditions import of_collisions, of_domain
from ..analysis.short_forms.formulas import short_form
from ..distributions.base import NoClosedForm
from ..distributions.curve_value import CurveValue
from ..distributions.record import LawRecord
from ..errors import LimitError
from ..solvers.selection import construct, select_solver
from ..spec.model import ModelRecord
from ..spec.syntax.quantities import Quantity, at_point
from .latex.environments import Equation
from .latex.labels import quantity_label
from .latex.notation import Notation
from .latex.notebook import displayed, fits_a_cell, notation_in_a_cell
from .report.page_layout import READABLE


def law_within_budget(model: ModelRecord, name: str) -> LawRecord | None:
    """None if its transform grows too long. With numbers for all rates, none does."""
    if not model.domain.names:
        return construct(model, name)
    with suppress(LimitError), short_work():
        return construct(model, name).to_rational()
    return None


def formula_within(law: LawRecord, kind: str, most_terms: int) -> Formula | None:
    """The "pdf", "ccdf", "lst", "mean", "variance" or "atom"; None if it has more terms.

    A discrete distribution gives its pmf and its pgf in their places.
    """
    distribution = law.distribution
    with suppress(LimitError, NoClosedForm), short_work():
        if distribution.is_longer(kind, most_terms):
            return None
        if kind in ("pdf", "ccdf"):
            formula = law.formula(law.own_word(kind), x)
        elif kind == "lst":
            formula = law.own_transform()
        elif kind == "variance":
            formula = Formula(distribution.variance())
        else:
            formula = Formula(distribution.moment(1) if kind == "mean" else distribution.atom)
        return None if formula.expr.has(CurveValue) else giving_way(formula, law.domain.names)
    return None


def _notation(core: LawRecord | ModelRecord) -> Notation:
    return notation_in_a_cell(core.domain.ring.parameters)


def _equation(law: LawRecord, kind: str) -> list[Equation]:
    """The equation of one quantity; empty if it is too long."""
    if (
        law.distribution.uses_phases("formula")
        or (formula := formula_within(law, kind, READABLE)) is None
    ):
        return []
    conditions = [
        *of_domain(law.formula_domain),
        *of_collisions(law.collisions if kind == "pdf" else ()),
    ]
    short = short_form(formula, law.domain).given(conditions)
    word = law.own_word(kind)
    equation = quantity_label(Quantity(word, word), law.name, _notation(law)), short
    return [equation] if fits_a_cell([equation]) else []


def _atom_label(law: LawRecord, at: sp.Expr) -> str:
    return quantity_label(at_point(Quantity("atom", "atom"), at), law.name, _notation(law))


def law_display(law: LawRecord) -> str:
    """Its density, or else the first of its transform and its mean that can be read."""
    notes = " ".join(law.distribution.notes)
    if density := _equation(law, "pdf"):
        atoms = [
            (_atom_label(law, at), mass) for at, mass in law.distribution.atoms().items() if at != 0
        ]
        at_zero = _equation(law, "atom") if sp.S.Zero in law.distribution.atoms() else []
        return displayed([*at_zero, *atoms, *density], notes, _notation(law))
    equations = _equation(law, "lst") or _equation(law, "mean")
    reason = "is too long to show" if law.has_closed_form else "has no closed form"
    name = "pmf" if law.distribution.is_discrete else "density"
    words = f"{law.description}. Its {name} {reason}. {notes}"
    return displayed(equations, words.strip(), _notation(law))


def model_display(model: ModelRecord) -> str:
    """Its title, and its mean age if that is quick to find and can be read."""
    equations = []
    with suppress(LimitError):
        if not model.has_decision and (select_solver(model).is_small or not model.domain.names):
            law = law_within_budget(model, "age")
            equations = _equation(law, "mean") if law else []
    return displayed(equations, model.origin.description, _notation(model))
