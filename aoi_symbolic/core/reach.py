"""Which formulas are short enough to be shown unasked, in a report or a notebook.

That is judged on the polynomials, before any formula is written out, and work on polynomials that
grow far too long is given up.
"""

from contextlib import suppress

import sympy as sp

from ..algebra.polynomials import short_work
from ..algebra.symbols import x
from ..errors import LimitError
from ..forms.form import NoClosedForm
from ..printing.giving_way import giving_way
from ..printing.labels import quantity_label
from ..printing.latex_output import Equation
from ..printing.layout import Layout
from ..printing.notation import Notation
from ..printing.notebook import displayed, fits_a_cell, notation_in_a_cell
from ..printing.sheet import READABLE
from ..reading.quantities import Quantity, at_point
from ..shortening.conditions import of_collisions, of_domain
from ..shortening.formulas import short_form
from .law import LawCore
from .model import ModelCore


def law_within_reach(model: ModelCore, name: str) -> LawCore | None:
    """None if its transform grows too long. With numbers for all rates, none does."""
    if not model.domain.names:
        return model.law(name)
    with suppress(LimitError), short_work():
        return model.law(name).in_full()
    return None


def formula_within(law: LawCore, kind: str, most_terms: int) -> Layout | None:
    """The "pdf", "ccdf", "lst", "mean", "variance" or "atom"; None if it has more terms.

    A discrete law gives its pmf and its pgf in their places.
    """
    form = law.form
    with suppress(LimitError, NoClosedForm), short_work():
        if form.is_longer(kind, most_terms):
            return None
        if kind in ("pdf", "ccdf"):
            formula = law.formula(form.own_word(kind), x)
        elif kind == "lst":
            formula = law.own_transform()
        elif kind == "variance":
            formula = Layout(form.variance())
        else:
            formula = Layout(form.moment(1) if kind == "mean" else form.atom)
        return giving_way(formula, law.domain.names)
    return None


def _notation(core: LawCore | ModelCore) -> Notation:
    return notation_in_a_cell(core.domain.ring.parameters)


def _equation(law: LawCore, kind: str) -> list[Equation]:
    """Empty if it is too long."""
    if law.form.is_large or (formula := formula_within(law, kind, READABLE)) is None:
        return []
    conditions = [*of_domain(law.domain), *of_collisions(law.collisions if kind == "pdf" else ())]
    short = short_form(formula, law.domain).given(conditions)
    word = law.form.own_word(kind)
    equation = quantity_label(Quantity(word, word), law.name, _notation(law)), short
    return [equation] if fits_a_cell([equation]) else []


def _atom_label(law: LawCore, at: sp.Expr) -> str:
    return quantity_label(at_point(Quantity("atom", "atom"), at), law.name, _notation(law))


def law_display(law: LawCore) -> str:
    """Its density, or else the first of its transform and its mean that can be read."""
    if density := _equation(law, "pdf"):
        atoms = [(_atom_label(law, at), mass) for at, mass in law.form.atoms().items() if at != 0]
        at_zero = _equation(law, "atom") if sp.S.Zero in law.form.atoms() else []
        return displayed([*at_zero, *atoms, *density], law.form.assumption, _notation(law))
    equations = _equation(law, "lst") or _equation(law, "mean")
    reason = "is not shown, for its length" if law.form.has_closed_form else "has no closed form"
    name = "pmf" if law.form.is_discrete else "density"
    words = f"{law.description}. Its {name} {reason}. {law.form.assumption}"
    return displayed(equations, words.strip(), _notation(law))


def model_display(model: ModelCore) -> str:
    """Its title, and its mean age if that is quick to find and can be read."""
    equations = []
    with suppress(LimitError):
        if model.route.is_small or not model.domain.names:
            law = law_within_reach(model, "age")
            equations = _equation(law, "mean") if law else []
    return displayed(equations, model.origin.description, _notation(model))
