"""Seeded random models with clocks, restarts and immediate transitions."""

import random
from contextlib import suppress

import aoi_symbolic as aoi

AGES = ["monitor", "a", "b"]
_RESETS = [
    {},
    {},
    {"a": 0},
    {"b": 0},
    {"b": "a", "a": 0},
    {"monitor": "a"},
    {"monitor": "b"},
    {"monitor": "min(monitor, a)", "a": 0},
    {"monitor": "min(monitor, b)"},
]
_RATES = ["1/2", "1", "3/2", "2"]


def _transitions(draw):
    """The states form a ring. The last is vanishing in some models, and clocks share states."""
    count = draw.randint(2, 4)
    is_vanishing = count > 2 and draw.random() < 0.5
    clocks = [draw.choice(["first", "first", "second", None]) for _ in range(count)]
    clocks[0] = "first"

    def one(source, target, **trigger):
        restart = [clock for clock in set(filter(None, clocks)) - {"second"} if draw.random() < 0.2]
        return aoi.Transition(source, target, set=draw.choice(_RESETS), restart=restart, **trigger)

    rows = []
    for state, clock in enumerate(clocks):
        following, other = (state + 1) % count, draw.randrange(count)
        if is_vanishing and state == count - 1:
            rows += [one(state, 0, immediate=True, probability="1/3")]
            rows += [one(state, 1, immediate=True, probability="2/3")]
            rows += [one(state, 0, clock="first")] if clock == "first" else []
        elif clock:
            rows += [one(state, following, clock=clock, probability=draw.choice(["1/2", "3/4"]))]
            rows += [one(state, other, clock=clock, probability="1/4")]
            rows += [one(state, draw.randrange(count), rate=draw.choice(_RATES))]
        else:
            rows += [one(state, to, rate=draw.choice(_RATES)) for to in (following, other)]
    return rows


def random_model(seed, first, second, **options):
    """One seed gives the same transitions, whatever the times of the two clocks are."""
    draw = random.Random(seed)
    while True:
        rows = _transitions(draw)
        clocks = {"first": first, "second": second}
        clocks = {name: time for name, time in clocks.items() if any(t.clock == name for t in rows)}
        with suppress(aoi.AoiError):  # Its ages may never be refreshed.
            for age in AGES:
                aoi.markov_model(rows, AGES, clocks=dict.fromkeys(clocks, "exp(1)"), observe=age)
            break
    return aoi.markov_model(rows, AGES, clocks=clocks, **options)
