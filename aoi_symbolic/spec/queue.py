"""A queue, described by its discipline, its capacity, and its interarrival and service times."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from ..algebra.polynomials import Ring
from ..algebra.rational_function import RationalFunction
from ..errors import never_refreshed
from .parameters.domain import Condition, Substitution
from .time_distributions.base import TimeDistribution, require_times
from .time_distributions.bounded import Fixed
from .time_distributions.gamma import Exponential, Gamma
from .time_distributions.sums import sum_of

Discipline = Literal["drop", "replace", "preempt", "window", "zero_wait"]
"""The first three say what an update does that finds the queue full."""
EXAMPLE_SHAPE = Fraction(5, 2)


@dataclass(frozen=True, eq=False)
class Queue:
    rule: Discipline
    capacity: int | None
    """The number of updates that it holds, the one in service included; None for no bound."""
    arrival: TimeDistribution | None
    """The interarrival time; None for a zero-wait source."""
    service: TimeDistribution
    other: RationalFunction
    """The rate of the other sources' updates, which is 0 if there are none."""
    other_service: TimeDistribution | None = None
    """The service time of those updates; None if it is that of ours."""
    is_slotted: bool = False
    """True if each exponential time stands for a geometric one, whose probability is its rate."""

    @property
    def ring(self) -> Ring:
        return self.other.ring

    @property
    def times(self) -> dict[str, TimeDistribution]:
        """By their roles. The service time of the other sources is listed if it is not ours."""
        times = {"arrival": self.arrival, "service": self.service}
        if self.service_of_others is not self.service:
            times["other_service"] = self.other_service
        return {role: time for role, time in times.items() if time is not None}

    @property
    def service_of_others(self) -> TimeDistribution:
        """This is `service` itself, unless there are other sources and theirs differs."""
        theirs = self.other_service
        if theirs is None or not self.other:
            return self.service
        is_alike = (theirs.name, theirs.exprs) == (self.service.name, self.service.exprs)
        return self.service if is_alike and theirs.is_fully_specified else theirs

    @property
    def load(self) -> RationalFunction:
        """That of all sources together, for a queue with arrivals."""
        assert self.arrival is not None
        return self.service.mean / self.arrival.mean + self.other * self.service_of_others.mean

    @property
    def rates(self) -> list[RationalFunction]:
        """The rates of its exponential times."""
        return [time.arguments[-1] for time in self.times.values() if time.is_exponential]

    @property
    def has_shs(self) -> bool:
        """True if it is finite, and at most one time that is not phase-type runs at once.

        Under preemption the two times start together, so a fixed one may run beside the other.
        """
        if self.capacity is None:
            return self.rule == "zero_wait"
        if self.rule == "preempt" and not self.other and self._has_a_fixed_partner:
            return True
        servers = self.capacity if self.rule == "window" else 1
        serving = self.service_of_others if self.service.phases else self.service
        running = [self.arrival, *[serving] * min(servers, 2)]
        return sum(time is not None and time.phases is None for time in running) <= 1

    @property
    def _has_a_fixed_partner(self) -> bool:
        times = self.times.values()
        random = [
            t for time in times for t in time.summands if not (t.phases or isinstance(t, Fixed))
        ]
        return len(random) <= 1 and any(isinstance(time, Fixed) for time in times)

    @property
    def is_exponential_window(self) -> bool:
        """True for the M/M/Imax/Imax* queue of Rizk and Le Boudec."""
        return self.rule == "window" and self.capacity is not None and len(self.rates) == 2

    @property
    def kendall(self) -> str:
        return "/".join(time.kendall for time in (self.arrival, self.service) if time)

    @property
    def is_poisson(self) -> bool:
        return self.arrival is not None and self.arrival.is_exponential

    @property
    def is_phase_type(self) -> bool:
        return all(time.phases is not None for time in self.times.values())

    @property
    def is_fully_specified(self) -> bool:
        return all(time.is_fully_specified for time in self.times.values())

    @property
    def has_gamma_example(self) -> bool:
        """True for a shared queue without a bound, in which a uniform time is slow."""
        return bool(self.other) and self.capacity is None

    def example(self) -> "Queue":
        """The same queue with a fully specified time for each general one."""

        def specific(time: TimeDistribution) -> TimeDistribution:
            if time.is_fully_specified or not self.has_gamma_example:
                return time.example()
            if len(time.summands) > 1:
                return sum_of([*map(specific, time.summands)])
            shape = time.mean**0 * EXAMPLE_SHAPE
            return Gamma((shape, shape / time.mean))

        arrival, theirs = (t and specific(t) for t in (self.arrival, self.other_service))
        return replace(self, arrival=arrival, service=specific(self.service), other_service=theirs)

    def stability(self) -> list[Condition]:
        if self.rule != "drop" or self.capacity is not None or self.arrival is None:
            return []
        demand = (
            "a queue with infinite capacity is unstable unless updates arrive more slowly than "
            "they are served. Lower the load, or give the queue a finite capacity"
        )
        return [Condition((1 - self.load).reduced(), demand)]

    def substituted(self, change: Substitution) -> "Queue":
        queue = replace(
            self,
            arrival=self.arrival and self.arrival.substituted(change),
            service=self.service.substituted(change),
            other=change(self.other),
            other_service=self.other_service and self.other_service.substituted(change),
        )
        if change.reaches_zero:
            if not all(queue.rates):
                raise never_refreshed(change.place)
            require_times(queue.times.values(), change.place)
        return queue


def exponential_queue(
    rule: Discipline, capacity: int | None, lam: RationalFunction, mu: RationalFunction
) -> Queue:
    """The queue with Poisson arrivals of rate lam and exponential service of rate mu."""
    return Queue(rule, capacity, Exponential((lam,)), Exponential((mu,)), lam * 0)
