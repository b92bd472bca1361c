"""The log of a density, and the log of the odds cdf/ccdf, as Chebyshev series between the kinks.

One table of the odds gives both tails with a relative error. Each series is in the log of the
distance from an anchor, so a curve that vanishes there as a power is a straight line.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ...algebra.formulas.digits import to_digits
from ...progress import track
from ..abilities import NonRational, kinks_of
from ..base import Distribution, TooSmall
from ..numerics.decimals import working
from ..numerics.log_odds import BEYOND_FLOATS, TOLERANCE, Series, Table

LogCurve = Callable[[Fraction], float]

_DIGITS = 13
_PAST_FLOATS = 760
_LN_10 = Decimal("2.302585092994045684017991")
_MOST_SERIES, _DEEPEST = 6000, 45
_FEW_KINKS, _LEAST_PROMISED = 150, Decimal("1e-40")
"""Where kinks never end, a table ends once it has both so many and so small a tail."""
_JUST_BEFORE = 1 - Fraction(1, 10**30)


class OddsTables(NamedTuple):
    odds: list[Series]
    density: list[Series]
    moments: tuple[float, float]


class _Fitter:
    def __init__(self, curve: LogCurve, tolerance: float, most: int = _MOST_SERIES) -> None:
        self._curve, self._tolerance, self._fits_left = cache(curve), tolerance, most

    def between(
        self, anchor: Fraction, low: Fraction, high: Fraction, depth: int = 0
    ) -> list[Series]:
        """From `low` to before `high`, which lie on one side of the anchor."""
        self._fits_left -= 1
        if self._fits_left < 0 or depth > _DEEPEST:
            raise ArithmeticError("its density varies too quickly for a Chebyshev table")
        side = 1 if low > anchor else -1
        near, far = sorted((abs(low - anchor), abs(high - anchor)))
        half = math.log1p(far / near - 1) / 2
        unit = float(near) * math.exp(half)

        def at(z: float) -> float:
            t = half * z
            ratio = 1 + Fraction(math.expm1(t)) if t > -0.5 else Fraction(math.exp(t))
            x = anchor + side * ({-1.0: near, 1.0: far}.get(z) or Fraction(unit) * ratio)
            return self._curve(x if x < high else low + (high - low) * _JUST_BEFORE)

        for degree in (4, 8, 16, 32):
            nodes = np.sin(np.pi * np.arange(-degree, degree + 1, 2) / (2 * degree))
            values = np.array([*map(at, nodes.tolist())])
            if not np.isfinite(values).all():
                raise ArithmeticError("its density is 0 at a point between two kinks")
            series = chebyshev.chebfit(nodes, values - values[0], degree)
            series[0] += values[0]
            bound = self._tolerance * (1 + np.abs(values).min() / 50) + np.abs(values).max() * 1e-15
            if np.abs(series[-3:]).max() < bound / 4:
                kept = chebyshev.chebtrim(series, bound / 16).tolist()
                rounded = float(anchor)
                rest = float(anchor - Fraction(rounded))
                return [Series(float(low), rounded, rest, side * unit, half, kept)]
            if degree == 16 and np.abs(series[-3:]).max() > math.sqrt(bound):
                break
        middle = anchor + side * Fraction(unit)
        return [
            *self.between(anchor, low, middle, depth + 1),
            *self.between(anchor, middle, high, depth + 1),
        ]

    def toward(self, anchor: Fraction, other: Fraction) -> list[Series]:
        """From the other end toward an anchor, until the series is a line, which goes on to it."""
        found: list[Series] = []
        for halvings in (3, 6, 12, 24, 48, 96, 192, 384):
            nearer = anchor + (other - anchor) / 2**halvings
            found += self.between(anchor, min(nearer, other), max(nearer, other))
            last = min(found, key=lambda series: abs(series.unit))
            if len(last.coefficients) <= 2 and last.half > 3:
                found.sort(key=lambda series: series.unit)
                if other > anchor:
                    found[0] = last._replace(start=float(anchor))
                return found
            other = nearer
        raise ArithmeticError("it does not behave like a power of x at the start of its support")

    def interval(self, low: Fraction, high: Fraction, is_rough: bool = False) -> list[Series]:
        """Between two kinks. One that `is_rough` is not analytic at its start."""
        width, middle = high - low, (low + high) / 2
        if not math.isfinite(level := self._curve(middle)):
            return [_level(low, level)]

        def is_steep(end: Fraction, inward: Fraction) -> bool:
            return abs(self._curve(end + inward / 10**15) - self._curve(end + inward / 10**4)) > 1

        at_low, at_high = is_rough or is_steep(low, width), is_steep(high, -width)
        plain = low - 4 * width
        if not (at_low or at_high):
            return self.between(plain, low, high)
        return [
            *(self.toward(low, middle) if at_low else self.between(plain, low, middle)),
            *(self.toward(high, middle) if at_high else self.between(plain, middle, high)),
        ]


def _level(start: Fraction, value: float) -> Series:
    return Series(float(start), -1.0, 0.0, 1.0, 1.0, [value])


def _log(value: Callable[[str, Fraction], Decimal], curve: str, x: Fraction) -> float:
    try:
        found = value(curve, x)
    except TooSmall:
        return -1e17
    with working(_DIGITS + 6):
        if not 0 < found < math.inf or 0.5 < found < 2:
            return float(found.ln())
        leading = float(found.scaleb(-found.adjusted()))  # Decimal's own logarithm is slow.
        return float(Decimal(math.log(leading)) + found.adjusted() * _LN_10)


def _ends(distribution: Distribution, scale: Fraction) -> tuple[list[Fraction], Fraction, bool]:
    """Those of the intervals; a point past the least float; and whether the intervals reach it."""
    log_tail = partial(_log, partial(distribution.value, digits=3), "ccdf")
    far = scale
    while (log := log_tail(far)) > -_PAST_FLOATS:  # Far out, the logarithm is nearly a line.
        share = min(1.02 * _PAST_FLOATS / -log, 1.5) if log < -10 else 1.5
        far = Fraction(to_digits(far * Fraction(share), 4))
    kinks = kinks_of(distribution, far)
    if log == -math.inf:
        return [Fraction(), *kinks], kinks[-1], True
    for last in range(_FEW_KINKS, len(kinks), _FEW_KINKS):
        if distribution.value("ccdf", kinks[last], 3) < _LEAST_PROMISED:
            return [Fraction(), *kinks[: last + 1]], far, False
    if len(kinks) > 10 * _FEW_KINKS:
        raise ArithmeticError("it has too many kinks for a Chebyshev table")
    ends = [Fraction(), *(kinks or [scale])]
    while ends[-1] < far:
        ends.append(min(3 * ends[-1], far))
    return ends, far, True


def odds_tables(distribution: Distribution) -> OddsTables:
    """Every parameter is a number. It raises ArithmeticError if the curves cannot be fitted."""
    if isinstance(distribution, NonRational):
        distribution.require_quick_values()
    (scale,) = distribution.time_scales()
    if not 1e-150 < scale < 1e150:
        raise ArithmeticError("its time scale is beyond the range of floats")
    ends, far, is_complete = _ends(distribution, scale)
    log_of = partial(_log, distribution.for_a_table(_DIGITS))

    def odds(x: Fraction) -> float:
        """The smaller tail is the accurate one."""
        is_low = x < scale
        if (log := log_of("cdf" if is_low else "ccdf", x)) > -0.1:
            is_low = not is_low
            log = log_of("cdf" if is_low else "ccdf", x)
        odds = log - math.log(-math.expm1(log))
        return odds if is_low else -odds

    def table(curve: LogCurve, sign: int) -> Iterator[Series]:
        fitter = _Fitter(curve, TOLERANCE)
        for low, high in track(list(pairwise(ends)), "tabulating"):
            yield from fitter.interval(
                low, high, is_rough=not low and not kinks_of(distribution, far)
            )
        if not is_complete:
            yield _level(ends[-1], math.nan)
        has_ended = log_of("ccdf", far) == -math.inf
        yield _level(far, sign * (math.inf if has_ended else BEYOND_FLOATS))

    moments = float(distribution.moment(1)), float(distribution.variance())
    return OddsTables([*table(odds, 1)], [*table(partial(log_of, "pdf"), -1)], moments)


def smooth_curve(
    value: Callable[[Fraction], Decimal], kink: Fraction, points: Sequence[float]
) -> list[float]:
    """For a figure: a curve at many points from one kink to the next, from fewer of its values."""

    def log(x: Fraction) -> float:
        with working(_DIGITS):
            return float(value(x).ln())

    fitter = _Fitter(log, 1e-5, most=len(points) // 12)
    table = Table(fitter.between(kink, Fraction(min(points)), Fraction(max(points))))
    return list(np.exp(table(np.array(points))).tolist())
