"""Discrete-event simulators of the window, of M/M/1 and of any chain."""

import heapq
import random
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..progress import track
from .log import Log, duration, wait

_BLOCK = 20_000
_MOST_JUMPS_FOR_A_MESSAGE = 30


class Rule(NamedTuple):
    """A transition. Each age in `copies` takes the freshest of its sources, or is born now."""

    target: int
    rate: float
    copies: Mapping[int, Sequence[int]]


def _counting(messages: int) -> Iterator[int]:
    for start in track(range(0, messages, _BLOCK), "simulating"):
        yield from range(start, min(start + _BLOCK, messages))


def run_window(imax: int, lam: float, mu: float, messages: int, rng: random.Random) -> Log:
    """Each admitted message draws its own delay. Its delivery flushes all older ones."""
    log, area, last, birth = Log(delay_rate=mu), 0, 0, 0
    under_way: list[tuple[int, int]] = []  # A heap of (time of delivery, time of birth).
    for _ in _counting(messages):
        birth += wait(rng, lam)
        while under_way and under_way[0][0] < birth:
            now, delivered = under_way[0]
            area, last = area + len(under_way) * (now - last), now
            under_way = [message for message in under_way if message[1] > delivered]
            heapq.heapify(under_way)
            log.deliver(now, delivered)
            log.occupancy.append(duration(area))
            area = 0
        area, last = area + len(under_way) * (birth - last), birth
        if len(under_way) < imax:
            heapq.heappush(under_way, (birth + wait(rng, mu), birth))
    return log


def run_queue(lam: float, mu: float, messages: int, rng: random.Random) -> Log:
    """One server, in order of arrival, with no bound on the queue."""
    log, birth, done = Log(), 0, 0
    for _ in _counting(messages):
        birth += wait(rng, lam)
        done = max(done, birth) + wait(rng, mu)
        log.deliver(done, birth)
    return log


def run_chain(
    rules: Sequence[Sequence[Rule]], ages: int, observed: int, messages: int, rng: random.Random
) -> Log:
    """`rules` lists the transitions out of each state.

    A message is a transition that sets an age to 0. A long stretch without one counts as a message
    too, which bounds the time that a run takes.
    """
    log, now, state, born = Log(), 0, 0, [0] * ages
    bounds = [list(accumulate(rule.rate for rule in row)) for row in rules]
    counts = [[0] * len(row) for row in rules]
    for _ in _counting(messages):
        for _ in range(_MOST_JUMPS_FOR_A_MESSAGE):
            total, held = bounds[state][-1], born[observed]
            now += wait(rng, total)
            chosen = bisect(bounds[state][:-1], total * rng.random())
            counts[state][chosen] += 1
            state, _, copies = rules[state][chosen]
            new = [max([born[a] for a in sources], default=now) for sources in copies.values()]
            for age, birth in zip(copies, new, strict=True):
                born[age] = birth
            if born[observed] != held:
                log.deliver(now, born[observed])
            if not all(copies.values()):
                break
    log.rarest_count = min(map(min, counts))
    log.slowest_rate = min(rule.rate for row in rules for rule in row)
    return log
