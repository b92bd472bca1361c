"""The time-reversed chain of an SHS, which traces an age back to the generation of its update.

A *phase* is a discrete state with a set of ages: the value that is traced equals the time gone back
plus the smallest age in the set. The age is the time until a member of that set was 0. The unknown
of a phase is its state's stationary probability times the transform of that time. With that factor
the equations hold the forward rates, and the reversed rates never have to be formed.

A delivery is informative if the new value is smaller than the old one. An `AgeComparison` traces
both back until that is decided.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction, summed
from ...spec.shs.system import Ages, HybridSystem, ShsTransition
from .symmetry import Symmetry, symmetry_of


class Phase(NamedTuple):
    """The tracing has ended when the set of ages is empty."""

    state: int
    ages: Ages


class AgeComparison(NamedTuple):
    """The new value is the smaller one if `ages`, which traces it, ends before `old` does."""

    state: int
    ages: Ages
    old: Ages


Position = Phase | AgeComparison
Moves = Sequence[tuple[RationalFunction, Position]]
ComparisonMoves = Sequence[tuple[RationalFunction, AgeComparison]]


def comparison(state: int, new: Ages | None, old: Ages | None) -> AgeComparison | None:
    """None if the new value cannot be the smaller one. For a set, None means a reset to 0."""
    if old is None or (new is not None and new <= old):
        return None
    return AgeComparison(state, (new or frozenset()) - old, old)


def _phase_before(phase: Phase, transition: ShsTransition) -> Phase:
    return Phase(transition.source, transition.sources(phase.ages) or frozenset())


def _comparison_before(at: AgeComparison, transition: ShsTransition) -> AgeComparison | None:
    return comparison(
        transition.source, transition.sources(at.ages) or None, transition.sources(at.old)
    )


def before(position: Position, transition: ShsTransition) -> Position | None:
    """The position just before a transition; None if that decides against the new value."""
    if isinstance(position, Phase):
        return _phase_before(position, transition)
    return _comparison_before(position, transition)


def speed_at(system: HybridSystem, position: Position) -> RationalFunction:
    """The growth rate of what is traced. Two values can be compared only if they share it."""
    return system.speed(position.state, position.ages | position[-1])


class ReversedChain:
    def __init__(self, system: HybridSystem) -> None:
        self.system, self.observed = system, frozenset([system.observed])
        self.starts = [Phase(state, self.observed) for state in range(len(system.states))]

    @property
    def symmetry(self) -> Symmetry:
        return symmetry_of(self.system, self.observed)

    def _undo(self, phase: Phase) -> Iterator[tuple[RationalFunction, Phase]]:
        for transition in self.system.entering[phase.state] if phase.ages else ():
            yield transition.rate, _phase_before(phase, transition)

    def _undo_comparison(
        self, at: AgeComparison
    ) -> Iterator[tuple[RationalFunction, AgeComparison]]:
        for transition in self.system.entering[at.state] if at.ages else ():
            if earlier := _comparison_before(at, transition):
                yield transition.rate, earlier

    @cached_property
    def phases(self) -> dict[Phase, Sequence[tuple[RationalFunction, Phase]]]:
        """The phases of the age, each with its moves."""
        return explore(self.starts, self._undo)

    @cached_property
    def never_jumps_up(self) -> bool:
        """True if no transition can give the observed age a staler value than it has."""
        starts = (
            comparison(transition.source, self.observed, transition.sources(self.observed))
            for transition in self.system.transitions
        )
        return all(each.ages for each in explore(filter(None, starts), self._undo_comparison))

    def comparison_at(self, transition: ShsTransition) -> AgeComparison | None:
        """What decides whether a transition is informative; None if it surely is not."""
        return comparison(transition.source, transition.sources(self.observed), self.observed)

    @cached_property
    def deliveries(self) -> tuple[ComparisonMoves, Mapping[AgeComparison, ComparisonMoves]]:
        """The comparison that each delivery starts, and all that follow from those."""
        starts = [(t.rate, at) for t in self.system.transitions if (at := self.comparison_at(t))]

        def merged(at: AgeComparison) -> ComparisonMoves:
            return [(rate, to) for to, rate in summed(self._undo_comparison(at)).items()]

        return starts, explore((at for _, at in starts), merged)
