"""A quantity of a law: its exact formula, and its value."""

from decimal import Decimal
from fractions import Fraction

import sympy as sp

from ..algebra.symbols import s, x
from ..core.law import LawCore
from ..errors import AoiError
from ..forms.form import NoClosedForm, TooSmall
from ..printing.layout import Layout
from ..printing.numbers import decimal_of
from ..reading.quantities import CURVES, Quantity

_SPARE_DIGITS = 4


class Underflow(AoiError):
    """A positive value that is too small to be printed."""


class Divergent(AoiError):
    """A transform at a point where its expectation is infinite."""


def convergence(quantity: Quantity, law: LawCore) -> sp.Basic:
    """The condition under which the quantity is finite. Only a transform below 0 has one."""
    if quantity.kind != "lst" or quantity.argument is None or quantity.argument >= 0:
        return sp.true
    return law.form.decays_faster(-sp.Rational(quantity.argument))


def formula_of(quantity: Quantity, law: LawCore) -> Layout | None:
    """None for a number that has no closed form, such as a quantile."""
    if quantity.kind in CURVES:
        try:
            return law.formula(quantity.kind, _argument(quantity, x))
        except NoClosedForm:
            if quantity.is_function:
                raise
    elif not quantity.is_quantile:
        return Layout.of_transform(_from_transform(quantity, law))
    law.domain.require_numbers(f"{quantity.name} has no closed form, so it")
    return None


def value_of(quantity: Quantity, law: LawCore, digits: int) -> Decimal | Fraction:
    """Exact if it is rational and needs no inversion; otherwise right to over `digits` digits."""
    law.domain.require_numbers(f"a value of {quantity.name}")
    quantity.require_point()
    digits += _SPARE_DIGITS
    if not quantity.needs_inversion:
        exact = _from_transform(quantity, law)
        if exact.is_Rational:
            return Fraction(exact.p, exact.q)
        return decimal_of(exact.evalf(digits, strict=True, maxn=100_000))
    assert quantity.argument is not None
    try:
        if quantity.is_quantile:
            tail = quantity.argument if quantity.kind == "iccdf" else 1 - quantity.argument
            return law.form.quantile(tail, digits)
        return law.form.value(quantity.kind, quantity.argument, digits)
    except TooSmall:
        raise Underflow(f"{quantity.name} is too small to print. Choose a nearer point.") from None
    except ArithmeticError as error:
        raise AoiError(f"{quantity.name} cannot be computed: {error}.") from None


def _argument(quantity: Quantity, variable: sp.Symbol) -> sp.Expr:
    return variable if quantity.argument is None else sp.Rational(quantity.argument)


def _from_transform(quantity: Quantity, law: LawCore) -> sp.Expr:
    if quantity.kind == "lst":
        if convergence(quantity, law) == sp.false:
            raise Divergent(
                f"{quantity.name} diverges: the tail of this law falls too slowly. Choose a point "
                "nearer to 0."
            )
        return law.form.transform(_argument(quantity, s))
    if quantity.kind == "atom":
        return law.form.atom
    if quantity.kind == "variance":
        return law.form.variance()
    return law.form.moment(1 if quantity.argument is None else int(quantity.argument))
