"""`Tracing`: the steps back in time from a position, with equivalent positions lumped."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from ...spec.shs.system import HybridSystem, ShsTransition
from .symmetry import Symmetry

STOPPED = "stopped"
_MANY_AGES = 4

Earlier = Any
"""Where going back through a transition leads: to a position, to `STOPPED`, or to None if it is
lost. A position is a named tuple of a state, and of sets of ages or one tuple of them.
"""


Step = tuple[ShsTransition, Earlier]


class Tracing:
    def __init__(
        self,
        system: HybridSystem,
        back: Callable[[Earlier, ShsTransition], Earlier],
        symmetry: Symmetry | None = None,
        tags: Sequence[int] | None = None,
    ) -> None:
        """With `tags`, a position has its sets in one tuple, and those of a tag are unordered."""
        self.system, self._back, self._symmetry, self._tags = system, back, symmetry, tags
        self._canonical = cache(self._in_order)
        self._bundled = cache(lambda each, times: replace(each, rate=each.rate * times))

    def _parts(self, position: Earlier) -> tuple[int, Any, Sequence[int]]:
        state, *sets = position
        return (state, sets[0], self._tags) if self._tags else (state, sets, range(len(sets)))

    def _in_order(self, position: Earlier) -> Earlier:
        assert self._symmetry is not None
        state, sets = self._symmetry.canonical(*self._parts(position))
        return type(position)(state, *([sets] if self._tags else sets))

    def canonical(self, position: Earlier) -> Earlier:
        """The position that stands for this one, and for those with the same transform."""
        is_lumped = self._symmetry and position is not None and position is not STOPPED
        return self._canonical(position) if is_lumped else position

    @cached_property
    def _by_reset(self) -> list[dict[int | None, list[int]]]:
        """For each state, the places of its self-transitions under each age that they reset.

        The places of the transitions from other states are under None.
        """
        found: list[dict[int | None, list[int]]] = [{} for _ in self.system.states]
        for places, row in zip(found, self.system.entering, strict=True):
            for place, each in enumerate(row):
                for age in each.resets if each.source == each.target else [None]:
                    places.setdefault(age, []).append(place)
        return found

    def _with_an_effect(self, position: Earlier) -> Sequence[ShsTransition]:
        state, sets, _ = self._parts(position)
        row, places = self.system.entering[state], self._by_reset[state]
        if not sets or len(places) < _MANY_AGES:
            return row
        keys = places.keys() & {None}.union(*sets)
        return [row[place] for place in sorted({place for key in keys for place in places[key]})]

    def steps_from(self, position: Earlier) -> list[Step]:
        """For a canonical position. Self-transitions that leave it as it is may be left out.

        Of several transitions that are equivalent, one stands for all with the sum of their rates.
        """
        if position is None or position is STOPPED:
            return []
        if not self._symmetry:
            return [(each, self._back(position, each)) for each in self._with_an_effect(position)]
        return [
            (self._bundled(each, times), self.canonical(self._back(position, each)))
            for each, times in self._symmetry.entering(*self._parts(position))
        ]
