"""The simulator of any chain, jump by jump or slot by slot.

For each age it keeps the birth of its update.
"""

import random
from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import lcm
from operator import itemgetter
from typing import NamedTuple

from .events import counting
from .log import Log, SeveralAges, ticks, wait

_MOST_JUMPS_FOR_A_MESSAGE = 30


class Rule(NamedTuple):
    """A transition. Each age in `copies` takes the freshest of its sources, or is born now."""

    target: int
    rate: float
    copies: Mapping[int, Sequence[int]]


Rules = Sequence[Sequence[Rule]]
"""The transitions out of each state."""


class Mixture(NamedTuple):
    """Each term is the least of some ages, with a weight. It is their sum, or their greatest."""

    terms: Sequence[tuple[Sequence[int], Fraction]]
    is_greatest: bool


def run_chain(
    rules: Rules,
    ages: int,
    observed: int,
    messages: int,
    rng: random.Random,
    is_slotted: bool = False,
) -> Log:
    log = Log(per_slot=1 if is_slotted else 0)

    def record(now: int, born: Sequence[int]) -> None:
        log.deliver(now, born[observed])

    _run(rules, ages, [observed], record, log, messages, rng)
    return log


def run_several(
    rules: Rules,
    ages: Sequence[str],
    mixture: Mixture,
    messages: int,
    rng: random.Random,
    is_slotted: bool = False,
) -> Log:
    """A sum is run as a weighted mean, in a chain that is slower by the sum of the weights.

    So it grows at rate 1, as a log expects. Slots cannot be made slower, so the log has that sum.
    """
    weights = [weight for _, weight in mixture.terms]
    speed = 1.0 if mixture.is_greatest else float(sum(weights))
    per_slot, speed = (round(speed), 1.0) if is_slotted else (0, speed)
    common = lcm(*(weight.denominator for weight in weights))
    shares = [int(weight * common) for weight in weights]
    watched = list(dict.fromkeys(age for term, _ in mixture.terms for age in term))
    several = SeveralAges([ages[age] for age in watched], speed)
    log = Log(several=several, per_slot=per_slot)

    def record(now: int, born: Sequence[int]) -> None:
        births = [max(born[age] for age in term) for term, _ in mixture.terms]
        weighted = sum(share * birth for share, birth in zip(shares, births, strict=True))
        log.deliver(now, min(births) if mixture.is_greatest else weighted // sum(shares))
        several.note(now, [born[age] for age in watched])

    slower = [[rule._replace(rate=rule.rate / speed) for rule in row] for row in rules]
    _run(slower, len(ages), watched, record, log, messages, rng)
    return log


def _run(
    rules: Rules,
    ages: int,
    watched: Sequence[int],
    record: Callable[[int, Sequence[int]], None],
    log: Log,
    messages: int,
    rng: random.Random,
) -> None:
    """It calls `record` with the time and all births, whenever a watched age has changed.

    A message is a transition that sets an age to 0. A long stretch without one counts as a message
    too, which bounds the time that a run takes.
    """
    now, state, born, of_watched = 0, 0, [0] * ages, itemgetter(*watched)
    bounds = [list(accumulate(rule.rate for rule in row)) for row in rules]
    totals = [row.pop() for row in bounds]
    slot = ticks(1) if log.per_slot else 0
    counts = [[0] * len(row) for row in rules]
    for _ in counting(messages):
        for _ in range(_MOST_JUMPS_FOR_A_MESSAGE):
            if slot:
                now, draw = now + slot, rng.random()
                if draw >= totals[state]:  # Nothing happens in this slot.
                    continue
            else:
                now, draw = now + wait(rng, totals[state]), totals[state] * rng.random()
            chosen = bisect(bounds[state], draw)
            counts[state][chosen] += 1
            state, _, copies = rules[state][chosen]
            if not copies:
                continue
            before, is_message = born.copy(), False
            for age, sources in copies.items():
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
    for row, total in zip(counts, totals, strict=True):
        log.count(sum(row), 1 / total)
    log.slowest_rate = min(rule.rate for row in rules for rule in row)
