"""The catalogue's systems as their descriptions have them: updates, servers and drawn times.

There is no state and no transition here, so they can tell a model that has a wrong one. A system
takes a source of randomness, and yields (time, birth) for each update that reaches the monitor.
"""

import heapq
import math
import random
from itertools import count, islice

import numpy as np

BATCHES = 40


def observed_means(system, updates=80_000):
    """The mean of each of the four laws, with its standard error."""
    fresh, held = [], -math.inf
    for time, birth in islice(system(random.Random(1)), updates):
        if birth > held:
            fresh.append((time, held := birth))
    means = []
    for batch in np.array_split(np.array(fresh[100:]), BATCHES):
        times, births = batch.T
        gaps, delivered = np.diff(times), (times - births)[:-1]
        age = (delivered * gaps + gaps**2 / 2).sum() / gaps.sum()
        means.append((age, delivered.mean(), (delivered + gaps).mean(), gaps.mean()))
    if getattr(system, "is_slotted", False):  # Each slot is read once, after the age has grown.
        means = np.array(means) + [0.5, 1, 0, 0]
    return list(zip(np.mean(means, 0), np.std(means, 0, ddof=1) / BATCHES**0.5, strict=True))


def _erlang(rng, rate, stages):
    return rng.gammavariate(stages, 1 / (stages * rate))


def _source(rng, rate, stages=1):
    now = 0.0
    while True:
        now += _erlang(rng, rate, stages)
        yield now, now


def _server(rng, updates, capacity, when_full, mu, stages=1):
    present, done = [], math.inf
    for now, birth in updates:
        while done < now:
            yield done, present.pop(0)
            done = done + _erlang(rng, mu, stages) if present else math.inf
        if not present or when_full == "preempt":
            present, done = [birth], now + _erlang(rng, mu, stages)
        elif len(present) < capacity:
            present.append(birth)
        elif when_full == "replace":
            present[-1] = birth


def _channel(rng, updates, room, mu, pushes_out=False):
    """Each update has a delay of its own. A delivery discards the older ones."""
    under_way = []
    for now, birth in updates:
        while under_way and min(under_way)[0] < now:
            yield (first := min(under_way))
            under_way = [update for update in under_way if update[1] > first[1]]
        if len(under_way) == room and pushes_out:
            under_way.pop(0)
        if len(under_way) < room:
            under_way.append((now + rng.expovariate(mu), birth))


def queue(capacity, when_full, lam, mu, arrival_stages=1, service_stages=1):
    return lambda rng: _server(
        rng, _source(rng, lam, arrival_stages), capacity, when_full, mu, service_stages
    )


def window(imax, lam, mu):
    return lambda rng: _channel(rng, _source(rng, lam), imax, mu)


def parallel(servers, lam, mu):
    return lambda rng: _channel(rng, _source(rng, lam), servers, mu, pushes_out=True)


def tandem(imax1, imax2, lam, mu1, mu2):
    return lambda rng: _channel(rng, window(imax1, lam, mu1)(rng), imax2, mu2)


def line(lam, rates):
    def system(rng):
        updates = _source(rng, lam)
        for mu in rates:
            updates = _server(rng, updates, 1, "preempt", mu)
        return updates

    return system


def shared(lam, other, mu, preempt):
    def system(rng):
        theirs = ((now, -math.inf) for now, _ in _source(rng, other))
        updates = heapq.merge(_source(rng, lam), theirs)
        served = _server(rng, updates, 1, "preempt" if preempt else "drop", mu)
        return (update for update in served if update[1] > -math.inf)

    return system


def shared_queue(capacity, lam, ours, other, theirs):
    """An FCFS server. `ours` and `theirs` draw the service times of the two kinds of update."""

    def system(rng):
        others, ends = ((now, -math.inf) for now, _ in _source(rng, other)), []
        for now, birth in heapq.merge(_source(rng, lam), others):
            ends = [end for end in ends if end > now]
            if len(ends) < capacity:
                ends.append(max([now, *ends]) + (ours if birth == now else theirs)(rng))
                if birth == now:
                    yield ends[-1], birth

    return system


def zero_wait(mu):
    def system(rng):
        now = 0.0
        while True:
            birth, now = now, now + rng.expovariate(mu)
            yield now, birth

    return system


def gossip(nodes, is_ring, lam, mu):
    def system(rng):
        births = [0.0] * nodes
        for now, _ in _source(rng, lam + nodes * mu):
            node = rng.randrange(nodes)
            if rng.random() < lam / (lam + nodes * mu):
                receiver, birth = node, now
            else:
                step = rng.choice([1, -1]) if is_ring else rng.randrange(1, nodes)
                receiver, birth = (node + step) % nodes, births[node]
            births[receiver] = max(births[receiver], birth)
            if receiver == 0:
                yield now, birth

    return system


def _in_slots(system):
    system.is_slotted = True
    return system


def slotted_queue(capacity, p, m, preempts=False):
    @_in_slots
    def system(rng):
        present = []
        for slot in count():
            if rng.random() < p and (preempts or len(present) < capacity):
                present = [slot] if preempts else [*present, slot]
            if present and rng.random() < m:
                yield slot, present.pop(0)

    return system


def aloha(users, p):
    @_in_slots
    def system(rng):
        for slot in count():
            if [user for user in range(users) if rng.random() < p] == [0]:
                yield slot, slot

    return system


def round_robin(users, m):
    return _in_slots(lambda rng: ((slot, slot) for slot in count(0, users) if rng.random() < m))
