"""The SHS of any queue with finite capacity.

A rule says what an arrival and the end of a service do to the updates that are present. An
exponential time becomes a rate, and any other time a clock.
"""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace

from ..algebra.graphs import explore
from .queue import Queue
from .shs.assembly import Edge, check_size, numbered
from .shs.finite_age import require_refreshed
from .shs.recurrence import recurrent_part
from .shs.reduction import reduced
from .shs.system import Clock, HybridSystem
from .syntax.resets import NEW
from .syntax.states import State

Updates = tuple[bool, ...]
"""For each update that is present, from the oldest on: True if it is ours."""


def _age(place: int) -> str:
    return f"update{place + 1}"


def ages_of(queue: Queue) -> list[str]:
    """The age at the monitor and, if the queue has an SHS, that of each update from the oldest."""
    return ["monitor", *map(_age, range(queue.capacity or 1) if queue.has_shs else ())]


class _Construction:
    def __init__(self, queue: Queue) -> None:
        self.queue, self.one = queue, queue.other**0
        servers = (queue.capacity or 1) if queue.rule == "window" else 1
        self.servers = [f"service{n + 1}" for n in range(servers)] if servers > 1 else ["service"]
        times = {"arrival": queue.arrival, **dict.fromkeys(self.servers, queue.service)}
        times["other_service"] = queue.times.get("other_service")
        self.clocks = [Clock(name, t) for name, t in times.items() if t and not t.is_exponential]
        self._times = times
        self._places = {clock.name: place for place, clock in enumerate(self.clocks)}

    def state(self, updates: Updates) -> State:
        if self.queue.other:
            return tuple("ours" if is_ours else "theirs" for is_ours in updates) or ("idle",)
        return (len(updates),)

    def _server(self, place: int, is_ours: bool) -> str:
        """The name of the time that the update in this place is served for."""
        is_apart = not is_ours and self._times["other_service"]
        return "other_service" if is_apart else self.servers[place]

    def _after(self, name: str, edge: Edge) -> Edge:
        """The transition, at the end of the time with this name."""
        if name in self._places:
            return edge._replace(clock=self._places[name])
        time = self._times[name]
        assert time is not None
        return edge._replace(rate=time.arguments[-1])

    def _arrival(self, updates: Updates, is_ours: bool) -> tuple[Edge, Updates]:
        edge = Edge(self.state(updates), self.state(updates), self.one)
        if len(updates) == self.queue.capacity:
            if self.queue.rule in ("drop", "window"):
                return edge, updates
            server, updates = self._server(0, updates[0]), updates[:-1]
            if not updates and server == self._server(0, is_ours) and server in self._places:
                edge = edge._replace(restart=frozenset([self._places[server]]))
        after, resets = (*updates, is_ours), {_age(len(updates)): NEW} if is_ours else {}
        return edge._replace(target=self.state(after), resets=resets), after

    def _delivery(self, updates: Updates, place: int) -> tuple[Edge, Updates]:
        """The older updates are obsolete, and leave with this one."""
        queue, left = self.queue, updates[place + 1 :]
        resets: dict[str, Set[str]] = {"monitor": {_age(place)}} if updates[place] else {}
        resets |= {_age(i): {_age(i + place + 1)} for i, is_ours in enumerate(left) if is_ours}
        moving_up: Mapping[int, int] = {}
        if queue.rule == "zero_wait":
            left, resets[_age(0)] = updates, NEW
        elif queue.rule == "window" and not queue.service.is_exponential:
            clocks = [self._places[name] for name in self.servers[: len(updates)]]
            moving_up = dict(zip(clocks, clocks[place + 1 :], strict=False))
        edge = Edge(self.state(updates), self.state(left), self.one, resets, takes_over=moving_up)
        return self._after(self._server(place, updates[place]), edge), left

    def moves(self, updates: Updates) -> Iterator[tuple[Edge, Updates]]:
        queue, events = self.queue, []
        if queue.arrival:
            edge, after = self._arrival(updates, is_ours=True)
            events.append((self._after("arrival", edge), after))
        in_service = updates if queue.rule == "window" else updates[:1]
        events += [self._delivery(updates, place) for place in range(len(in_service))]
        if queue.other:
            edge, after = self._arrival(updates, is_ours=False)
            events.append((edge._replace(rate=queue.other), after))
        for edge, after in events:
            if after != updates or edge.resets or edge.restart or edge.clock is not None:
                yield edge, after


def queue_as_shs(queue: Queue) -> HybridSystem:
    """In the form that the solvers read, with the phases of its times in the state."""
    capacity = queue.capacity or 1
    arrival, service = queue.arrival.stage_count if queue.arrival else 1, queue.service.stage_count
    if queue.rule == "window":
        busy = sum(service**n for n in range(1, capacity + 1))
    else:
        service = min(service, queue.service_of_others.stage_count)
        busy = service * (2 ** (capacity + 1) - 2 if queue.other else capacity)
    check_size((busy + 1) * arrival, busy * arrival)
    built = _Construction(queue)
    start: Updates = () if queue.arrival else (True,)
    graph = explore([start], built.moves)
    order = sorted(graph, key=lambda updates: (len(updates), updates))
    edges = [edge for updates in order for edge, _ in graph[updates]]
    written = replace(numbered(ages_of(queue), edges, "monitor"), clocks=tuple(built.clocks))
    system = reduced(recurrent_part(written))
    if system.order is not None:  # Each service may be preempted.
        require_refreshed(system)
    return system
