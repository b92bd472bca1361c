"""`RenewalGraph`: the Markov renewal equations of one metric, as phases and arrows between them.

A *period* runs from the start of a clock until it expires, restarts or is cancelled. Without a
clock it lasts until the next transition. Three row vectors have an entry for each phase, and each
entry is weighted with exp(-s * the traced age):

    e   the flow into fresh periods,
    y   the time that is spent in the phase, per unit of time,
    k   the flow of expiries.

With the matrix M = within - diag(total + s * speed) and the time S of the clock,

    k = e E[exp(M S)],    y = e E[the integral of exp(M u) from 0 to S],    e = y fresh + k expiry.

The first phases are the states themselves. They trace no age, and carry the stationary
distribution.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from ...algebra.graphs import components, explore
from ...spec.time_distributions.base import TimeDistribution
from ...spec.time_distributions.bounded import Fixed
from .spectrum import decay_rates

Arrows = Mapping[int, sp.Expr]
"""A rate or a probability for each phase that they lead to."""


class RenewalPhase(NamedTuple):
    time: TimeDistribution | None
    """That of the clock that runs in it."""
    speed: sp.Expr
    """The rate at which the traced age grows."""
    total: sp.Expr
    """The total rate of the exponential transitions that change something."""
    within: Arrows
    """The exponential transitions through which the clock runs on."""
    fresh: Arrows
    """The other exponential transitions."""
    expiry: Arrows
    over_time: sp.Expr
    """The weight of its y in the transform."""
    at_expiry: sp.Expr
    """The weight of its k in the transform."""

    @property
    def successors(self) -> list[int]:
        return [*self.within, *self.fresh, *self.expiry]


class PhaseGroup(NamedTuple):
    """Phases that can follow each other in a cycle within one period. Most are a single phase."""

    phases: Sequence[int]
    decays: Sequence[sp.Expr]
    """The eigenvalues of -M among them at s = 0, each as often as it occurs."""


@dataclass(frozen=True, eq=False)
class RenewalGraph:
    """The transform is the weighted sum of y and k, divided by its value at s = 0."""

    phases: Sequence[RenewalPhase]
    states: int

    @property
    def tracing(self) -> range:
        """The phases that trace an age."""
        return range(self.states, len(self.phases))

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The strongly connected sets of tracing phases, each after those that lead to it."""
        return components({i: self.phases[i].successors for i in self.tracing})[::-1]

    @cached_property
    def loops(self) -> list[list[int]]:
        """The blocks to which a period can lead back."""
        return [block for block in self.blocks if self.entries(block)]

    def entries(self, block: Iterable[int]) -> list[int]:
        """The phases of a block in which a period can start after one of that block."""
        rows = {i: self.phases[i] for i in block}
        return sorted({j for row in rows.values() for j in (*row.fresh, *row.expiry) if j in rows})

    @cached_property
    def groups(self) -> list[PhaseGroup]:
        """Each comes after those that lead to it within a period."""

        def group(members: list[int]) -> PhaseGroup:
            rows = {i: {**self.phases[i].within, i: -self.phases[i].total} for i in members}
            matrix = tuple(tuple(-rows[i].get(j, sp.S.Zero) for j in members) for i in members)
            return PhaseGroup(members, decay_rates(matrix))

        found = components({i: phase.within for i, phase in enumerate(self.phases)})
        return [group(sorted(members)) for members in reversed(found)]

    @cached_property
    def decays(self) -> sp.Tuple:
        """The distinct eigenvalues of all groups."""
        return sp.Tuple(*dict.fromkeys(decay for group in self.groups for decay in group.decays))

    @cached_property
    def group_of(self) -> dict[int, int]:
        return {i: place for place, group in enumerate(self.groups) for i in group.phases}

    @cached_property
    def times(self) -> list[TimeDistribution]:
        """Those of the clocks that run while an age is traced."""
        return list(dict.fromkeys(time for i in self.tracing if (time := self.phases[i].time)))

    @cached_property
    def delays(self) -> list[sp.Expr]:
        """Each t for which the transform holds a factor exp(-s*t)."""
        pairs = dict.fromkeys((self.phases[i].time, self.phases[i].speed) for i in self.tracing)
        found = (end * speed for time, speed in pairs if time for end in time.ends if end != 0)
        return list(dict.fromkeys(found))

    @cached_property
    def for_atoms(self) -> "RenewalGraph":
        """The part in which the age grows only over whole periods of fixed clocks."""

        def kept(phase: RenewalPhase) -> RenewalPhase:
            within = {j: r for j, r in phase.within.items() if self.phases[j].speed == phase.speed}
            if phase.speed == 0:
                return phase._replace(within=within)
            phase = phase._replace(within=within, fresh={}, over_time=sp.S.Zero)
            is_fixed = isinstance(phase.time, Fixed)
            return phase if is_fixed else phase._replace(expiry={}, at_expiry=sp.S.Zero)

        return replace(self, phases=[*map(kept, self.phases)]).trimmed()

    def trimmed(self) -> "RenewalGraph":
        """Without the tracing phases that nothing leads to, or that lead to no weight."""
        earlier: dict[int, list[tuple[None, int]]] = {i: [] for i in range(len(self.phases))}
        for i in explore(range(self.states), lambda i: ((0, j) for j in self.phases[i].successors)):
            for j in self.phases[i].successors:
                earlier[j].append((None, i))
        ends = (i for i, phase in enumerate(self.phases) if phase.over_time or phase.at_expiry)
        useful = {i for i, sources in explore(ends, earlier.__getitem__).items() if sources}
        places = {i: place for place, i in enumerate(sorted({*range(self.states), *useful}))}

        def renumbered(arrows: Arrows) -> Arrows:
            return {places[j]: weight for j, weight in arrows.items() if j in places}

        phases = [
            old._replace(
                within=renumbered(old.within),
                fresh=renumbered(old.fresh),
                expiry=renumbered(old.expiry),
            )
            for old in map(self.phases.__getitem__, places)
        ]
        return replace(self, phases=phases)
