"""The points of a scan that need no quantile or CCDF, because they cannot come near the best one.

Those values take the longest at the far ends of a scan, where they matter least. Cantelli's
inequality bounds both from below by the mean and the variance, which are quick everywhere. Where
that bound is too weak, three digits of one CCDF value show whether a quantile is past a threshold.
A slow quantile shares that verdict with one whose mean and deviation are nearly its own.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from ... import limits
from ...distributions.abilities import NonRational
from ...errors import AoiError, LimitError, warn_of
from ...progress import track
from ...spec.syntax.objectives import Measure
from ...spec.syntax.quantities import Quantity
from ..quantities import OutOfReach, law_of, value_of
from .problem import Outside, Point, Problem
from .search import Plan
from .values import within_reach

_MARGIN = Fraction(3, 10)
"""A point stays if its quantile or CCDF is within this share of what would tie with the best."""
_QUICK_STEPS = 3000
_LEFT_OUT = (
    "the search leaves out extreme values of {}, where the distribution hardly changes and its "
    "values take long. To include them, give a range."
)
_ALIKE = Fraction(1, 30)
_MOST_TRIES, _ROUGH_DIGITS = 8, 3
_ROUNDING = Fraction(1, 100)
"""It covers the error of values that have only the rough digits."""


class _Outline(NamedTuple):
    """What is known of one point without its costly quantity."""

    mean: Fraction
    deviation: Fraction
    rest: Fraction
    """The objective without that quantity."""
    has_slow_values: bool

    def is_like(self, other: "_Outline") -> bool:
        """Toward a far end the distribution often settles, while its values take ever longer."""
        pairs = (self.mean, other.mean), (self.deviation, other.deviation)
        is_near = all(abs(mine - theirs) <= _ALIKE * theirs for mine, theirs in pairs)
        return self.has_slow_values and is_near and self.rest >= other.rest


class _Screen(NamedTuple):
    """For an objective that is a positive multiple of one such quantity, plus a rest."""

    problem: Problem
    quantity: Quantity
    weight: Fraction
    rest: Measure

    @property
    def tail(self) -> Fraction:
        p = self.quantity.argument or Fraction()
        return p if self.quantity.kind == "iccdf" else 1 - p

    def _rough(self, kind: str, argument: Fraction | None, point: Point) -> Fraction:
        quantity = Quantity(kind, kind, argument, of=self.quantity.of)
        return within_reach(value_of(quantity, self.problem.law_at(point), _ROUGH_DIGITS))

    def outline(self, point: Point) -> _Outline:
        mean, variance = (self._rough(kind, None, point) for kind in ("mean", "variance"))
        root = Fraction(math.isqrt(math.ceil(variance / mean**2 * 10**12)) + 1, 10**6)
        law = law_of(self.quantity, self.problem.law_at(point))
        is_slow = isinstance(law.distribution, NonRational) or law.distribution.uses_phases("value")
        return _Outline(mean, root * mean, self.problem.value(self.rest, point), is_slow)

    def guess(self, outline: _Outline) -> Fraction:
        """The objective if the tail were exponential. It only orders the points."""
        mean, deviation, rest, _ = outline
        if self.quantity.is_quantile:
            decays = math.log(self.tail.denominator) - math.log(self.tail.numerator)
            return rest + self.weight * (mean + deviation * Fraction(decays - 1))
        excess = ((self.quantity.argument or 0) - mean) / deviation
        return rest + self.weight * (1 / (2 + excess) if excess > 0 else 1 - 1 / (2 - excess))

    def is_past(self, point: Point, outline: _Outline, level: Fraction) -> bool:
        """True only if the objective is above the level. Its CCDF may be `OutOfReach`."""
        own = (level - outline.rest) / self.weight
        at, chance = (
            (own, self.tail) if self.quantity.is_quantile else (self.quantity.argument, own)
        )
        assert at is not None
        gap = max(outline.mean * (1 - _ROUNDING) - at, Fraction())
        if own < 0 or gap**2 > chance * (1 + _ROUNDING) * (outline.deviation**2 + gap**2):
            return True
        if not outline.has_slow_values:
            return False
        return self._rough("ccdf", at, point) > chance * (1 + _ROUNDING)


def _screen_of(problem: Problem) -> _Screen | None:
    objective = problem.goal.objective
    own = objective.quantities.items() if objective else ()
    costly = [(v, q) for v, q in own if q.needs_inversion]
    if objective is None or len(costly) != 1:
        return None
    ((v, quantity),) = costly
    weight, p = sp.diff(objective.expr, v), quantity.argument
    is_bounded = p is not None and (0 < p < 1 if quantity.is_quantile else quantity.kind == "ccdf")
    if not (is_bounded and weight.is_Rational and weight > 0) or objective.expr.has(sp.Heaviside):
        return None
    others = {u: q for u, q in objective.quantities.items() if u != v}
    rest = Measure(objective.text, objective.expr.xreplace({v: sp.S.Zero}), others)
    return _Screen(problem, quantity, Fraction(weight.p, weight.q), rest)


def _outlines(screen: _Screen, points: Sequence[Point]) -> tuple[dict[int, _Outline], set[int]]:
    """By their places, and the places at which the model exists but has no outline."""
    outlines, unknown = {}, set()
    for place in track(range(len(points)), "screening"):
        try:
            outlines[place] = screen.outline(points[place])
        except Outside:
            continue
        except LimitError:
            raise
        except (AoiError, ZeroDivisionError):
            unknown.add(place)
    return outlines, unknown


def _first_allowed(problem: Problem, points: Mapping[int, Point]) -> tuple[int, Fraction] | None:
    """The place and the objective of the first point that meets the constraints."""
    refused = 0
    for place, point in points.items():
        with suppress(AoiError):
            if problem.worst_excess(point) <= 0:
                return place, problem.cost(point)
            if (refused := refused + 1) == _MOST_TRIES:
                break
    return None


def screened(
    problem: Problem, point: Callable[[Fraction], Point], plan: Plan, is_bounded: bool
) -> Plan:
    """With only the points that may lie beside a minimum, and their neighbours.

    Outside a user's range, it also leaves out a slow point that is like a quick one.
    """
    if (screen := _screen_of(problem)) is None:
        return plan
    points = [*map(point, plan.grid)]
    outlines, kept = _outlines(screen, points)
    guesses = {place: screen.guess(outline) for place, outline in outlines.items()}
    beaten, quick, slow = list[_Outline](), list[_Outline](), set[int]()
    with limits.lowered(**({} if is_bounded else {"steps": _QUICK_STEPS})):
        in_order = {place: points[place] for place in sorted(guesses, key=guesses.__getitem__)}
        if (found := _first_allowed(problem, in_order)) is None:
            return plan
        best, cost = found
        level = cost + _MARGIN * abs(cost - outlines[best].rest)
        for place in sorted(outlines, key=lambda place: abs(place - best)):
            outline, own = outlines[place], guesses[place]
            beside = (guesses.get(place + side) for side in (-1, 1))
            if all(other is not None and other > own + abs(own) * _ROUNDING for other in beside):
                kept.add(place)  # A narrow dip between two points shows in the guesses too.
            elif not (screen.quantity.is_quantile and any(map(outline.is_like, beaten))):
                try:
                    is_past = screen.is_past(points[place], outline, level)
                except AoiError as error:
                    is_spared = isinstance(error, OutOfReach) and any(map(outline.is_like, quick))
                    (slow if is_spared and not is_bounded else kept).add(place)
                    continue
                (beaten if is_past else quick).append(outline)
                kept |= set() if is_past else {place}
    if slow:
        warn_of([_LEFT_OUT.format(", ".join(problem.keys))])
    kept = {place + side for place in (best, *kept) for side in (-1, 0, 1)} - (slow - {best})
    return plan._replace(
        grid=[at for place, at in enumerate(plan.grid) if place in kept],
        hopeless=[plan.grid[place] for place in outlines.keys() - kept - slow],
    )
