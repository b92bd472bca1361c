"""The points of a scan that need no quantile or CCDF, because they cannot come near the best one.

Those values take the longest at the far ends of a scan, where they matter least. Cantelli's
inequality bounds both from below by the mean and the variance, which are quick everywhere. Where
that bound is too weak, three digits of one CCDF value show whether a quantile is past a threshold.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from ...distributions.abilities import NonRational
from ...errors import AoiError, LimitError
from ...progress import track
from ...spec.syntax.objectives import Measure
from ...spec.syntax.quantities import Quantity
from ..quantities import law_of, value_of
from .problem import Outside, Point, Problem
from .search import Plan
from .values import within_reach

_MARGIN = Fraction(3, 10)
"""A point stays if its quantile or CCDF is within this share of what would tie with the best."""
_MOST_TRIES, _ROUGH_DIGITS = 8, 3
_ROUNDING = Fraction(1, 100)
"""It covers the error of values that have only the rough digits."""


class _Outline(NamedTuple):
    """What is known of one point without its costly quantity."""

    mean: Fraction
    deviation: Fraction
    rest: Fraction
    """The objective without that quantity."""
    has_slow_quantiles: bool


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
        """True only if the objective is above the level."""
        own = (level - outline.rest) / self.weight
        at, chance = (
            (own, self.tail) if self.quantity.is_quantile else (self.quantity.argument, own)
        )
        assert at is not None
        gap = max(outline.mean * (1 - _ROUNDING) - at, Fraction())
        if own < 0 or gap**2 > chance * (1 + _ROUNDING) * (outline.deviation**2 + gap**2):
            return True
        if self.quantity.is_quantile and outline.has_slow_quantiles:
            with suppress(AoiError):
                return self._rough("ccdf", at, point) > chance * (1 + _ROUNDING)
        return False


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


def screened(problem: Problem, point: Callable[[Fraction], Point], plan: Plan) -> Plan:
    """With only the points that may lie beside a minimum, and their neighbours."""
    grid = plan.grid
    if (screen := _screen_of(problem)) is None:
        return plan
    outlines, unknown = dict[int, _Outline](), set[int]()
    for place in track(range(len(grid)), "screening"):
        try:
            outlines[place] = screen.outline(point(grid[place]))
        except Outside:
            continue
        except LimitError:
            raise
        except (AoiError, ZeroDivisionError):
            unknown.add(place)
    guesses = {place: screen.guess(outline) for place, outline in outlines.items()}
    for best in sorted(guesses, key=guesses.__getitem__)[:_MOST_TRIES]:
        with suppress(AoiError):
            if problem.worst_excess(point(grid[best])) <= 0:
                cost = problem.cost(point(grid[best]))
                break
    else:
        return plan
    level = cost + _MARGIN * abs(cost - outlines[best].rest)

    def may_be_low(place: int) -> bool:
        """A narrow dip may fall between two points, but then the guess has a dip there too."""
        own, beside = guesses[place], [guesses.get(place + side) for side in (-1, 1)]
        if all(other is not None and other > own + abs(own) * _ROUNDING for other in beside):
            return True
        return not screen.is_past(point(grid[place]), outlines[place], level)

    kept = {*unknown, *filter(may_be_low, outlines)}
    kept = {place + side for place in kept for side in (-1, 0, 1)}
    return plan._replace(
        grid=[at for place, at in enumerate(grid) if place in kept],
        hopeless=[grid[place] for place in outlines if place not in kept],
    )
