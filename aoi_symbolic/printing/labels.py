"""The names of laws and of quantities, in words and in LaTeX math."""

from decimal import Decimal
from fractions import Fraction

import sympy as sp

from ..integers import integer_text
from ..reading.quantities import Quantity
from .latex_output import inline
from .numbers import as_float

LAW_TITLES = {
    "age": "age",
    "delivery_age": "delivery age",
    "peak_age": "peak age",
    "interdelivery": "interdelivery time",
}
_RANDOM_VARIABLES = {
    "age": r"\Delta",
    "delivery_age": r"\Delta_\mathrm{d}",
    "peak_age": r"\Delta_\mathrm{p}",
    "interdelivery": "T",
}


def quantity_label(quantity: Quantity, law: str) -> str:
    """For the law of that name."""
    v, point = _RANDOM_VARIABLES.get(law, "X"), "s" if quantity.kind == "lst" else "x"
    if quantity.argument is not None:
        point = _number_label(quantity.argument)
    return {
        "lst": rf"\tilde f({point})",
        "pdf": f"f({point})",
        "cdf": f"F({point})",
        "ccdf": rf"\bar F({point})",
        "icdf": f"F^{{-1}}({point})",
        "iccdf": rf"\bar F^{{-1}}({point})",
        "mean": rf"\mathrm{{E}}[{v}]",
        "variance": rf"\mathrm{{Var}}[{v}]",
        "moment": rf"\mathrm{{E}}[{v}^{{{point}}}]",
        "atom": rf"\mathrm{{P}}({v} = 0)",
    }[quantity.kind]


def _number_label(value: Fraction) -> str:
    """A decimal where that is exact and short, else a fraction."""
    below = integer_text(value.denominator)
    if value.numerator == 1 and below.rstrip("0") == "1" and value < 0.01:
        return f"10^{{{1 - len(below)}}}"
    as_decimal = as_float(value, 12)
    is_exact = value.denominator > 1 and Fraction(Decimal(str(as_decimal))) == value
    return inline(as_decimal if is_exact else sp.Rational(value), flat=True).tex
