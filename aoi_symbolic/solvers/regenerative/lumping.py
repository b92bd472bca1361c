"""The merging of phases whose futures are alike, which leaves the transform as it is.

In a queue that serves in order, for example, the future of an update does not depend on how many
others wait behind it. So M/G/1/K needs about 2K phases and not K**2/2.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from ...algebra.graphs import coarsest_partition, explore
from ...algebra.rational_function import RationalFunction, summed
from ...distributions.regenerative.graph import RenewalGraph, RenewalPhase
from ...spec.shs.system import Branch, HybridSystem

_ARROWS = ("within", "fresh", "expiry", "handover")


class DraftPhase(NamedTuple):
    clock: int | None
    speed: RationalFunction
    total: RationalFunction
    arrows: list[tuple[str, int | None, RationalFunction]]
    """For each: its field of `RenewalPhase`, its target if it has one, and its weight."""

    def stays(self, kind: str) -> bool:
        """True if an arrow of this kind from the phase to itself is no event at all."""
        return kind == ("fresh" if self.clock is None else "within")


def lumped(drafts: Sequence[DraftPhase], states: int) -> list[int | None]:
    """The class of each phase, by partition refinement; None if no state leads to the phase.

    Each state is a class of its own.
    """
    reached = explore(
        range(states), lambda i: ((0, j) for _, j, _ in drafts[i].arrows if j is not None)
    )
    numbers: dict[Hashable, int] = {}
    number = cache(lambda rate: numbers.setdefault(rate.reduced().key(), len(numbers)))
    less = cache(lambda total, *rates: number(total - sum(rates[1:], rates[0]) if rates else total))

    def signature(i: int, classes: Mapping[Any, int]) -> Hashable:
        draft, staying, leaving = drafts[i], [], Counter[Hashable]()
        for kind, target, weight in draft.arrows:
            if classes.get(target) == classes[i] and draft.stays(kind):
                staying.append(weight)
            else:
                leaving[kind, classes.get(target), number(weight)] += 1
        own = draft.clock, number(draft.speed), less(draft.total, *staying)
        return own, frozenset(leaving.items())

    classes = coarsest_partition({i: min(i, states) for i in sorted(reached)}, signature)
    return [classes.get(i) for i in range(len(drafts))]


def as_graph(
    drafts: Sequence[DraftPhase], classes: Sequence[int | None], states: int, system: HybridSystem
) -> tuple[RenewalGraph, list[int]]:
    """The graph of the classes, and the first phase of each class."""
    firsts = sorted({c: i for i, c in reversed([*enumerate(classes)]) if c is not None}.values())
    expr, phases = cache(RationalFunction.expr), []
    by_clock: Mapping[Any, Branch] = system.branches
    branches = [by_clock.get(drafts[first].clock, Branch()) for first in firsts]
    for own, draft in enumerate(map(drafts.__getitem__, firsts)):
        sums = summed((w, (kind, j if j is None else classes[j])) for kind, j, w in draft.arrows)
        total, arrows = draft.total, {kind: dict[int, sp.Expr]() for kind in _ARROWS}
        weights = dict.fromkeys(("over_time", "at_expiry"), sp.S.Zero)
        for (kind, target), weight in sums.items():
            if target is None:
                weights[kind] = expr(weight)
            elif target == own and draft.stays(kind):
                total -= weight
            else:
                share = 1 if kind == "within" else branches[target].weight
                arrows[kind][target] = expr(weight) * share
        time, since = (
            c if c is None else system.clocks[c].time for c in (draft.clock, branches[own].since)
        )
        phases.append(
            RenewalPhase(time, since, expr(draft.speed), expr(total), **arrows, **weights)
        )
    return RenewalGraph(phases, states), firsts
