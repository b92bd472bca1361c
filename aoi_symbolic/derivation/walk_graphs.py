"""The laws of any chain as graphs of phases. Unlike a `PhaseType`, these need no stationary law."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..algebra.ratio import Ratio
from ..phases.graph import Link, Phased, PhaseGraph, PhaseRow, RateList
from ..phases.runs import with_runs
from .backward import BackwardWalk, Position, before, continued
from .chain import Chain, Jump, explore
from .joint import JointPhase, JointWalk
from .marked import MarkedChain

_STOPPED = "stopped"

Earlier = Any
"""Where going back through a jump leads: to a position, to `_STOPPED`, or to None if it is lost."""


class _Ways(NamedTuple):
    moves: list[Link]
    exits: list[Link]
    losses: list[Link]


class _Builder:
    def __init__(self, chain: Chain) -> None:
        self.chain, self.listed = chain, RateList()
        self.rate_of = {jump: self.listed.number(jump.rate) for jump in chain.jumps}
        self._paced: dict[tuple[int, Ratio], int] = {}

    def merged(self, links: Sequence[Link]) -> list[Link]:
        """A link that stands twice becomes one at twice the rate."""
        rates, number = self.listed.rates, self.listed.number
        return [
            (rate if count == 1 else number(rates[rate] * count), place)
            for (rate, place), count in Counter(links).items()
        ]

    def ways(self, steps: Iterable[tuple[Jump, Earlier]], number: dict[Earlier, int]) -> _Ways:
        ways = _Ways([], [], [])
        for jump, earlier in steps:
            if earlier is None:
                ways.losses.append((self.rate_of[jump], jump.source))
            elif earlier is _STOPPED:
                ways.exits.append((self.rate_of[jump], jump.source))
            else:
                ways.moves.append((self.rate_of[jump], number[earlier]))
        return _Ways(*map(self.merged, ways))

    def paced(self, row: PhaseRow, pace: Ratio) -> PhaseRow:
        """With each of its rates times `pace`."""

        def number(rate: int) -> int:
            if (rate, pace) not in self._paced:
                product = (self.listed.rates[rate] * pace).reduced()
                self._paced[rate, pace] = self.listed.number(product)
            return self._paced[rate, pace]

        ways = (row.moves, row.exits, row.losses)
        links = ([(number(rate), place) for rate, place in way] for way in ways)
        return PhaseRow(row.state, number(row.total), *links)

    def total(self, state: int, idle: Sequence[Jump]) -> int:
        """The rate of the jumps that change something."""
        rate = self.chain.total_rates[state]
        for own, count in Counter(self.rate_of[jump] for jump in idle).items():
            rate -= self.listed.rates[own] * count
        return self.listed.number(rate.reduced())


def _graph(
    chain: Chain,
    starts: Sequence[tuple[Jump, Earlier]],
    state_of: Callable[[Earlier], int],
    back: Callable[[Earlier, Jump], Earlier],
    pace_of: Callable[[Earlier], Ratio] | None = None,
) -> Phased:
    """Each start is a jump, whose rate is its weight, and the position just before that jump.

    `pace_of` gives a factor for all rates of a position.
    """

    def steps_from(position: Earlier) -> list[tuple[Jump, Earlier]]:
        if position is None or position is _STOPPED:
            return []
        return [(jump, back(position, jump)) for jump in chain.entering[state_of(position)]]

    found = explore((position for _, position in starts), steps_from)
    positions = [position for position in found if position not in (None, _STOPPED)]
    number, builder = {position: i for i, position in enumerate(positions)}, _Builder(chain)
    for jump, _ in starts:
        if jump not in builder.rate_of:  # The age's starts are no jumps of the chain.
            builder.rate_of[jump] = builder.listed.number(jump.rate)
    rows = []
    for position in positions:
        idle = [jump for jump, earlier in found[position] if earlier == position]
        steps = (step for step in found[position] if step[1] != position)
        state = state_of(position)
        row = PhaseRow(state, builder.total(state, idle), *builder.ways(steps, number))
        rows.append(builder.paced(row, pace_of(position)) if pace_of else row)
    first = builder.ways(starts, number)
    jumps = [(j.source, j.target, builder.rate_of[j]) for j in chain.jumps if j.source != j.target]
    graph = with_runs(PhaseGraph(rows, first.moves, first.exits, jumps))
    return Phased(graph, builder.listed.rates)


def _from_any_time(chain: Chain, positions: Sequence[Earlier]) -> list[tuple[Jump, Earlier]]:
    """The starts of a walk from an arbitrary time, which has one position for each state."""
    one = Ratio.constant(chain.ring, 1)
    return [(Jump(position.state, position.state, one, {}), position) for position in positions]


def walk_graph(walk: BackwardWalk, law: str) -> Phased:
    """The "age", the "delivery_age" or the "peak_age"."""

    def reached(position: Position | None) -> Earlier:
        if position is not None and law == "peak_age":
            position = continued(position)
        return position if position is None or position.ages else _STOPPED

    if law == "age":
        starts = _from_any_time(walk.chain, walk.starts)
    else:
        starts = [(jump, reached(walk.race_of(jump))) for jump in walk.chain.jumps]
    return _graph(
        walk.chain,
        starts,
        lambda position: position.state,
        lambda position, jump: reached(before(position, jump)),
    )


def joint_graph(walk: JointWalk) -> Phased:
    """A quantity made of several ages."""

    def back(phase: JointPhase, jump: Jump) -> Earlier:
        earlier = phase.before(jump)
        return earlier if earlier.is_running else _STOPPED

    starts = _from_any_time(walk.chain, walk.starts)
    return _graph(walk.chain, starts, lambda phase: phase.state, back, walk.pace)


def gaps_between_marks(marked: MarkedChain) -> Phased:
    """The time back from one marked jump to the one before."""
    listed = [(state, move) for state, moves in enumerate(marked) for move in moves]
    is_marked = {Jump(state, move.target, move.rate, {}): move.marked for state, move in listed}
    states = tuple((state,) for state in range(len(marked)))
    chain = Chain(listed[0][1].rate.ring, states, (), 0, tuple(is_marked))
    return _graph(
        chain,
        [(jump, jump.source) for jump in chain.jumps if is_marked[jump]],
        lambda state: state,
        lambda _, jump: _STOPPED if is_marked[jump] else jump.source,
    )
