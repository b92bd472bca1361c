"""Queues whose times the user has chosen: by formulas, or by a chain of their phases."""

import math
import random
from dataclasses import dataclass
from typing import Any

from ..algebra.polynomials import Ring
from ..errors import AoiError
from ..forms.form import Form
from ..forms.general.choice import form_of
from ..parameters.domain import Domain, Substitution
from ..printing.sheet import Sheet
from ..queues.queue import Queue
from ..simulators.log import Log
from ..simulators.queues import Drawing, run_delays, run_server, run_zero_wait
from ..times.time import Time
from .chain import ChainRoute
from .queue_steps import queue_steps
from .route import Route, Steps, simulated_rate


def _simulated(queue: Queue, messages: int, rng: random.Random) -> Log:
    Domain(queue.ring).require_numbers("a simulation")
    if not queue.is_definite:
        raise AoiError("a general time cannot be simulated; give a definite one, such as det(1).")

    def drawing(time: Time) -> Drawing:
        simulated_rate(time.mean)
        return Drawing(time.name, [*map(float, time.exprs)], float(1 / time.decay), rng)

    capacity, service = queue.capacity or math.inf, drawing(queue.service)
    arrival = drawing(queue.arrival) if queue.arrival else None
    if arrival is None:
        log = run_zero_wait(service, messages)
    elif queue.rule == "window":
        log = run_delays(capacity, arrival, service, messages)
    else:
        other = simulated_rate(queue.other) if queue.other else 0
        log = run_server(queue.rule, capacity, (arrival, service), other, messages, rng)
    for each in filter(None, (arrival, service)):
        log.count(each.long_draws, each.scale)
    return log


@dataclass(frozen=True, eq=False)
class QueueRoute(Route):
    queue: Queue

    kind = "queue"

    def form(self, law: str) -> Form:
        return form_of(self.queue, law)

    @property
    def is_small(self) -> bool:
        """With phases on both sides the formulas need numbers, and with many they grow long."""
        counts = [len(time.phases.moves) for time in self.queue.times.values() if time.phases]
        return math.prod(counts) == max(counts, default=1) <= 12

    def example(self) -> "QueueRoute":
        return self if self.queue.is_definite else QueueRoute(self.queue.example())

    def substituted(self, change: Substitution) -> "QueueRoute":
        return QueueRoute(self.queue.substituted(change))

    def at_zero_rates(self, place: str) -> "QueueRoute":
        return self

    def simulate(self, messages: int, rng: random.Random) -> Log:
        return _simulated(self.queue, messages, rng)

    def steps(self, sheet: Sheet) -> Steps:
        return queue_steps(self.queue, sheet)

    def to_data(self) -> Any:
        return self.queue.to_data()

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "QueueRoute":
        return cls(Queue.from_data(ring, data))


@dataclass(frozen=True, eq=False, kw_only=True)
class QueueChainRoute(ChainRoute):
    """Its simulation draws whole times, and so also checks how the chain was built."""

    queue: Queue

    kind = "queue chain"

    @classmethod
    def of(cls, route: ChainRoute, queue: Queue) -> "QueueChainRoute":
        return cls(route.chain, route.inherited, queue=queue)

    def substituted(self, change: Substitution) -> "QueueChainRoute":
        return self.of(super().substituted(change), self.queue.substituted(change))

    def at_zero_rates(self, place: str) -> "QueueChainRoute":
        return self.of(super().at_zero_rates(place), self.queue)

    def simulate(self, messages: int, rng: random.Random) -> Log:
        return _simulated(self.queue, messages, rng)

    def to_data(self) -> Any:
        return {**super().to_data(), "queue": self.queue.to_data()}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "QueueChainRoute":
        return cls.of(ChainRoute.from_data(ring, data), Queue.from_data(ring, data["queue"]))
