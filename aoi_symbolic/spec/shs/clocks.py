"""The expansion of clocks into stages, which join the state.

A stage is a phase of a phase-type time, or else a whole time without phases, which stays a clock.
So a sum of times runs through the stages of its terms in turn. Its fixed terms come first and its
phases last, so that a fixed time which starts together with it can be placed among its stages.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction
from ..time_distributions.base import PhaseTypeRates, one_after_another
from ..time_distributions.bounded import Fixed
from .assembly import check_size, expanded
from .recurrence import recurrent_part
from .system import CLOCK, RATE, Clock, HybridSystem, ShsTransition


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
    terms = sorted(clock.time.summands, key=lambda t: (bool(t.phases), not isinstance(t, Fixed)))
    parts = [term.phases or whole for term in terms]
    chained, owners = one_after_another(parts), list[int | None]()
    for term, part in zip(terms, parts, strict=True):
        owners += [None if term.phases else len(left)] * len(part.moves)
        left += [] if term.phases else [Clock(clock.name, term)]
    stages = [_Stage(row, chained.exits.get(n), owners[n]) for n, row in chained.moves.items()]
    return _Staged(chained.start, stages)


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
        left = {c: self.clocks[c].stages[stage].clock for c, stage in here[1]}
        self._states += 1
        for each, going_on in self._events(here):
            running = sorted(self.system.running[each.target])
            starting = [c for c in running if c not in going_on]
            restart = frozenset(own for c in starting if (own := left.get(c)) is not None)
            for choice in product(*(self.clocks[c].start.items() for c in starting)):
                stages = {**going_on, **{c: n for c, (n, _) in zip(starting, choice, strict=True)}}
                after = each.target, tuple((c, stages[c]) for c in running)
                if each.resets or restart or each.names or each.trigger == CLOCK or after != here:
                    self._transitions += 1
                    check_size(self._states, self._transitions)
                    rate = self._weighted(each.rate, *(p for _, p in choice))
                    yield replace(each, rate=rate, restart=restart, takes_over={}), after

    def stages(self, here: _Situation) -> Iterator[int]:
        """The stage of each clock that has several, which is 0 at rest."""
        return (dict(here[1]).get(c, 0) for c in self.with_stages)


def in_stages(system: HybridSystem) -> tuple[HybridSystem, list[tuple[int, int]]]:
    """The SHS with no phase-type clock, and the old clock and stage behind each that is left."""
    expansion, first = _Expansion(system), system.transitions[0].source
    start = tuple((c, min(expansion.clocks[c].start)) for c in sorted(system.running[first]))
    graph = explore([(first, start)], expansion.moves)
    phases = [f"phase_{system.clocks[c].name}" for c in expansion.with_stages]
    sources = [
        (c, number)
        for c, clock in enumerate(expansion.clocks)
        for number, stage in enumerate(clock.stages)
        if stage.clock is not None
    ]
    staged = replace(
        expanded(system, graph, phases, expansion.stages), clocks=tuple(expansion.left)
    )
    return recurrent_part(staged), sources
