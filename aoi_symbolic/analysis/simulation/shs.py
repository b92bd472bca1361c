"""The simulator of an SHS, transition by transition or slot by slot.

For each age it keeps the time at which its update was generated. For each clock it draws the time
of its expiry. It reads the model as it was written, and shares no other code with the solvers.
"""

import math
import random
from bisect import bisect
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from ...spec.shs.system import CLOCK, IMMEDIATE, RATE, SLOT, HybridSystem, ShsTransition
from .drawing import Drawing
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


class _Choice:
    """Some transitions out of one state, of which one is drawn by its rate or its probability."""

    def __init__(
        self, system: HybridSystem, transitions: Sequence[ShsTransition], unit: float
    ) -> None:
        self.weights = [simulated_rate(each.rate) / unit for each in transitions]
        *self.bounds, self.total = accumulate(self.weights) if transitions else [0.0]
        self.counts = [0] * len(transitions)
        self.effects = [
            (
                each.target,
                [(age, [*of]) for age, of in each.resets.items()],
                _started(system, each),
                each.takes_over,
            )
            for each in transitions
        ]


def _started(system: HybridSystem, transition: ShsTransition) -> list[int]:
    """The clocks that start afresh. One that did not run in the source starts in the target."""
    going_on = system.running[transition.source] - transition.restart - {transition.clock}
    return sorted(system.running[transition.target] - going_on - transition.takes_over.keys())


class _Exits(NamedTuple):
    """The ways out of one state."""

    timed: _Choice
    """By a rate, or in a slot."""
    expiries: dict[int, _Choice]
    immediate: _Choice | None


def _exits(system: HybridSystem, state: int, slowdown: float) -> _Exits:
    def choice(trigger: str, clock: int | None = None, unit: float = 1) -> _Choice:
        own = [t for t in system.leaving[state] if (t.trigger, t.clock) == (trigger, clock)]
        return _Choice(system, own, unit)

    timed = choice(SLOT if system.is_slotted else RATE, unit=slowdown)
    expiries = {clock: choice(CLOCK, clock) for clock in sorted(system.running[state])}
    return _Exits(timed, expiries, immediate if (immediate := choice(IMMEDIATE)).total else None)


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

    What immediate transitions do at one instant is one change. A message is a transition that
    resets an age to 0. A long interval without one counts as a message too, which bounds the time
    that a run takes.
    """
    now, state, born, of_watched = 0, 0, [0] * len(system.ages), itemgetter(*watched)
    exits = [_exits(system, each, slowdown) for each in range(len(system.states))]
    draws, stretch = [Drawing(clock.time, rng) for clock in system.clocks], Fraction(slowdown)

    def lasting(clock: int) -> int:
        return draws[clock].draw() * stretch.numerator // stretch.denominator

    deadlines = {clock: lasting(clock) for clock in exits[state].expiries}
    slot, recorded = ticks(1) if system.is_slotted else 0, of_watched(born)
    for _ in counting(messages):
        for _ in range(_MOST_TRANSITIONS_FOR_A_MESSAGE):
            choice, expiries, immediate = exits[state]
            if immediate:
                choice = immediate
            elif slot:
                now += slot
            else:
                end = now + wait(rng, choice.total) if choice.total else math.inf
                for clock, outcomes in expiries.items():
                    if deadlines[clock] < end:
                        end, choice = deadlines[clock], outcomes
                now = int(end)
            draw = rng.random() if slot else choice.total * rng.random()
            if slot and draw >= choice.total:  # Nothing happens in this slot.
                continue
            chosen = bisect(choice.bounds, draw)
            choice.counts[chosen] += 1
            state, resets, started, takes_over = choice.effects[chosen]
            if takes_over:
                deadlines |= {clock: deadlines[other] for clock, other in takes_over.items()}
            for clock in started:
                deadlines[clock] = now + lasting(clock)
            before, is_message = born.copy() if resets else born, False
            for age, sources in resets:
                if len(sources) == 1:
                    born[age] = before[sources[0]]
                elif sources:
                    born[age] = max(map(before.__getitem__, sources))
                else:
                    born[age], is_message = now, True
            if not exits[state].immediate and of_watched(born) != recorded:
                recorded = of_watched(born)
                record(now, born)
            if is_message:
                break
    _note_rare_events(exits, draws, slowdown, log)


def _note_rare_events(
    exits: Sequence[_Exits], draws: Sequence[Drawing], slowdown: float, log: DeliveryLog
) -> None:
    """A clock counts as a transition whose rate is 1 over its mean."""
    for timed, expiries, immediate in exits:
        if immediate:
            log.rarest_count = min(log.rarest_count, *immediate.counts)
            continue
        rates, counts = list(timed.weights), list(timed.counts)
        for clock, outcomes in expiries.items():
            rates += [p / draws[clock].mean / slowdown for p in outcomes.weights]
            counts += outcomes.counts
        log.rarest_count = min(log.rarest_count, *counts)
        log.slowest_rate = min(log.slowest_rate, *rates)
        log.count(sum(counts), 1 / sum(rates))
    for each in draws:
        log.count(each.long_draws, each.scale * slowdown)
