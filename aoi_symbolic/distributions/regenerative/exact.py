"""The Markov renewal equations in exact arithmetic.

Each value of a clock's transform is one more variable of the rational functions. A dry run, in
which all numbers are alike, finds out which values are needed.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from math import factorial
from typing import NamedTuple, TypeVar

import sympy as sp

from ...algebra.delay_series import DelaySeries
from ...algebra.fields import Field, is_rational
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s
from ...spec.time_distributions.base import TimeDistribution
from .equations import KernelArithmetic, Number

T = TypeVar("T")


class _Anything:
    """A number that every operation gives again."""

    def __add__(self, other: object = None) -> "_Anything":
        return self

    __sub__ = __mul__ = __truediv__ = __pow__ = __neg__ = __add__


class DryRun(KernelArithmetic):
    """It only notes what it is asked for."""

    def __init__(self) -> None:
        self.exprs: dict[sp.Expr, None] = {}
        self.counts: dict[tuple[TimeDistribution, sp.Expr], int] = {}

    def number(self, expr: sp.Expr) -> Number:
        self.exprs[expr] = None
        return _Anything()

    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        self.counts[time, point] = max(count, self.counts.get((time, point), 0))
        return [_Anything()] * count


class Use(NamedTuple):
    """A Taylor coefficient of a time's transform, for which a symbol stands."""

    time: TimeDistribution
    point: sp.Expr
    order: int
    value: sp.Expr
    """For a general time it is the derivative itself, without the factorial."""

    @property
    def sample(self) -> sp.Expr:
        """The value, for an example of the time if that is general."""
        if self.time.is_fully_specified:
            return self.value
        return self.time.example().taylor(self.point, self.order + 1)[-1] * factorial(self.order)


class ExactKernels(KernelArithmetic):
    def __init__(self, dry_run: DryRun, keeps_whole: bool) -> None:
        """If it `keeps_whole` each value of a transform, factors are found as for a general time."""
        self.uses: dict[sp.Symbol, Use] = {}
        self._series = {
            (time, point): self._taylor(time, point, count, keeps_whole and point != 0)
            for (time, point), count in dry_run.counts.items()
        }
        self.field = Field([*dry_run.exprs, *(c for row in self._series.values() for c in row)])
        self._ratio = cache(self.field.ratio)

    def _taylor(
        self, time: TimeDistribution, point: sp.Expr, count: int, by_symbols: bool
    ) -> list[sp.Expr]:
        """A derivative that is a rational multiple of the value shares the symbol of that."""
        series, symbols = time.taylor(point, count), list[sp.Expr]()
        for order, c in enumerate(series if by_symbols else ()):
            if order and is_rational(ratio := c / series[0]):
                symbols.append(ratio * symbols[0])
            else:
                number, value = c.as_coeff_Mul() if c.has(sp.Subs) else (1, c)
                symbol = sp.Symbol(f"~{len(self.uses):03}G", positive=True)
                self.uses[symbol] = Use(time, point, order, value)
                symbols.append(number * symbol)
        return symbols or series

    def number(self, expr: sp.Expr) -> RationalFunction:
        return self._ratio(expr)

    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        return [*map(self._ratio, self._series[time, point][:count])]

    def tidy(self, value: Number) -> Number:
        return value.reduced()

    def expr(self, value: RationalFunction, meanings: Mapping[sp.Symbol, sp.Expr] = {}) -> sp.Expr:
        return self.restored(self.field.expr(value), meanings)

    def restored(self, expr: sp.Expr, meanings: Mapping[sp.Symbol, sp.Expr] = {}) -> sp.Expr:
        """The symbols of `uses` become their values, unless they have other `meanings`."""
        values = {v: meanings.get(v, use.value) for v, use in self.uses.items()}
        return self.field.restored(expr).xreplace(values)


def exactly(
    work: Callable[[KernelArithmetic], T], keeps_whole: bool = False
) -> tuple[T, ExactKernels]:
    """The result of some work in exact arithmetic, and that arithmetic."""
    work(dry_run := DryRun())
    arithmetic = ExactKernels(dry_run, keeps_whole)
    return work(arithmetic), arithmetic


class DelayedKernels(KernelArithmetic):
    """Series in the delays of the fixed and uniform times, with coefficients in another arithmetic."""

    def __init__(self, inner: KernelArithmetic, steps: Mapping[sp.Expr, int], end: int) -> None:
        """`steps` has the length of each delay, in the unit of `end`."""
        self._inner, self._steps, self._end = inner, {sp.S.Zero: 0, **steps}, end

    def number(self, expr: sp.Expr) -> DelaySeries:
        return DelaySeries({0: self._inner.number(expr)} if expr != 0 else {}, self._end)

    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        inner, (decay, speed) = self._inner, split_pole(point)
        if speed == 0 or not time.ends:
            return [DelaySeries({0: c}, self._end) for c in inner.taylor(time, point, count)]
        parts = [
            (self._steps[end * speed], inner.number(_discount(end, decay)), series)
            for end, series in time.taylor_by_delays(inner.number, inner.number(point), count)
        ]
        return [
            DelaySeries({t: factor * series[n] for t, factor, series in parts}, self._end)
            for n in range(count)
        ]

    def tidy(self, value: Number) -> Number:
        return value.mapped(self._inner.tidy)


@lru_cache(maxsize=4096)
def split_pole(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The a and the b of a + b*s."""
    return expr.xreplace({s: sp.S.Zero}), expr.diff(s)


@lru_cache(maxsize=4096)
def _discount(time: sp.Expr, rate: sp.Expr) -> sp.Expr:
    return sp.exp(sp.Mul(-1, time, rate))
