"""The title and the system of a queue of the catalogue, from its discipline and its times."""

from dataclasses import replace

from ...algebra.rational_function import RationalFunction
from ..queue import Queue
from ..queue_as_shs import queue_as_shs
from ..time_distributions.base import TimeDistribution
from ..time_distributions.gamma import Erlang, Exponential
from .declaration import Design

_ROLES = {
    "arrival": "the interarrival time",
    "service": "the service time",
    "other_service": "the other sources' service time",
}


def time_or_stages(
    time: TimeDistribution | None, rate: RationalFunction | None, stages: int = 1
) -> TimeDistribution:
    """The time that was given, or else Erlang stages with the mean 1/rate."""
    if time is not None:
        return time
    assert rate is not None
    if stages == 1:
        return Exponential((rate,))
    return Erlang((RationalFunction.constant(rate.ring, stages), rate * stages))


def design(title: str, queue: Queue, given: list[TimeDistribution | None]) -> Design:
    """`title` has {} for Kendall's letters. `given` has the times that the user wrote out."""
    title = title.format(queue.kendall)
    own = {role: time for role, time in queue.times.items() if time in given}
    words = [
        f"{_ROLES[role]} {time.text[:120]}" for role, time in own.items() if time.is_fully_specified
    ]
    if words:
        title += ", for " + " and ".join(words)
    if not queue.has_shs:
        return Design(title, queue, queue.stability())
    system, shares_a_buffer = queue_as_shs(queue), queue.other and queue.capacity != 1
    return Design(title, replace(system, queue=queue) if own or shares_a_buffer else system)
