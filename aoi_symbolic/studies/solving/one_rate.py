"""Along one rate: its least value that meets the bounds, or the one with the least objective."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from ...errors import NoSolution
from ...printing.numbers import decimal_text, to_digits
from ...reading.ranges import Span
from .answers import falling, span_text, unmet
from .problem import Finding, Point, Problem
from .proofs import exact_goal, lower_points
from .search import Plan, Search, plan_for

_MOST_SCANS = 3


def _holds(excess: Fraction) -> bool:
    return excess <= 0


@dataclass(frozen=True)
class Line:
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
        return plan_for(self.span, self.scale, borders, self.problem.digits)

    def tried(self, work: Callable[[Point], Fraction], at: Fraction) -> Fraction | None:
        return self.problem.tried(work, self.point(at), is_bounded=self.span is not None)

    def search(self, work: Callable[[Point], Fraction], plan: Plan) -> Search:
        """Its `seen` has no 0, at which a geometric step cannot start."""
        self.problem.refusals.clear()
        return Search(
            lambda at: self.tried(work, at) if at <= plan.grid[-1] else None, self.problem.digits
        )

    def at_zero(self, work: Callable[[Point], Fraction], plan: Plan) -> dict[Fraction, Fraction]:
        value = self.tried(work, Fraction()) if 0 in plan.ends else None
        return {} if value is None else {Fraction(): value}

    def missed(self, excesses: Mapping[Fraction, Fraction]) -> Finding:
        best = min(excesses, key=excesses.__getitem__)
        lack = unmet(self.problem, span_text(self.key, excesses))
        return Finding(self.point(best), False, excesses[best], lack)


def least_value(line: Line) -> Finding:
    problem, plan = line.problem, line.plan()
    at_zero = line.at_zero(problem.worst_excess, plan)
    if any(map(_holds, at_zero.values())):
        return problem.finding(line.point(Fraction()))
    search = line.search(problem.worst_excess, plan)
    for before, at in search.scan_into_dips(plan.grid):
        if not _holds(search.seen[at]):
            continue
        if before != at:
            return problem.finding(line.point(search.first(before, at, _holds)))
        if at in plan.ends:
            return problem.finding(line.point(at))
        raise NoSolution(
            f"{problem.goal.where} holds all the way down to {line.key} = "
            f"{decimal_text(at, problem.digits)}, so no value is the least. Give a range that "
            "starts above that, or turn the bound around."
        )
    return line.missed(at_zero | _all_seen(search, problem))


def _all_seen(search: Search, problem: Problem) -> dict[Fraction, Fraction]:
    if not search.seen:
        raise problem.refusals[0]
    return search.seen


def _scanned(search: Search, plan: Plan) -> Search:
    for _ in search.scan_into_dips(plan.grid):
        pass
    return search


def minimum(line: Line) -> Finding:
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
        if not lower:
            reason = f"by the exact formula, no other {line.key} has a lower value"
            return found._replace(is_global=True, reason=reason)
        plan = plan._replace(grid=sorted({*plan.grid, *lower}))
    return found._replace(reason=f"it is the least in a scan of {line.key}")


def _scanned_minimum(line: Line, plan: Plan) -> Finding:
    problem, stretches = line.problem, [(plan.grid[0], plan.grid[-1])]
    at_zero = line.at_zero(problem.worst_excess, plan)
    if problem.goal.bounds:
        bounds = _scanned(line.search(problem.worst_excess, plan), plan)
        excesses = at_zero | _all_seen(bounds, problem)
        if not any(map(_holds, excesses.values())):
            return line.missed(excesses)
        stretches, edges = _where_it_holds(bounds)
        plan = plan.with_ends(edges, problem.digits)

    def cost(at: Fraction) -> Fraction | None:
        is_inside = any(low <= at <= high for low, high in stretches)
        excess = line.tried(problem.worst_excess, at) if is_inside else None
        return line.tried(problem.cost, at) if excess is not None and _holds(excess) else None

    costs = line.at_zero(problem.cost, plan) if all(map(_holds, at_zero.values())) else {}
    problem.refusals.clear()
    search = _scanned(Search(cost, problem.digits), plan)
    costs |= search.seen if costs and not stretches else _all_seen(search, problem)
    best = _least(costs, plan.ends, problem.digits)
    if best is None:
        best = min(costs, key=costs.__getitem__)
        lack = falling(problem, span_text(line.key, costs))
        return Finding(line.point(best), True, costs[best], lack)
    rounded = Fraction(to_digits(best, problem.digits))
    return problem.finding(
        line.point(best if best in plan.ends or cost(rounded) is None else rounded)
    )


def _where_it_holds(bounds: Search) -> tuple[list[tuple[Fraction, Fraction]], list[Fraction]]:
    """The stretches on which the bounds hold, and those of their ends beyond which one fails."""
    seen = dict(sorted(bounds.seen.items()))
    groups = [list(group) for _, group in groupby(seen, lambda at: _holds(seen[at]))]
    stretches, edges = [], []
    for place, group in enumerate(groups):
        low, high = group[0], group[-1]
        if _holds(seen[low]):
            if place > 0:
                edges.append(low := bounds.first(groups[place - 1][-1], low, _holds))
            if place + 1 < len(groups):
                edges.append(high := bounds.first(groups[place + 1][0], high, _holds))
            stretches.append((low, high))
    return stretches, edges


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
