"""The SHS of any queue with finite capacity whose times are phase-type.

A rule says what an arrival and the end of a service do to the updates that are present. Each time
that runs is a clock in one of its phases. A state of the chain is the updates and the clocks.
"""

from collections.abc import Iterator, Mapping, Set
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from ..algebra.graphs import explore
from ..algebra.rational_function import RationalFunction
from .queue import Queue
from .shs.assembly import Edge, assemble, check_size
from .shs.system import HybridSystem
from .syntax.resets import NEW
from .syntax.states import State
from .time_distributions.base import PhaseTypeRates

Clocks = tuple[int | None, ...]
"""The phase of each. None is a clock that starts now."""


class _Situation(NamedTuple):
    updates: tuple[bool, ...]
    """True if each is ours, from the oldest on."""
    clocks: Clocks
    """That of the arrivals, and then one for each update in service."""


class _Event(NamedTuple):
    rate: RationalFunction
    after: _Situation
    resets: Mapping[str, Set[str]] = {}


def _age(place: int) -> str:
    return f"update{place + 1}"


def ages_of(queue: Queue) -> list[str]:
    """The age at the monitor and, if the queue has an SHS, that of each update from the oldest."""
    return ["monitor", *map(_age, range(queue.capacity or 0) if queue.is_phase_type else ())]


class _Construction:
    def __init__(self, queue: Queue, arrival: PhaseTypeRates, service: PhaseTypeRates) -> None:
        self.queue, self.arrival, self.service = queue, arrival, service
        self._weighted = cache(self._weigh)  # Equal rates stay one object, and so share work.

    def _arrived(self, rate: RationalFunction, before: _Situation, is_ours: bool) -> _Event:
        updates, (clock, *serving) = before
        clock, rule = None if is_ours else clock, self.queue.rule
        if len(updates) == self.queue.capacity:
            if rule in ("drop", "window"):
                return _Event(rate, _Situation(updates, (clock, *serving)))
            updates = updates[:-1]
            serving = serving[: len(updates)]
        if rule == "window" or not updates:
            serving.append(None)
        resets = {_age(len(updates)): NEW} if is_ours else {}
        return _Event(rate, _Situation((*updates, is_ours), (clock, *serving)), resets)

    def _served(self, rate: RationalFunction, before: _Situation, place: int) -> _Event:
        """The older updates are obsolete, and leave with this one."""
        updates, (clock, *serving) = before
        left, serving = updates[place + 1 :], serving[place + 1 :]
        if left and not serving:
            serving = [None]
        resets = {"monitor": {_age(place)}} if updates[place] else {}
        resets |= {_age(i): {_age(i + place + 1)} for i, is_ours in enumerate(left) if is_ours}
        return _Event(rate, _Situation(left, (clock, *serving)), resets)

    def _events(self, here: _Situation) -> Iterator[_Event]:
        for place, phase in enumerate(here.clocks):
            assert phase is not None
            time = self.service if place else self.arrival
            for following, rate in time.moves[phase].items():
                clocks = (*here.clocks[:place], following, *here.clocks[place + 1 :])
                yield _Event(rate, here._replace(clocks=clocks))
            if phase in time.exits and place:
                yield self._served(time.exits[phase], here, place - 1)
            elif phase in time.exits:
                yield self._arrived(time.exits[phase], here, is_ours=True)
        if self.queue.other:
            yield self._arrived(self.queue.other, here, is_ours=False)

    def _weigh(self, rate: RationalFunction, *chances: RationalFunction) -> RationalFunction:
        return prod((p for p in chances if not p.equals(1)), start=rate)

    def moves(self, here: _Situation) -> Iterator[tuple[_Event, _Situation]]:
        """Each event, once for each way in which the clocks that it starts can start."""
        for rate, (updates, clocks), resets in self._events(here):
            times = [self.arrival, *[self.service] * (len(clocks) - 1)]
            starts = {i: times[i].start for i, phase in enumerate(clocks) if phase is None}
            for phases in product(*starts.values()):
                chosen = dict(zip(starts, phases, strict=True))
                after = _Situation(updates, tuple(chosen.get(*pair) for pair in enumerate(clocks)))
                if resets or after != here:
                    weighted = self._weighted(rate, *(starts[i][chosen[i]] for i in starts))
                    yield _Event(weighted, after, resets), after

    def state(self, situation: _Situation) -> State:
        """The updates, and then the phase of each time that has more than one."""
        updates, (clock, *serving) = situation
        name: list[int | str | None] = [len(updates)]
        if self.queue.other:
            name = ["ours" if is_ours else "theirs" for is_ours in updates] or ["idle"]
        if len(self.arrival.moves) > 1:
            name.append(clock)
        if len(self.service.moves) > 1:
            name += serving or [0]
        return tuple(part or 0 for part in name)


def queue_as_shs(queue: Queue) -> HybridSystem:
    assert queue.arrival and queue.arrival.phases and queue.service.phases and queue.capacity
    arrival, service, capacity = queue.arrival.phases, queue.service.phases, queue.capacity
    if queue.rule == "window":
        busy = sum(len(service.moves) ** n for n in range(1, capacity + 1))
    else:
        busy = len(service.moves) * (2 ** (capacity + 1) - 2 if queue.other else capacity)
    check_size((busy + 1) * len(arrival.moves), busy * len(arrival.moves))
    built = _Construction(queue, arrival, service)
    graph = explore([_Situation((), (min(arrival.start),))], built.moves)
    edges = (
        Edge(built.state(here), built.state(after), event.rate, event.resets)
        for here in sorted(graph, key=lambda each: (len(each.updates), each))
        for event, after in graph[here]
    )
    return assemble(ages_of(queue), edges, "monitor")
