"""Models in slotted time. An update arrives, or is sent, with the probability p in each slot."""

from collections.abc import Iterable, Iterator, Sequence, Set

from ...algebra.rational_function import RationalFunction
from ..parameters.kinds import Probability, Size
from ..shs.assembly import Edge, assemble
from ..syntax.resets import NEW
from .declaration import Design
from .registry import catalogued

P, M = Probability("p"), Probability("m")
_USERS = Size("users", latex="N", searched_up_to=60)


def _design(title: str, ages: Sequence[str], edges: Iterable[Edge]) -> Design:
    return Design(title, assemble(ages, edges, "monitor").in_slotted_time())


@catalogued(Size("capacity", latex="K", searched_up_to=20), P, M)
def geo_fcfs(capacity: int, p: RationalFunction, m: RationalFunction) -> Design:
    """Slotted Geo/Geo/1/K: updates are sent in order, each slot with the success probability m.

    An arrival is admitted if its slot starts with room for it, and may leave in that slot.
    """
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


@catalogued(P, M)
def geo_preemptive(p: RationalFunction, m: RationalFunction) -> Design:
    """Slotted Geo/Geo/1: a new update replaces the old, and is sent until it succeeds, with m.

    A server that has sent its update keeps sending it. The copies change no age.
    """
    edges = [
        Edge((0,), (0,), p * m, {"monitor": NEW, "server": NEW}),
        Edge((0,), (0,), p * (1 - m), {"server": NEW}),
        Edge((0,), (0,), (1 - p) * m, {"monitor": {"server"}}),
    ]
    return _design("the preemptive Geo/Geo/1 queue", ["monitor", "server"], edges)


@catalogued(_USERS, P)
def aloha(users: int, p: RationalFunction) -> Design:
    """Slotted ALOHA: each user sends a fresh update with probability p, which arrives if alone."""
    alone = Edge((0,), (0,), p * (1 - p).factored() ** (users - 1), {"monitor": NEW})
    return _design(f"slotted ALOHA with {_users(users)}", ["monitor"], [alone])


@catalogued(_USERS, M)
def round_robin(users: int, m: RationalFunction) -> Design:
    """Slotted turns: in its own slot a user sends a fresh update, which arrives with m."""
    edges = [Edge((0,), (1 % users,), m, {"monitor": NEW}), Edge((0,), (1 % users,), 1 - m)]
    edges += [Edge((turn,), ((turn + 1) % users,), m**0) for turn in range(1, users)]
    return _design(f"round robin with {_users(users)}", ["monitor"], edges)


def _users(count: int) -> str:
    return f"{count} users" if count > 1 else "1 user"
