"""The time-reversed chain of an SHS as a `PhaseGraph`, for each of the four metrics.

The graph is the one phase-type representation: transforms, moments, values and evaluators all come
from it. It holds the model's own rates, and needs no stationary distribution.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ...algebra.graphs import explore
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction
from ...distributions.phase_type.graph import Link, PhaseGraph, PhaseRow, RatedGraph, RateList
from ...distributions.phase_type.runs import with_runs
from ...spec.shs.system import HybridSystem, ShsTransition
from .time_reversal import Position, ReversedChain, before, continued

STOPPED = "stopped"

Earlier = Any
"""Where going back through a transition leads: to a position, to `STOPPED`, or to None if it is
lost.
"""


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
        self.rate_of = {
            transition: self.listed.number(transition.rate) for transition in system.transitions
        }
        self._paced: dict[tuple[int, RationalFunction], int] = {}

    def merged(self, links: Sequence[Link]) -> list[Link]:
        """A link that stands twice becomes one at twice the rate."""
        rates, number = self.listed.rates, self.listed.number
        return [
            (rate if count == 1 else number(rates[rate] * count), place)
            for (rate, place), count in Counter(links).items()
        ]

    def ways(
        self, steps: Iterable[tuple[ShsTransition, Earlier]], number: dict[Earlier, int]
    ) -> _Ways:
        ways = _Ways([], [], [])
        for transition, earlier in steps:
            if earlier is None:
                ways.losses.append((self.rate_of[transition], transition.source))
            elif earlier is STOPPED:
                ways.exits.append((self.rate_of[transition], transition.source))
            else:
                ways.moves.append((self.rate_of[transition], number[earlier]))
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
        return PhaseRow(row.state, number(row.total), *links)

    def total(self, state: int, idle: Sequence[ShsTransition]) -> int:
        """The rate of the transitions that change something."""
        rate = self.system.total_rates[state]
        for own, count in Counter(self.rate_of[transition] for transition in idle).items():
            rate -= self.listed.rates[own] * count
        return self.listed.number(rate.reduced())


def explored_graph(
    system: HybridSystem,
    starts: Sequence[tuple[ShsTransition, Earlier]],
    state_of: Callable[[Earlier], int],
    back: Callable[[Earlier, ShsTransition], Earlier],
    pace_of: Callable[[Earlier], RationalFunction] | None = None,
) -> tuple[RatedGraph, list[Earlier]]:
    """The graph, and the position behind each of its phases.

    Each start is a transition, whose rate is its weight, and the position just before it.
    `pace_of` gives a factor for all rates of a position.
    """

    def steps_from(position: Earlier) -> list[tuple[ShsTransition, Earlier]]:
        if position is None or position is STOPPED:
            return []
        return [
            (transition, back(position, transition))
            for transition in system.entering[state_of(position)]
        ]

    found = explore((position for _, position in starts), steps_from)
    positions = [position for position in found if position not in (None, STOPPED)]
    number, builder = {position: i for i, position in enumerate(positions)}, _Builder(system)
    for transition, _ in starts:
        if transition not in builder.rate_of:  # The age's starts are no transitions of the chain.
            builder.rate_of[transition] = builder.listed.number(transition.rate)
    rows = []
    for position in positions:
        idle = [transition for transition, earlier in found[position] if earlier == position]
        steps = (step for step in found[position] if step[1] != position)
        state = state_of(position)
        row = PhaseRow(state, builder.total(state, idle), *builder.ways(steps, number))
        rows.append(builder.paced(row, pace_of(position)) if pace_of else row)
    first = builder.ways(starts, number)
    transitions = [
        (j.source, j.target, builder.rate_of[j]) for j in system.transitions if j.source != j.target
    ]
    graph = with_runs(PhaseGraph(rows, first.moves, first.exits, transitions))
    return RatedGraph(graph, builder.listed.rates), positions


def with_unit_weights(
    ring: Ring, positions: Iterable[Earlier]
) -> list[tuple[ShsTransition, Earlier]]:
    """Starts that have the weight 1, as those from an arbitrary time do."""
    one = RationalFunction.constant(ring, 1)
    return [(ShsTransition(at.state, at.state, one, {}), at) for at in positions]


def position_reached(position: Position | None, is_peak: bool) -> Earlier:
    """The position from which the tracing goes on, if it has not ended here."""
    if position is not None and is_peak:
        position = continued(position)
    return position if position is None or position.ages else STOPPED


def traced_graph(
    system: HybridSystem,
    starts: Iterable[tuple[ShsTransition, Position | None]],
    is_peak: bool = False,
) -> tuple[RatedGraph, list[Position]]:
    """The phases and comparisons that these starts lead to, back in time."""
    return explored_graph(
        system,
        [(transition, position_reached(position, is_peak)) for transition, position in starts],
        lambda position: position.state,
        lambda position, transition: position_reached(before(position, transition), is_peak),
    )


def age_graph(reversal: ReversedChain, metric: str) -> tuple[RatedGraph, list[Position]]:
    """The graph of the "age", the "delivery_age" or the "peak_age"."""
    system = reversal.system
    if metric == "age":
        return traced_graph(system, with_unit_weights(system.ring, reversal.starts))
    starts = ((each, reversal.comparison_at(each)) for each in system.transitions)
    return traced_graph(system, starts, is_peak=metric == "peak_age")


def gaps_between_marks(marked: MarkedChain) -> RatedGraph:
    """The graph of the time back from one marked transition to the one before."""
    listed = [(state, move) for state, moves in enumerate(marked) for move in moves]
    is_marked = {ShsTransition(q, move.target, move.rate, {}): move.marked for q, move in listed}
    states = tuple((state,) for state in range(len(marked)))
    system = HybridSystem(listed[0][1].rate.ring, states, (), 0, tuple(is_marked))
    return explored_graph(
        system,
        [(each, each.source) for each in system.transitions if is_marked[each]],
        lambda state: state,
        lambda _, transition: STOPPED if is_marked[transition] else transition.source,
    )[0]
