"""The simulator of an SHS, transition by transition or slot by slot.

For each age it keeps the time at which its update was generated. It reads the model record, and
shares no other code with the solvers.
"""

import math
import random
from bisect import bisect
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import itemgetter

from ...spec.shs.system import HybridSystem
from .log import DeliveryLog, SeveralAges, counting, simulated_rate, ticks, wait

_MOST_TRANSITIONS_FOR_A_MESSAGE = 30


def run_shs(system: HybridSystem, messages: int, rng: random.Random) -> DeliveryLog:
    """A sum of ages is run as a weighted mean, in a system that is slower by the sum of the
    weights.

    The mean then grows at rate 1, as a log expects. Slots cannot be slowed, so the log has that
    sum.
    """
    combination = system.combination
    if combination is None:
        log, age = DeliveryLog(per_slot=1 if system.is_slotted else 0), system.observed
        _run(system, 1.0, [age], lambda now, born: log.deliver(now, born[age]), log, messages, rng)
        return log
    terms = [sorted(ages) for ages in combination.weights]
    weights = [Fraction(simulated_rate(weight)) for weight in combination.weights.values()]
    slowdown = 1.0 if combination.is_maximum else float(sum(weights))
    per_slot, slowdown = (round(slowdown), 1.0) if system.is_slotted else (0, slowdown)
    common = math.lcm(*(weight.denominator for weight in weights))
    shares = [int(weight * common) for weight in weights]
    watched = list(dict.fromkeys(age for term in terms for age in term))
    several = SeveralAges([system.ages[age] for age in watched], slowdown)
    log = DeliveryLog(several=several, per_slot=per_slot)

    def record(now: int, born: Sequence[int]) -> None:
        births = [max(born[age] for age in term) for term in terms]
        weighted = sum(share * birth for share, birth in zip(shares, births, strict=True))
        log.deliver(now, min(births) if combination.is_maximum else weighted // sum(shares))
        several.note(now, [born[age] for age in watched])

    _run(system, slowdown, watched, record, log, messages, rng)
    return log


def _run(
    system: HybridSystem,
    slowdown: float,
    watched: Sequence[int],
    record: Callable[[int, Sequence[int]], None],
    log: DeliveryLog,
    messages: int,
    rng: random.Random,
) -> None:
    """Call `record` with the time and all generation times, whenever a watched age has changed.

    A message is a transition that resets an age to 0. A long interval without one counts as a
    message too, which bounds the time that a run takes.
    """
    now, state, born, of_watched = 0, 0, [0] * len(system.ages), itemgetter(*watched)
    rates = [[simulated_rate(each.rate) / slowdown for each in row] for row in system.leaving]
    effects = [
        [(each.target, [(age, [*of]) for age, of in each.resets.items()]) for each in row]
        for row in system.leaving
    ]
    bounds = [list(accumulate(row)) for row in rates]
    totals = [row.pop() for row in bounds]
    slot = ticks(1) if system.is_slotted else 0
    counts = [[0] * len(row) for row in rates]
    for _ in counting(messages):
        for _ in range(_MOST_TRANSITIONS_FOR_A_MESSAGE):
            if slot:
                now, draw = now + slot, rng.random()
                if draw >= totals[state]:  # Nothing happens in this slot.
                    continue
            else:
                now, draw = now + wait(rng, totals[state]), totals[state] * rng.random()
            chosen = bisect(bounds[state], draw)
            counts[state][chosen] += 1
            state, resets = effects[state][chosen]
            if not resets:
                continue
            before, is_message = born.copy(), False
            for age, sources in resets:
                if len(sources) == 1:
                    born[age] = before[sources[0]]
                elif sources:
                    born[age] = max(map(before.__getitem__, sources))
                else:
                    born[age], is_message = now, True
            if of_watched(born) != of_watched(before):
                record(now, born)
            if is_message:
                break
    log.rarest_count = min(map(min, counts))
    for row, total_rate in zip(counts, totals, strict=True):
        log.count(sum(row), 1 / total_rate)
    log.slowest_rate = min(map(min, rates))
