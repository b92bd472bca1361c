"""Inversion by the Fourier series on a vertical line, with Euler's summation.

Three things guard a value. The line passes near the saddle point, so that the error is relative
even far in a tail. The series runs past every frequency at which the distribution can still
oscillate, since two sums that both stop short of one agree, and are both wrong. And two sums of
different lengths have to agree.

Nearby points share the samples on one line. At a kink the series would converge too slowly, so
`FourierByDelays` first splits the transform by its delays, whose coefficients have smooth inverses.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any

from ...algebra.delay_series import sums_of
from ...algebra.precision import Context, to_decimal
from ..numerics.decimals import working
from .numeric_transform import CANCELS, NOT_INVERTED, TOO_MANY_STEPS, NumericTransform

_MOST_SAMPLES, _MOST_GUARD, _ATTEMPTS = 60_000, 4000, 5
_MOST_DELAYS, _MOST_AIM = 2000, 400
_FINE = Fraction(9, 8)
_FAR = 300
"""A limit at 0 is read from the transform at 10 to this power, and at higher powers of that."""

Parts = Callable[[Any], Mapping[int, Any]]
"""A transform, as its coefficient at each delay."""


class _Cancels(ArithmeticError):
    """The transform needs more working digits."""


def _parts(value: Any) -> tuple[Decimal, Decimal]:
    return to_decimal(value.real), to_decimal(value.imag)


@cache
def _binomials(order: int) -> list[Decimal]:
    return [Decimal((-1) ** j * math.comb(order, j)) for j in range(order + 1)]


@dataclass(frozen=True)
class _Line:
    """The samples of a transform for the points up to `reach`, which is half of the period."""

    digits: int
    reach: Any
    real_part: Any
    samples: list[Mapping[int, Any]]
    starts: tuple[int, int]
    """The two lengths from which on the partial sums are averaged."""
    saddle: Any
    aliases: Mapping[int, Any]
    """Times exp(saddle * x), these bound the error that comes from the later periods."""

    @cached_property
    def _rows(self) -> Callable[[int], list[tuple[Decimal, Decimal]]]:
        """The samples of one coefficient as Decimals, which are several times as quick."""
        zero = self.reach * 0
        return cache(lambda delay: [_parts(row.get(delay, zero) + zero) for row in self.samples])

    def inverse(self, context: Context, delay: int, point: Fraction) -> tuple[Any, Any]:
        """The inverse of one coefficient, and an estimate of its error.

        The terms turn by the factor z. An average with the binomial weights of (shift - z)**order
        removes that oscillation from the partial sums, and at z = -1 it is Euler's.
        """
        with context.workdps(self.digits), working(self.digits):
            x, order = context.convert(point), len(self.samples) - 1 - self.starts[1]
            turn = context.expjpi(x / self.reach)
            a, b = _parts(turn)
            real, imag, powers = Decimal(1), Decimal(), []
            row = self._rows(delay)
            sums = [(-row[0][0] / 2, -row[0][1] / 2)]
            for c, d in row:  # Written out, since it is most of the work for a table.
                powers.append((real, imag))
                sums.append((sums[-1][0] + c * real - d * imag, sums[-1][1] + c * imag + d * real))
                real, imag = real * a - imag * b, real * b + imag * a
            a, b = _parts(context.exp(self.real_part * x) / self.reach / (1 - turn) ** order)
            weights = [
                (n * (a * real - b * imag), n * (a * imag + b * real))
                for n, (real, imag) in zip(_binomials(order), powers, strict=False)
            ][::-1]
            rough, fine = (
                context.mpf(
                    str(sum(u * c - v * d for (u, v), (c, d) in zip(weights, own, strict=False)))
                )
                for own in (sums[n + 1 :] for n in self.starts)
            )
            alias = self.aliases.get(delay, 0) * context.exp(self.saddle * x)
            return fine, abs(rough - fine) + alias


class FourierSeries:
    def __init__(self, transform: NumericTransform) -> None:
        self._transform = transform
        self._function = lru_cache(maxsize=16)(self._of_the_curve)
        self._line, self._frequency = (
            lru_cache(maxsize=128)(f) for f in (self._sampled, self._highest)
        )
        self._ratio = 1 + Fraction(1, max(2, int(transform.sharpness)))

    def _of_the_curve(self, curve: str, end: int, context: Context, bits: int) -> Parts:
        """The Laplace transform of the curve, at the present precision."""
        law = self._transform.function(context)
        if curve == "pdf":
            return lambda z: {0: law(z)}
        return lambda z: {0: (law(z) if curve == "cdf" else 1 - law(z)) / z}

    def _reach(self, point: Fraction) -> Fraction:
        """The next power of the ratio. A sharp time needs a line that is nearer to its own."""
        logarithm = math.log(point.numerator) - math.log(point.denominator)
        return self._ratio ** math.ceil(logarithm / math.log(self._ratio))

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
            return self._at_start(context, "pdf", 0, 0, digits)
        reach = self._reach(point)

        def attempt(aim: int) -> tuple[Any, Any]:
            span = reach / self._ratio if smooth is None else _just_below(smooth)
            starts = self._starts(aim, reach, self._frequency(context, span, aim), smooth)
            if starts[1] + _order(aim) > most:
                raise ArithmeticError(NOT_INVERTED)
            return self._line(context, curve, 0, reach, aim, starts).inverse(context, 0, point)

        return _to_digits(context, attempt, digits, digits + 3)

    def has_waves(self, context: Context, smooth: Fraction, digits: int) -> bool:
        """True if poles off the axis still count so long after the kinks, so that it is slow."""
        return bool(self._frequency(context, _just_below(smooth), digits + 3))

    def _highest(self, context: Context, span: Fraction, aim: int) -> Any:
        """A frequency above which each pole has died away within the span."""
        x = context.convert(span)
        left = -context.mpf(str(self._transform.decay)) - aim * context.ln10 / x
        return self._transform.highest_pole(context, left, context.pi / x, True)

    def _starts(
        self, aim: int, reach: Fraction, frequency: Any, smooth: Fraction | None
    ) -> tuple[int, int]:
        order = _order(aim)
        waves = int(frequency * reach.numerator / reach.denominator / math.pi)
        if smooth is not None and waves:  # Few lengths occur, so that points share their lines.
            waves = math.ceil(Fraction(3, 2) ** math.ceil(math.log(waves, 1.5)))
        first = order // 2 + waves
        first += int(order * max(self._transform.sharpness - 2, 0) / 4)
        return first, first + (max(order // 4, 4) if smooth is None else first // 2)

    def _sampled(
        self,
        context: Context,
        curve: str,
        end: int,
        reach: Fraction,
        aim: int,
        starts: tuple[int, int],
    ) -> _Line:
        """`aim` is in digits below Chernoff's bound."""
        guard = 20
        while guard < _MOST_GUARD:
            try:
                with context.workdps(16 * math.ceil((1.5 * aim + guard) / 16)):
                    return self._samples(context, curve, end, context.convert(reach), aim, starts)
            except (_Cancels, ZeroDivisionError):
                guard *= 3
        raise ArithmeticError(NOT_INVERTED)

    def _samples(
        self, context: Context, curve: str, end: int, x: Any, aim: int, starts: tuple[int, int]
    ) -> _Line:
        function = self._function(curve, end, context, context.prec)
        saddle, sizes = self._anchor(context, curve, function, x)
        line = saddle + aim * context.ln10 / 2 / x
        with context.extradps(32):
            check = self._function(curve, end, context, context.prec)(line)
        first, tolerance = function(line), context.mpf(10) ** (-3 * aim // 2)
        least = max(sizes.values(), default=0) * context.mpf(10) ** (-aim // 2)
        sizes = {t: max(sizes.get(t, 0), least) for t in check}  # A coefficient may cancel to 0.
        if any(abs(c - first.get(t, 0)) > tolerance * sizes[t] for t, c in check.items()):
            raise _Cancels
        heights = (k * context.pi / x for k in range(1, starts[1] + _order(aim) + 1))
        samples = [first, *(function(context.mpc(line, height)) for height in heights)]
        share = 10 * self._transform.sharpness * (abs(saddle) + 1 / x) * context.mpf(10) ** -aim
        aliases = {t: share * size for t, size in sizes.items()}
        return _Line(context.dps, x, line, samples, starts, saddle, aliases)

    def _anchor(
        self, context: Context, curve: str, function: Parts, x: Any
    ) -> tuple[Any, Mapping[int, Any]]:
        """A real point to the right of all singularities, and the size of the transform there."""
        edge = context.zero if curve == "cdf" else -context.mpf(str(self._transform.decay))
        saddle = _saddle(context, lambda z: function(z)[0], edge, x)
        return saddle, function(saddle)

    def _at_start(self, context: Context, curve: str, end: int, delay: int, digits: int) -> Any:
        """The limit of the "pdf" or the "cdf" at a delay, from that of the transform for large s.

        Without its atom, s times the transform goes as a power of s.
        """
        with context.workdps(8 * _FAR + digits):
            function, far = (
                self._function("pdf", end, context, context.prec),
                context.mpf(10) ** _FAR,
            )
            near, middle, atom = (function(far**n).get(delay, 0) for n in (1, 2, 4))
            if curve == "cdf":
                return atom if abs(atom - middle) < abs(atom) / 2 else context.zero
            first, second = far * (near - atom), far**2 * (middle - atom)
            if abs(second) <= abs(atom) / far**4 or 2 * abs(second) < abs(first):
                return context.zero
            if abs(second - first) < abs(first) * context.mpf(10) ** -digits:
                return second
            if abs(second) > 2 * abs(first):
                return context.inf * context.sign(second)
        raise ArithmeticError("its limit there is approached too slowly")


class FourierByDelays(FourierSeries):
    """The method of steps for any transform. Its error is absolute, so a tail needs more digits."""

    def __init__(self, transform: NumericTransform) -> None:
        super().__init__(transform)
        self._end = 1
        """The length of the series in delays. It only grows, so that all points share its lines."""

    def _of_the_curve(self, curve: str, end: int, context: Context, bits: int) -> Parts:
        series = self._transform.by_delays(context, end)

        def parts(z: Any) -> Mapping[int, Any]:
            found = series(z).mapped(lambda c: c if z.imag else c.real)
            return (found if curve == "pdf" else found.mapped(lambda c: c / z)).terms

        return parts

    def _anchor(
        self, context: Context, curve: str, function: Parts, x: Any
    ) -> tuple[Any, Mapping[int, Any]]:
        """A coefficient has no fixed sign, so its size is taken off the axis, with a margin."""
        point = self._transform.growth + context.sqrt(1.01) / x
        return point, {t: 1000 * abs(c) for t, c in function(context.mpc(point, 1 / x)).items()}

    def _highest(self, context: Context, span: Fraction, aim: int) -> Any:
        x = context.convert(span)
        own = self._transform.highest_pole(
            context, -2 * aim * context.ln10 / x, context.pi / x, False
        )
        return own + 2 * self._transform.growth

    def cost(self, point: Fraction, digits: int) -> int:
        aim = digits + self._transform.growth * float(min(point, Fraction(10**100)))
        count = len(sums_of(self._transform.delays, point, _MOST_DELAYS))
        return int(aim * count * self._transform.cost * (2 + count / 10))

    def at(self, context: Context, curve: str, point: Fraction, digits: int) -> Any:
        step, own = self._transform.step, "pdf" if curve == "pdf" else "cdf"
        if point > self._end * step:
            self._end = math.ceil(point / step * Fraction(5, 4))
        end, delays = self._end, sums_of(self._transform.delays, point, _MOST_DELAYS + 1)
        if len(delays) > _MOST_DELAYS:
            raise ArithmeticError(TOO_MANY_STEPS)
        at_once = self._at_start(context, own, end, point // step, digits) if point in delays else 0

        def attempt(aim: int) -> tuple[Any, Any]:
            if aim > _MOST_AIM:
                raise ArithmeticError(CANCELS)
            with context.workdps(2 * aim):
                total, error = context.convert(at_once), context.zero
                for delay in (t for t in delays if t < point):
                    reach = self._reach(point - delay)
                    starts = self._starts(aim, reach, self._frequency(context, reach, aim), None)
                    line = self._line(context, own, end, reach, aim, starts)
                    value, its_error = line.inverse(context, delay // step, point - delay)
                    total, error = total + value, error + its_error
                return 1 - total if curve == "ccdf" else total, error

        growth = self._transform.growth * float(end * step) / math.log(10)
        return _to_digits(context, attempt, digits, digits + 8 + int(growth))


def _just_below(span: Fraction) -> Fraction:
    """One of few lengths, so that nearby points share the search for poles."""
    logarithm = math.log(span.numerator) - math.log(span.denominator)
    return _FINE ** math.floor(logarithm / math.log(_FINE))


def _order(aim: int) -> int:
    return math.ceil(1.7 * aim)


def _to_digits(
    context: Context, attempt: Callable[[int], tuple[Any, Any]], digits: int, aim: int
) -> Any:
    """The aim rises until the error is small enough. Few aims occur, so that lines are shared."""
    for _ in range(_ATTEMPTS):
        value, error = attempt(aim := 4 * math.ceil(aim / 4))
        if error <= value * context.mpf(10) ** -digits:
            return value
        missing = context.mag(error / value) // 3 + digits if value > error else aim
        aim += 8 * math.ceil(max(missing + 2, aim // 4) / 8)
    raise ArithmeticError(NOT_INVERTED)


def _saddle(context: Context, function: Callable[[Any], Any], edge: Any, x: Any) -> Any:
    """About where the convex log(F(z)) + z*x is least, at least 1/x from the edge."""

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
    return edge + best * context.sqrt(1.01) / x
