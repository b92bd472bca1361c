"""Laurent series in s of a formula whose parts that are not rational have known Taylor series."""

from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import NamedTuple

import sympy as sp

from .fields import Field
from .rational_function import RationalFunction, total
from .symbols import s

Row = Sequence[RationalFunction]
"""The first coefficients of a Taylor series."""


class Laurent(NamedTuple):
    """`s**order` times a series, of which these coefficients are known. The first is not 0."""

    order: int
    coefficients: Row

    @property
    def known(self) -> int:
        """The first power whose coefficient is not known."""
        return self.order + len(self.coefficients)

    def row(self, zero: RationalFunction) -> Row:
        """The known coefficients from the power 0 on, if there is no pole."""
        return [*[zero] * self.order, *self.coefficients]


def _laurent(order: int, coefficients: Row) -> Laurent:
    zeros = next((place for place, c in enumerate(coefficients) if c), len(coefficients))
    return Laurent(order + zeros, [c.reduced() for c in coefficients[zeros:]])


def _product(a: Row, b: Row) -> Row:
    rows = ([a[i] * b[n - i] for i in range(n + 1)] for n in range(min(len(a), len(b))))
    return [total(a[0].ring, row).reduced() for row in rows]


def _reciprocal(a: Row) -> Row:
    b = [a[0] ** -1]
    for n in range(1, len(a)):
        b.append((-b[0] * total(a[0].ring, (a[n - i] * b[i] for i in range(n)))).reduced())
    return b


def _composed(outer: Row, inner: Row) -> Row:
    """`outer` is the series at the first coefficient of `inner`."""
    change, row = [inner[0] * 0, *inner[1:]], [inner[0] * 0] * len(inner)
    for coefficient in reversed(outer):
        row = [coefficient, *_product(row, change)[1:]]
    return row[: len(outer)]


def reverted(point: RationalFunction, derivatives: Row) -> Row:
    """The series of the inverse of a function, by Lagrange's formula.

    The function has these coefficients at the point, from the power 1 on.
    """
    power = factor = _reciprocal(derivatives)
    row = [point]
    for n in range(1, len(derivatives) + 1):
        row.append(power[n - 1] / n)
        power = _product(power, factor)
    return row


def expansion(expr: sp.Expr, taylor: Mapping[sp.Expr, Row], field: Field, count: int) -> Laurent:
    """`taylor` has `count` coefficients for each such part, which is a function of one argument.

    They are those at the argument's value for s = 0. Fewer are left where terms cancel. A division
    by a part of which all cancel raises ZeroDivisionError.
    """
    ring = field.ring
    zero, one = RationalFunction.constant(ring, 0), RationalFunction.constant(ring, 1)

    def added(parts: Sequence[Laurent]) -> Laurent:
        low, high = min(p.order for p in parts), min(p.known for p in parts)
        rows = (
            [p.coefficients[n - p.order] for p in parts if n >= p.order] for n in range(low, high)
        )
        return _laurent(low, [total(ring, row) for row in rows])

    def multiplied(first: Laurent, second: Laurent) -> Laurent:
        return _laurent(first.order + second.order, _product(first[1], second[1]))

    def inverted(series: Laurent) -> Laurent:
        return Laurent(-series.order, _reciprocal(series.coefficients or [zero]))

    @cache
    def of(part: sp.Expr) -> Laurent:
        if part in taylor:
            (argument,) = part.args
            if not (argument - s).has(s):
                return _laurent(0, taylor[part])
            return _laurent(0, _composed(taylor[part], of(argument).row(zero)))
        if part == s or s not in part.free_symbols:
            first = one if part == s else field.ratio(part)
            return _laurent(1 if part == s else 0, [first, *[zero] * (count - 1)])
        if part.is_Pow:
            base = of(part.base) if part.exp > 0 else inverted(of(part.base))
            return reduce(multiplied, [base] * abs(int(part.exp)))
        parts = [*map(of, part.args)]
        return added(parts) if part.is_Add else reduce(multiplied, parts)

    return of(expr)
