"""The time-reversed chain of an SHS as a `PhaseGraph`, for each of the four metrics.

The graph is the one phase-type representation: transforms, moments, values and evaluators all come
from it. It holds the model's own rates, and needs no stationary distribution.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, partial
from itertools import compress
from typing import NamedTuple

from ...algebra.graphs import explore
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from ...distributions.phase_type.graph import Link, PhaseGraph, PhaseRow, RatedGraph, RateList
from ...distributions.phase_type.runs import with_runs
from ...spec.shs.system import HybridSystem, ShsTransition
from .censoring import censored
from .time_reversal import Phase, Position, ReversedChain, before, speed_at
from .tracing import STOPPED, Earlier, Step, Tracing


class MarkedMove(NamedTuple):
    target: int
    rate: RationalFunction
    marked: bool


MarkedChain = Sequence[Sequence[MarkedMove]]
"""A CTMC in which some transitions are marked, as the moves out of each state."""


class _Ways(NamedTuple):
    moves: list[Link]
    exits: list[Link]
    losses: list[Link]


class _Builder:
    def __init__(self, system: HybridSystem) -> None:
        self.system, self.listed = system, RateList()
        self.rate_of = cache(lambda transition: self.listed.number(transition.rate))
        self.jumps = [(t.source, t.target, self.rate_of(t)) for t in system.transitions]
        self._leaving = [
            total(system.ring, (each.rate for each in row if each.target != each.source))
            for row in system.leaving
        ]
        self._totals: dict[Hashable, int] = {}
        self._paced: dict[tuple[int, RationalFunction], int] = {}

    def merged(self, links: Sequence[Link]) -> list[Link]:
        """A link that stands twice becomes one at twice the rate, which may equal a third."""
        rates, number, found = self.listed.rates, self.listed.number, list(links)
        while len(counts := Counter(found)) < len(found):
            found = [
                (rate if count == 1 else number(rates[rate] * count), place)
                for (rate, place), count in counts.items()
            ]
        return found

    def ways(self, steps: Iterable[Step], number: dict[Earlier, int]) -> _Ways:
        ways = _Ways([], [], [])
        for transition, earlier in steps:
            if earlier is None:
                ways.losses.append((self.rate_of(transition), transition.source))
            elif earlier is STOPPED:
                ways.exits.append((self.rate_of(transition), transition.source))
            else:
                ways.moves.append((self.rate_of(transition), number[earlier]))
        return _Ways(*map(self.merged, ways))

    def paced(self, row: PhaseRow, pace: RationalFunction) -> PhaseRow:
        """The row with each of its rates multiplied by `pace`."""

        def number(rate: int) -> int:
            if (rate, pace) not in self._paced:
                product = (self.listed.rates[rate] * pace).reduced()
                self._paced[rate, pace] = self.listed.number(product)
            return self._paced[rate, pace]

        ways = (row.moves, row.exits, row.losses)
        links = ([(number(rate), place) for rate, place in way] for way in ways)
        return PhaseRow(row.state, number(row.total), *map(self.merged, links))

    def total(self, position: Earlier, steps: Iterable[Step]) -> int:
        """The rate of the transitions that change something. A lumped move may change nothing."""
        counts = Counter[int]()
        for transition, earlier in steps:
            is_self_transition = transition.source == position.state
            if is_self_transition == (earlier != position):
                counts[self.rate_of(transition)] += 1 if is_self_transition else -1
        key = position.state, frozenset(counts.items())
        if key not in self._totals:
            parts = (self.listed.rates[own] * count for own, count in counts.items())
            rate = total(self.system.ring, [self._leaving[position.state], *parts])
            self._totals[key] = self.listed.number(rate.reduced())
        return self._totals[key]


def explored_graph(
    tracing: Tracing,
    starts: Iterable[Step],
    speed_of: Callable[[Earlier], RationalFunction] | None = None,
) -> tuple[RatedGraph, list[Earlier]]:
    """The graph, and the position behind each of its phases.

    Each start is a transition, whose rate is its weight, and the position just before it.
    `speed_of` gives the growth rate in a position, by which its rates are divided. A position with
    the speed 0 adds nothing to the age, and gets no phase.
    """

    firsts = [(transition, tracing.canonical(position)) for transition, position in starts]
    found = explore((position for _, position in firsts), tracing.steps_from)
    positions = [position for position in found if position not in (None, STOPPED)]
    number = {position: i for i, position in enumerate(positions)}
    builder, rows = _Builder(tracing.system), []
    first = PhaseRow(0, 0, *builder.ways(firsts, number))
    for position in positions:
        rate = builder.total(position, found[position])
        steps = (step for step in found[position] if step[1] != position)
        rows.append(PhaseRow(position.state, rate, *builder.ways(steps, number)))
    if speed_of:
        speeds, pace = [*map(speed_of, positions)], cache(lambda speed: speed**-1)
        if not all(speeds):
            first, *rows = censored(first, rows, [*map(bool, speeds)], builder.listed)
            positions, speeds = list(compress(positions, speeds)), list(filter(None, speeds))
        rows = [builder.paced(row, pace(speed)) for row, speed in zip(rows, speeds, strict=True)]
    transitions = [jump for jump in builder.jumps if jump[0] != jump[1]]
    graph = with_runs(PhaseGraph(rows, first.moves, first.exits, transitions))
    return RatedGraph(graph, builder.listed.rates), positions


def with_unit_weights(ring: Ring, positions: Iterable[Earlier]) -> list[Step]:
    """Starts that have the weight 1, as those from an arbitrary time do."""
    one = RationalFunction.constant(ring, 1)
    return [(ShsTransition(at.state, at.state, one, {}), at) for at in positions]


def position_reached(system: HybridSystem, position: Position | None, is_peak: bool) -> Earlier:
    """The position from which the tracing goes on, if it has not ended here.

    Once the new value has ended, a comparison is won as soon as the old one has a positive speed.
    For the peak age, it then goes on to trace the old value.
    """
    if position is None or position.ages:
        return position
    if isinstance(position, Phase):
        return STOPPED
    if not speed_at(system, position):
        return position
    return Phase(position.state, position.old) if is_peak else STOPPED


def tracing_of(reversal: ReversedChain, is_peak: bool = False) -> Tracing:
    def back(position: Position, transition: ShsTransition) -> Earlier:
        return position_reached(reversal.system, before(position, transition), is_peak)

    return Tracing(reversal.system, back, reversal.symmetry)


def traced_graph(
    tracing: Tracing, starts: Iterable[Step], is_peak: bool = False
) -> tuple[RatedGraph, list[Position]]:
    """The phases and comparisons that these starts lead to, back in time."""
    system = tracing.system
    reached = ((each, position_reached(system, at, is_peak)) for each, at in starts)
    return explored_graph(tracing, reached, partial(speed_at, system) if system.speeds else None)


def age_graph(reversal: ReversedChain, metric: str) -> tuple[RatedGraph, list[Position]]:
    """The graph of the "age", the "delivery_age" or the "peak_age"."""
    system, is_peak = reversal.system, metric == "peak_age"
    if metric == "age":
        starts = with_unit_weights(system.ring, reversal.starts)
    else:
        starts = [(each, reversal.comparison_at(each)) for each in system.transitions]
    return traced_graph(tracing_of(reversal, is_peak), starts, is_peak)


class _Unmarked(NamedTuple):
    """No marked transition has been reached yet."""

    state: int


def gaps_between_marks(marked: MarkedChain) -> RatedGraph:
    """The graph of the time back from one marked transition to the one before."""
    listed = [(state, move) for state, moves in enumerate(marked) for move in moves]
    is_marked = {ShsTransition(q, move.target, move.rate, {}): move.marked for q, move in listed}
    states = tuple((state,) for state in range(len(marked)))
    system = HybridSystem(listed[0][1].rate.ring, states, (), 0, tuple(is_marked))
    tracing = Tracing(system, lambda _, t: STOPPED if is_marked[t] else _Unmarked(t.source))
    starts = ((each, _Unmarked(each.source)) for each in system.transitions if is_marked[each])
    return explored_graph(tracing, starts)[0]
