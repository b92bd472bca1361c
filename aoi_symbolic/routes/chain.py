"""Any finite Markov chain: the backward walk, with the forward walk as the check."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .. import limits
from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..derivation.backward import BackwardWalk, Position
from ..derivation.chain import Ages, Chain, Jump
from ..derivation.forward import forward_walks
from ..derivation.interdelivery import (
    deliveries_marked,
    interdelivery_by_order,
    interdelivery_by_walk,
)
from ..derivation.recurrence import DeadEnd, recurrent_part
from ..derivation.refreshing import is_refreshed
from ..derivation.solvers import normalised, transform, transforms_by_phase, transforms_from_start
from ..derivation.walk_graphs import gaps_between_marks, walk_graph
from ..errors import AoiError, LimitError, quoted
from ..forms.rational.form import RationalForm
from ..parameters.domain import Substitution
from ..phases.graph import Phased
from ..printing.sheet import Sheet
from ..reading.arguments import located
from ..simulators.chains import Rule, run_chain
from ..simulators.log import Log
from .chain_steps import chain_steps
from .on_a_chain import OnAChain
from .route import SecondResult, Steps, never_refreshed, simulated_rate

_MOST_ORDERED_AGES = 5
"""The orders of more ages are too many to list for a check."""


@dataclass(frozen=True, eq=False)
class ChainRoute(OnAChain):
    inherited: Callable[[str], Phased | None] | None = None
    """The phases of the chain that values went into. So a sweep walks only once."""
    _phased: dict[str, Phased | None] = field(default_factory=dict)

    kind = "chain"

    @cached_property
    def walk(self) -> BackwardWalk:
        return BackwardWalk(self.chain)

    @cached_property
    def _age_phases(self) -> dict[Position, Ratio]:
        """The walk of the peak age ends in these too."""
        return transforms_by_phase(self.walk.age)

    def transform(self, law: str) -> Ratio:
        if law == "age":
            return transform(self.walk.age, self._age_phases)
        if law == "delivery_age":
            return normalised(transform(self.walk.delivery_age))
        if law == "peak_age":
            return normalised(transform(self.walk.peak_age, self._age_phases))
        if self.walk.never_jumps_up:
            return interdelivery_by_walk(self.walk)
        return self._interdelivery_by_order()

    def _interdelivery_by_order(self) -> Ratio:
        return normalised(transform(interdelivery_by_order(self.chain)))

    def phased(self, law: str) -> Phased | None:
        if law not in self._phased:
            self._phased[law] = self.inherited(law) if self.inherited else self._walked(law)
        return self._phased[law]

    def _walked(self, law: str) -> Phased | None:
        phased = None
        if law != "interdelivery":
            phased = walk_graph(self.walk, law)
        else:  # Where updates overtake each other, the orders of the ages are soon too many.
            with suppress(LimitError), limits.lowered(phases=4 * len(self.chain.states) + 200):
                phased = gaps_between_marks(deliveries_marked(self.chain))
        return phased if phased and phased.graph.starts else None

    def substituted(self, change: Substitution) -> "ChainRoute":
        def inherited(law: str) -> Phased | None:
            phased = self.phased(law)
            return phased and phased.with_rates(change)

        return ChainRoute(self.chain.with_rates(change.domain.ring, change), inherited)

    def at_zero_rates(self, place: str) -> "ChainRoute":
        chain = without_zero_rates(self.chain, place)
        if not is_refreshed(chain, frozenset([chain.observed])):
            raise never_refreshed(place)
        return ChainRoute(chain)

    @property
    def observed_age(self) -> str:
        return self.chain.ages[self.chain.observed]

    @property
    def is_small(self) -> bool:
        return len(self.chain.states) * len(self.chain.ages) <= 60

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        method, measures = "forward walk", transforms_from_start(forward_walks(self.chain))
        found = {"age": SecondResult(method, RationalForm(measures["age"]))}
        for law in ("delivery_age", "peak_age"):
            found[law] = SecondResult(method, RationalForm(normalised(measures[law])))
        mean_gap = 1 / measures["delivery_age"].at(0)
        found["interdelivery"] = SecondResult(method, mean=mean_gap.number())
        has_few_ages = len(self.chain.ages) <= _MOST_ORDERED_AGES
        if "interdelivery" in laws and self.walk.never_jumps_up and has_few_ages:
            with suppress(LimitError):
                found["interdelivery"] = SecondResult(
                    "order of ages", RationalForm(self._interdelivery_by_order())
                )
        return found

    def run(self, messages: int, rng: random.Random, is_slotted: bool) -> Log:
        rules, ages = simulated_rules(self.chain), len(self.chain.ages)
        return run_chain(rules, ages, self.chain.observed, messages, rng, is_slotted)

    def described(self, sheet: Sheet, is_slotted: bool) -> Steps:
        return chain_steps(self.walk, sheet, is_slotted)

    def to_data(self) -> Any:
        return chain_to_data(self.chain)

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "ChainRoute":
        return cls(chain_from_data(ring, data))


def unrefreshed(chain: Chain, ages: Ages) -> AoiError:
    """For the least of these ages."""
    names = ", ".join(quoted(chain.ages[age]) for age in sorted(ages)[:5])
    return AoiError(
        f"the observed age {names if len(ages) == 1 else f'min({names})'} is never refreshed, so "
        "it grows without bound. Some transition that keeps recurring must set it to 0, or to an "
        "age that is refreshed."
    )


def without_zero_rates(chain: Chain, place: str) -> Chain:
    """What is left of it after a substitution. `place` has the values."""
    try:
        with located(f"at {place}"):
            return recurrent_part(chain)
    except DeadEnd:
        raise never_refreshed(place) from None


def simulated_rules(chain: Chain) -> list[list[Rule]]:
    def rule(jump: Jump) -> Rule:
        copies = {age: sorted(sources) for age, sources in jump.assigns.items()}
        return Rule(jump.target, simulated_rate(jump.rate), copies)

    return [[rule(jump) for jump in jumps] for jumps in chain.leaving]


def chain_to_data(chain: Chain) -> dict[str, Any]:
    return {
        "states": chain.states,
        "ages": chain.ages,
        "observed": chain.observed,
        "jumps": [(j.source, j.target, j.rate.to_data(), dict(j.assigns)) for j in chain.jumps],
        "variables": chain.variables,
    }


def chain_from_data(ring: Ring, data: Any) -> Chain:
    jumps = tuple(
        Jump(source, target, Ratio.from_data(ring, *rate), assigns)
        for source, target, rate, assigns in data["jumps"]
    )
    variables = data.get("variables", ())
    return Chain(ring, data["states"], data["ages"], data["observed"], jumps, variables)
