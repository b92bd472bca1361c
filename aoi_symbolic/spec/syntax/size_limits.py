"""Estimates of how large a formula is once multiplied out, so that a slip gets a quick error."""

from decimal import Decimal
from math import comb

import sympy as sp

from ... import limits
from ...errors import quoted


def exact_decimal(text: str) -> sp.Rational:
    mantissa, _, exponent = text.lower().partition("e")
    limits.check("digits", len(mantissa), f"the length of {quoted(text)}")
    if len(exponent.lstrip("+-0")) > 9 or abs(int(Decimal(exponent or 0))) > limits.limit("digits"):
        raise limits.exceeded("digits", f"the size of {quoted(text)}")
    return sp.Rational(*Decimal(text).as_integer_ratio())


def check_size(expr: sp.Expr, power: int = 1) -> None:
    """Refuse an expression whose `power` would be too large once multiplied out."""
    degree, bits, terms = growth(sp.Pow(expr, power, evaluate=False))
    limits.check("exponent", degree, "the degree of the formula")
    limits.check("digits", bits * 3 // 10, "the length of the formula's numbers")
    names = len(expr.free_symbols)
    limits.check("terms", min(terms, comb(degree + names, names)), "the formula, multiplied out,")


def growth(expr: sp.Expr) -> tuple[int, int, int]:
    """Estimates of the degree, of the bits of a coefficient, and of the number of terms."""
    if expr.is_Rational:
        return 0, max(abs(expr.p), expr.q).bit_length(), 1
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer)):
        return 1, 0, 1  # A symbol; or a function, which is not multiplied out.
    if expr.is_Pow:
        (degree, bits, terms), power = growth(expr.base), abs(int(expr.exp))
        if degree:
            limits.check("exponent", power, f"the exponent {quoted(power)}")
        return degree * power, bits * power, min(comb(terms + power - 1, terms - 1), 10**18)
    degrees, sizes, counts = zip(*map(growth, expr.args), strict=True)
    if expr.is_Add and not any(p.exp.is_negative for p in expr.atoms(sp.Pow)):
        return max(degrees), max(sizes) + 1, sum(counts)
    product = 1
    for count in counts:
        product = min(product * (count + 1 if expr.is_Add else count), 10**18)
    if expr.is_Mul:
        return sum(degrees), sum(sizes), product
    below: dict[sp.Expr, int] = {}  # A sum of fractions grows by their common denominator.
    for part in expr.atoms(sp.Pow):
        if part.exp.is_negative:
            below[part.base] = max(below.get(part.base, 0), growth(part)[0])
    return max(*degrees, sum(below.values())), max(sizes) + 1, product
