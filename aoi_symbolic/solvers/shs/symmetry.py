"""Members of an SHS that are interchangeable, such as equal sources, and the phases that they lump.

A *member* is the set of ages whose names end in one number, as m3 and buffer3 do. Two neighbouring
members are interchangeable if swapping their ages gives an SHS whose time-reversed chain is
bisimilar to the SHS's own. The names only propose a swap, and that test decides. A phase then has
the same transform as its image, so only the one with its members in order is explored. N equal
sources need a few times N phases, and not 2**N.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from math import comb, prod
from typing import NamedTuple

from ...algebra.graphs import coarsest_partition
from ...distributions.phase_type.graph import RateList
from ...spec.shs.system import Ages, HybridSystem, ShsTransition

Member = tuple[int, ...]
Sets = tuple[Ages, ...]
Label = tuple[int, frozenset[tuple[int, Ages]]]
"""The number of a transition's rate, and its reset map."""

_FEWEST_MEMBERS = 4
"""Fewer members have few phases anyway."""


class Orbit(NamedTuple):
    """Members that can be put in any order."""

    members: Sequence[Member]
    swaps: Sequence[Sequence[int]]
    """For each member but the last: what each state becomes if it is swapped with the next."""


def _members(ages: Sequence[str], fixed: Ages) -> list[Member]:
    """In the order of their numbers. Those that hold a `fixed` age are left out."""
    found: dict[int, list[tuple[str, int]]] = {}
    for age, name in enumerate(ages):
        if numbered := re.fullmatch(r"(.*?)(\d+)", name):
            found.setdefault(int(numbered[2]), []).append((numbered[1], age))
    members = (tuple(age for _, age in sorted(found[number])) for number in sorted(found))
    return [member for member in members if fixed.isdisjoint(member)]


def _exchange(first: Member, second: Member) -> dict[int, int]:
    return dict(zip(first + second, second + first, strict=True))


def _image(ages: Ages, moved: Mapping[int, int]) -> Ages:
    return frozenset([moved.get(age, age) for age in ages])


def _touched(transition: ShsTransition) -> Ages:
    return frozenset(transition.resets).union(*transition.resets.values())


class _SwapTest:
    def __init__(self, system: HybridSystem) -> None:
        self.system, self._listed = system, RateList()
        self._resets = Counter(chain.from_iterable(each.resets for each in system.transitions))

    @cached_property
    def _totals(self) -> list[int]:
        return [self._listed.number(rate.reduced()) for rate in self.system.total_rates]

    @cached_property
    def _labels(self) -> dict[ShsTransition, Label]:
        number, transitions = self._listed.number, self.system.transitions
        return {each: (number(each.rate), frozenset(each.resets.items())) for each in transitions}

    @cached_property
    def _touching(self) -> list[list[ShsTransition]]:
        found: list[list[ShsTransition]] = [[] for _ in self.system.ages]
        for each in self.system.transitions:
            for age in _touched(each):
                found[age].append(each)
        return found

    @cached_property
    def _inflows(self) -> list[Hashable]:
        rows = (Counter(self._labels[each][0] for each in row) for row in self.system.entering)
        return [frozenset(row.items()) for row in rows]

    def _sources_of(self, age: int) -> set[Hashable]:
        """The rates into the states in which it is touched. They tell most members apart."""
        return {self._inflows[each.source] for each in self._touching[age]}

    def states_after(self, first: Member, second: Member) -> list[int] | None:
        """The first state that is equivalent to each one's image; None if there is no symmetry."""
        if [self._resets[age] for age in first] != [self._resets[age] for age in second]:
            return None
        if [*map(self._sources_of, first)] != [*map(self._sources_of, second)]:
            return None
        moved, own = _exchange(first, second), self._labels
        swapped = {
            each: (
                own[each][0],
                frozenset((moved.get(age, age), _image(to, moved)) for age, to in own[each][1]),
            )
            for age in moved
            for each in self._touching[age]
        }
        if Counter(swapped.values()) != Counter(map(own.__getitem__, swapped)):
            return None
        count, copies = len(self.system.states), (own, own | swapped)
        if count == 1:
            return [0]

        def signature(node: int, classes: Mapping[int, int]) -> Hashable:
            copy, state = divmod(node, count)
            entering = self.system.entering[state]
            ways = Counter((copies[copy][t], classes[copy * count + t.source]) for t in entering)
            return frozenset(ways.items())

        classes = coarsest_partition(dict(enumerate(self._totals * 2)), signature)
        firsts = {classes[state]: state for state in reversed(range(count))}
        images = [classes[count + state] for state in range(count)]
        return [firsts[image] for image in images] if firsts.keys() >= {*images} else None


def _orbits(system: HybridSystem, fixed: Ages) -> Iterator[Orbit]:
    members = _members(system.ages, fixed)
    if len(members) < _FEWEST_MEMBERS or system.speeds:
        return
    test, first, swaps = _SwapTest(system), 0, list[list[int]]()
    for place, member in enumerate(members, 1):
        if place < len(members) and (swap := test.states_after(member, members[place])):
            swaps.append(swap)
            continue
        if place - first >= _FEWEST_MEMBERS:
            yield Orbit(members[first:place], swaps)
        first, swaps = place, []


def symmetry_of(system: HybridSystem, fixed: Ages = frozenset()) -> "Symmetry":
    """The symmetry in which the `fixed` ages are never swapped. An SHS keeps it."""
    known: dict[Ages, Symmetry] = system.memo.setdefault("symmetries", {})
    if fixed not in known:
        known[fixed] = Symmetry(system, [*_orbits(system, fixed)])
    return known[fixed]


class Symmetry:
    """A *position* is a state with some sets of ages. Sets that have one tag may change places."""

    def __init__(self, system: HybridSystem, orbits: Sequence[Orbit]) -> None:
        self.system, self.orbits = system, orbits
        self._members = [member for orbit in self.orbits for member in orbit.members]

    def __len__(self) -> int:
        """The number of swaps that generate it."""
        return sum(len(orbit.swaps) for orbit in self.orbits)

    @cached_property
    def _first_alike(self) -> list[int]:
        """The first state that is equivalent to each. A swap undoes itself."""
        swap = self.orbits[0].swaps[0]
        return [swap[image] for image in swap]

    def canonical(self, state: int, sets: Sets, tags: Sequence[int]) -> tuple[int, Sets]:
        """An equivalent position, which nearly all equivalent ones share."""
        roles: dict[int, list[tuple[int, int]]] = {}
        for tag, ages in sorted(zip(tags, sets, strict=True), key=lambda p: (p[0], len(p[1]))):
            for age in ages:
                roles.setdefault(age, []).append((tag, len(ages)))
        state, moved = self._first_alike[state], dict[int, int]()
        for members, swaps in self.orbits:
            # An insertion sort, since the state can follow only swaps of neighbours.
            row = [([roles.get(age, []) for age in member], member) for member in members]
            place = 0
            while place < len(swaps):
                if (row[place + 1][0], -swaps[place][state]) > (row[place][0], -state):
                    row[place], row[place + 1] = row[place + 1], row[place]
                    state, place = swaps[place][state], max(place - 1, 0)
                else:
                    place += 1
            for new, (_, old) in zip(members, row, strict=True):
                moved.update(zip(old, new, strict=True))
        images: dict[int, list[Ages]] = {}
        for tag, ages in zip(tags, sets, strict=True):
            images.setdefault(tag, []).append(_image(ages, moved))
        in_order = {tag: iter(sorted(own, key=sorted)) for tag, own in images.items()}
        return state, tuple(next(in_order[tag]) for tag in tags)

    @cached_property
    def _entering(self) -> list[dict[int | None, list[tuple[ShsTransition, set[int]]]]]:
        """For each state: its transitions with the members that they touch, under the first one."""
        owner = {age: place for place, member in enumerate(self._members) for age in member}
        found: list[dict[int | None, list[tuple[ShsTransition, set[int]]]]] = []
        for row in self.system.entering:
            found.append({})
            for each in row:
                members = {owner[age] for age in _touched(each) if age in owner}
                found[-1].setdefault(min(members, default=None), []).append((each, members))
        return found

    def _first_of_its_like(self, state: int, sets: Sets, tags: Sequence[int]) -> list[int]:
        """For each member: the first in a row of members that can be swapped with no effect."""
        holders: dict[int, set[int]] = {}
        for place, ages in enumerate(sets):
            for age in ages:
                holders.setdefault(age, set()).add(place)

        def has_no_effect(moved: Mapping[int, int]) -> bool:
            changed = set[int]().union(
                *(holders.get(a, set()) ^ holders.get(b, set()) for a, b in moved.items())
            )
            return not changed or Counter((tags[i], sets[i]) for i in changed) == Counter(
                (tags[i], _image(sets[i], moved)) for i in changed
            )

        firsts: list[int] = []
        for members, swaps in self.orbits:
            firsts.append(len(firsts))
            for swap, first, second in zip(swaps, members, members[1:], strict=False):
                is_alike = swap[state] == state and has_no_effect(_exchange(first, second))
                firsts.append(firsts[-1] if is_alike else len(firsts))
        return firsts

    def entering(
        self, state: int, sets: Sets, tags: Sequence[int]
    ) -> Iterator[tuple[ShsTransition, int]]:
        """Transitions into a canonical position, each with the number that it stands for."""
        firsts = self._first_of_its_like(state, sets, tags)
        sizes = Counter(firsts)
        for first in (None, *sizes):
            for each, members in self._entering[state].get(first, ()):
                if all(m in sizes or m - 1 in members for m in members):
                    taken = Counter(firsts[m] for m in members)
                    yield each, prod(comb(sizes[like], count) for like, count in taken.items())
