"""Guards in slotted time. Each live age joins the state, capped at its greatest threshold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction, total
from ..parameters.domain import Domain
from .assembly import check_size, expanded
from .live_ages import is_enabled, live_levels, slot_level
from .outcomes import slot_conditions
from .system import SLOT, AgeTest, HybridSystem, ShsTransition

_Situation = tuple[int, tuple[int, ...]]
"""A state, and the last reading of each age that is live anywhere. It is 0 where it is not."""


class _Counters:
    def __init__(self, system: HybridSystem) -> None:
        self.system, self._level = system, cache(slot_level)
        live = live_levels(system, self._level)
        self.ages = sorted({age for row in live for age in row})
        self._caps = [{age: max(levels) for age, levels in row.items()} for row in live]
        self._rest = cache(lambda *rates: (1 - total(system.ring, rates)).reduced())
        self.totals: dict[_Situation, RationalFunction] = {}
        self._transitions = 0

    def after_a_slot(self, each: ShsTransition, readings: Mapping[int, int]) -> _Situation:
        def reading(age: int) -> int:
            value = min((readings.get(old, 0) for old in each.resets.get(age, (age,))), default=0)
            value += int(self.system.speed(each.target, [age]).number() or 0)
            return min(value, self._caps[each.target].get(age, 0))

        return each.target, tuple(map(reading, self.ages))

    def moves(self, here: _Situation) -> Iterator[tuple[ShsTransition, _Situation]]:
        """A slot in which nothing happens is a transition too, if it moves a counter."""
        state, readings = here[0], dict(zip(self.ages, here[1], strict=True))

        def has_reached(test: AgeTest) -> bool:
            return readings.get(test.age, 0) >= self._level(test)

        enabled = [t for t in self.system.leaving[state] if is_enabled(t.guard, has_reached)]
        idle = ShsTransition(state, state, self._rest(*(t.rate for t in enabled)), {}, SLOT)
        self.totals[here] = 1 - idle.rate
        if idle.rate and (not enabled or self.after_a_slot(idle, readings) != here):
            enabled.append(idle)
        self._transitions += len(enabled)
        check_size(len(self.totals), self._transitions)
        return ((replace(each, guard=()), self.after_a_slot(each, readings)) for each in enabled)


def with_counters(system: HybridSystem) -> HybridSystem:
    """The SHS without guards. All ages start at 0."""
    counters = _Counters(system)
    start = counters.after_a_slot(ShsTransition(0, 0, system.one, {}), {})
    graph = explore([start], counters.moves)
    names, situations = [system.ages[age] for age in counters.ages], list(counters.totals)

    def place(number: int) -> str:
        state, readings = situations[number]
        listed = ", ".join(f"{name} = {n}" for name, n in zip(names, readings, strict=True))
        return system.place(state) + (f" at {listed[:200]}" if listed else "")

    conditions = slot_conditions(list(counters.totals.values()), place)
    Domain(system.ring).requiring(conditions)  # This comes before the mistakes that it causes.
    return replace(expanded(system, graph, names, lambda q: q[1]), conditions=tuple(conditions))
