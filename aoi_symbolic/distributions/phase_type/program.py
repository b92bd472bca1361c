"""A graph as the data of an evaluator in floating point.

The solvers run once on numbers that only record what is done to them. An evaluator replays that
program at each set of rates, so no target needs an elimination of its own.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import name_of
from ...spec.parameters.domain import Condition
from ..numerics.decimals import rounded, working
from ..numerics.uniformised_chain import Phases
from .arithmetic import Arithmetic, Decimals, N
from .graph import PhaseGraph, RatedGraph, run_widths
from .products import constant_product, product_of
from .solution import GraphSolution

_ZERO, _ONE = 0, 1
_DIGITS = 40
_Row = tuple[tuple[tuple[int, int], ...], int]


class _Recorder(Arithmetic[int]):
    """A number is its place among 0, 1, the rates and the rows."""

    one = _ONE

    def __init__(self, rates: int) -> None:
        self.first_row = 2 + rates
        self.rows: dict[_Row, int] = {}

    def dot(self, pairs: Sequence[tuple[int, int]], over: int | None = None) -> int:
        kept = tuple((max(pair), min(pair)) for pair in pairs if _ZERO not in pair)
        if not kept:
            return _ZERO
        if len(kept) == 1 and (over or _ONE) in kept[0]:
            return sum(kept[0]) - (over or _ONE)
        return self.rows.setdefault((kept, over or _ONE), self.first_row + len(self.rows))

    def levels(self, outputs: Sequence[int], done: dict[int, int]) -> list[list[int]]:
        """The rows that these need and that are not `done`, each level on earlier ones alone."""
        rows, needed = [*self.rows], set(outputs)

        def operands(number: int) -> list[int]:
            pairs, over = rows[number - self.first_row]
            return [over, *(operand for pair in pairs for operand in pair)]

        for number in range(self.first_row + len(rows) - 1, self.first_row - 1, -1):
            if number in needed:
                needed.update(operands(number))
        depth: dict[int, int] = {}
        levels: dict[int, list[int]] = {}
        for number in sorted(needed - done.keys()):
            depth[number] = 1 + max(depth.get(operand, 0) for operand in operands(number))
            levels.setdefault(depth[number], []).append(number)
        return [levels[level] for level in sorted(levels)]


def _curve_numbers(solution: GraphSolution[N]) -> list[list[N]]:
    """The starts, the exits and the masses of the phases; and P(X = 0) with P(X > 0)."""
    phases, dot = range(len(solution.graph.phases)), solution.arithmetic.dot
    starts: list[list[tuple[N, N]]] = [[] for _ in phases]
    for rate, phase in solution.graph.starts:
        starts[phase].append((solution.rates[rate], solution.arithmetic.one))
    return [
        [dot(pairs, solution.whole) for pairs in starts],
        [dot(solution.exits(phase)) for phase in phases],
        [solution.masses[phase] for phase in phases],
        [solution.atom, solution.mass],
    ]


def _without_program(graph: PhaseGraph, rate_numbers: Sequence[int]) -> Phases:
    width = max(1, *(len(phase.moves) for phase in graph.phases))
    none = (_ZERO, len(graph.phases) + len(graph.sums))
    moves = [[(rate_numbers[r], node) for r, node in phase.moves] for phase in graph.phases]
    columns = [*zip(*(row + [none] * (width - len(row)) for row in moves), strict=True)]
    return Phases(
        rates=[],
        levels=[],
        curve_levels=0,
        sizes=[],
        pairs=[],
        divisors=[],
        totals=[rate_numbers[phase.total] for phase in graph.phases],
        starts=[],
        exits=[],
        masses=[],
        move_rates=[[rate for rate, _ in column] for column in columns],
        move_nodes=[[node for _, node in column] for column in columns],
        members=[phase for _, phase in graph.sums],
        widths=run_widths(graph.runs),
        summary=[],
        moments=[],
        parameters=[],
        conditions=[],
    )


def at_fixed_rates(rated: RatedGraph, with_moments: bool = True) -> Phases:
    """Every number is worked out now."""
    numbers = {Decimal(0): _ZERO, Decimal(1): _ONE}

    def listed(values: Sequence[Decimal]) -> list[int]:
        return [numbers.setdefault(value, len(numbers)) for value in values]

    with working(_DIGITS):
        rates = [rounded(rate.number() or Fraction()) for rate in rated.rates]
        solution, moments = GraphSolution(rated.graph, rates, Decimals()), []
        phases = _without_program(rated.graph, listed(rates))
        starts, exits, masses, summary = map(listed, _curve_numbers(solution))
        if with_moments:
            mean = solution.scaled_moment(1)
            moments = [mean, 2 * solution.scaled_moment(2) - mean**2]
    constants = [constant_product(Fraction(value)) for value in [*numbers][2:]]
    return phases._replace(
        rates=constants,
        starts=starts,
        exits=exits,
        masses=masses,
        summary=summary,
        moments=[constant_product(Fraction(moment)) for moment in moments],
    )


def at_free_rates(
    rated: RatedGraph, conditions: Sequence[Condition], moments: Sequence[RationalFunction]
) -> Phases:
    """`moments` are the mean and the variance. Unless both are given, the program finds them."""
    recorder = _Recorder(len(rated.rates))
    solution = GraphSolution(rated.graph, range(2, recorder.first_row), recorder)
    outputs = _curve_numbers(solution)
    places = {number: number for number in range(recorder.first_row)}

    def placed(numbers: Sequence[int]) -> list[list[int]]:
        levels = recorder.levels(numbers, places)
        places.update((n, place) for place, n in enumerate(sum(levels, []), len(places)))
        return levels

    levels = placed([number for part in outputs for number in part])
    curve_levels = len(levels)
    if len(moments) < 2:
        outputs[-1] += [solution.scaled_moment(1), solution.scaled_moment(2)]
        levels += placed(outputs[-1])
    recorded = [*recorder.rows]
    rows = [recorded[number - recorder.first_row] for level in levels for number in level]
    starts, exits, masses, summary = ([places[number] for number in part] for part in outputs)
    return _without_program(rated.graph, solution.rates)._replace(
        rates=[*map(product_of, rated.rates)],
        levels=[*map(len, levels)],
        curve_levels=curve_levels,
        sizes=[len(pairs) for pairs, _ in rows],
        pairs=[places[number] for pairs, _ in rows for pair in pairs for number in pair],
        divisors=[places[over] for _, over in rows],
        starts=starts,
        exits=exits,
        masses=masses,
        summary=summary,
        moments=[*map(product_of, moments)],
        parameters=[*map(name_of, rated.ring.parameters)],
        conditions=[(product_of(each.value), each.demand) for each in conditions],
    )
