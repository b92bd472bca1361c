"""Channels on which updates overtake each other. A state counts those that are not obsolete."""

from collections.abc import Iterator, Set
from itertools import product
from typing import Literal

from ...algebra.rational_function import RationalFunction
from ..parameters.kinds import Rate, Size
from ..queue import Queue, exponential_queue
from ..shs.assembly import Edge, assemble, check_size
from ..syntax.resets import NEW
from ..time_distributions.base import TimeDistribution
from ..time_parameter import ARRIVAL, SERVICE
from . import literature as papers
from .declaration import Design
from .queue_design import design, time_or_stages
from .registry import LAM, MU, catalogued


def _slots(prefix: str, count: int) -> list[str]:
    """The ages of a channel's updates, the freshest first."""
    return [f"{prefix}{place}" for place in range(1, count + 1)]


def _enter(slots: list[str], present: int, update: Set[str]) -> dict[str, Set[str]]:
    """An update enters as the freshest. If all slots were taken, the stalest drops out."""
    return dict(zip(slots, [update, *({slot} for slot in slots[:present])], strict=False))


_IMAX = Size(
    "imax",
    latex=r"I_{\max}",
    searched_up_to=60,
    may_be_unbounded=True,
    about='The most updates in transit, or "inf".',
)


@catalogued(
    _IMAX,
    LAM,
    MU,
    ARRIVAL,
    SERVICE,
    kendall="M/M/Imax/Imax* (such as M/M/3/3*), M/M/inf, M/G/inf",
    papers={
        papers.RIZK_LE_BOUDEC: "M/M/Imax/Imax*; docs/method.md lists the misprints that we correct",
        papers.KAM_2016: "M/M/inf",
    },
)
def window(
    imax: int | Literal["inf"],
    lam: RationalFunction | None,
    mu: RationalFunction | None,
    arrival: TimeDistribution | None,
    service: TimeDistribution | None,
) -> Design:
    """Up to imax updates are in transit at once, each with its own delay, so they can overtake each
    other. A delivery removes all older updates, and an update that finds imax in transit is
    dropped.

    Examples
    --------
    >>> aoi.models.window(2, lam=1, mu=1).age.mean()
    119/64
    """
    arriving, delay = time_or_stages(arrival, lam), time_or_stages(service, mu)
    if imax != "inf" and arriving.is_exponential and delay.is_exponential:
        rates = (time.arguments[-1] for time in (arriving, delay))
        return Design(f"the M/M/{imax}/{imax}* queue", exponential_queue("window", imax, *rates))
    queue = Queue(
        "window", None if imax == "inf" else imax, arriving, delay, delay.arguments[0] * 0
    )
    title = "the {}/inf queue" if imax == "inf" else f"the {{}}/{imax}/{imax}* queue"
    return design(title, queue, [arrival, service])


@catalogued(
    Size("servers", searched_up_to=20, about="The number of servers."),
    LAM,
    MU,
    papers={papers.YATES_PARALLEL_2018: ""},
)
def parallel(servers: int, lam: RationalFunction, mu: RationalFunction) -> Design:
    """Servers work in parallel. If all are busy, a new update replaces the oldest one in service.

    Examples
    --------
    >>> aoi.models.parallel(2, lam=1, mu=1).age.mean()
    7/4
    """
    slots = _slots("update", servers)

    def edges() -> Iterator[Edge]:
        for n in range(servers + 1):
            yield Edge((n,), (min(n + 1, servers),), lam, _enter(slots, n, NEW))
            for fresher in range(n):
                yield Edge((n,), (fresher,), mu, {"monitor": {slots[fresher]}})

    title = f"{servers} parallel preemptive {'servers' if servers > 1 else 'server'}"
    return Design(title, assemble(["monitor", *slots], edges(), "monitor"))


@catalogued(
    Size("imax1", latex=r"I_{\max,1}", about="The most updates in transit in the first queue."),
    Size("imax2", latex=r"I_{\max,2}", about="The most updates in transit in the second queue."),
    LAM,
    Rate("mu1", about="The service rate of the first queue."),
    Rate("mu2", about="The service rate of the second queue."),
)
def tandem(
    imax1: int, imax2: int, lam: RationalFunction, mu1: RationalFunction, mu2: RationalFunction
) -> Design:
    """Two M/M/Imax/Imax* queues are in series. An update that leaves the first enters the second,
    unless that is full.

    Examples
    --------
    >>> aoi.models.tandem(1, 1, lam=1, mu1=1, mu2=1).age.mean()
    4
    """
    states = (imax1 + 1) * (imax2 + 1)
    check_size(states, states * (imax1 + imax2) // 2)
    first, second = _slots("first", imax1), _slots("second", imax2)

    def edges() -> Iterator[Edge]:
        for m, n in product(range(imax1 + 1), range(imax2 + 1)):
            if m < imax1:
                yield Edge((m, n), (m + 1, n), lam, _enter(first, m, NEW))
            for fresher in range(m):
                passed_on = _enter(second, n, {first[fresher]}) if n < imax2 else {}
                yield Edge((m, n), (fresher, min(n + 1, imax2)), mu1, passed_on)
            for fresher in range(n):
                yield Edge((m, n), (m, fresher), mu2, {"monitor": {second[fresher]}})

    system = assemble(["monitor", *first, *second], edges(), "monitor")
    return Design(f"windows of {imax1} and {imax2} in series", system)
