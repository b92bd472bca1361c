"""The live ages: those whose value a guard may still read, in this state or after copies."""

import math
from collections.abc import Callable, Iterable

from .system import AgeTest, Guard, HybridSystem


def slot_level(test: AgeTest) -> int:
    """In slotted time, the least reading that is past its threshold."""
    threshold = test.threshold.number() or 0
    return math.ceil(threshold) if test.relation in (">=", "<") else math.floor(threshold) + 1


def live_levels(
    system: HybridSystem, level_of: Callable[[AgeTest], int], always: Iterable[int] = ()
) -> list[dict[int, set[int]]]:
    """For each state and each of its live ages: the levels of the tests that may read it.

    A level stands for a threshold. One of 0 or less is always reached, and keeps no age live.
    The ages that are `always` read count as having a test at the level 1 in each state.
    """
    live: list[dict[int, set[int]]] = [{} for _ in system.states]
    pending = [
        (each.source, test.age, level_of(test))
        for each in system.transitions
        for clause in each.guard
        for test in clause
    ]
    pending += [(state, age, 1) for age in always for state in range(len(system.states))]
    for state, age, level in pending:
        if level > 0 and level not in live[state].setdefault(age, set()):
            live[state][age].add(level)
            for each in system.entering[state]:
                pending += [(each.source, old, level) for old in each.resets.get(age, (age,))]
    return live


def is_enabled(guard: Guard, has_reached: Callable[[AgeTest], bool]) -> bool:
    """`has_reached` tells whether an age is past the threshold of a test."""
    return not guard or any(
        all(has_reached(test) == test.relation.startswith(">") for test in clause)
        for clause in guard
    )
