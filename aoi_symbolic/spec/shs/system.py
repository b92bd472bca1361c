"""The stochastic hybrid system (SHS), which describes every model with finitely many states.

An SHS has a discrete state, and ages that grow at rate 1. A transition changes the state and resets
some of the ages. See Yates and Kaul, "The Age of Information: Real-Time Status Updating by Multiple
Sources". The records here are inert: solvers, the simulator and the state diagram only read them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from ..parameters.domain import Substitution
from ..queue import Queue
from ..syntax.states import State
from ..time_distributions.base import TimeDistribution

Ages = frozenset[int]
"""A set of ages, by their indices. As a value it stands for the smallest of them."""

RATE, SLOT, CLOCK, IMMEDIATE = "rate", "slot", "clock", "immediate"
"""The triggers of a transition: an exponential time, the end of a slot, an expiry, or nothing."""


class Clock(NamedTuple):
    """It runs in the states that one of its transitions leaves, and is cancelled in the others."""

    name: str
    time: TimeDistribution


@dataclass(frozen=True, eq=False)
class ShsTransition:
    """One row of the transition table of an SHS."""

    source: int
    target: int
    rate: RationalFunction
    """The transition rate or, with any other trigger than `RATE`, the probability.

    In each state, the probabilities of a clock add up to 1, and so do the immediate ones.
    """
    resets: Mapping[int, Ages]
    """The reset map. Each age in it becomes the smallest of its sources, or 0 if it has none."""
    trigger: str = RATE
    clock: int | None = None
    """The clock whose expiry triggers it, and which then starts afresh."""
    restart: frozenset[int] = frozenset()
    """The other clocks that start afresh."""
    takes_over: Mapping[int, int] = field(default_factory=dict)
    """Clocks that go on from where another one is, as those of a window do after a delivery."""
    name: str = ""
    """What the user called it. Several transitions may share a name."""

    def sources(self, ages: Ages) -> Ages | None:
        """The ages whose minimum becomes the minimum of `ages`; None if that is reset to 0."""
        changed = [self.resets[age] for age in ages if age in self.resets]
        if not changed:
            return ages
        return ages.difference(self.resets).union(*changed) if all(changed) else None


@dataclass(frozen=True, eq=False)
class AgeCombination:
    """A weighted sum of terms, or their maximum. Each term is the minimum of a set of ages."""

    weights: Mapping[Ages, RationalFunction]
    is_maximum: bool = False

    @property
    def only_age(self) -> int | None:
        """The index of the age, if the combination is one age with the weight 1."""
        (ages, weight), *others = self.weights.items()
        return min(ages) if len(ages) == 1 and weight.equals(1) and not others else None

    @property
    def is_weighted(self) -> bool:
        """True for a sum or a multiple of ages, whose value is not always one of the ages."""
        is_sum = len(self.weights) > 1 and not self.is_maximum
        return is_sum or not all(weight.equals(1) for weight in self.weights.values())


@dataclass(frozen=True, eq=False)
class HybridSystem:
    """An SHS, with the age that is observed. States and ages are referred to by their indices.

    The solvers need the discrete states to form one closed class, which `recurrent_part` ensures.
    They read the form that `reduced` gives, which has no immediate transition, and at most one
    clock in each state.
    """

    ring: Ring
    states: tuple[State, ...]
    ages: tuple[str, ...]
    observed: int
    transitions: tuple[ShsTransition, ...]
    variables: tuple[str, ...] = ()
    """The names of the integers in each state, if the model has state variables."""
    combination: AgeCombination | None = None
    """If it is set, it is observed in the place of the age `observed`."""
    queue: Queue | None = None
    """The queue that the SHS was built from. Simulating that also checks the construction."""
    clocks: tuple[Clock, ...] = ()
    written: "HybridSystem | None" = None
    """The SHS that this is the reduced form of. Simulating that also checks the reduction."""
    substituted_from: "tuple[HybridSystem, Substitution] | None" = field(default=None, init=False)
    """The SHS that differs only in its rates, so that a sweep explores the phases only once."""
    memo: dict[str, Any] = field(default_factory=dict, init=False)
    """A place where a solver keeps the phase graphs of this SHS."""

    def substituted(self, change: Substitution) -> "HybridSystem":
        images = {rate: change(rate) for rate in dict.fromkeys(self.rates)}
        combination = self.combination
        if combination:
            weights = {ages: change(weight) for ages, weight in combination.weights.items()}
            combination = replace(combination, weights=weights)
        system = replace(
            self,
            ring=change.domain.ring,
            transitions=tuple(replace(t, rate=images[t.rate]) for t in self.transitions),
            combination=combination,
            queue=self.queue and self.queue.substituted(change),
            clocks=tuple(Clock(name, time.substituted(change)) for name, time in self.clocks),
            written=self.written and self.written.substituted(change),
        )
        object.__setattr__(system, "substituted_from", (self, change))
        return system

    @property
    def as_written(self) -> "HybridSystem":
        """With its immediate transitions and all its clocks, and observing the same."""
        if self.written is None:
            return self
        return replace(
            self.written, observed=self.observed, combination=self.combination, queue=self.queue
        )

    @property
    def times(self) -> dict[str, TimeDistribution]:
        """The time of each clock, as it was written."""
        return dict((self.written or self).clocks)

    @property
    def is_fully_specified(self) -> bool:
        return all(clock.time.is_fully_specified for clock in self.clocks)

    def example(self) -> "HybridSystem":
        """The same SHS with a fully specified time for each general one."""
        return replace(
            self,
            clocks=tuple(Clock(name, time.example()) for name, time in self.clocks),
            queue=self.queue and self.queue.example(),
            written=self.written and self.written.example(),
        )

    def in_slotted_time(self) -> "HybridSystem":
        """The same transitions, with their rates read as probabilities per slot."""
        return replace(self, transitions=tuple(replace(t, trigger=SLOT) for t in self.transitions))

    @cached_property
    def triggers(self) -> set[str]:
        return {transition.trigger for transition in self.transitions}

    @property
    def is_slotted(self) -> bool:
        return SLOT in self.triggers

    @property
    def is_weighted(self) -> bool:
        """True if a weighted sum of ages is observed."""
        return self.combination is not None and self.combination.is_weighted

    @property
    def observed_terms(self) -> list[Ages]:
        """The sets of ages whose minima make up what is observed."""
        return [*self.combination.weights] if self.combination else [frozenset([self.observed])]

    @property
    def rates(self) -> list[RationalFunction]:
        return [transition.rate for transition in self.transitions]

    @cached_property
    def leaving(self) -> list[list[ShsTransition]]:
        return self._by_state(lambda transition: transition.source)

    @cached_property
    def entering(self) -> list[list[ShsTransition]]:
        return self._by_state(lambda transition: transition.target)

    def _by_state(self, state_of: Callable[[ShsTransition], int]) -> list[list[ShsTransition]]:
        lists: list[list[ShsTransition]] = [[] for _ in self.states]
        for transition in self.transitions:
            lists[state_of(transition)].append(transition)
        return lists

    @cached_property
    def total_rates(self) -> list[RationalFunction]:
        """The total rate out of each state, including that of its self-transitions."""
        rows = ([each for each in row if each.clock is None] for row in self.leaving)
        return [total(self.ring, (each.rate for each in row)) for row in rows]

    @cached_property
    def running(self) -> list[frozenset[int]]:
        """The clocks that run in each state."""
        return [frozenset(t.clock for t in row if t.clock is not None) for row in self.leaving]

    @cached_property
    def live(self) -> list[Ages]:
        """For each state, the ages whose present values can still reach the observed age."""
        live = [{self.observed} for _ in self.states]
        pending = [(state, self.observed) for state in range(len(self.states))]
        for state, age in pending:
            for transition in self.entering[state]:
                for source in transition.resets.get(age, (age,)):
                    if source not in live[transition.source]:
                        live[transition.source].add(source)
                        pending.append((transition.source, source))
        return [frozenset(ages) for ages in live]
