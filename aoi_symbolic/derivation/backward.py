"""The laws of any chain, by running it backward.

A phase is a state with a set of ages: the value that we follow is the time gone back plus the
least age in the set. The unknown of a phase is its state's stationary probability times the
transform of the time until a member of the set was 0. With that factor the equations hold the
chain's own rates, and the reversed rates never have to be formed.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..algebra.ratio import Ratio, total
from .chain import Ages, Chain, Jump, explore, summed
from .phase_type import PhaseType


class Phase(NamedTuple):
    """The walk has stopped when its set is empty."""

    state: int
    ages: Ages


class Race(NamedTuple):
    """A walk with two sets, won when `ages`, that of the new value, stops before `old`."""

    state: int
    ages: Ages
    old: Ages


Position = Phase | Race
Moves = Sequence[tuple[Ratio, Position]]
RaceMoves = Sequence[tuple[Ratio, Race]]


def _race(state: int, new: Ages | None, old: Ages | None) -> Race | None:
    """None if it can no longer be won."""
    if old is None or (new is not None and new <= old):
        return None
    return Race(state, (new or frozenset()) - old, old)


def _phase_before(phase: Phase, jump: Jump) -> Phase:
    return Phase(jump.source, jump.sources(phase.ages) or frozenset())


def _race_before(race: Race, jump: Jump) -> Race | None:
    return _race(jump.source, jump.sources(race.ages), jump.sources(race.old))


def before(position: Position, jump: Jump) -> Position | None:
    """Where going back through a jump leads; None if that loses a race."""
    if isinstance(position, Phase):
        return _phase_before(position, jump)
    return _race_before(position, jump)


def continued(position: Position) -> Position:
    """For the peak age, a race that is won goes on as the walk of the old value."""
    is_won = isinstance(position, Race) and not position.ages
    return Phase(position.state, position[-1]) if is_won else position


class BackwardWalk:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._observed = frozenset([chain.observed])
        self.starts = [Phase(state, self._observed) for state in range(len(chain.states))]

    def _undo(self, phase: Phase) -> Iterator[tuple[Ratio, Phase]]:
        for jump in self.chain.entering[phase.state] if phase.ages else ():
            yield jump.rate, _phase_before(phase, jump)

    def _undo_race(self, race: Race) -> Iterator[tuple[Ratio, Race]]:
        for jump in self.chain.entering[race.state] if race.ages else ():
            if earlier := _race_before(race, jump):
                yield jump.rate, earlier

    @cached_property
    def phases(self) -> dict[Phase, Sequence[tuple[Ratio, Phase]]]:
        """Those of the age, each with its moves."""
        return explore(self.starts, self._undo)

    @cached_property
    def never_jumps_up(self) -> bool:
        """Whether no transition can give the observed age a staler value than it has."""
        starts = (
            _race(jump.source, self._observed, jump.sources(self._observed))
            for jump in self.chain.jumps
        )
        return all(race.ages for race in explore(filter(None, starts), self._undo_race))

    def _record(
        self, starts: Moves, graph: Iterable[tuple[Position, Moves]]
    ) -> PhaseType[Position]:
        """A move to a position that has stopped is an exit, weighted by its state's probability."""
        chain = self.chain

        def running(moves: Moves) -> dict[Position, Ratio]:
            return summed((rate, to) for rate, to in moves if to.ages)

        def stopping(moves: Moves) -> list[Ratio]:
            rates = summed((rate, to.state) for rate, to in moves if not to.ages)
            return [rate * chain.stationary[state] for state, rate in rates.items()]

        rows = {position: moves for position, moves in graph if position.ages}
        return PhaseType(
            start=running(starts),
            moves={position: running(moves) for position, moves in rows.items()},
            exits=summed((part, at) for at, moves in rows.items() for part in stopping(moves)),
            total_rates={position: chain.total_rates[position.state] for position in rows},
            atom=total(chain.ring, stopping(starts)),
        )

    @cached_property
    def age(self) -> PhaseType[Position]:
        one = Ratio.constant(self.chain.ring, 1)
        return self._record([(one, phase) for phase in self.starts], self.phases.items())

    def race_of(self, jump: Jump) -> Race | None:
        """The race that decides whether the jump is informative; None if it surely is not."""
        return _race(jump.source, jump.sources(self._observed), self._observed)

    @cached_property
    def deliveries(self) -> tuple[RaceMoves, Mapping[Race, RaceMoves]]:
        """The race that each transition into the observed age starts, and all that follow."""
        starts = [(jump.rate, race) for jump in self.chain.jumps if (race := self.race_of(jump))]

        def merged(race: Race) -> RaceMoves:  # Once, for both laws that these races serve.
            return [(rate, to) for to, rate in summed(self._undo_race(race)).items()]

        return starts, explore((race for _, race in starts), merged)

    @cached_property
    def delivery_age(self) -> PhaseType[Position]:
        """The time to win the race. Its mass is the rate of informative deliveries."""
        starts, races = self.deliveries
        return self._record(starts, races.items())

    @cached_property
    def peak_age(self) -> PhaseType[Position]:
        """The races, and then the walks of the old values. The mass is the same."""

        def going_on(moves: RaceMoves) -> Moves:
            return [(rate, continued(to)) for rate, to in moves]

        starts, races = self.deliveries
        graph = [(race, going_on(moves)) for race, moves in races.items()]
        return self._record(going_on(starts), [*self.phases.items(), *graph])

    def races_with_observed(self) -> dict[Position, Race | None]:
        """For each phase of the age, the race of its set against the observed age."""
        return {phase: _race(*phase, self._observed) for phase in self.phases if phase.ages}

    def won_races(self, starts: Iterable[Race]) -> PhaseType[Position]:
        """The time to win each of these races. None of them has any weight at the start."""
        return self._record([], explore(starts, self._undo_race).items())
