"""Models in slotted time. An update arrives, or is sent, with the probability p in each slot."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from typing import Literal

from ...algebra.rational_function import RationalFunction
from ..parameters.domain import Condition
from ..parameters.kinds import Probability, Size
from ..queue import exponential_queue
from ..shs.assembly import Edge, assemble
from ..syntax.resets import NEW
from . import literature as papers
from .declaration import Design
from .registry import catalogued

P = Probability("p", about="The probability that an update arrives in a slot.")
M = Probability("m", about="The probability that a transmission succeeds.")
_CAPACITY = Size(
    "capacity",
    latex="K",
    searched_up_to=20,
    may_be_unbounded=True,
    about='The most updates in the queue, or "inf".',
)
_USERS = Size("users", latex="N", searched_up_to=60, about="The number of users.")


def _design(title: str, ages: Sequence[str], edges: Iterable[Edge]) -> Design:
    return Design(title, assemble(ages, edges, "monitor").in_slotted_time())


@catalogued(
    _CAPACITY,
    P,
    M,
    kendall="Geo/Geo/1/K and, with capacity=inf, Geo/Geo/1",
    papers={papers.TRIPATHI_2019: "the queue with no bound on its capacity"},
)
def geo_fcfs(capacity: int | Literal["inf"], p: RationalFunction, m: RationalFunction) -> Design:
    """In each slot, an update arrives with probability p, and the oldest update in the queue is
    delivered with probability m.

    An arrival is admitted if the queue is not full at the start of its slot, and it may be
    delivered in that slot.

    Examples
    --------
    >>> aoi.models.geo_fcfs(1, p="1/2", m="1/2").age.mean()
    11/3
    """
    if capacity == "inf":
        queue = replace(exponential_queue("drop", None, p, m), is_slotted=True)
        demand = "the Geo/Geo/1 queue is unstable unless p is below m"
        stable = [Condition(m - p, demand), Condition(1 - p, demand, is_of_a_probability=True)]
        return Design("the Geo/Geo/1 queue", queue, stable)
    places = [f"update{place}" for place in range(1, capacity + 1)]

    def served(queue: list[Set[str]]) -> dict[str, Set[str]]:
        return dict(zip(["monitor", *places], queue, strict=False))

    def edges() -> Iterator[Edge]:
        for n in range(capacity + 1):
            waiting: list[Set[str]] = [{place} for place in places[:n]]
            if n < capacity:
                yield Edge((n,), (n + 1,), p * (1 - m), {places[n]: NEW})
                yield Edge((n,), (n,), p * m, served([*waiting, NEW]))
            if n > 0:
                yield Edge((n,), (n - 1,), (1 - p) * m if n < capacity else m, served(waiting))

    return _design(f"the Geo/Geo/1/{capacity} queue", ["monitor", *places], edges())


@catalogued(P, M, kendall="Geo/Geo/1/1 with preemption", papers={papers.TRIPATHI_2019: ""})
def geo_preemptive(p: RationalFunction, m: RationalFunction) -> Design:
    """In each slot, an update arrives with probability p and replaces the one in service. The
    update in service is then delivered with probability m.

    A server that has sent its update keeps sending copies of it, which change no age.

    Examples
    --------
    >>> aoi.shorten(aoi.models.geo_preemptive().age.mean())
    -1 + 1/p + 1/m
    """
    edges = [
        Edge((0,), (0,), p * m, {"monitor": NEW, "server": NEW}),
        Edge((0,), (0,), p * (1 - m), {"server": NEW}),
        Edge((0,), (0,), (1 - p) * m, {"monitor": {"server"}}),
    ]
    return _design("the preemptive Geo/Geo/1 queue", ["monitor", "server"], edges)


@catalogued(
    _USERS,
    Probability("p", about="The probability that a user sends in a slot."),
    papers={papers.YATES_KAUL_2017: ""},
)
def aloha(users: int, p: RationalFunction) -> Design:
    """Slotted ALOHA. In each slot, each user sends a fresh update with probability p, which is
    delivered if no other user sends.

    Examples
    --------
    >>> aoi.models.aloha(2, p="1/2").age.mean()
    4
    """
    alone = Edge((0,), (0,), p * (1 - p).factored() ** (users - 1), {"monitor": NEW})
    return _design(f"slotted ALOHA with {_users(users)}", ["monitor"], [alone])


@catalogued(_USERS, M, papers={papers.YATES_KAUL_2017: "scheduled access"})
def round_robin(users: int, m: RationalFunction) -> Design:
    """Users take slots in turn. In its own slot a user sends a fresh update, which is delivered
    with probability m.

    Examples
    --------
    >>> aoi.models.round_robin(3, m=1).age.mean()
    2
    """
    edges = [Edge((0,), (1 % users,), m, {"monitor": NEW}), Edge((0,), (1 % users,), 1 - m)]
    edges += [Edge((turn,), ((turn + 1) % users,), m**0) for turn in range(1, users)]
    return _design(f"round robin with {_users(users)}", ["monitor"], edges)


def _users(count: int) -> str:
    return f"{count} users" if count > 1 else "1 user"
