"""Laurent series in s of a formula whose parts that are not rational have known Taylor series."""

from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import NamedTuple

import sympy as sp

from .fields import Field
from .rational_function import RationalFunction, total
from .symbols import s


class Laurent(NamedTuple):
    """`s**order` times a series, of which these coefficients are known. The first is not 0."""

    order: int
    coefficients: Sequence[RationalFunction]

    @property
    def known(self) -> int:
        """The first power whose coefficient is not known."""
        return self.order + len(self.coefficients)


def _laurent(order: int, coefficients: Sequence[RationalFunction]) -> Laurent:
    zeros = next((place for place, c in enumerate(coefficients) if c), len(coefficients))
    return Laurent(order + zeros, [c.reduced() for c in coefficients[zeros:]])


def expansion(
    expr: sp.Expr, taylor: Mapping[sp.Expr, Sequence[sp.Expr]], field: Field, count: int
) -> Laurent:
    """`taylor` has `count` coefficients for each such part. Fewer are left where terms cancel.

    A division by a part of which all cancel raises ZeroDivisionError.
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
        a, b = first.coefficients, second.coefficients
        rows = ([a[i] * b[n - i] for i in range(n + 1)] for n in range(min(len(a), len(b))))
        return _laurent(first.order + second.order, [total(ring, row) for row in rows])

    def inverted(series: Laurent) -> Laurent:
        a = series.coefficients or [zero]
        b = [a[0] ** -1]
        for n in range(1, len(a)):
            b.append((-b[0] * total(ring, (a[n - i] * b[i] for i in range(n)))).reduced())
        return Laurent(-series.order, b)

    @cache
    def of(part: sp.Expr) -> Laurent:
        if part in taylor:
            return _laurent(0, [*map(field.ratio, taylor[part])])
        if part == s or s not in part.free_symbols:
            first = one if part == s else field.ratio(part)
            return _laurent(1 if part == s else 0, [first, *[zero] * (count - 1)])
        if part.is_Pow:
            base = of(part.base) if part.exp > 0 else inverted(of(part.base))
            return reduce(multiplied, [base] * abs(int(part.exp)))
        parts = [*map(of, part.args)]
        return added(parts) if part.is_Add else reduce(multiplied, parts)

    return of(expr)
