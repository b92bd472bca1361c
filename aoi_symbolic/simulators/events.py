"""Discrete-event simulators of the window and of M/M/1."""

import heapq
import random
from collections.abc import Iterator

from ..progress import track
from .log import Log, duration, wait

_BLOCK = 20_000


def counting(messages: int) -> Iterator[int]:
    for start in track(range(0, messages, _BLOCK), "simulating"):
        yield from range(start, min(start + _BLOCK, messages))


def run_window(imax: int, lam: float, mu: float, messages: int, rng: random.Random) -> Log:
    """Each admitted message draws its own delay. Its delivery flushes all older ones."""
    log, area, last, birth = Log(delay_rate=mu), 0, 0, 0
    under_way: list[tuple[int, int]] = []  # A heap of (time of delivery, time of birth).
    for _ in counting(messages):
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
    for _ in counting(messages):
        birth += wait(rng, lam)
        done = max(done, birth) + wait(rng, mu)
        log.deliver(done, birth)
    return log
