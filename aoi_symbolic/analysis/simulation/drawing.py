"""Random times, each drawn from its whole distribution."""

import math
import random
from collections.abc import Callable
from functools import partial

from ...spec.time_distributions.base import TimeDistribution
from .log import simulated_rate, ticks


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


def _geometric(rng: random.Random, p: float) -> float:
    """The number of slots up to the first success."""
    return 1 + rng.expovariate(-math.log1p(-p)) // 1 if p < 1 else 1


_DRAWS: dict[str, Callable[..., float]] = {
    "exp": random.Random.expovariate,
    "erlang": _gamma,
    "gamma": _gamma,
    "hyper": lambda rng, p, first, second: rng.expovariate(first if rng.random() < p else second),
    "ph": _through_phases,
    "det": lambda rng, d: d,
    "uniform": lambda rng, a, b: rng.uniform(a, b),
}


class Drawing:
    """The draws of one time. None is 0, which would tie two events."""

    def __init__(self, time: TimeDistribution, rng: random.Random, in_slots: bool = False) -> None:
        """An exponential time that is drawn `in_slots` is geometric."""
        self.mean, draws = simulated_rate(time.mean), {"exp": _geometric} if in_slots else _DRAWS
        self._terms = [partial(draws[t.name], rng, *map(float, t.exprs)) for t in time.summands]
        self.scale, self.long_draws = float(1 / time.decay), 0
        """Its tail falls as exp(-t/scale). It counts the draws that reach that scale."""

    def draw(self) -> int:
        time = sum([term() for term in self._terms])
        if time >= self.scale:
            self.long_draws += 1
        return ticks(time) or 1
