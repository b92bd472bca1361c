"""A quantity's formula, short or not, exact or rounded, with where it holds and where not."""

from fractions import Fraction

import sympy as sp

from ..algebra.symbols import name_of, rank, s, x
from ..core.law import LawCore
from ..errors import AoiError, AoiWarning, CancellationWarning
from ..parameters.examples import unrelated_values
from ..printing.layout import Condition, Layout
from ..printing.rounding import Point, digits_needed, is_safe_in_doubles, rounded
from ..printing.text import as_text
from ..reading.expressions import Formula
from ..reading.quantities import CURVES, Quantity
from ..shortening import conditions
from ..shortening.formulas import short_form
from ..studies.measures import formula_of, formula_with_convergence

_EIGHTHS_OF_THE_MEAN = (0, 1, 2, 4, 6, 8, 12, 16, 32)
_EIGHTHS_OF_A_SCALE = (4, 8, 16, 32)
_LEAST_RATIO_OF_SCALES = 3


def checked_formula(
    quantity: Quantity, law: LawCore, digits: int | None, form: str
) -> tuple[Layout, list[AoiWarning]]:
    """The formula, exact if there are no `digits`. A short one comes with its conditions.

    It is for a quantity that holds a symbol, which no quantile does.
    """
    (formula, converges), doubts = formula_with_convergence(quantity, law), []
    assert formula is not None
    if converges != sp.true and not quantity.is_function:
        doubts.append(AoiWarning(f"{quantity.name} diverges unless {_in_words(converges)[:300]}."))
    if form == "short":
        holds = _conditions(quantity, law, formula, converges)
        formula = short_form(formula, law.domain).given(holds)
    if digits is None:
        return formula, doubts
    if quantity.kind == "expect":
        raise AoiError(
            "expect cannot be rounded while it holds symbols. Give numbers, or no digits."
        )
    if not law.form.is_definite:
        raise AoiError("a formula with a general time cannot be rounded. Leave the digits out.")
    example = unrelated_values(law.domain)
    if needed := digits_needed(formula, digits, _check_points(formula, quantity, law, example)):
        values = ", ".join(f"{name} = {float(v.expr):.4g}" for name, v in example.items())
        where = f" at {values}" if values else ""
        doubts.append(
            CancellationWarning(
                f"the terms of the {quantity.name} cancel, so with {digits} digits the formula is "
                f"wrong{where}. It needs {needed} digits to be right to {digits}."
            )
        )
    return rounded(formula, digits), doubts


def exact_number(quantity: Quantity, law: LawCore, form: str) -> Layout | None:
    """None if it has no closed form. That of a rational law is as short as it gets."""
    formula = formula_of(quantity, law)
    if formula is None or form != "short" or law.form.is_rational:
        return formula
    return short_form(formula, law.domain)


def _in_words(condition: sp.Basic) -> str:
    def one(part: sp.Basic) -> str:
        is_strict = isinstance(part, sp.StrictLessThan | sp.StrictGreaterThan)
        return f"{as_text(part.gts)} > {as_text(part.lts)}" if is_strict else str(part)

    return " and ".join(sorted(map(one, sp.And.make_args(condition))))


def _conditions(
    quantity: Quantity, law: LawCore, formula: Layout, converges: sp.Basic
) -> tuple[Condition, ...]:
    found = [*conditions.of_domain(law.domain), *conditions.of_convergence(converges)]
    is_from_poles = quantity.kind in (*CURVES, "expect") and formula.expr.has(sp.Function)
    if law.form.is_discrete and quantity.kind in CURVES:  # At a number it may be a polynomial.
        is_from_poles = formula.variables.is_whole or _divides(formula)
    return (*found, *conditions.of_collisions(law.collisions if is_from_poles else ()))


def _divides(formula: Layout) -> bool:
    return any(part.base.is_Add and part.exp.is_negative for part in formula.expr.atoms(sp.Pow))


def cancels_in_doubles(formula: Layout, quantity: Quantity, law: LawCore) -> bool:
    """Every parameter is a number."""
    return not is_safe_in_doubles(formula, _check_points(formula, quantity, law, {}))


def _check_points(
    formula: Layout, quantity: Quantity, law: LawCore, example: dict[str, Formula]
) -> list[list[Point]]:
    """Groups of points: one around the mean, and one on each time scale of the law."""
    rates = {v: example[name_of(v)].expr for v in law.domain.ring.parameters}
    variables = sorted(formula.expr.free_symbols - rates.keys(), key=rank)
    if not variables:
        return [[rates]]
    form = law.substituted(example).form if example else law.form
    mean, last = abs(form.moment(1)) or sp.S.One, Fraction()
    if not mean.is_Rational:
        mean = sp.Rational(form.time_scales()[0])
    groups: list[tuple[sp.Expr, tuple[int, ...]]] = [(mean, _EIGHTHS_OF_THE_MEAN)]
    for scale in form.time_scales():
        if scale >= _LEAST_RATIO_OF_SCALES * last:
            groups.append((sp.Rational(last := scale), _EIGHTHS_OF_A_SCALE))

    def point(scale: sp.Expr, eighths: int) -> Point:
        """A generating function is checked below 0, where it has no poles."""
        time, rate = scale * eighths / 8, eighths / scale / 8
        time = sp.ceiling(time) if form.is_discrete else time
        own = {"lst": rate, "mgf": -rate, "pgf": 1 / (1 + rate)}.get(quantity.kind, time)
        stays_whole = form.is_discrete and quantity.kind in CURVES
        if not (quantity.is_function or stays_whole):  # The point may divide by its symbols.
            own += sp.Rational(1, 1009) * (scale if quantity.kind in CURVES else 1 / scale)
        return {**rates, x: time, s: rate, **dict.fromkeys(variables, own)}

    return [[point(scale, k) for k in eighths] for scale, eighths in groups]
