"""The solver for a weighted sum or the maximum of several ages of an SHS, by time reversal.

A phase traces one set of ages for each term, and the tracing ends when all sets have reached a
reset to 0. The maximum of the terms is the time that this takes. A weighted sum grows at the total
weight of the sets that are still traced, so the rates of a phase are divided by that growth rate.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction, total
from ...distributions.phase_type.graph import RatedGraph, RateList
from ...distributions.rational.distribution import RationalDistribution
from ...spec.model import System
from ...spec.shs.system import AgeCombination, Ages, HybridSystem, ShsTransition
from ..base import SecondResult
from .forward_check import forward_measures
from .phase_graphs import explored_graph, with_unit_weights
from .solver import GraphSolver
from .symmetry import Symmetry, symmetry_of
from .tracing import STOPPED, Earlier, Tracing

_MANY_TERMS = 14
_MOST_TERMS_CHECKED = 4
"""The second derivation of a maximum takes one forward pass for each subset of its terms."""


class JointPhase(NamedTuple):
    """A set is empty once its tracing has ended."""

    state: int
    sets: tuple[Ages, ...]


def joint_tracer() -> Callable[[JointPhase, ShsTransition], Earlier]:
    """The step back from a joint phase. Phases share their sets, and the work on each."""

    images: dict[Hashable, Callable[[tuple[Ages, ...]], tuple[Ages, ...]]] = {}

    @cache
    def image_under(transition: ShsTransition) -> Callable[[tuple[Ages, ...]], tuple[Ages, ...]]:
        image = cache(lambda ages: transition.sources(ages) or frozenset())
        of_all = lru_cache(maxsize=1)(lambda sets: tuple(map(image, sets)))
        return images.setdefault(frozenset(transition.resets.items()), of_all)

    def back(phase: JointPhase, transition: ShsTransition) -> Earlier:
        sets = image_under(transition)(phase.sets)
        return JointPhase(transition.source, sets) if any(sets) else STOPPED

    return back


def joint_speeds(
    system: HybridSystem, combination: AgeCombination
) -> Callable[[JointPhase], RationalFunction]:
    """The rate at which the observed quantity grows in each phase."""

    @cache
    def summed(*speeds: RationalFunction | None) -> RationalFunction:
        terms = zip(combination.weights.values(), speeds, strict=True)
        return total(system.ring, (weight * speed for weight, speed in terms if speed))

    def speed_of(phase: JointPhase) -> RationalFunction:
        if combination.is_maximum:
            return system.speed(phase.state, frozenset().union(*phase.sets))
        return summed(*(system.speed(phase.state, ages) if ages else None for ages in phase.sets))

    return speed_of


def _with_minimum_observed(system: HybridSystem, ages: Ages) -> HybridSystem:
    """The SHS with one more age, which it observes and which is always the minimum of these."""
    new = len(system.ages)

    def extended(each: ShsTransition) -> ShsTransition:
        if ages.isdisjoint(each.resets):
            return each
        return replace(each, resets={**each.resets, new: each.sources(ages) or frozenset()})

    transitions = tuple(map(extended, system.transitions))
    return replace(
        system,
        ages=(*system.ages, "least"),
        observed=new,
        transitions=transitions,
        combination=None,
    )


class SeveralAgesSolver(GraphSolver):
    metrics = ("age",)

    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, HybridSystem) and system.is_markov and bool(system.combination)

    @property
    def combination(self) -> AgeCombination:
        assert self.system.combination is not None
        return self.system.combination

    @cached_property
    def speed_of(self) -> Callable[[JointPhase], RationalFunction]:
        return joint_speeds(self.system, self.combination)

    @property
    def symmetry(self) -> Symmetry:
        return symmetry_of(self.system)

    def explored(self, metric: str) -> tuple[RatedGraph, list[JointPhase]]:
        system, sets = self.system, tuple(self.combination.weights)
        starts = with_unit_weights(
            system.ring, (JointPhase(q, sets) for q in range(len(system.states)))
        )
        tags = [*map(RateList().number, self.combination.weights.values())]
        tracing = Tracing(system, joint_tracer(), self.symmetry, tags)
        if len(sets) > _MANY_TERMS and not self.symmetry:
            self._require_few_phases(JointPhase(0, sets))
        return explored_graph(tracing, starts, self.speed_of)

    def _require_few_phases(self, start: JointPhase) -> None:
        """One transition for each reset map reaches a part of the phases, with far fewer steps."""
        back = joint_tracer()
        rows = [{frozenset(t.resets.items()): t for t in row[::-1]} for row in self.system.entering]

        def steps(phase: Earlier) -> list[tuple[None, Earlier]]:
            row = () if phase is STOPPED else rows[phase.state].values()
            return [(None, back(phase, transition)) for transition in row]

        explore([start], steps)

    @property
    def has_mean_by_terms(self) -> bool:
        """Each further term doubles the number of phases."""
        is_sum = not (self.combination.is_maximum or self.system.speeds)
        return is_sum and len(self.combination.weights) > 2

    def scaled_moment(self, metric: str, order: int) -> RationalFunction:
        if order > 1 or not self.has_mean_by_terms:
            return super().scaled_moment(metric, order)
        terms = (AgeCombination(dict([term])) for term in self.combination.weights.items())
        solvers = (SeveralAgesSolver(replace(self.system, combination=term)) for term in terms)
        return total(
            self.system.ring, (each.scaled_moment(metric, 1) for each in solvers)
        ).reduced()

    def _forward(self, ages: Ages) -> RationalFunction:
        """The transform of the minimum of these ages, with no time reversal."""
        return forward_measures(_with_minimum_observed(self.system, ages))["age"]

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        method, weights, ring = "forward chain", self.combination.weights, self.system.ring
        if self.system.speeds:
            return {}
        if self.combination.is_maximum:
            if len(weights) > _MOST_TERMS_CHECKED:
                return {}
            subsets = (c for n in range(len(weights)) for c in combinations(weights, n + 1))
            parts = (self._forward(frozenset().union(*c)) * (-1) ** (len(c) + 1) for c in subsets)
            return {"age": SecondResult(method, RationalDistribution(total(ring, parts).reduced()))}
        s = RationalFunction.variable(ring)
        terms = [RationalDistribution(self._forward(ages).at(s * w)) for ages, w in weights.items()]
        if len(terms) == 1:
            return {"age": SecondResult(method, terms[0])}
        mean = total(ring, (term.mean_and_variance[0] for term in terms))
        return {"age": SecondResult(method, mean=mean.number())}
