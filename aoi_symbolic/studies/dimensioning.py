"""`aoi solve`: the least rate or size that meets a bound, or the one that minimises a quantity."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..core.law import LawCore
from ..errors import AoiError, LimitError, NoSolution, quoted, warn_of
from ..models.sources import Subject, source_of
from ..parameters.kinds import Size, Value
from ..printing.numbers import decimal_text, to_digits
from ..printing.plain import printable
from ..progress import track
from ..reading.arguments import find_key, located, read_count
from ..reading.expressions import Formula, read_number
from ..reading.quantities import Quantity, read_law_name, read_quantity
from ..reading.ranges import Span, geometric
from .grid import split_choices
from .measures import Divergent, Underflow, value_of
from .search import Search, beside, default_grid, even_grid, grid_between
from .sweep import Family

DIGITS = 10
_TINY = Fraction(1, 10**4000)
"""Stands for any value below it, which as a fraction would have millions of digits."""
_RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}


@dataclass(frozen=True)
class Solution:
    """`parameter` = `value`, at which `quantity` is `reached`."""

    parameter: str
    value: int | float
    quantity: str
    reached: float
    _lines: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(self._lines)


@dataclass(frozen=True)
class _Goal:
    """Lower costs are better. With no `relation` the least cost is sought."""

    text: str
    quantity: Quantity
    relation: str | None = None
    bound: Fraction = Fraction()

    @property
    def sign(self) -> int:
        return -1 if self.relation in (">", ">=") else 1

    def meets(self, cost: Fraction) -> bool:
        return bool(self.relation and _RELATIONS[self.relation](self.sign * cost, self.bound))


def _read_goal(where: object, minimize: object) -> _Goal:
    if (where is None) == (minimize is None):
        raise AoiError(
            'solve needs one goal: a bound, as in --where "mean <= 2", or --minimize mean.'
        )
    if where is None:
        goal = _Goal(str(minimize), read_quantity(minimize))
    else:
        parts = re.split("(<=|>=|<|>)", str(where).replace("≤", "<=").replace("≥", ">="))
        if len(parts) != 3:
            raise AoiError(
                f"cannot read the bound {quoted(where)}. Write a quantity, one of <= < >= >, and a "
                'number, in quotes: "iccdf:1e-3 <= 6".'
            )
        with located(f"the bound {quoted(where)}"):
            bound = read_number(parts[2], "its right side")
        goal = _Goal(printable(str(where).strip()), read_quantity(parts[0]), parts[1], bound)
    goal.quantity.require_point()
    return goal


@dataclass(frozen=True)
class _Problem:
    key: str
    goal: _Goal
    digits: int
    law_at: Callable[[Fraction], LawCore]
    is_bounded: bool
    """Whether the user gave the range, so that its ends are answers too."""
    said: Sequence[str]
    """The doubts that the user was warned of already."""

    def value(self, law: LawCore) -> Fraction:
        try:
            value = value_of(self.goal.quantity, law, 2 * self.digits + 8)
        except Underflow:
            return _TINY
        if not isinstance(value, Fraction) and not value.is_finite():
            raise AoiError(f"{self.goal.quantity.name} is infinite; choose a probability inside.")
        return Fraction(value) if isinstance(value, Fraction) or not 0 < value < _TINY else _TINY

    def text(self, at: Fraction) -> str:
        return f"{self.key} = {decimal_text(at, self.digits)}"

    def reached(self, cost: Fraction) -> str:
        relation = "<" if abs(cost) == _TINY else "="
        value = decimal_text(self.goal.sign * cost, self.digits)
        return f"{self.goal.quantity.name} {relation} {value}"

    def solution(self, at: Fraction, is_size: bool = False) -> Solution:
        law = self.law_at(at)
        warn_of(doubt for doubt in law.doubts if doubt not in self.said)
        value, digits = self.value(law), self.digits
        if self.goal.relation:  # Rounding must not take the answer to where the bound fails.
            digits = next((n for n in range(digits, digits + 20) if to_digits(at, n) == at), digits)
        lines = (f"{self.key} = {decimal_text(at, digits)}", self.reached(self.goal.sign * value))
        number = int(at) if is_size else float(at)
        return Solution(self.key, number, self.goal.quantity.name, float(value), lines)

    def unmet(self, costs: Mapping[Fraction, Fraction], advice: str = "") -> NoSolution:
        best, low, high = min(costs, key=costs.__getitem__), min(costs), max(costs)
        span = f"{self.key} from {decimal_text(low, 4)} to {decimal_text(high, 4)}"
        lack = (
            f"no {span} gives {self.goal.text}"
            if self.goal.relation
            else f"{self.goal.text} has no minimum for {span}: it is still falling at an end"
        )
        return NoSolution(
            f"{lack}. The best is {self.reached(costs[best])}, at {self.text(best)}.{advice}"
        )


def _solve_discrete(problem: _Problem, candidates: Sequence[Fraction], is_size: bool) -> Solution:
    costs: dict[Fraction, Fraction] = {}
    for at in track(candidates, problem.key):
        try:
            costs[at] = problem.goal.sign * problem.value(problem.law_at(at))
        except LimitError:
            if problem.is_bounded or not costs:
                raise
            break
        if problem.goal.meets(costs[at]):
            return problem.solution(at, is_size)
    best = min(costs, key=costs.__getitem__)
    if problem.goal.relation is None and (problem.is_bounded or best < max(costs)):
        return problem.solution(best, is_size)
    advice = f" To search further, give a range such as {problem.key}=1..{2 * max(costs)}."
    raise problem.unmet(costs, advice if is_size and best == max(costs) else "")


class _Stretch(NamedTuple):
    """Where a rate is sought."""

    grid: Sequence[Fraction]
    ends: Set[Fraction]
    """Those of the user's range and of the model's domain. The answer may be one of them."""


def _stretch(span: Span | None, scale: Fraction, borders: Set[Fraction], digits: int) -> _Stretch:
    if span is None:
        grid, ends = default_grid(scale), {Fraction(), *borders}
    else:
        low = span.low if span.low > 0 else span.high / 10**15
        grid = [*grid_between(low, span.high), *even_grid(low, span.high)]
        ends = {max(span.low, Fraction()), span.high}
        ends |= {border for border in borders if low < border < span.high}
    first, last = min(*grid, *(end for end in ends if end)), max(*grid, *ends)
    for left, right in pairwise(sorted(ends)):
        grid += even_grid(left, right) if borders & {left, right} else []
    near_ends = (at for end in ends for at in (end, *beside(end, digits)))
    return _Stretch(sorted({at for at in (*grid, *near_ends) if first <= at <= last}), ends)


def _solve_rate(problem: _Problem, stretch: _Stretch) -> Solution:
    goal, refusals = problem.goal, []

    def cost(at: Fraction) -> Fraction | None:
        if at > stretch.grid[-1]:
            return None
        try:
            law = problem.law_at(at)
        except LimitError:
            raise
        except AoiError as error:  # The model has a condition, such as lam < mu.
            refusals.append(error)
            return None
        try:
            return goal.sign * problem.value(law)
        except Divergent as error:
            refusals.append(error)
            return None

    at_zero = cost(Fraction()) if 0 in stretch.ends else None
    if at_zero is not None and goal.meets(at_zero):
        return problem.solution(Fraction())
    refusals.clear()
    search, points = Search(cost, problem.digits), list[Fraction]()
    for at in search.scan(stretch.grid):
        points.append(at)
        if len(points) > 2 and search.is_dip(*points[-3:]):
            bottom = search.lowest(*points[-3:])
            if goal.meets(search.seen[bottom]):
                return problem.solution(search.first(points[-3], bottom, goal.meets))
        if goal.meets(search.seen[at]):
            if len(points) > 1:
                return problem.solution(search.first(points[-2], at, goal.meets))
            if at in stretch.ends:
                return problem.solution(at)
            raise NoSolution(
                f"{goal.text} holds all the way down to {problem.text(at)}, so no value is the "
                f"least. Give a range that starts above that, or turn the bound around."
            )
    if not points:
        raise refusals[0]
    costs = search.seen if at_zero is None else {Fraction(): at_zero, **search.seen}
    if goal.relation is None and (best := _least(problem, costs, stretch.ends)) is not None:
        is_exact = best in stretch.ends or cost(Fraction(to_digits(best, problem.digits))) is None
        return problem.solution(best if is_exact else Fraction(to_digits(best, problem.digits)))
    raise problem.unmet(costs)


def _least(
    problem: _Problem, costs: Mapping[Fraction, Fraction], ends: Set[Fraction]
) -> Fraction | None:
    """Where the cost is least; None if it only tends to its least at an end that is no answer."""
    best = min(costs, key=costs.__getitem__)
    noise = abs(costs[best]) / 10 ** (2 * problem.digits + 4)
    for end in sorted(ends & costs.keys()):
        if costs[end] - costs[best] <= noise:
            return end
    is_flat = any(
        costs[end] - costs[best] <= abs(costs[best]) / 10 ** (2 * problem.digits)
        for end in {min(costs), max(costs)} - ends
    )
    return None if is_flat else best


def _scale(values: Iterable[Value]) -> Fraction:
    """A power of ten amid the other rates."""
    numbers = (value.number for value in values if isinstance(value, Formula))
    rates = [number for number in numbers if number and number > 0] or [Fraction(1)]
    middle = geometric(min(rates), max(rates), Fraction(1, 2))
    return Fraction(10) ** to_digits(middle, 1).adjusted()


def solve(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    vary: str,
    where: str | None = None,
    minimize: str | None = None,
    law: str = "age",
    digits: int = DIGITS,
    **named: object,
) -> Solution:
    """The least value of `vary` at which `where` holds, or the one that minimises a quantity.

    A range or a list for that parameter, such as `lam="0.1..10"`, confines the search. Where there
    is no such value, it raises `NoSolution` with the best that it found.
    """
    goal, digits = _read_goal(where, minimize), read_count("digits", digits, "precision", 2)
    law, key = read_law_name(law), str(vary)
    single, swept = split_choices({**(values or {}), **named})
    keys = [*single, *swept]
    own_key = find_key(key, keys) or next((k for k in keys if find_key(k, [key])), None)
    if own_key in single:
        raise AoiError(f"{key} is what is sought; leave its value out, or give it a range.")
    choices = swept.pop(own_key) if own_key else None
    if swept:
        raise AoiError(f"solve varies only {printable(key)}; give {[*swept][0]} a single value.")
    source = source_of(model)
    parameter, fixed = source.parameter(key), source.read(single)

    family = None
    if isinstance(parameter, Size):
        sizes = choices or Span(Fraction(1), Fraction(parameter.searched_up_to))
        choices = [*sizes.values()] if isinstance(sizes, Span) else sizes
    elif parameter.is_rate:
        family = Family.open(source, fixed, [key], law)
    else:
        raise AoiError(f"{key} is not a number; solve for a rate or a size.")

    def law_at(at: Fraction) -> LawCore:
        if family is None:
            return source.model({**fixed, key: parameter.read(at)}).law(law)
        return family.at({key: Formula.of_number(at)}).law(law)

    generic = family.generic if family else None
    said = generic.origin.doubts if generic else ()
    warn_of(said)
    problem = _Problem(printable(key), goal, digits, law_at, own_key is not None, said)
    if isinstance(choices, list):
        candidates = sorted(read_number(value, key) for value in choices)
        return _solve_discrete(problem, candidates, is_size=not parameter.is_rate)
    if choices is not None and choices.high <= 0:
        raise AoiError(f"{key} must be positive, and its range has no such value.")
    borders = generic.domain.borders() if generic else set()
    return _solve_rate(problem, _stretch(choices, _scale(fixed.values()), borders, digits))
