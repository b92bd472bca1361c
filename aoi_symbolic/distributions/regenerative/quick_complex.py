"""Complex numbers of two Decimals, whose products are about ten times as quick as mpmath's."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import sympy as sp

from ...algebra.precision import Context
from ...spec.time_distributions.base import TimeDistribution
from ..numerics.decimals import Complex
from .equations import KernelArithmetic, Number


class QuickKernels(KernelArithmetic):
    """It converts what an arithmetic in mpmath gives. Use it at a `working` precision."""

    def __init__(self, inner: KernelArithmetic) -> None:
        self._inner = inner

    def number(self, expr: sp.Expr) -> Number:
        return _from_mpmath(self._inner.number(expr))

    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        return [*map(_from_mpmath, self._inner.taylor(time, point, count))]


def _from_mpmath(value: Any) -> Complex:
    def converted(part: Any) -> Decimal:
        mantissa, exponent = map(int, part.man_exp)
        return Decimal(-mantissa if part < 0 else mantissa) * Decimal(2) ** exponent

    return Complex(converted(value.real), converted(value.imag))


def to_mpmath(context: Context, value: Complex) -> Any:
    return context.mpc(context.convert(value.real), context.convert(value.imag))
