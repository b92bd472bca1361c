"""A `QueueTransform` in numbers."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp

from ...algebra.closures import Function, closure
from ...algebra.delay_closures import SeriesFunction, delay_closure, delayed_sum
from ...algebra.evaluation import value_at
from ...algebra.precision import Context, working_digits
from ...algebra.symbols import s
from .decay import decay_rate, polynomial_zeros
from .numeric_transform import NumericTransform
from .transform import Loop, QueueTransform


class QueueNumerics(NumericTransform):
    def __init__(self, transform: QueueTransform) -> None:
        self._transform = transform

    def _values(self, context: Context) -> dict[sp.Symbol, Any]:
        return {v: value_at(context, e, {}) for v, e in self._transform.constants.items()}

    def function(self, context: Context) -> Function:
        return closure(self._transform.explicit, s, context, self._values(context))

    @cached_property
    def decay(self) -> Decimal:
        with working_digits(30) as context:
            return Decimal(context.nstr(decay_rate(context, self._transform), 28))

    @property
    def sharpness(self) -> float:
        return self._transform.time.sharpness

    def highest_pole(self, context: Context, left: Any, lowest: Any, has_delays: bool) -> Any:
        loops = self._transform.loops if has_delays else []
        return max((self._of_loop(context, loop, left, lowest) for loop in loops), default=0)

    def _of_loop(self, context: Context, loop: Loop, left: Any, lowest: Any) -> Any:
        """A pole needs the gain 1: first its size, which falls with the height, then its phase."""
        time, shift = self._transform.time, value_at(context, loop.shift, {})
        top, bottom = (sp.Poly(part, s) for part in loop.gain.as_numer_denom())
        factor = value_at(context, top.LC() / bottom.LC(), {})
        poles = [-value_at(context, bottom.nth(0) / bottom.LC(), {})] if bottom.degree() else []
        real_parts = [left, left / 2, 0, *(pole for pole in poles if left < pole < 0)]

        def size(real: Any, height: Any) -> Any:
            distance = context.fprod(context.hypot(real - pole, height) for pole in poles)
            return abs(factor) * time.bound(context, real + shift, height) / distance

        height = lowest
        while height < 1e30 * lowest and any(size(real, height) > 1 for real in real_parts):
            height *= 1.2
        # Each loop is a renewal equation, whose phase has to turn once before it has such a pole.
        return 0 if height * time.phase_slope(context, left + shift) < 1 else height

    @cached_property
    def delays(self) -> Sequence[Fraction]:
        ends = self._transform.time.ends if self._transform.shifts else []
        return [Fraction(t) for t in ends if t]

    def by_delays(self, context: Context, end: int) -> SeriesFunction:
        transform = self._transform
        parts = {use: delayed_sum(transform.time.delays(t)) for use, t in transform.shifts.items()}
        expr = transform.expr.xreplace(parts)
        return delay_closure(expr, context, self.step, end, self._values(context))

    @cached_property
    def growth(self) -> float:
        """A uniform time from 0 to b acts without delay too, and moves a pole by less than 2/b."""
        transform = self._transform
        bases = (
            base.xreplace(dict.fromkeys(transform.shifts, 0)) for base in transform.denominators()
        )
        with working_digits(30) as context:
            values = self._values(context)
            zeros = [z for base in bases for z in polynomial_zeros(context, base, values)]
        if 0 in transform.time.ends:
            return float(max(map(abs, zeros))) + 2 / float(min(self.delays))
        return max(0.0, *(float(z.real) for z in zeros))

    def horizon(self, order: int) -> Fraction:
        """No numerator holds more than three delays, and each turn of a loop smooths a kink."""
        return (3 + order * len(self._transform.loops)) * max(self.delays, default=Fraction())
