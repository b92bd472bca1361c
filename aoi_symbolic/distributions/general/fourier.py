"""Inversion by the Fourier series on a vertical line, with Euler's summation.

Three things guard a value. The line passes near the saddle point, so that the error is relative
even far in a tail. The series runs past every frequency at which the distribution can still
oscillate, since two sums that both stop short of one agree, and are both wrong. And two sums of
different lengths have to agree.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Any

import sympy as sp

from ...algebra.closures import Function, closure
from ...algebra.evaluation import value_at
from ...algebra.precision import Context
from ...algebra.symbols import s
from .transform import Loop, QueueTransform

_MOST_SAMPLES, _MOST_GUARD, _ATTEMPTS = 60_000, 4000, 5
_FAR = 300
"""The density at 0 is read from the transform at 10 to this power, and at its square."""


class _Cancels(ArithmeticError):
    """The transform needs more working digits."""


class FourierSeries:
    """Every parameter is a number."""

    def __init__(self, transform: QueueTransform, decay: Decimal) -> None:
        self._transform, self._decay = transform, decay
        self._function = cache(self._closure)

    def _closure(self, curve: str, context: Context, bits: int) -> Function:
        """The Laplace transform of the curve, at the present precision."""
        values = {v: value_at(context, e, {}) for v, e in self._transform.constants.items()}
        law = closure(self._transform.explicit, s, context, values)
        if curve == "pdf":
            return law
        return (lambda z: law(z) / z) if curve == "cdf" else (lambda z: (1 - law(z)) / z)

    def value(
        self,
        context: Context,
        curve: str,
        point: Fraction,
        digits: int,
        smooth: Fraction | None = None,
        most: int = _MOST_SAMPLES,
    ) -> Any:
        """With delays, the last `smooth` units of time before the point have only mild kinks."""
        if not point:
            return self._density_at_zero(context, digits)
        aim, guard = digits + 3, 20
        for _ in range(_ATTEMPTS):
            frequency = self._reach(context, context.convert(smooth or point), aim)
            order = math.ceil(1.5 * aim)
            first = order // 2 + int(frequency * context.convert(point) / context.pi)
            first += int(order * max(self._transform.time.sharpness - 2, 0) / 4)
            second = first + (max(order // 4, 4) if smooth is None else first // 2)
            if second + order > most:
                break
            while guard < _MOST_GUARD:
                try:
                    with context.workdps(32 * math.ceil((2 * aim + guard) / 32)):
                        value, error = self._sum(context, curve, point, aim, order, (first, second))
                    break
                except _Cancels:
                    guard *= 3
            else:
                break
            if error < value * context.mpf(10) ** -digits:
                return value
            missing = context.mag(error / value) // 3 + digits if value > error else aim
            aim += max(missing + 2, aim // 4)
        raise ArithmeticError("its transform cannot be inverted to that accuracy there")

    def _sum(
        self,
        context: Context,
        curve: str,
        point: Fraction,
        aim: int,
        order: int,
        starts: tuple[int, int],
    ) -> tuple[Any, Any]:
        """The value, and an estimate of its error. `aim` is in digits below Chernoff's bound."""
        function, x = self._function(curve, context, context.prec), context.convert(point)
        edge = context.zero if curve == "cdf" else -context.mpf(str(self._decay))
        saddle, height = _saddle(context, function, edge, x)
        line = saddle + aim * context.ln10 / 2 / x
        samples = [
            function(context.mpc(line, k * context.pi / x)).real
            for k in range(starts[1] + order + 1)
        ]
        with context.extradps(32):
            check = self._function(curve, context, context.prec)(line)
        if not abs(check - samples[0]) < check * context.mpf(10) ** (-3 * aim // 2):
            raise _Cancels
        samples[0] /= 2
        sums = list(accumulate(-sample if k % 2 else sample for k, sample in enumerate(samples)))
        weights = [math.comb(order, j) for j in range(order + 1)]
        scale = context.ldexp(context.exp(line * x) / x, -order)
        rough, fine = (context.fdot(weights, sums[start:]) * scale for start in starts)
        aliases = context.exp(height) * (abs(saddle) + 1 / x) * context.mpf(10) ** -aim
        return fine, abs(rough - fine) + 10 * self._transform.time.sharpness * aliases

    def _reach(self, context: Context, x: Any, aim: int) -> Any:
        """A frequency above which no pole is near enough to the imaginary axis to count at x."""
        left = -context.mpf(str(self._decay)) - aim * context.ln10 / x
        heights = (self._highest_pole(context, loop, left, x) for loop in self._transform.loops)
        return max(heights, default=context.zero)

    def _highest_pole(self, context: Context, loop: Loop, left: Any, x: Any) -> Any:
        """A pole needs the gain 1: first its size, which falls with the height, then its phase."""
        time, shift = self._transform.time, value_at(context, loop.shift, {})
        top, bottom = (sp.Poly(part, s) for part in loop.gain.as_numer_denom())
        factor = value_at(context, top.LC() / bottom.LC(), {})
        poles = [-value_at(context, bottom.nth(0) / bottom.LC(), {})] if bottom.degree() else []
        real_parts = [left, left / 2, 0, *(pole for pole in poles if left < pole < 0)]

        def size(real: Any, height: Any) -> Any:
            distance = context.fprod(context.hypot(real - pole, height) for pole in poles)
            return abs(factor) * time.bound(context, real + shift, height) / distance

        height = context.pi / x
        while height * x < 1e30 and any(size(real, height) > 1 for real in real_parts):
            height *= 1.2
        # Each loop is a renewal equation, whose phase has to turn once before it has such a pole.
        return 0 if height * time.phase_slope(context, left + shift) < 1 else height

    def _density_at_zero(self, context: Context, digits: int) -> Any:
        """The limit of s times the transform, which goes as a power of s."""
        with context.workdps(8 * _FAR + digits):
            function, far = self._function("pdf", context, context.prec), context.mpf(10) ** _FAR
            first, second = (point * function(point) for point in (far, far**2))
            if abs(second - first) < abs(first) * context.mpf(10) ** -digits:
                return second
            if not first / 2 < second < 2 * first:
                return context.inf if second > first else context.zero
        raise ArithmeticError("its limit at 0 is approached too slowly")


def _saddle(context: Context, function: Callable[[Any], Any], edge: Any, x: Any) -> tuple[Any, Any]:
    """About where the convex log(F(z)) + z*x is least, at least 1/x from the edge; and that log."""

    @cache
    def height(steps: float) -> Any:
        z = edge + steps * context.sqrt(1.01) / x  # The root keeps it off each 0/0.
        value = function(z)
        if not value > 0:
            raise _Cancels
        return context.ln(value) + z * x

    best = 1.0
    while height(2 * best) < height(best):
        best *= 2
    width = best / 2
    while best - width >= 1 and max(height(best - width), height(best + width)) > height(best) + 1:
        width /= 2
        best = min(
            (best - 2 * width, best - width, best, best + width, best + 2 * width), key=height
        )
    return edge + best * context.sqrt(1.01) / x, height(best)
