"""A formula in a size, worked out exactly at one size. So what is checked is what is printed."""

from collections.abc import Iterator, Mapping

import sympy as sp

from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction

Known = Mapping[sp.Expr, sp.Expr]
"""Numbers for the size, for the indices of sums and products, and for any parameters."""


def value_of(expr: sp.Expr, ring: Ring, known: Known) -> RationalFunction:
    """Raises ZeroDivisionError where the formula has no value."""
    if expr.is_Atom:
        return RationalFunction.from_expr(ring, known.get(expr, expr))
    if expr.is_Pow:
        return value_of(expr.base, ring, known) ** int(expr.exp.xreplace(known))
    is_sum = expr.is_Add or isinstance(expr, sp.Sum)
    result = RationalFunction.constant(ring, 0 if is_sum else 1)
    for part, its_known in _parts(expr, known):
        value = value_of(part, ring, its_known)
        result = result + value if is_sum else result * value
    return result


def divisors(expr: sp.Expr, ring: Ring, known: Known) -> Iterator[RationalFunction]:
    """Everything that the formula divides by, at that size."""
    if expr.is_Pow:
        if expr.exp.xreplace(known) < 0:
            yield value_of(expr.base, ring, known)
        yield from divisors(expr.base, ring, known)
    elif not expr.is_Atom:
        for part, its_known in _parts(expr, known):
            yield from divisors(part, ring, its_known)


def _parts(expr: sp.Expr, known: Known) -> list[tuple[sp.Expr, Known]]:
    """The terms of a sum, or the factors of a product."""
    if expr.is_Add or expr.is_Mul:
        return [(part, known) for part in expr.args]
    ((index, first, last),) = expr.limits
    start, stop = int(first), int(last.xreplace(known)) + 1
    if stop < start:
        raise ZeroDivisionError  # SymPy and a reader would not agree on what such a range means.
    return [(expr.function, {**known, index: sp.Integer(n)}) for n in range(start, stop)]
