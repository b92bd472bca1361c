"""A quantity's formula, exact or rounded, with warnings of where it does not hold."""

from fractions import Fraction

import sympy as sp

from ..algebra.symbols import name_of, s, x
from ..core.law import LawCore
from ..errors import AoiWarning, CancellationWarning
from ..parameters.examples import example_values
from ..printing.layout import Layout
from ..printing.rounding import Point, digits_needed, is_safe_in_doubles, rounded
from ..printing.text import as_text
from ..reading.expressions import Formula, read_formula
from ..reading.quantities import Quantity
from ..studies.measures import convergence, formula_of

_EIGHTHS_OF_THE_MEAN = (0, 1, 2, 4, 6, 8, 12, 16, 32)
_EIGHTHS_OF_A_SCALE = (4, 8, 16, 32)
_LEAST_RATIO_OF_SCALES = 3


def checked_formula(
    quantity: Quantity, law: LawCore, digits: int | None
) -> tuple[Layout, list[AoiWarning]]:
    """The formula, exact if there are no `digits`.

    It is for a function, or for a law with free parameters; neither can be a quantile.
    """
    formula, doubts = formula_of(quantity, law), []
    assert formula is not None
    if (condition := convergence(quantity, law)) != sp.true:
        parts = (f"{as_text(c.gts)} > {as_text(c.lts)}" for c in sp.And.make_args(condition))
        where = " and ".join(sorted(parts))[:300]
        doubts.append(AoiWarning(f"{quantity.name} diverges unless {where}."))
    if digits is None:
        return formula, doubts
    example = _unrelated_values(law)
    if needed := digits_needed(formula, digits, _check_points(quantity, law, example)):
        values = ", ".join(f"{name} = {float(v.expr):.4g}" for name, v in example.items())
        where = f" at {values}" if values else ""
        doubts.append(
            CancellationWarning(
                f"the terms of the {quantity.name} cancel, so with {digits} digits the formula is "
                f"wrong{where}. It needs {needed} digits to be right to {digits}."
            )
        )
    return rounded(formula, digits), doubts


def cancels_in_doubles(formula: Layout, quantity: Quantity, law: LawCore) -> bool:
    """Every parameter is a number."""
    return not is_safe_in_doubles(formula, _check_points(quantity, law, {}))


def _unrelated_values(law: LawCore) -> dict[str, Formula]:
    """Rates that stand in no simple ratio keep the check away from collisions."""
    plain, share = example_values(law.domain), Fraction(1)
    while True:
        moved = {
            name: read_formula(value.expr * (1 + sp.Rational(share / (23 + 8 * place))))
            for place, (name, value) in enumerate(plain.items())
        }
        if law.domain.contains(moved):
            return moved
        share /= 3


def _check_points(
    quantity: Quantity, law: LawCore, example: dict[str, Formula]
) -> list[list[Point]]:
    """Groups of points: one around the mean, and one on each time scale of the law."""
    rates = {v: example[name_of(v)].expr for v in law.domain.ring.parameters}
    if not quantity.is_function:
        return [[rates]]
    form = law.substituted(example).form if example else law.form
    mean, last = abs(form.moment(1)) or sp.S.One, Fraction()
    groups: list[tuple[sp.Expr, tuple[int, ...]]] = [(mean, _EIGHTHS_OF_THE_MEAN)]
    for scale in form.time_scales():
        if scale >= _LEAST_RATIO_OF_SCALES * last:
            groups.append((sp.Rational(last := scale), _EIGHTHS_OF_A_SCALE))
    return [
        [{**rates, x: scale * k / 8, s: k / scale / 8} for k in eighths]
        for scale, eighths in groups
    ]
