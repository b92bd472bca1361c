"""Searches along one positive rate, for a function that need not be monotone."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...algebra.formulas.digits import to_digits
from ...progress import track
from ...spec.syntax.ranges import Span, geometric

_GOLDEN = Fraction(381966, 10**6)
_STEPS_IN_A_DECADE, _FEWEST_STEPS = 5, 24
_FAR = (5, 6, 8, 10, 12, 15)
_BORDER_STEPS, _MOST_POINTS, _NEWTON_STEPS = 40, 5, 4
_MOST_EXTRA_DIGITS = 8
LEAST_DIGITS = 10
"""A minimum or a jump is located to so many, however few are printed."""


def _default_grid(scale: Fraction) -> list[Fraction]:
    """Dense for four decades on either side of `scale`, and sparse for eleven more."""
    far = [Fraction(10) ** k for k in _FAR]
    dense = _grid_between(scale / 10**4, scale * 10**4)
    return [*(scale / f for f in reversed(far)), *dense, *(scale * f for f in far)]


def _grid_between(low: Fraction, high: Fraction) -> list[Fraction]:
    ratio = high / low
    decades = (ratio.numerator.bit_length() - ratio.denominator.bit_length()) * 3 // 10
    count = min(max(_STEPS_IN_A_DECADE * decades, _FEWEST_STEPS), 400)
    between = (geometric(low, high, Fraction(k, count), 4) for k in range(1, count))
    return sorted({low, high, *(value for value in between if low < value < high)})


def _even_grid(low: Fraction, high: Fraction) -> list[Fraction]:
    """Geometric steps are coarse toward the top of a range, and this fills them in."""
    return [low + (high - low) * Fraction(k, _FEWEST_STEPS) for k in range(1, _FEWEST_STEPS)]


def _beside(end: Fraction, digits: int) -> list[Fraction]:
    """Points so near an end that they show its slope. Then a dip next to the end is a dip too."""
    step = end / 10 ** (digits + 1)
    return [end - step, end + step]


def rounded_toward(value: Fraction, digits: int, is_up: bool) -> Fraction:
    context = Context(digits, ROUND_CEILING if is_up else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(value.numerator, value.denominator))


class Plan(NamedTuple):
    """Where a rate is sought."""

    grid: Sequence[Fraction]
    ends: Set[Fraction]
    """Those of the user's range and of the model's domain. The answer may be one of them."""
    hopeless: Sequence[Fraction] = ()
    """Points that were taken out of the grid, since the objective is surely high there."""

    def with_points(self, more: Iterable[Fraction]) -> "Plan":
        return self._replace(grid=sorted({*self.grid, *more}))

    def with_ends(self, more: Sequence[Fraction], digits: int) -> "Plan":
        """These come in rising order. The interval between any two is scanned too."""
        between = (at for low, high in pairwise(more) for at in _even_grid(low, high))
        near = (at for end in more for at in (end, *_beside(end, digits)))
        inside = {at for at in (*between, *near) if self.grid[0] <= at <= self.grid[-1]}
        return self._replace(grid=sorted({*self.grid, *inside}), ends={*self.ends, *more})


def plan_for(span: Span | None, scale: Fraction, borders: Set[Fraction], digits: int) -> Plan:
    """For the user's `span`, or else around `scale`. At `borders` a condition of the model is 0."""
    if span is None:
        grid, ends = _default_grid(scale), {Fraction(), *borders}
    else:
        low = span.low if span.low > 0 else span.high / 10**15
        grid = [*_grid_between(low, span.high), *_even_grid(low, span.high)]
        ends = {max(span.low, Fraction()), span.high}
        ends |= {border for border in borders if low < border < span.high}
    first, last = min(*grid, *(end for end in ends if end)), max(*grid, *ends)
    for left, right in pairwise(sorted(ends)):
        grid += _even_grid(left, right) if borders & {left, right} else []
    near_ends = (at for end in ends for at in (end, *_beside(end, digits)))
    return Plan(sorted({at for at in (*grid, *near_ends) if first <= at <= last}), ends)


class LineSearch:
    """`cost` is None where the model does not exist. Results have `digits` significant digits."""

    def __init__(self, cost: Callable[[Fraction], Fraction | None], digits: int) -> None:
        self._cost, self._digits = cost, digits
        self.seen: dict[Fraction, Fraction] = {}
        self.bottoms: list[Fraction] = []
        """The lowest points of the dips that a scan has found."""
        self._outside: set[Fraction] = set()

    def cost(self, at: Fraction) -> Fraction | None:
        if at not in self.seen and at not in self._outside:
            if (value := self._cost(at)) is None:
                self._outside.add(at)
            else:
                self.seen[at] = value
        return self.seen.get(at)

    def scan(self, grid: Sequence[Fraction]) -> Iterator[Fraction]:
        """The grid's usable points in order, and more of them toward the model's borders."""
        for left, right in track(list(pairwise([grid[0], *grid])), "scanning"):
            if (self.cost(left) is None) != (self.cost(right) is None):
                yield from sorted(self._toward_border(left, right))
            if right in self.seen:
                yield right

    def scan_into_dips(self, grid: Sequence[Fraction]) -> Iterator[tuple[Fraction, Fraction]]:
        """Each usable point and each bottom of a dip, after the point before it, or itself."""
        points: list[Fraction] = []
        for at in self.scan(grid):
            points.append(at)
            if len(points) > 2 and self.is_dip(*points[-3:]):
                self.bottoms.append(self.lowest(*points[-3:]))
                yield points[-3], self.bottoms[-1]
            yield points[max(len(points) - 2, 0)], at

    def _toward_border(self, left: Fraction, right: Fraction) -> Iterator[Fraction]:
        inside, outside = (left, right) if left in self.seen else (right, left)
        for _ in range(_BORDER_STEPS):
            middle = (inside + outside) / 2
            if self.cost(middle) is None:
                outside = middle
            else:
                yield (inside := middle)

    def is_dip(self, left: Fraction, middle: Fraction, right: Fraction) -> bool:
        """True if the middle is the lowest of three, by more than the costs' rounding."""
        low = self.seen[middle]
        rises = [self.seen[left] - low, self.seen[right] - low]
        return min(rises) >= 0 and max(rises) > abs(low) / 10 ** (2 * self._digits + 4)

    def lowest(self, left: Fraction, middle: Fraction, right: Fraction) -> Fraction:
        """The minimum in a dip, as Brent finds it: by interpolation, or else by golden sections."""
        digits = max(self._digits, LEAST_DIGITS)
        best, steps = [left, middle, right], [2 * (right - left)] * 2
        while right - left > (width := middle / 10 ** (digits + 2)):
            far = right if right / middle > middle / left else left
            trial = self._bottom(best, digits + 5)
            step = None if trial is None or not left < trial < right else abs(trial - middle)
            if trial is not None and step is not None and step < steps[-2] / 2:
                if min(step, trial - left, right - trial) < width / 3:  # This closes the bracket.
                    trial = middle + (width if far > middle else -width) / 3
                steps.append(max(step, width / 3) if steps[-1] > width / 3 else Fraction())
            else:
                trial = geometric(middle, far, _GOLDEN, digits + 5)
                steps.append(abs(far - middle))
            trial = Fraction(to_digits(trial, digits + 5))
            cost = self.cost(trial)
            if cost is not None:
                best = sorted({*best, trial}, key=self.seen.__getitem__)[:_MOST_POINTS]
            if cost is not None and cost < self.seen[middle]:
                left, right = (middle, right) if trial > middle else (left, middle)
                middle = trial
            else:
                left, right = (left, trial) if trial > middle else (trial, right)
        return middle

    def _bottom(self, points: Sequence[Fraction], digits: int) -> Fraction | None:
        """The minimum near the best point of the polynomial through their costs, if it has one."""
        differences = [self.seen[point] for point in points]
        for order in range(1, len(points)):
            for i in reversed(range(order, len(points))):
                rise = differences[i] - differences[i - 1]
                differences[i] = rise / (points[i] - points[i - order])
        at = min(points, key=self.seen.__getitem__)
        for _ in range(_NEWTON_STEPS):
            value = slope = bend = Fraction()
            for point, difference in zip(reversed(points), reversed(differences), strict=True):
                bend = bend * (at - point) + 2 * slope
                slope = slope * (at - point) + value
                value = value * (at - point) + difference
            if bend <= 0:
                return None
            at = Fraction(to_digits(at - slope / bend, digits))
        return at

    def first(
        self, fails: Fraction, holds: Fraction, meets: Callable[[Fraction], bool]
    ) -> Fraction:
        """The decimal nearest to `fails` that meets a bound, by bisection toward `holds`.

        It has more digits than were asked for only if no shorter one meets the bound.
        """

        def holds_at(at: Fraction) -> bool:
            cost = self.cost(at)
            return cost is not None and meets(cost)

        for digits in range(self._digits, self._digits + _MOST_EXTRA_DIGITS):
            while True:
                middle = geometric(fails, holds, Fraction(1, 2), digits)
                if not min(fails, holds) < middle < max(fails, holds):
                    break
                fails, holds = (fails, middle) if holds_at(middle) else (middle, holds)
            if holds_at(decimal := rounded_toward(holds, digits, is_up=holds > fails)):
                return decimal
        return holds
