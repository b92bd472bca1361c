"""Numbers as text, rounded once and to a stated number of significant digits."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

import mpmath
import sympy as sp

_GUARD = 6
"""A Float that stands for a decimal carries this many more digits, so that it prints as one."""


def to_digits(value: Decimal | Fraction, digits: int) -> Decimal:
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    if isinstance(value, Fraction):
        return context.divide(Decimal(value.numerator), Decimal(value.denominator))
    return context.plus(value)


def decimal_text(value: Decimal | Fraction, digits: int, pad: bool = False) -> str:
    """As `%g` would print it. `pad` keeps zeros at the end, so that a column lines up."""
    number = to_digits(value, digits)
    if not number or not number.is_finite():
        return str(float(number)).removesuffix(".0")
    sign, figures, _ = number.as_tuple()
    text = "".join(map(str, figures)).ljust(digits, "0")
    text, power = text if pad else text.rstrip("0"), number.adjusted()
    if not -5 < power < max(digits, 5):
        text = f"{text[0]}.{text[1:]}".removesuffix(".") + f"e{power}"
    elif power < 0:
        text = "0." + "0" * (-power - 1) + text
    else:
        text = f"{text[: power + 1].ljust(power + 1, '0')}.{text[power + 1 :]}".removesuffix(".")
    return "-" + text if sign else text


def as_float(value: Decimal | Fraction, digits: int) -> sp.Expr:
    """The value to so many digits, as a SymPy number that `float_text` prints as those digits."""
    number = to_digits(value, digits)
    if not number.is_finite():
        return sp.oo
    bits = mpmath.libmp.dps_to_prec(digits + _GUARD)
    return sp.Float(mpmath.mpf(str(number), prec=bits, rounding="n"), digits + _GUARD)


def decimal_of(number: sp.Float) -> Decimal:
    return Decimal(mpmath.libmp.to_str(number._mpf_, mpmath.libmp.prec_to_dps(number._prec)))


def digits_of(number: sp.Float) -> int:
    """The number of digits to which `as_float` rounded this Float."""
    return int(max(mpmath.libmp.prec_to_dps(number._prec) - _GUARD, 1))


def float_text(number: sp.Float) -> str:
    return decimal_text(decimal_of(number), digits_of(number))
