"""From an SHS as it was written, with any clocks, to the one that the solvers read.

Immediate transitions are folded away, and the stage that each clock is in joins the state. A stage
is a phase of a phase-type time, or else a whole time without phases, which stays a clock. So a sum
of times runs through the stages of its terms in turn.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import count, product
from math import prod
from typing import NamedTuple

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction
from ...errors import NotADistribution, quoted
from ..syntax.states import State, state_text
from ..time_distributions.base import PhaseTypeRates
from .assembly import check_size
from .immediate import folded
from .recurrence import recurrent_part
from .system import CLOCK, IMMEDIATE, RATE, Clock, HybridSystem, ShsTransition


class _Stage(NamedTuple):
    """Its weights are rates, or probabilities if it ends when a clock expires."""

    moves: Mapping[int, RationalFunction]
    expiry: RationalFunction | None
    clock: int | None
    """Its place among the clocks that are left, if it is no exponential phase."""


class _Staged(NamedTuple):
    start: Mapping[int, RationalFunction]
    stages: Sequence[_Stage]


_Situation = tuple[int, tuple[tuple[int, int], ...]]
"""A state, and each clock that runs in it with its stage."""


def _staged(clock: Clock, left: list[Clock]) -> _Staged:
    """It adds each term without phases to the clocks that are `left`."""
    one = clock.time.mean**0
    whole = PhaseTypeRates({0: one}, {0: {}}, {0: one})
    parts = [term.phases or whole for term in clock.time.summands]
    numbers = count()
    places = [{phase: next(numbers) for phase in part.moves} for part in parts]
    stages = []
    for n, (term, part) in enumerate(zip(clock.time.summands, parts, strict=True)):
        own = None if term.phases else len(left)
        left += [] if term.phases else [Clock(clock.name, term)]
        for phase, row in part.moves.items():
            moves, leaving = {places[n][to]: r for to, r in row.items()}, part.exits.get(phase)
            if leaving and n + 1 < len(parts):
                moves |= {places[n + 1][to]: leaving * p for to, p in parts[n + 1].start.items()}
                leaving = None
            stages.append(_Stage(moves, leaving, own))
    return _Staged({places[0][phase]: p for phase, p in parts[0].start.items()}, stages)


class _Expansion:
    def __init__(self, system: HybridSystem) -> None:
        self.system, self.left = system, list[Clock]()
        self.clocks = [_staged(clock, self.left) for clock in system.clocks]
        self.with_stages = [c for c, clock in enumerate(self.clocks) if len(clock.stages) > 1]
        self._weighted = cache(self._weigh)  # Equal rates stay one object, and so share work.
        self._states = self._transitions = 0

    def _weigh(self, *factors: RationalFunction) -> RationalFunction:
        first, *others = [each for each in factors if not each.equals(1)] or factors[:1]
        return prod(others, start=first).reduced() if others else first

    def _general_clock(self, here: _Situation) -> tuple[int, int] | None:
        """The one clock that is in a stage without phases, and that stage's place in `left`."""
        stages = ((c, self.clocks[c].stages[stage].clock) for c, stage in here[1])
        found = [(c, own) for c, own in stages if own is not None]
        if len(found) > 1:
            system = self.system
            first, second = (self.left[own] for _, own in found[:2])
            state = state_text(system.states[here[0]], system.variables)
            raise NotADistribution(
                f"the clocks {quoted(first.name)} ({first.time.text[:60]}) and "
                f"{quoted(second.name)} ({second.time.text[:60]}) run at once"
                f"{f' in the state {quoted(state)}' if len(system.states) > 1 else ''}, and only "
                "one clock that is not phase-type may run at a time. Give one of them a phase-type "
                "time, such as erlang(4, 4), or change the conditions under which they run."
            )
        return found[0] if found else None

    def _events(self, here: _Situation) -> Iterator[tuple[ShsTransition, Mapping[int, int]]]:
        """Each transition that can happen, with the stages of the clocks that go on through it."""
        state, stages = here[0], dict(here[1])

        def timed(each: ShsTransition, rate: RationalFunction, stage: _Stage) -> ShsTransition:
            trigger = RATE if stage.clock is None else CLOCK
            return replace(each, rate=rate, trigger=trigger, clock=stage.clock)

        for c, number in here[1]:
            stage = self.clocks[c].stages[number]
            for following, rate in stage.moves.items():
                step = ShsTransition(state, state, rate, {})
                yield timed(step, rate, stage), {**stages, c: following}
        for each in self.system.leaving[state]:
            going_on = {c: n for c, n in stages.items() if c not in {*each.restart, each.clock}}
            going_on |= {c: stages[earlier] for c, earlier in each.takes_over.items()}
            if each.clock is None:
                yield each, going_on
            elif (stage := self.clocks[each.clock].stages[stages[each.clock]]).expiry:
                yield timed(each, self._weighted(each.rate, stage.expiry), stage), going_on

    def moves(self, here: _Situation) -> Iterator[tuple[ShsTransition, _Situation]]:
        """Each event, once for each way in which the clocks that it starts can start."""
        general = self._general_clock(here)
        self._states += 1
        for each, going_on in self._events(here):
            running = sorted(self.system.running[each.target])
            starting = [c for c in running if c not in going_on]
            restart = frozenset(general[1:] if general and general[0] in starting else ())
            for choice in product(*(self.clocks[c].start.items() for c in starting)):
                stages = {**going_on, **{c: n for c, (n, _) in zip(starting, choice, strict=True)}}
                after = each.target, tuple((c, stages[c]) for c in running)
                if each.resets or restart or each.trigger == CLOCK or after != here:
                    self._transitions += 1
                    check_size(self._states, self._transitions)
                    rate = self._weighted(each.rate, *(p for _, p in choice))
                    yield replace(each, rate=rate, restart=restart, takes_over={}), after

    def name(self, here: _Situation) -> State:
        """The state, and then the stage of each clock that has several, which is 0 at rest."""
        stages = dict(here[1])
        return (*self.system.states[here[0]], *(stages.get(c, 0) for c in self.with_stages))


def reduced(written: HybridSystem) -> HybridSystem:
    """The SHS in which each transition has a rate, or belongs to the one clock of its state."""
    if not written.triggers & {CLOCK, IMMEDIATE}:
        return written
    system = folded(written)
    expansion, first = _Expansion(system), system.transitions[0].source
    start = tuple((c, min(expansion.clocks[c].start)) for c in sorted(system.running[first]))
    graph = explore([(first, start)], expansion.moves)
    places = {here: place for place, here in enumerate(sorted(graph))}
    transitions = (
        replace(each, source=place, target=places[after])
        for here, place in places.items()
        for each, after in graph[here]
    )
    phases = (f"phase_{system.clocks[c].name}" for c in expansion.with_stages)
    expanded = replace(
        system,
        states=tuple(map(expansion.name, places)),
        variables=(*system.variables, *phases) if system.variables else (),
        transitions=tuple(transitions),
        clocks=tuple(expansion.left),
        written=written,
    )
    return recurrent_part(expanded)


def reduced_again(system: HybridSystem) -> HybridSystem:
    """After a substitution, which may have given a gamma time an integer shape, and so phases."""
    has_new_phases = any(clock.time.phases for clock in system.clocks)
    return reduced(system.as_written) if has_new_phases else system
