"""The method of steps for a table, as one Taylor series between each two multiples of a step.

A value by itself sums all turns of a loop, and they cancel by hundreds of digits. Here each term is
a differential equation with delays, which is solved once from 0 on. The terms then cancel in the
coefficients, and a value is one short polynomial.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NamedTuple

from ...algebra.delay_series import common_step
from ...algebra.precision import Context, to_decimal, working_digits
from ..numerics.decimals import rounded, working

_KEPT_DIGITS, _NEEDED_DIGITS = 57, 18
_PRECISIONS = (76, 152, 266, 418)
_MOST_STEPS = 400

Series = list[Decimal]


class LoopTerms(NamedTuple):
    """A `StepSeries` in numbers. A term that has no loop has no weights and no decays."""

    delay: Fraction
    terms: list[tuple[Any, dict[Any, int]]]
    weights: list[tuple[Fraction, Any]]
    decays: list[Any]


def _added(rows: Sequence[Series]) -> Series:
    return [sum(column, Decimal()) for column in zip_longest(*rows, fillvalue=Decimal())]


class _Lag:
    """The solution of y' = drive - decay*y, in the unit of a step. Terms below `least` are cut."""

    def __init__(self, decay: Decimal, start: Decimal, least: Decimal) -> None:
        self._decay, self._start, self._least = decay, start, least

    def advance(self, drive: Series) -> Series:
        series = [self._start]
        while len(series) <= len(drive) or abs(series[-1]) > self._least:
            pushed = drive[len(series) - 1] if len(series) <= len(drive) else 0
            series.append((pushed - self._decay * series[-1]) / len(series))
        while len(series) > 1 and abs(series[-1]) <= self._least:
            series.pop()
        self._start = sum(series, Decimal())
        return series


def _start(coefficient: Any, orders: dict[Any, int], step: Fraction) -> Decimal:
    """The coefficient of a term, in the unit of a step."""
    return to_decimal(coefficient) * rounded(step) ** (sum(orders.values()) - 1)


class _Turning:
    """One loop, from its delay on."""

    def __init__(self, loop: LoopTerms, step: Fraction, least: Decimal) -> None:
        unit = rounded(step)

        def lags(decays: Sequence[Any], start: Decimal) -> list[_Lag]:
            pairs = zip(decays, [start, *[Decimal()] * len(decays)], strict=False)
            return [_Lag(to_decimal(decay) * unit, y, least) for decay, y in pairs]

        self.first = loop.delay // step
        self._sources = [
            lags([p for p, order in orders.items() for _ in range(order)], _start(c, orders, step))
            for c, orders in loop.terms
        ]
        self._feedback, gain = lags(loop.decays, Decimal()), unit ** len(loop.decays)
        self._weights = [(t // step, to_decimal(weight) * gain) for t, weight in loop.weights]
        self._history: deque[Series] = deque(maxlen=max((t for t, _ in self._weights), default=0))

    def advance(self) -> Series:
        earlier = (
            (self._history[-lag], w) for lag, w in self._weights if lag <= len(self._history)
        )
        drive, parts = _added([[weight * c for c in series] for series, weight in earlier]), []
        for row in (self._feedback, *self._sources):
            series = drive if row is self._feedback else []
            for lag in row:
                series = lag.advance(series)
            parts.append(series)
        self._history.append(total := _added(parts))
        return total


class _SummedTerms:
    def __init__(
        self, loops: Sequence[LoopTerms], step: Fraction, digits: int, growth: float
    ) -> None:
        self.digits, self._growth = digits, growth * float(step)
        with working(digits):
            unit = max(abs(_start(*term, step)) for loop in loops for term in loop.terms)
            self._loops = [_Turning(loop, step, unit.scaleb(-digits)) for loop in loops]
        self._scale = unit
        """The greatest sum of the sizes of a step's terms so far, or else the greatest start."""
        self.steps: list[tuple[Series, Decimal]] = []
        """The series in each step, from its highest power, and a bound on its error."""

    def advance(self) -> None:
        now = len(self.steps)
        with working(self.digits):
            parts = [loop.advance() for loop in self._loops if loop.first <= now]
            series = _added(parts)
        with working(_KEPT_DIGITS):
            sizes = (abs(c) for row in parts for c in row)
            self._scale = max(self._scale, sum(sizes, Decimal()))
            size = sum(map(abs, series), Decimal())
            error = self._scale.scaleb(12 - self.digits) * Decimal(self._growth * (now + 1)).exp()
            error += size.scaleb(4 - _KEPT_DIGITS)
            while series and abs(series[-1]).scaleb(4) < error:
                series.pop()
            self.steps.append(([+c for c in reversed(series)], error))


class StepTable:
    """The "pdf" or the "ccdf", from a function that gives its terms at a context's precision."""

    def __init__(self, loops: Callable[[Context], Sequence[LoopTerms]]) -> None:
        self._loops = loops
        with working_digits(20) as context:
            own = loops(context)
        decays = [p for loop in own for p in (*loop.decays, *(p for _, o in loop.terms for p in o))]
        gains = [
            sum(abs(w) for _, w in loop.weights) ** (1 / len(loop.decays))
            for loop in own
            if loop.decays
        ]
        self._growth = float(max(gains) + max(0, -min(decays)))
        """No rounding error grows faster."""
        delays = [t for loop in own for t in (loop.delay, *(t for t, _ in loop.weights)) if t]
        fastest = float(max(gains) + max(map(abs, decays)))
        self._step = common_step(delays) / max(1, math.ceil(fastest * common_step(delays) / 4))
        self._marches: list[_SummedTerms] = []
        self._most_steps = _MOST_STEPS

    def at(self, point: Fraction, is_complement: bool) -> Decimal | None:
        """The curve, or 1 less the curve. None if that would need too many steps or digits."""
        now, rest = divmod(point, self._step)
        for place, digits in enumerate(_PRECISIONS if now < self._most_steps else ()):
            if place == len(self._marches):
                with working_digits(digits + 5) as context:
                    self._marches.append(
                        _SummedTerms(self._loops(context), self._step, digits, self._growth)
                    )
            if any(len(later.steps) > now for later in self._marches[place + 1 :]):
                continue
            march = self._marches[place]
            while len(march.steps) <= now:
                march.advance()
            series, error = march.steps[now]
            with working(_KEPT_DIGITS):
                u, value = rounded(rest / self._step), Decimal()
                for c in series:
                    value = value * u + c
                value = 1 - value if is_complement else value
                if error.scaleb(_NEEDED_DIGITS) < value:
                    return value
                if error < sum(map(abs, series), Decimal()).scaleb(6 - _KEPT_DIGITS):
                    return None  # It cancels within the step, as where a curve starts from 0.
        self._most_steps = min(self._most_steps, now + 1)
        return None
