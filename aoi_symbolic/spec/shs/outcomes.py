"""The sums of the probabilities in one state: of its immediate transitions, a clock, or a slot."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

from ... import limits
from ...algebra.formulas.infix import as_text
from ...algebra.rational_function import RationalFunction, summed, total
from ...errors import AoiError, quoted
from ..parameters.domain import Condition
from ..parameters.probabilities import at_most_one
from .assembly import Edge
from .decision import Box, IntegerInterval
from .live_ages import is_enabled, slot_level
from .system import IMMEDIATE, AgeTest, HybridSystem, ShsTransition


def idle_expiries(
    transitions: Sequence[Edge | ShsTransition],
    running: Iterable[tuple[Any, int]],
    clocks: Sequence[str],
    place: Callable[[Any], str],
    one: RationalFunction,
) -> tuple[dict[tuple[Any, int], RationalFunction], list[Condition]]:
    """The probability that an expiry changes nothing, where there is one, and bounds on the sums.

    `running` has each state with each clock that runs in it, and `place` puts a state in words.
    """
    immediate = ((each.rate, each.source) for each in transitions if each.trigger == IMMEDIATE)
    for state, whole in summed(immediate).items():
        if not whole.equals(1):
            raise AoiError(
                f"the probabilities of the immediate transitions{place(state)} add up to "
                f"{as_text(whole.expr())[:80]}, which must be 1. Give them probabilities such as p "
                "and 1 - p, or conditions under which only one is enabled."
            )
    sums = summed((each.rate, (each.source, each.clock)) for each in transitions)
    rests, conditions = {}, []
    for state, clock in dict.fromkeys(running):
        if rest := (one - sums.get((state, clock), 0)).reduced():
            rests[state, clock] = rest
            demand = (
                f"the probabilities of the clock {quoted(clocks[clock])}{place(state)} add up to "
                f"{as_text((1 - rest).expr())[:80]}, which must be at most 1"
            )
            conditions.append(Condition(rest, demand, may_be_zero=True))
    return rests, conditions


def slot_conditions(
    totals: Sequence[RationalFunction], place: Callable[[int], str]
) -> list[Condition]:
    """The total probability of the transitions out of each state is at most 1."""
    found: dict[Hashable, Condition] = {}
    for state, whole in enumerate(totals):
        if (key := whole.factored().key()) not in found:
            text = as_text(whole.expr())[:80]
            demand = f"the probabilities{place(state)} add up to {text}, which must be at most 1"
            found[key] = at_most_one(whole, demand)
    return list(found.values())


class ActionOutcomes(NamedTuple):
    """What can happen after an action, in one state and in a part of the readings of the ages."""

    state: int
    box: Box
    action: str
    transitions: list[int]


def action_outcomes(system: HybridSystem) -> list[ActionOutcomes]:
    """For each action wherever a policy can pick it. The thresholds of the guards cut the boxes."""
    assert system.decision is not None
    found: list[ActionOutcomes] = []
    for state, places in enumerate(system.places_leaving):
        tests = (test for each in system.leaving[state] for clause in each.guard for test in clause)
        sides = _between_thresholds(tests, system.ages)
        count = len(found) + prod(map(len, sides))
        limits.check("transitions", count, "the number of cases in the conditions on the ages")
        for box in product(*sides):
            lows = {name: low or 0 for name, low, _ in box}

            def has_reached(test: AgeTest, lows: dict[str, int] = lows) -> bool:
                return lows.get(system.ages[test.age], 0) >= slot_level(test)

            enabled = [p for p in places if is_enabled(system.transitions[p].guard, has_reached)]
            found += [
                ActionOutcomes(state, box, action, system.decision.possible(enabled, action))
                for action in system.decision.choices(enabled)
            ]
    return found


def _between_thresholds(
    tests: Iterable[AgeTest], ages: Sequence[str]
) -> list[list[IntegerInterval]]:
    levels: dict[str, set[int]] = {}
    for test in tests:
        if (level := slot_level(test)) > 0:
            levels.setdefault(ages[test.age], set()).add(level)
    return [
        [
            IntegerInterval(age, low, high and high - 1)
            for low, high in zip([None, *sorted(own)], [*sorted(own), None], strict=True)
        ]
        for age, own in levels.items()
    ]


def action_conditions(system: HybridSystem) -> list[Condition]:
    """Whichever action is picked, the transitions that can then happen add up to at most 1."""
    cases = action_outcomes(system)

    def place(number: int) -> str:
        state, box, action, _ = cases[number]
        ages = f" at {' and '.join(map(str, box))[:200]}" if box else ""
        return (
            (f" after the action {quoted(action)}" if action else "") + system.place(state) + ages
        )

    rates = system.rates
    totals = [total(system.ring, (rates[each] for each in case.transitions)) for case in cases]
    return slot_conditions(totals, place)
