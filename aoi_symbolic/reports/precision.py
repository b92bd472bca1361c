"""A quantity's formula with rounded coefficients, and the warning where that is not safe."""

import sympy as sp

from ..algebra.symbols import name_of, s, x
from ..core.law import LawCore
from ..parameters.examples import example_values
from ..printing.layout import Layout
from ..printing.rounding import digits_needed, rounded
from ..reading.quantities import Quantity
from ..studies.measures import formula_of

_EIGHTHS_OF_THE_MEAN = (0, 1, 2, 4, 6, 8, 12, 16, 32)


def checked_rounding(quantity: Quantity, law: LawCore, digits: int | None) -> tuple[Layout, str]:
    """The formula, exact if there are no `digits`, and a warning if its terms cancel.

    It is for a function, or for a law with free parameters; neither can be a quantile.
    """
    formula = formula_of(quantity, law)
    assert formula is not None
    if digits is None:
        return formula, ""
    # Rates that stand in no simple ratio keep the check away from collisions.
    example = {
        name: value.expr * (1 + sp.Rational(1, 23 + 8 * place))
        for place, (name, value) in enumerate(example_values(law.domain).items())
    }
    rates = {v: example[name_of(v)] for v in law.domain.ring.parameters}
    mean = abs(law.form.moment(1).xreplace(rates)) or sp.S.One
    steps = [sp.Rational(k, 8) for k in _EIGHTHS_OF_THE_MEAN] if quantity.is_function else [0]
    points = [{**rates, x: step * mean, s: step / mean} for step in steps]
    warning = ""
    if needed := digits_needed(formula, digits, points):
        values = ", ".join(f"{name} = {float(value):.4g}" for name, value in example.items())
        where = f" at {values}" if values else ""
        warning = (
            f"the terms of the {quantity.name} cancel, so with {digits} digits the formula is wrong"
            f"{where}. It needs {needed} digits to be right to {digits}."
        )
    return rounded(formula, digits), warning
