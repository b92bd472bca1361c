"""The jumps and the poles of a goal along one rate, which a scan and its refinement miss."""

import heapq
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import sympy as sp

from ...distributions.abilities import Rational, kinks_of
from ...errors import AoiError, Divergent
from ...spec.syntax.objectives import Measure
from ...spec.syntax.quantities import CURVES, Quantity
from ...spec.syntax.ranges import geometric
from ..quantities import law_of
from .problem import Point, Problem
from .values import measure_at

Cost = Callable[[Fraction], Fraction | None]
_MOST_SPLITS, _MOST_KINKS = 3000, 12


def _switches(expr: sp.Expr) -> list[sp.Expr]:
    """The parts of a formula at whose zeros it may jump or grow without bound."""
    found = [call.args[0] for call in expr.atoms(sp.Heaviside, sp.log)]
    found += [power.base for power in expr.atoms(sp.Pow) if power.exp.is_negative]
    return [*sp.ordered({inner.args[0] if inner.func == sp.Abs else inner for inner in found})]


@dataclass(frozen=True)
class Jumps:
    """Those of the greatest of some formulas: the objective alone, or the excess of each bound."""

    problem: Problem
    measures: Sequence[Measure]
    point: Callable[[Fraction], Point]
    digits: int

    def _place_among_kinks(self, quantity: Quantity, at: Fraction) -> Hashable:
        """A cdf at t jumps when an atom passes t, and a density when a kink does."""
        distribution = law_of(quantity, self.problem.law_at(self.point(at))).distribution
        if (
            (t := quantity.argument) is None
            or isinstance(distribution, Rational)
            or distribution.is_discrete
        ):
            return None
        places = (
            kinks_of(distribution, t)[:_MOST_KINKS]
            if quantity.kind == "pdf"
            else [*distribution.atoms()]
        )
        return sum(bool(place < t) for place in places), t in places

    def _regime(self, at: Fraction) -> list[Hashable]:
        """It stays the same where all but the discrete quantiles are continuous."""
        regime: list[Hashable] = []
        for measure in self.measures:
            numbers = self.problem.numbers(measure, self.point(at))
            for switch in _switches(measure.expr):
                try:
                    value = measure_at(Measure("", switch, {}), numbers, self.digits)
                    regime.append((value > 0, value < 0))
                except Divergent:
                    regime.append(None)
            quantities = (q for q in measure.quantities.values() if q.kind in (*CURVES, "atom"))
            regime += [self._place_among_kinks(quantity, at) for quantity in quantities]
        return regime

    def _steps(self, measure: Measure, at: Fraction) -> dict[sp.Symbol, sp.Expr]:
        numbers = self.problem.numbers(measure, self.point(at))
        return {v: numbers[v] for v in self.problem.discrete_quantiles(measure, self.point(at))}

    def _least_between(self, left: Fraction, right: Fraction) -> Fraction | None:
        """A bound on the value between two points, if a discrete quantile steps there.

        It takes the quantile, and the rest of the formula, each to be monotone between them.
        """
        if all(self._steps(m, left) == self._steps(m, right) for m in self.measures):
            return None

        def corner(measure: Measure, at: Fraction, stepped: Fraction) -> Fraction:
            numbers = self.problem.numbers(measure, self.point(at)) | self._steps(measure, stepped)
            return measure_at(measure, numbers, 2 * self.digits)

        corners = list(product((left, right), repeat=2))
        return max(min(corner(measure, *pair) for pair in corners) for measure in self.measures)

    def points(
        self,
        cost: Cost,
        pairs: Iterable[tuple[Fraction, Fraction]],
        is_promising: Callable[[Fraction, Fraction, Fraction | None], bool],
    ) -> list[Fraction]:
        """Bisect between these neighbours down to each jump, the most promising first.

        `is_promising` gets two points, and a bound on the value between them if one is known.
        """
        pending: list[tuple[bool, Fraction, Fraction, Fraction]] = []

        def add(left: Fraction, right: Fraction) -> None:
            if cost(left) is None or cost(right) is None:
                return
            if self._regime(left) != self._regime(right):
                heapq.heappush(pending, (False, Fraction(), left, right))
            elif (least := self._least_between(left, right)) is not None:
                heapq.heappush(pending, (True, least, left, right))

        for pair in pairs:
            add(*pair)
        found: list[Fraction] = []
        while pending:
            is_bounded, least, left, right = heapq.heappop(pending)
            middle = geometric(left, right, Fraction(1, 2), self.digits)
            if left < middle < right and is_promising(left, right, least if is_bounded else None):
                found.append(middle)
                add(left, middle)
                add(middle, right)
            if len(found) > _MOST_SPLITS:
                raise AoiError(
                    "the goal has too many jumps to be searched. Give a narrower range, or move "
                    "the quantile into a constraint of its own."
                )
        return found

    @property
    def may_have_poles(self) -> bool:
        return any(_switches(measure.expr) for measure in self.measures)

    def has_plateaus(self, at: Fraction) -> bool:
        """True if equal values are a level interval, and no limit that was rounded."""
        switches = sp.Heaviside, sp.Max, sp.Min, sp.Abs
        is_switched = any(measure.expr.has(*switches) for measure in self.measures)
        distribution = self.problem.law_at(self.point(at)).distribution
        return (
            is_switched
            or any(self._steps(m, at) for m in self.measures)
            or bool(distribution.atoms())
        )

    def are_alike(self, cost: Cost, *points: Fraction) -> bool:
        """True if all have a cost, and no jump is known to lie between them."""
        if None in map(cost, points):
            return False
        first, *others = (
            (self._regime(at), [self._steps(m, at) for m in self.measures]) for at in points
        )
        return all(other == first for other in others)

    def lower_points(self, cost: Cost, seen: Mapping[Fraction, Fraction]) -> list[Fraction]:
        """Points beside each jump that may hold the least value. `cost` adds to those `seen`."""

        def may_be_lower(_: Fraction, __: Fraction, least: Fraction | None) -> bool:
            best = min(seen.values())
            return least is None or least < best - abs(best) / 10 ** (self.digits + 1)

        return self.points(cost, pairwise(sorted(seen)), may_be_lower)


def falls_without_bound(cost: Cost, at: Fraction) -> bool:
    """True if the cost keeps falling toward a point, however near. Even a logarithm does."""
    for side in (-1, 1):
        costs = [cost(at + side * at / 10**places) for places in (4, 6, 8, 10)]
        drops = [a - b for a, b in pairwise(costs) if a is not None and b is not None]
        if len(drops) == 3 and all(0 < a <= 2 * b for a, b in pairwise(drops)):
            return True
    return False
