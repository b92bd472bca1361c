"""Real and complex numbers in Decimals, which are about ten times as quick as mpmath's."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import DecimalException
from typing import Any

import sympy as sp

from ...algebra.precision import Context, to_decimal
from ...spec.time_distributions.base import TimeDistribution
from ..numerics.decimals import Complex, working
from .equations import KernelArithmetic, Number


class QuickKernels(KernelArithmetic):
    """It converts what an arithmetic in mpmath gives. Use it `in_decimals`."""

    def __init__(self, inner: KernelArithmetic) -> None:
        self._inner = inner

    def number(self, expr: sp.Expr) -> Number:
        return _from_mpmath(self._inner.number(expr))

    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        return [*map(_from_mpmath, self._inner.taylor(time, point, count))]


@contextmanager
def in_decimals(digits: int) -> Iterator[None]:
    """A pivot that cancels to 0 raises a ZeroDivisionError, as it does in mpmath."""
    try:
        with working(digits + 2):
            yield
    except DecimalException:
        raise ZeroDivisionError from None


def _from_mpmath(value: Any) -> Number:
    real = to_decimal(value.real)
    return Complex(real, to_decimal(value.imag)) if value.imag else real


def to_mpmath(context: Context, value: Number) -> Any:
    return context.mpc(context.convert(value.real), context.convert(value.imag))
