"""The stochastic hybrid system (SHS), which describes every model with finitely many states.

An SHS has a discrete state, and ages that grow linearly. A transition changes the state and resets
some of the ages. See Yates and Kaul, "The Age of Information: Real-Time Status Updating by Multiple
Sources". The records here are inert: solvers, the simulator and the state diagram only read them.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import sympy as sp

from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from ...errors import UnequalSpeeds, quoted
from ..parameters.domain import Condition, Substitution
from ..queue import Queue
from ..syntax.states import State, state_text
from ..time_distributions.base import TimeDistribution
from .decision import Decision

Ages = frozenset[int]
"""A set of ages, by their indices. As a value it stands for the smallest of them."""

RATE, SLOT, CLOCK, IMMEDIATE = "rate", "slot", "clock", "immediate"
"""The triggers of a transition: an exponential time, the end of a slot, an expiry, or nothing."""
DECISION = "decision"
"""The trigger of all transitions in a slotted SHS that has actions. No solver accepts it."""


class Clock(NamedTuple):
    """It runs in the states that one of its transitions leaves, and is cancelled in the others."""

    name: str
    time: TimeDistribution


class Branch(NamedTuple):
    """A clock of the reduced SHS that stands for one outcome of a fixed and a random time."""

    weight: sp.Expr = sp.S.One
    """The factor for each flow that starts it."""
    since: int | None = None
    """The clock that started together with it, and whose expiry leads into its states."""


class AgeTest(NamedTuple):
    age: int
    relation: str
    """One of <, <=, >= and >."""
    threshold: RationalFunction


Guard = tuple[tuple[AgeTest, ...], ...]
"""A condition on the ages. It holds where all tests of one of its clauses do."""


@dataclass(frozen=True, eq=False)
class ShsTransition:
    """One row of the transition table of an SHS."""

    source: int
    target: int
    rate: RationalFunction
    """The transition rate or, with any other trigger than `RATE`, the probability.

    In each state, the immediate probabilities add up to 1. So do those of a clock, unless the
    system has guards, where what they leave is an expiry that changes nothing.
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
    names: tuple[str, ...] = ()
    """What the user called it, and the immediate transitions that were folded into it."""
    guard: Guard = ()
    """It is enabled only while this holds. An empty guard is none."""

    def substituted(self, image: Callable[[RationalFunction], RationalFunction]) -> "ShsTransition":
        guard = (tuple(t._replace(threshold=image(t.threshold)) for t in c) for c in self.guard)
        return replace(self, rate=image(self.rate), guard=tuple(guard))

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
    They read the form that `reduced` gives, which has no guard and no immediate transition. Each of
    its states has at most one clock, or else two `branches` of which one is drawn at their start.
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
    speeds: Mapping[State, Mapping[int, RationalFunction]] = field(default_factory=dict)
    """The growth rates other than 1, by the state as it was written and the age."""
    named: tuple[str, ...] = ()
    """The names that the user gave to transitions, also to those that never happen."""
    written: "HybridSystem | None" = None
    """The SHS that this is the reduced form of. Simulating that also checks the reduction."""
    added: int = 0
    """How many parts the reduction has added to the end of each state."""
    branches: Mapping[int, Branch] = field(default_factory=dict)
    order: tuple[RationalFunction, ...] | None = None
    """Set if the reduction has compared times: the differences that it took to be positive."""
    conditions: tuple[Condition, ...] = ()
    """Those on sums of probabilities, which show only once the guards are reduced."""
    decision: Decision | None = None
    """Set if a policy has yet to pick among its actions. Such an SHS stays as it was written."""
    substituted_from: "tuple[HybridSystem, Substitution] | None" = field(default=None, init=False)
    """The SHS that differs only in its rates, so that a sweep explores the phases only once."""
    memo: dict[str, Any] = field(default_factory=dict, init=False)
    """A place where a solver keeps the phase graphs of this SHS."""

    def substituted(self, change: Substitution) -> "HybridSystem":
        """New values may change the order of times, so such a system has to be reduced again."""
        if self.order is not None:
            return self.as_written.substituted(change)
        image = cache(change.__call__)
        combination = self.combination
        if combination:
            weights = {ages: change(weight) for ages, weight in combination.weights.items()}
            combination = replace(combination, weights=weights)
        system = replace(
            self,
            ring=change.domain.ring,
            transitions=tuple(each.substituted(image) for each in self.transitions),
            combination=combination,
            queue=self.queue and self.queue.substituted(change),
            clocks=tuple(Clock(name, time.substituted(change)) for name, time in self.clocks),
            speeds={q: {a: image(v) for a, v in own.items()} for q, own in self.speeds.items()},
            written=self.written and self.written.substituted(change),
            conditions=(),
        )
        object.__setattr__(system, "substituted_from", (self, change))
        return system

    @property
    def as_written(self) -> "HybridSystem":
        """With its guards, its immediate transitions and all its clocks, and observing the same."""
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
        if self.order is not None:
            return self.as_written.example()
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

    @cached_property
    def tests(self) -> list[AgeTest]:
        """Those of all its guards."""
        return [test for each in self.transitions for clause in each.guard for test in clause]

    @property
    def other_speeds(self) -> list[RationalFunction]:
        """The speeds other than 1, of all ages in all states."""
        return [speed for own in self.speeds.values() for speed in own.values()]

    @property
    def is_markov(self) -> bool:
        """True if each transition has a rate, whatever values the parameters get."""
        return self.triggers == {RATE} and self.order is None

    def written_state(self, state: int) -> State:
        parts = self.states[state]
        return parts[: len(parts) - self.added]

    def place(self, state: int) -> str:
        """The words for a state in a message, with a space before them; none for the only one."""
        if len({self.written_state(q) for q in range(len(self.states))}) == 1:
            return ""
        return f" in the state {quoted(state_text(self.written_state(state), self.variables))}"

    def term_text(self, ages: Ages) -> str:
        """The words for an age, or for the minimum of several, in a message."""
        names = ", ".join(quoted(self.ages[age]) for age in sorted(ages)[:5])
        return names if len(ages) == 1 else f"min({names})"

    @cached_property
    def one(self) -> RationalFunction:
        return RationalFunction.constant(self.ring, 1)

    def speed(self, state: int, ages: Iterable[int]) -> RationalFunction:
        """The growth rate of these ages, which they have to share."""
        if not (own := self.speeds and self.speeds.get(self.written_state(state))):
            return self.one
        first, *others = sorted(ages)
        speed = own.get(first, self.one)
        for other in others:
            if not speed.equals(own.get(other, self.one)):
                raise UnequalSpeeds(
                    f"this needs to know which of the ages {quoted(self.ages[first])} and "
                    f"{quoted(self.ages[other])} is the smaller, but their speeds differ"
                    f"{self.place(state)}. Ages that a min, a max or a delivery compares need the "
                    "same speed. Give them that, or ask for the age of just one."
                )
        return speed

    @property
    def is_slotted(self) -> bool:
        return not self.triggers.isdisjoint([SLOT, DECISION])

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
    def places_leaving(self) -> list[list[int]]:
        """The same as `leaving`, with each transition's place in `transitions`."""
        places = {each: place for place, each in enumerate(self.transitions)}
        return [[places[each] for each in row] for row in self.leaving]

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
