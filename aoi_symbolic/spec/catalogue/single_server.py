"""Queues with one server. A rate is None where a time stands in its place."""

from typing import Any, Literal

from ...algebra.rational_function import RationalFunction
from ..parameters.domain import Condition
from ..parameters.kinds import Rate, Size, Switch
from ..queue import Discipline, Queue, exponential_queue
from ..time_distributions.base import TimeDistribution
from .declaration import Design
from .queue_design import design, time_or_stages
from .registry import LAM, MU, catalogued
from .time_parameter import ARRIVAL, SERVICE

_TIMES = (
    Size("arrival_stages", default=1, latex=r"\mathrm{arrival\ stages}"),
    Size("service_stages", default=1, latex=r"\mathrm{service\ stages}"),
    ARRIVAL,
    SERVICE,
)
_OTHER = Rate("other", is_optional=True)


def _server(
    title: str,
    rule: Discipline,
    capacity: int | None,
    lam: RationalFunction | None,
    mu: RationalFunction | None,
    arrival: TimeDistribution | None,
    service: TimeDistribution | None,
    other: RationalFunction | None = None,
    arrival_stages: int = 1,
    service_stages: int = 1,
) -> Design:
    arriving = time_or_stages(arrival, lam, arrival_stages)
    serving = time_or_stages(service, mu, service_stages)
    queue = Queue(rule, capacity, arriving, serving, other or serving.arguments[0] * 0)
    return design(title, queue, [arrival, service])


@catalogued(Size("capacity", searched_up_to=20, may_be_unbounded=True), LAM, MU, *_TIMES, _OTHER)
def fcfs(capacity: int | Literal["inf"], **values: Any) -> Design:
    """One server in order of arrival, which drops updates beyond capacity (inf is M/M/1)."""
    lam, mu, other = values["lam"], values["mu"], values["other"]
    is_plain = (
        lam and mu and not other and values["arrival_stages"] == values["service_stages"] == 1
    )
    if capacity == "inf" and is_plain:
        stable = Condition(mu - lam, "with capacity=inf, lam must be below mu")
        return Design("the M/M/1 queue", exponential_queue("drop", None, lam, mu), [stable])
    name = "the shared {}/1" if other else "the {}/1"
    if capacity == "inf":
        return _server(f"{name} queue", "drop", None, **values)
    return _server(f"{name}/{capacity} queue", "drop", capacity, **values)


@catalogued(LAM, MU, *_TIMES)
def preemptive(**values: Any) -> Design:
    """A new update replaces the one in service, and the service restarts."""
    return _server("the preemptive {}/1/1 queue", "preempt", 1, **values)


@catalogued(LAM, MU, *_TIMES, _OTHER)
def replace(**values: Any) -> Design:
    """M/M/1/2*: a new update replaces the one that waits."""
    title = "the shared {}/1/2* queue" if values["other"] else "the {}/1/2* queue"
    return _server(title, "replace", 2, **values)


@catalogued(LAM, Rate("other"), MU, Switch("preempt", default=True), ARRIVAL, SERVICE)
def multisource(preempt: bool, **values: Any) -> Design:
    """One server with no waiting place, shared with sources of total rate `other`."""
    title = f"a shared server {'with' if preempt else 'without'} preemption"
    return _server(title, "preempt" if preempt else "drop", 1, **values)


@catalogued(MU, SERVICE)
def zero_wait(mu: RationalFunction | None, service: TimeDistribution | None) -> Design:
    """A new update is made at the moment of each delivery."""
    time = time_or_stages(service, mu)
    queue = Queue("zero_wait", None, None, time, time.arguments[0] * 0)
    return design("the zero-wait source", queue, [service])
