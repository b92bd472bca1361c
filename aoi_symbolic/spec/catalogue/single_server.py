"""Queues with one server. A rate is None where a time distribution replaces it."""

from typing import Any, Literal

from ...algebra.rational_function import RationalFunction
from ..parameters.domain import Condition
from ..parameters.kinds import Rate, Size, Switch
from ..queue import Discipline, Queue, exponential_queue
from ..time_distributions.base import TimeDistribution
from ..time_parameter import ARRIVAL, OTHER_SERVICE, SERVICE
from . import literature as papers
from .declaration import Design
from .queue_design import design, time_or_stages
from .registry import LAM, MU, catalogued

_TIMES = (
    Size(
        "arrival_stages",
        default=1,
        latex=r"\mathrm{arrival\ stages}",
        about="The number of Erlang stages in an interarrival time.",
    ),
    Size(
        "service_stages",
        default=1,
        latex=r"\mathrm{service\ stages}",
        about="The number of Erlang stages in a service time.",
    ),
    ARRIVAL,
    SERVICE,
)
_OF_OTHERS = "The total rate of the other sources, whose Poisson updates share the server."
_OTHER = Rate("other", is_optional=True, about=f"{_OF_OTHERS} By default there are none.")
_CAPACITY = Size(
    "capacity",
    searched_up_to=20,
    may_be_unbounded=True,
    about='The most updates in the queue, with the one in service, or "inf".',
)


def _server(
    title: str,
    rule: Discipline,
    capacity: int | None,
    lam: RationalFunction | None,
    mu: RationalFunction | None,
    arrival: TimeDistribution | None,
    service: TimeDistribution | None,
    other: RationalFunction | None = None,
    other_service: TimeDistribution | None = None,
    arrival_stages: int = 1,
    service_stages: int = 1,
) -> Design:
    arriving = time_or_stages(arrival, lam, arrival_stages)
    serving = time_or_stages(service, mu, service_stages)
    queue = Queue(
        rule, capacity, arriving, serving, other or serving.arguments[0] * 0, other_service
    )
    return design(title, queue, [arrival, service, other_service])


@catalogued(
    _CAPACITY,
    LAM,
    MU,
    *_TIMES,
    _OTHER,
    OTHER_SERVICE,
    kendall="M/M/1/K and, with capacity=inf, M/M/1, M/D/1, D/M/1, M/G/1, GI/M/1",
    papers={
        papers.KAUL_2012: "M/M/1, M/D/1, D/M/1",
        papers.COSTA_2016: "M/M/1/1, M/M/1/2",
        papers.INOUE_2019: "M/G/1, GI/M/1",
        papers.KAUL_YATES_2020: "M/M/1 with other sources; we use this corrected formula",
        papers.INOUE_TAKINE_2024: "M/G/1 with other sources",
    },
)
def fcfs(capacity: int | Literal["inf"], **values: Any) -> Design:
    """One server works first come, first served. The capacity counts the update in service, and an
    update that finds the queue full is dropped.

    Examples
    --------
    >>> aoi.models.fcfs("inf", lam="1/2", mu=1).age.mean()
    7/2
    """
    lam, mu, other = values["lam"], values["mu"], values["other"]
    is_plain = (
        lam and mu and not other and values["arrival_stages"] == values["service_stages"] == 1
    )
    if capacity == "inf" and is_plain:
        stable = Condition(mu - lam, "the M/M/1 queue is unstable unless lam is below mu")
        return Design("the M/M/1 queue", exponential_queue("drop", None, lam, mu), [stable])
    name = "the shared {}/1" if other else "the {}/1"
    if capacity == "inf":
        return _server(f"{name} queue", "drop", None, **values)
    return _server(f"{name}/{capacity} queue", "drop", capacity, **values)


@catalogued(
    LAM,
    MU,
    *_TIMES,
    kendall="M/M/1/1 with preemption (preemptive LCFS)",
    papers={papers.KAUL_LCFS_2012: "exponential service", papers.NAJM_2016: "gamma service"},
)
def preemptive(**values: Any) -> Design:
    """One server has no buffer. A new update replaces the one in service, and the service restarts.

    Examples
    --------
    >>> aoi.models.preemptive(lam=1, service="det(1)").age.mean()
    E
    """
    return _server("the preemptive {}/1/1 queue", "preempt", 1, **values)


@catalogued(
    LAM,
    MU,
    *_TIMES,
    _OTHER,
    OTHER_SERVICE,
    kendall="M/M/1/2*, M/G/1/2*",
    papers={
        papers.COSTA_2016: "M/M/1/2*",
        papers.NAJM_2016: "gamma service",
        papers.YATES_KAUL_2019: "with other sources",
    },
)
def replace(**values: Any) -> Design:
    """One server has a buffer for one update. A new update replaces the one that waits.

    Examples
    --------
    >>> aoi.models.replace(lam=1, mu=1).age.mean()
    29/12
    """
    title = "the shared {}/1/2* queue" if values["other"] else "the {}/1/2* queue"
    return _server(title, "replace", 2, **values)


@catalogued(
    LAM,
    Rate("other", about=_OF_OTHERS),
    MU,
    Switch("preempt", default=True, about="Whether a new update replaces the one in service."),
    ARRIVAL,
    SERVICE,
    OTHER_SERVICE,
    kendall="M/M/1/1 with several sources, with or without preemption",
    papers={papers.YATES_KAUL_2019: "with preemption"},
)
def multisource(preempt: bool, **values: Any) -> Design:
    """One server with no buffer is shared with other sources, whose total rate is other.

    Examples
    --------
    >>> aoi.models.multisource(lam=1, other=1, mu=2).age.mean()
    2
    """
    title = f"a shared server {'with' if preempt else 'without'} preemption"
    return _server(title, "preempt" if preempt else "drop", 1, **values)


@catalogued(MU, SERVICE, papers={papers.SUN_2017: ""})
def zero_wait(mu: RationalFunction | None, service: TimeDistribution | None) -> Design:
    """The source generates a new update at the moment when the previous one is delivered.

    Examples
    --------
    >>> aoi.models.zero_wait().age.mean()
    2/mu
    """
    time = time_or_stages(service, mu)
    queue = Queue("zero_wait", None, None, time, time.arguments[0] * 0)
    return design("the zero-wait source", queue, [service])
