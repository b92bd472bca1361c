"""Simulators of queues that draw the real times, whatever their law."""

import heapq
import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

from .events import counting
from .log import Log, ticks, wait

Draw = Callable[[], int]


def _through_phases(rng: random.Random, *numbers: float) -> float:
    size = math.isqrt(len(numbers))
    (phase,), time = rng.choices(range(size), numbers[:size]), 0.0
    while True:
        row = list(numbers[size * (phase + 1) : size * (phase + 2)])
        time += rng.expovariate(-row[phase])
        row[phase] = max(-math.fsum(row), 0)  # Its own place now stands for the end.
        (following,) = rng.choices(range(size), row)
        if following == phase:
            return time
        phase = following


def _gamma(rng: random.Random, shape: float, rate: float) -> float:
    return rng.gammavariate(shape, 1 / rate)


_DRAWS: dict[str, Callable[..., float]] = {
    "exp": lambda rng, rate: rng.expovariate(rate),
    "erlang": _gamma,
    "gamma": _gamma,
    "hyper": lambda rng, p, first, second: rng.expovariate(first if rng.random() < p else second),
    "ph": _through_phases,
    "det": lambda rng, d: d,
    "uniform": lambda rng, a, b: rng.uniform(a, b),
}


class Drawing:
    """The time that users write as name(arguments). It is never 0, which would tie two events."""

    def __init__(
        self, name: str, arguments: Sequence[float], scale: float, rng: random.Random
    ) -> None:
        """Its tail falls as exp(-t/scale). It counts the draws that reach that scale."""
        self._draw, self.scale, self.long_draws = partial(_DRAWS[name], rng, *arguments), scale, 0

    def __call__(self) -> int:
        time = self._draw()
        if time >= self.scale:
            self.long_draws += 1
        return max(ticks(time), 1)


def run_zero_wait(service: Draw, messages: int) -> Log:
    log, now = Log(), 0
    for _ in counting(messages):
        birth, now = now, now + service()
        log.deliver(now, birth)
    return log


def run_delays(capacity: float, arrival: Draw, delay: Draw, messages: int) -> Log:
    """Each admitted update has a delay of its own, and its delivery makes older ones obsolete."""
    log, birth, held = Log(), 0, 0
    under_way: list[tuple[int, int]] = []  # A heap of (time of delivery, time of birth).
    for _ in counting(messages):
        birth += arrival()
        while under_way and under_way[0][0] <= birth:
            now, delivered = heapq.heappop(under_way)
            if delivered > held:
                log.deliver(now, held := delivered)
                if capacity < math.inf:
                    under_way = sorted(update for update in under_way if update[1] > held)
        if len(under_way) < capacity:
            heapq.heappush(under_way, (birth + delay(), birth))
    return log


def run_server(
    when_full: str,
    capacity: float,
    times: tuple[Draw, Draw],
    other: float,
    messages: int,
    rng: random.Random,
) -> Log:
    """One server in order of arrival. The updates of the `other` sources count as messages too."""
    log, (arrival, service), done = Log(), times, 0
    ours, theirs = arrival(), wait(rng, other) if other else None
    present: deque[int | None] = deque()  # The time of birth, or None for another source's.
    for _ in counting(messages):
        if theirs is not None and theirs < ours:
            now, update, theirs = theirs, None, theirs + wait(rng, other)
        else:
            now, update, ours = ours, ours, ours + arrival()
        while present and done <= now:
            if (birth := present.popleft()) is not None:
                log.deliver(done, birth)
            if present:
                done += service()
        if len(present) == capacity:
            if when_full == "drop":
                continue
            present.pop()
        if not present:
            done = now + service()
        present.append(update)
    return log
