"""The ticks of an axis of pgfplots, whose own labels have two or four decimals and may repeat."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ...algebra.formulas.digits import decimal_text
from ..latex.boxes import Box, number_box

_MOST_STEPS = 6
_STRAIGHT, _NARROW, _NOISE = 0.1, 2e-3, 1e-12
"""Widths of an axis, relative to its values. Below the first, a logarithmic axis is as good as
linear, and TeX's logarithms are too rough. Below the second, so are its numbers."""


class AxisScale(NamedTuple):
    is_log: bool
    ticks: Sequence[Decimal] = ()
    """The positions of the ticks. Without any, pgfplots chooses them."""
    offset: Decimal = Decimal(0)
    """A number that is subtracted from each coordinate."""

    @property
    def labels(self) -> list[Box]:
        return [number_box(decimal_text(tick, _digits(tick))) for tick in self.ticks]

    def place(self, value: float | Decimal) -> str:
        """A value that cannot be drawn is nan, which leaves a gap."""
        if not math.isfinite(value) or (self.is_log and value <= 0):
            return "nan"
        return f"{float(Decimal(value) - self.offset):.8g}"


def _digits(tick: Decimal) -> int:
    return len(tick.normalize().as_tuple().digits)


def axis_for(
    values: Sequence[float], is_log: bool, room: float, is_integer_valued: bool = False
) -> AxisScale:
    """An axis whose labels fit side by side into the `room`, in points."""
    drawn = [v for v in values if math.isfinite(v) and (v > 0 or not is_log)]
    low, high = Decimal(min(drawn, default=0)), Decimal(max(drawn, default=0))
    width = float((high - low) / (max(-low, high) or 1))
    if width <= _NOISE or (is_log and high >= 10 * low):
        return AxisScale(is_log)
    most = 10 if is_integer_valued and high - low <= 10 else _MOST_STEPS
    unit = Decimal(1).scaleb(((high - low) / most).adjusted())
    for step in (
        max(unit * k, Decimal(1)) if is_integer_valued else unit * k for k in (1, 2, 5, 10, 20)
    ):
        first, last = math.floor(low / step), math.ceil(high / step)
        ticks = [step * k for k in range(first, last + 1) if k > 0 or not is_log]
        axis = AxisScale(
            is_log and width > _STRAIGHT, ticks, ticks[0] if width < _NARROW else Decimal()
        )
        count = float((high - low) / step)
        if count <= most + 1e-9 and count * 0.9 * max(box.width for box in axis.labels) <= room:
            break
    return axis
