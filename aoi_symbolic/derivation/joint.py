"""The law of a quantity made of several ages, by running the chain backward.

The walk carries one set of ages for each term. A set that has stopped stays stopped, and the walk
ends when all have. The greatest of the terms is the time that this takes. A weighted sum grows by
the weights of the sets that still run, so a phase's rates are divided by that *speed*.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..algebra.ratio import Ratio, total
from .chain import Ages, Chain, Jump, explore, summed
from .phase_type import PhaseType


@dataclass(frozen=True, eq=False)
class Observed:
    """Each term is the least of a set of ages. It is their weighted sum, or their greatest."""

    weights: Mapping[Ages, Ratio]
    is_greatest: bool = False

    @property
    def only_age(self) -> int | None:
        """The age, if it is nothing but one."""
        (ages, weight), *others = self.weights.items()
        return min(ages) if len(ages) == 1 and weight.equals(1) and not others else None

    @property
    def is_weighted(self) -> bool:
        """Whether it is a sum or a multiple of ages, and so not always one of them."""
        is_sum = len(self.weights) > 1 and not self.is_greatest
        return is_sum or not all(weight.equals(1) for weight in self.weights.values())

    def with_weights(self, image: Callable[[Ratio], Ratio]) -> "Observed":
        return replace(self, weights={ages: image(w) for ages, w in self.weights.items()})


class JointPhase(NamedTuple):
    """A set is empty once it has stopped."""

    state: int
    sets: tuple[Ages, ...]

    @property
    def is_running(self) -> bool:
        return any(self.sets)

    def before(self, jump: Jump) -> "JointPhase":
        """Where going back through a jump leads."""
        sets = (jump.sources(ages) or frozenset() for ages in self.sets)
        return JointPhase(jump.source, tuple(sets))


class JointWalk:
    def __init__(self, chain: Chain, observed: Observed) -> None:
        self.chain, self.observed = chain, observed
        sets = tuple(observed.weights)
        self.starts = [JointPhase(state, sets) for state in range(len(chain.states))]
        self._paces: dict[tuple[bool, ...], Ratio] = {}

    def pace(self, phase: JointPhase) -> Ratio:
        """1 over the speed."""
        running = tuple(map(bool, phase.sets))
        if running not in self._paces:
            pairs = zip(self.observed.weights.values(), running, strict=True)
            weights = [weight for weight, is_running in pairs if is_running]
            speed = weights[0] if self.observed.is_greatest else total(self.chain.ring, weights)
            self._paces[running] = speed**-1
        return self._paces[running]

    @cached_property
    def phases(self) -> dict[JointPhase, Sequence[tuple[Ratio, JointPhase]]]:
        """Those that run, each with its moves at the chain's own rates."""

        def undo(phase: JointPhase) -> Iterator[tuple[Ratio, JointPhase]]:
            for jump in self.chain.entering[phase.state] if phase.is_running else ():
                yield jump.rate, phase.before(jump)

        return {at: moves for at, moves in explore(self.starts, undo).items() if at.is_running}

    @cached_property
    def law(self) -> PhaseType[JointPhase]:
        chain = self.chain
        moves, exits, total_rates = {}, {}, {}
        for phase, ways in self.phases.items():
            pace, rates = self.pace(phase), summed(ways)
            moves[phase] = {to: rate * pace for to, rate in rates.items() if to.is_running}
            stops = (r * chain.stationary[to.state] for to, r in rates.items() if not to.is_running)
            exits[phase] = total(chain.ring, stops) * pace
            total_rates[phase] = chain.total_rates[phase.state] * pace
        start = dict.fromkeys(self.starts, Ratio.constant(chain.ring, 1))
        return PhaseType(start, moves, exits, total_rates, Ratio.constant(chain.ring, 0))

    @property
    def law_in_slots(self) -> PhaseType[JointPhase]:
        """For whole weights. A slot at the speed c has the weight 1/(1 + s)**c, not 1/(1 + c*s)."""
        s, total_rates = Ratio.variable(self.chain.ring), {}
        for phase, rate in self.law.total_rates.items():
            pace = self.pace(phase)
            speed = int(1 / (pace.number() or 1))
            total_rates[phase] = rate + ((1 + s) ** speed - 1) * pace - s
        return replace(self.law, total_rates=total_rates)


def with_least_observed(chain: Chain, ages: Ages) -> Chain:
    """The chain with one more age, which it observes and which is always the least of these."""
    new = len(chain.ages)

    def extended(jump: Jump) -> Jump:
        if ages.isdisjoint(jump.assigns):
            return jump
        return replace(jump, assigns={**jump.assigns, new: jump.sources(ages) or frozenset()})

    jumps = tuple(map(extended, chain.jumps))
    return replace(chain, ages=(*chain.ages, "least"), observed=new, jumps=jumps)
