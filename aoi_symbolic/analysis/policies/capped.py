"""The finite Markov decision process in which each live age stops growing at its cap."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...algebra.rational_function import total
from ...spec.rewards import Reward
from ...spec.shs.decision import NO_ACTION, Box
from ...spec.shs.live_ages import live_levels, slot_level
from ...spec.shs.outcomes import action_outcomes
from ...spec.shs.system import Ages, HybridSystem, ShsTransition
from .costs import LinearGoal, MeanAge
from .mdp import Floats, Indices, Mask, Mdp

Caps = tuple[int, ...]
"""For each age, the reading that stands for all greater ones too."""


class Outcomes(NamedTuple):
    box: Box
    action: int
    probabilities: dict[int, float]
    """The positive ones, by the place of their transition."""


class Dynamics:
    """All that does not depend on the caps, for a model with numbers for its parameters."""

    def __init__(self, system: HybridSystem, terms: Sequence[Ages]) -> None:
        assert system.decision is not None
        self.system, states = system, range(len(system.states))
        cases = action_outcomes(system)
        has_none = any(case.action == NO_ACTION for case in cases)
        self.actions = [*system.decision.actions, *([NO_ACTION] if has_none else [])]
        idle = [ShsTransition(state, state, system.one, {}) for state in states]
        self.transitions = [*system.transitions, *idle]
        """Those of the system, and then a slot in which nothing happens, for each state."""
        self.outcomes: list[list[Outcomes]] = [[] for _ in states]
        for state, box, action, possible in cases:
            rates = {place: system.transitions[place].rate for place in possible}
            rates[len(system.transitions) + state] = 1 - total(system.ring, rates.values())
            numbers = {place: float(rate.number() or 0) for place, rate in rates.items() if rate}
            self.outcomes[state].append(Outcomes(box, self.actions.index(action), numbers))
        levels = live_levels(system, slot_level, frozenset[int]().union(*terms))
        self.live = [sorted(row) for row in levels]
        ages = range(len(system.ages))
        speeds = [[int(system.speed(q, [age]).number() or 0) for age in ages] for q in states]
        self.speeds = np.array(speeds)
        self.floors = [int(min(1, least)) for least in self.speeds.min(axis=0)]
        """The least reading of each age."""
        self.least_caps = [max(max(row.get(age, [0])) for row in levels) for age in ages]
        """Those at which the guards still read the ages rightly."""

    def closed(self, wanted: Sequence[int]) -> Caps:
        """Caps at least as high as these. An age needs the cap of each age that it is copied to."""
        caps = [max(each) for each in zip(wanted, self.least_caps, self.floors, strict=True)]
        pending = list(range(len(caps)))
        for age in pending:
            for source in self.sources[age]:
                if caps[source] < caps[age]:
                    caps[source] = caps[age]
                    pending.append(source)
        return tuple(caps)

    @cached_property
    def sources(self) -> list[set[int]]:
        """For each age, those that are copied to it."""
        found: list[set[int]] = [set() for _ in self.system.ages]
        for each in self.transitions:
            for age in each.resets.keys() & self.live[each.target]:
                found[age] |= each.resets[age]
        return found

    def shape(self, state: int, caps: Caps) -> tuple[int, ...]:
        return tuple(caps[age] - self.floors[age] + 1 for age in self.live[state])

    def size(self, caps: Caps) -> int:
        """The number of pairs of an action and a state with its readings."""
        shapes = (self.shape(state, caps) for state in range(len(self.live)))
        return len(self.actions) * sum(map(math.prod, shapes))


class Edges(NamedTuple):
    pairs: Indices
    targets: Indices
    probabilities: Floats
    transitions: Indices


class CappedProcess:
    """Each of its states is a *situation*: a discrete state, and a reading of each live age."""

    def __init__(self, dynamics: Dynamics, caps: Caps) -> None:
        self.dynamics, self.caps = dynamics, caps
        self._shapes = [dynamics.shape(state, caps) for state in range(len(dynamics.live))]
        counts = [*map(math.prod, self._shapes)]
        self.offsets = np.cumsum([0, *counts])
        self.states = np.repeat(np.arange(len(counts)), counts)
        """The discrete state of each situation."""
        self.readings = np.zeros((len(caps), len(self.states)), dtype=np.intp)
        """Those of each age in each situation; 0 where the age is not live."""
        for state, shape in enumerate(self._shapes):
            for age, own in zip(dynamics.live[state], np.indices(shape), strict=True):
                self.readings[age, self.situations(state)] = own.ravel() + dynamics.floors[age]
        self.edges = Edges(*map(np.concatenate, zip(*self._edges(), strict=True)))
        size = len(self.states) * len(dynamics.actions), len(self.states)
        moves = sparse.csr_array((self.edges.probabilities, self.edges[:2]), shape=size)
        self.mdp = Mdp(moves, np.diff(moves.indptr).reshape(len(self.states), -1) > 0)

    def situations(self, state: int) -> Indices:
        return np.arange(self.offsets[state], self.offsets[state + 1])

    def inside(self, state: int, box: Box) -> Indices:
        """The situations of a state whose readings lie in the box."""
        dynamics, ends = self.dynamics, {name: (low, high) for name, low, high in box}
        found = np.zeros(1, dtype=np.intp)
        for age, count in zip(dynamics.live[state], self._shapes[state], strict=True):
            low, high = ends.get(dynamics.system.ages[age], (None, None))
            floor = dynamics.floors[age]
            last = count - 1 if high is None else min(high - floor, count - 1)
            found = np.add.outer(found * count, np.arange(max((low or 0) - floor, 0), last + 1))
            found = found.ravel()
        return found + int(self.offsets[state])

    def start(self, state: int) -> int:
        """The situation after a slot that began with all ages at 0."""
        fresh = dict.fromkeys(range(len(self.caps)), frozenset[int]())
        one = self.dynamics.system.one
        return int(self._after(ShsTransition(state, state, one, fresh), np.array([0]))[0])

    def _after(self, each: ShsTransition, situations: Indices) -> Indices:
        dynamics, places = self.dynamics, np.zeros(len(situations), dtype=np.intp)
        for age, count in zip(dynamics.live[each.target], self._shapes[each.target], strict=True):
            sources = each.resets.get(age, (age,))
            old = np.min([self.readings[s, situations] for s in sources], axis=0) if sources else 0
            reading = np.minimum(old + dynamics.speeds[each.target, age], self.caps[age])
            places = places * count + reading - dynamics.floors[age]
        return places + int(self.offsets[each.target])

    def _edges(self) -> Iterator[Edges]:
        actions = len(self.dynamics.actions)
        for state, cases in enumerate(self.dynamics.outcomes):
            for box, action, probabilities in cases:
                here = self.inside(state, box)
                for place, probability in probabilities.items():
                    targets = self._after(self.dynamics.transitions[place], here)
                    same = np.full(len(here), probability), np.full(len(here), place)
                    yield Edges(here * actions + action, targets, *same)

    def by_age(self, among: Mask) -> Indices:
        """These situations, the youngest first, as the linear systems like them."""
        found = np.flatnonzero(among)
        return found[np.argsort(self.readings[:, found].sum(axis=0), kind="stable")]

    def least(self, ages: Ages) -> Indices:
        return np.asarray(self.readings[sorted(ages)].min(axis=0))

    def per_pair(self, by_transition: Sequence[float]) -> Floats:
        """The mean of a number for each transition, after each action in each situation."""
        weights = self.edges.probabilities * np.array(by_transition)[self.edges.transitions]
        found = np.bincount(self.edges.pairs, weights, self.mdp.allowed.size)
        return found.astype(float).reshape(self.mdp.allowed.shape)

    def earned(self, average: MeanAge | Reward) -> Floats:
        """What a slot adds to an average, for each situation and action."""
        dynamics = self.dynamics
        if isinstance(average, MeanAge):
            terms = [weight * self.least(ages) for ages, weight in average.weights.items()]
            ages = np.max(terms, axis=0) if average.is_maximum else np.sum(terms, axis=0)
            return np.broadcast_to(ages[:, None], self.mdp.allowed.shape)
        rewards = (average.by_state.get(state) for state in dynamics.system.states)
        by_state = np.array([float(reward.number() or 0) if reward else 0 for reward in rewards])
        picked = np.array([average.count([action]) for action in dynamics.actions])
        counted = self.per_pair([average.count(each.names) for each in dynamics.transitions])
        return np.asarray(counted + picked + by_state[self.states, None])

    def costs(self, costs: LinearGoal) -> Floats:
        """Each row of the costs, for each situation and action."""
        earned = np.array([self.earned(average) for average in costs.averages])
        return np.tensordot(costs.weights, earned, 1) + costs.constants[:, None, None]
