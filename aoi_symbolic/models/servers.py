"""Queues with one server."""

from collections.abc import Iterator
from itertools import product
from typing import Literal, NamedTuple

from ..algebra.ratio import Ratio
from ..errors import AoiError
from ..parameters.domain import Condition
from ..parameters.kinds import Rate, Size, Switch
from ..reading.states import State
from ..routes.unbounded import UnboundedRoute
from .assembly import NEW, Edge, assemble, check_size
from .declaration import Design
from .registry import LAM, MU, catalogued

_STAGES = (
    Size("arrival_stages", default=1, latex=r"\mathrm{arrival\ stages}"),
    Size("service_stages", default=1, latex=r"\mathrm{service\ stages}"),
)


class _Erlang(NamedTuple):
    """A time with the mean 1/rate."""

    rate: Ratio
    stages: int

    @property
    def kendall(self) -> str:
        return "M" if self.stages == 1 else f"E{self.stages}"


def _queue(
    title: str,
    capacity: int,
    when_full: Literal["drop", "replace", "preempt"],
    arrival: _Erlang,
    service: _Erlang,
) -> Design:
    """A state is the number of updates, then the stages of the arrival and the service, if any."""
    busy_states = capacity * service.stages * arrival.stages
    check_size(busy_states + arrival.stages, busy_states)
    places = [f"update{place}" for place in range(1, capacity + 1)]
    arriving, serving = arrival.rate * arrival.stages, service.rate * service.stages

    def state(n: int, a: int, b: int) -> State:
        return (n, *(stage for stage, time in ((a, arrival), (b, service)) if time.stages > 1))

    def edges() -> Iterator[Edge]:
        for n, a, b in product(range(capacity + 1), range(arrival.stages), range(service.stages)):
            if n == 0 and b > 0:
                continue
            here = state(n, a, b)
            if a + 1 < arrival.stages:
                yield Edge(here, state(n, a + 1, b), arriving)
            elif n < capacity:
                yield Edge(here, state(n + 1, 0, b), arriving, {places[n]: NEW})
            elif when_full != "drop":
                stage = 0 if when_full == "preempt" else b
                yield Edge(here, state(n, 0, stage), arriving, {places[-1]: NEW})
            elif arrival.stages > 1:
                yield Edge(here, state(n, 0, b), arriving)
            if n and b + 1 < service.stages:
                yield Edge(here, state(n, a, b + 1), serving)
            elif n:
                pairs = zip(["monitor", *places], places[:n], strict=False)
                move_up = {front: {behind} for front, behind in pairs}
                yield Edge(here, state(n - 1, a, 0), serving, move_up)

    route = assemble(["monitor", *places], edges(), "monitor")
    return Design(title.format(f"{arrival.kendall}/{service.kendall}"), route)


@catalogued(Size("capacity", searched_up_to=20, may_be_unbounded=True), LAM, MU, *_STAGES)
def fcfs(
    capacity: int | Literal["inf"], lam: Ratio, mu: Ratio, arrival_stages: int, service_stages: int
) -> Design:
    """One server in order of arrival, which drops updates beyond capacity (inf is M/M/1)."""
    if capacity != "inf":
        times = _Erlang(lam, arrival_stages), _Erlang(mu, service_stages)
        return _queue(f"the {{}}/1/{capacity} queue", capacity, "drop", *times)
    if arrival_stages > 1 or service_stages > 1:
        raise AoiError("capacity=inf has no Erlang stages; give a finite capacity.")
    stable = Condition(mu - lam, "with capacity=inf, lam must be below mu")
    return Design("the M/M/1 queue", UnboundedRoute(lam, mu), [stable])


@catalogued(LAM, MU, *_STAGES)
def preemptive(lam: Ratio, mu: Ratio, arrival_stages: int, service_stages: int) -> Design:
    """A new update replaces the one in service, and the service restarts."""
    times = _Erlang(lam, arrival_stages), _Erlang(mu, service_stages)
    return _queue("the preemptive {}/1/1 queue", 1, "preempt", *times)


@catalogued(LAM, MU, *_STAGES)
def replace(lam: Ratio, mu: Ratio, arrival_stages: int, service_stages: int) -> Design:
    """M/M/1/2*: a new update replaces the one that waits."""
    times = _Erlang(lam, arrival_stages), _Erlang(mu, service_stages)
    return _queue("the {}/1/2* queue", 2, "replace", *times)


@catalogued(LAM, Rate("other"), MU, Switch("preempt", default=True))
def multisource(lam: Ratio, other: Ratio, mu: Ratio, preempt: bool) -> Design:
    """One server with no waiting place, shared with sources of total rate `other`."""
    idle, ours, theirs = ("idle",), ("ours",), ("theirs",)
    admitting = [idle, ours, theirs] if preempt else [idle]
    edges = [
        *(Edge(state, ours, lam, {"update": NEW}) for state in admitting),
        *(Edge(state, theirs, other) for state in admitting if state != theirs),
        Edge(ours, idle, mu, {"monitor": {"update"}}),
        Edge(theirs, idle, mu),
    ]
    title = f"a shared server {'with' if preempt else 'without'} preemption"
    return Design(title, assemble(["monitor", "update"], edges, "monitor"))
