"""Along one rate: its least value that meets the bounds, or the one with the least objective."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise

from ...algebra.formulas.digits import decimal_text, to_digits
from ...errors import NoSolution
from ...spec.syntax.objectives import Measure
from ...spec.syntax.ranges import Span
from .answers import falling, span_text, unbounded, unmet
from .jumps import Jumps, falls_without_bound
from .problem import Point, Problem, SearchResult
from .proofs import exact_goal, lower_points
from .screening import screened
from .search import LEAST_DIGITS, LineSearch, Plan, plan_for, rounded_toward

_MOST_SCANS = 3
_BOTTOMLESS = 10**60
"""A rational objective that falls by so many times its size is taken to be unbounded."""


def _holds(excess: Fraction) -> bool:
    return excess <= 0


@dataclass(frozen=True)
class LineProblem:
    problem: Problem
    others: Point
    """The values of the keys that are not on the line."""
    key: str
    span: Span | None
    scale: Fraction

    def point(self, at: Fraction) -> Point:
        return {**self.others, self.key: at}

    def plan(self) -> Plan:
        generic = self.problem.generic(self.others)
        is_alone = generic is not None and self.problem.rates == [self.key]
        borders = generic.domain.borders() if generic and is_alone else set()
        plan = plan_for(self.span, self.scale, borders, self.problem.digits)
        plan = screened(self.problem, self.point, plan, is_bounded=self.span is not None)
        return plan.with_points(self._bottoms_of_plateaus(plan))

    def _bottoms_of_plateaus(self, plan: Plan) -> Iterator[Fraction]:
        """A discrete quantile may be a step lower between two points at which it is the same."""
        problem, goal = self.problem, self.problem.goal
        for measure in [*(b.excess for b in goal.bounds), *filter(None, [goal.objective])]:
            if problem.has_steps(measure, self.others):
                search = self.search(partial(problem.smooth_value, measure), plan)
                yield from _scanned(search, plan).bottoms

    def jumps(self, measures: Sequence[Measure]) -> Jumps:
        return Jumps(self.problem, measures, self.point, max(self.problem.digits, LEAST_DIGITS))

    def scan_of_bounds(self, search: LineSearch, plan: Plan) -> Iterator[tuple[Fraction, Fraction]]:
        """As `LineSearch.scan_into_dips`, with the jumps at which the bounds may start to hold."""
        jumps = self.jumps([bound.excess for bound in self.problem.goal.bounds])

        def may_change(left: Fraction, right: Fraction, least: Fraction | None) -> bool:
            both_hold = _holds(search.seen[left]) and _holds(search.seen[right])
            return least is None or (_holds(least) and not both_hold)

        for before, at in search.scan_into_dips(plan.grid):
            between = sorted(jumps.points(search.cost, [(before, at)], may_change))
            yield from pairwise([before, *filter(search.seen.__contains__, between), at])

    def tried(self, work: Callable[[Point], Fraction], at: Fraction) -> Fraction | None:
        return self.problem.tried(work, self.point(at), is_bounded=self.span is not None)

    def search(self, work: Callable[[Point], Fraction], plan: Plan) -> LineSearch:
        """Its `seen` has no 0, at which a geometric step cannot start."""
        self.problem.refusals.clear()
        return LineSearch(
            lambda at: self.tried(work, at) if at <= plan.grid[-1] else None, self.problem.digits
        )

    def at_zero(self, work: Callable[[Point], Fraction], plan: Plan) -> dict[Fraction, Fraction]:
        value = self.tried(work, Fraction()) if 0 in plan.ends else None
        return {} if value is None else {Fraction(): value}

    def missed(self, excesses: Mapping[Fraction, Fraction]) -> SearchResult:
        best = min(excesses, key=excesses.__getitem__)
        lack = unmet(self.problem, span_text(self.key, excesses))
        return SearchResult(self.point(best), False, excesses[best], lack)


def least_value(line: LineProblem) -> SearchResult:
    """Where the exact formula shows an allowed value that the scan missed, it scans again."""
    plan, exact = line.plan(), exact_goal(line.problem, line.others, [line.key])
    found = _scanned_least_value(line, plan)
    at = found.point[line.key] if found.is_allowed else 2 * plan.grid[-1]
    lower = exact and at and lower_points(exact, line.span, at, at, line.problem.digits)
    return _scanned_least_value(line, plan.with_points(lower)) if lower else found


def _scanned_least_value(line: LineProblem, plan: Plan) -> SearchResult:
    problem = line.problem
    at_zero = line.at_zero(problem.worst_excess, plan)
    if any(map(_holds, at_zero.values())):
        return problem.finding(line.point(Fraction()))
    search = line.search(problem.worst_excess, plan)
    for before, at in line.scan_of_bounds(search, plan):
        if not _holds(search.seen[at]):
            continue
        if before != at:
            return problem.finding(line.point(search.first(before, at, _holds)))
        if at in plan.ends:
            return problem.finding(line.point(at))
        raise NoSolution(
            f"{problem.goal.where} holds all the way down to {line.key} = "
            f"{decimal_text(at, problem.digits)}, so no value is the least. Give a range that "
            "starts above that, or reverse the inequality."
        )
    return line.missed(at_zero | _all_seen(search, problem))


def _all_seen(search: LineSearch, problem: Problem) -> dict[Fraction, Fraction]:
    if not search.seen:
        raise problem.refusals[0]
    return search.seen


def _scanned(search: LineSearch, plan: Plan) -> LineSearch:
    deque(search.scan_into_dips(plan.grid), 0)
    return search


def minimum(line: LineProblem) -> SearchResult:
    """Where the exact formula shows a lower point that the scan missed, it scans again."""
    plan = line.plan()
    for _ in range(_MOST_SCANS):
        found = _scanned_minimum(line, plan)
        exact = None if found.lack else exact_goal(line.problem, line.others, [line.key])
        if exact is None:
            break
        at, digits = found.point[line.key], line.problem.digits
        if (lower := lower_points(exact, line.span, at, found.cost, digits)) is None:
            break
        if lower_points(exact, line.span, at, -_BOTTOMLESS * (1 + abs(found.cost)), digits):
            return found._replace(lack=unbounded(line.problem, line.key))
        if not lower:
            reason = f"by the exact formula, no other {line.key} has a lower value"
            return found._replace(is_global=True, reason=reason)
        plan = plan.with_points(lower)
    return found._replace(reason=f"it is the lowest value that a scan of {line.key} found")


def _scanned_minimum(line: LineProblem, plan: Plan) -> SearchResult:
    problem, intervals = line.problem, [(plan.grid[0], plan.grid[-1])]
    at_zero = line.at_zero(problem.worst_excess, plan)
    if problem.goal.bounds:
        bounds = line.search(problem.worst_excess, plan)
        deque(line.scan_of_bounds(bounds, plan), 0)
        excesses = at_zero | _all_seen(bounds, problem)
        if not any(map(_holds, excesses.values())):
            return line.missed(excesses)
        intervals, edges = _where_it_holds(bounds)
        plan = plan.with_ends(edges, problem.digits)

    def cost(at: Fraction) -> Fraction | None:
        is_inside = any(low <= at <= high for low, high in intervals)
        excess = line.tried(problem.worst_excess, at) if is_inside else None
        return line.tried(problem.cost, at) if excess is not None and _holds(excess) else None

    costs = line.at_zero(problem.cost, plan) if all(map(_holds, at_zero.values())) else {}
    problem.refusals.clear()
    search = _scanned(LineSearch(cost, problem.digits), plan)
    objective = problem.goal.objective
    assert objective is not None
    jumps = line.jumps([objective])
    if jumps.lower_points(search.cost, search.seen):
        points = sorted(search.seen)
        for three in zip(points, points[1:], points[2:], strict=False):
            if search.is_dip(*three) and jumps.are_alike(search.cost, *three):
                search.lowest(*three)
    costs |= search.seen if costs and not intervals else _all_seen(search, problem)
    best = _least(costs, plan.ends, problem.digits)
    if best is None and jumps.has_plateaus(lowest := min(costs, key=costs.__getitem__)):
        level = [at for at in costs if at and costs[at] == costs[lowest]]
        if len(level) > 1:
            best = min(level, key=lambda at: max(at / line.scale, line.scale / at))
    if best is None:
        best = min(costs, key=costs.__getitem__)
        lack = falling(problem, span_text(line.key, [*costs, *plan.hopeless]))
        return SearchResult(line.point(best), True, costs[best], lack)
    if best not in plan.ends and problem.has_steps(objective, line.others):
        level = [at for at in costs if costs[at] == costs[best]]  # Its middle is best.
        best = min(level, key=lambda at: problem.smooth_value(objective, line.point(at)))
    if best not in plan.ends and jumps.may_have_poles and falls_without_bound(cost, best):
        return SearchResult(line.point(best), True, costs[best], unbounded(problem, line.key))
    if best not in plan.ends:  # The nearest decimal may lie beyond a jump.
        sides = (rounded_toward(best, problem.digits, is_up) for is_up in (False, True))
        decimals = [Fraction(to_digits(best, problem.digits)), *sides]
        best = next((at for at in decimals if jumps.are_alike(search.cost, at, best)), best)
    return problem.finding(line.point(best))


def _where_it_holds(bounds: LineSearch) -> tuple[list[tuple[Fraction, Fraction]], list[Fraction]]:
    """The intervals on which the bounds hold, and those of their ends beyond which one fails."""
    seen = dict(sorted(bounds.seen.items()))
    groups = [list(group) for _, group in groupby(seen, lambda at: _holds(seen[at]))]
    intervals, edges = [], []
    for place, group in enumerate(groups):
        low, high = group[0], group[-1]
        if _holds(seen[low]):
            if place > 0:
                edges.append(low := bounds.first(groups[place - 1][-1], low, _holds))
            if place + 1 < len(groups):
                edges.append(high := bounds.first(groups[place + 1][0], high, _holds))
            intervals.append((low, high))
    return intervals, edges


def _least(costs: Mapping[Fraction, Fraction], ends: Set[Fraction], digits: int) -> Fraction | None:
    """Where the cost is least; None if it only tends to its least at an end that is no answer."""
    best = min(costs, key=costs.__getitem__)
    noise = abs(costs[best]) / 10 ** (2 * digits + 4)
    for end in sorted(ends & costs.keys()):
        if costs[end] - costs[best] <= noise:
            return end
    is_flat = any(
        costs[end] - costs[best] <= abs(costs[best]) / 10 ** (2 * digits)
        for end in {min(costs), max(costs)} - ends
    )
    return None if is_flat else best
