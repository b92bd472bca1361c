"""A formula in a size, worked out exactly at one size. So what is checked is what is printed."""

from collections.abc import Iterator, Mapping

import sympy as sp

from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s
from ...spec.parameters.domain import Domain
from .family import ARGUMENT, Point, SizeFamily

Known = Mapping[sp.Expr, sp.Expr]
"""Numbers for the size, for the indices of sums and products, and for any parameters."""


def _known(family: SizeFamily, size: int, point: Point | None = None) -> Known:
    known = {family.size: sp.Integer(size), family.variable: s}
    if point is None:
        return known
    rates = {v: point[name].expr for name, v in family.domain_at(size).symbols.items()}
    return known | rates | {family.variable: sp.Rational(ARGUMENT)}


def value_at_size(
    expr: sp.Expr, family: SizeFamily, size: int, point: Point | None = None
) -> RationalFunction:
    """As `SizeFamily.value` gives it. Raises ZeroDivisionError where the formula has no value."""
    return _value(expr, family.domain_at(size), _known(family, size, point))


def _value(expr: sp.Expr, domain: Domain, known: Known) -> RationalFunction:
    if expr.is_Indexed:
        name = f"{expr.base.name}{expr.indices[0].xreplace(known)}"
        if (expr := domain.symbols.get(name)) is None:
            raise ZeroDivisionError  # The model has no such member at this size.
    if expr.is_Atom:
        return RationalFunction.from_expr(domain.ring, known.get(expr, expr))
    if expr.is_Pow:
        return _value(expr.base, domain, known) ** int(expr.exp.xreplace(known))
    is_sum = expr.is_Add or isinstance(expr, sp.Sum)
    result = RationalFunction.constant(domain.ring, 0 if is_sum else 1)
    for part, its_known in _parts(expr, known):
        value = _value(part, domain, its_known)
        result = result + value if is_sum else result * value
    return result


def divisors(expr: sp.Expr, family: SizeFamily, size: int) -> Iterator[RationalFunction]:
    """Everything that the formula divides by, at that size."""

    def within(part: sp.Expr, known: Known) -> Iterator[RationalFunction]:
        if part.is_Pow:
            if part.exp.xreplace(known) < 0:
                yield _value(part.base, family.domain_at(size), known)
            yield from within(part.base, known)
        elif not part.is_Atom:
            for each in _parts(part, known):
                yield from within(*each)

    return within(expr, _known(family, size))


def _parts(expr: sp.Expr, known: Known) -> list[tuple[sp.Expr, Known]]:
    """The terms of a sum, or the factors of a product."""
    if expr.is_Add or expr.is_Mul:
        return [(part, known) for part in expr.args]
    ((index, first, last),) = expr.limits
    start, stop = int(first), int(last.xreplace(known)) + 1
    if stop < start:
        raise ZeroDivisionError  # SymPy and a reader would not agree on what such a range means.
    return [(expr.function, {**known, index: sp.Integer(n)}) for n in range(start, stop)]
