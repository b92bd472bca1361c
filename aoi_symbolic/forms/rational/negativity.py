"""A search for a point at which the inverse of a user's transform is below zero."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from ...printing.numbers import to_digits
from ...runtime.precise import PreciseLaw
from .poles import Pole, rough_poles

_MOST_POLES, _MOST_IRRATIONAL_POLES, _WIDEST_RATIO = 100, 20, 10**100
"""Beyond these a scan would take many seconds, and is left out."""
_DIGITS = 6
_STEP = Fraction(5, 4)
_STEPS_IN_A_WAVE, _WAVES, _MOST_WAVING_POLES = 8, 6, 3
_MOST_DIPS, _STEPS_DOWN = 12, 40


def _short(x: Fraction) -> Fraction:
    return Fraction(to_digits(x, 3))


def _points(poles: Sequence[Pole]) -> Iterator[Fraction]:
    """Dense on the time scale of each pole and along its first waves; sparse far from them."""
    scales = {_short(1 / max(pole)) for pole in poles} | {_short(1 / p.decay) for p in poles}
    x = Fraction()
    for scale in sorted(scales):
        x = max(x, scale / 16)
        while x < scale * (16 + 2 * len(poles)):
            yield (x := _short(x * _STEP))
    for power in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32):
        yield x * 3**power
        yield min(scales) / 16 / 3**power
    waving = {Pole(*map(_short, pole)) for pole in poles if pole.frequency > pole.decay / 4}
    for pole in sorted(waving)[:_MOST_WAVING_POLES]:
        step = _short(Fraction(6, _STEPS_IN_A_WAVE) / pole.frequency)
        yield from (step * count for count in range(1, _STEPS_IN_A_WAVE * _WAVES))


def _poles_to_scan(law: PreciseLaw) -> list[Pole]:
    """There are none if the density is surely positive, or if a scan would take too long."""
    counts = [(len(factor) - 1, power) for factor, power in law.factors]
    irrational = sum(degree * power for degree, power in counts if degree > 1)
    is_sum_of_exponential_times = len(law.numerator) == 1 and not irrational
    is_large = sum(degree * power for degree, power in counts) > _MOST_POLES
    if is_sum_of_exponential_times or is_large or irrational > _MOST_IRRATIONAL_POLES:
        return []
    poles = rough_poles(law)
    return poles if max(map(max, poles)) <= _WIDEST_RATIO * min(poles).decay else []


class _Negative(Exception):
    """It carries the point."""


def negative_point(law: PreciseLaw) -> Fraction | None:
    """What it finds is sure. It can miss a dip that is far narrower than the steps of its scan."""
    if law.pdf_at_zero < 0:
        return Fraction()
    poles = _poles_to_scan(law)
    if not poles:
        return None

    def height(x: Fraction) -> Decimal:
        """The density without the decay of its slowest term."""
        total = law.scaled("pdf", x, _DIGITS).total
        if total < 0:
            raise _Negative(x)
        return total

    points = sorted(set(_points(poles)))
    try:
        heights = [height(x) for x in points]
        dips = [i for i in range(1, len(points) - 1) if _is_dip(*heights[i - 1 : i + 2])]
        for i in dips[:_MOST_DIPS]:
            _descend(height, *points[i - 1 : i + 2])
    except _Negative as found:
        return Fraction(found.args[0])
    except ArithmeticError:  # A value that cannot be had is refused where it is asked for.
        pass
    return None


def _is_dip(left: Decimal, middle: Decimal, right: Decimal) -> bool:
    return middle <= min(left, right) and Fraction(middle) < Fraction(max(left, right)) * 0.99


def _descend(
    height: Callable[[Fraction], Decimal], left: Fraction, middle: Fraction, right: Fraction
) -> None:
    lowest = height(middle)
    for _ in range(_STEPS_DOWN):
        far = right if right - middle > middle - left else left
        trial = (middle + far) / 2
        if (found := height(trial)) < lowest:
            (left, right), middle, lowest = sorted((middle, far)), trial, found
        else:
            left, right = (left, trial) if trial > middle else (trial, right)
