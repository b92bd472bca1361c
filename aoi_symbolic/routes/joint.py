"""A quantity made of several ages of a chain: their least, their greatest or a weighted sum."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio, total
from ..derivation.chain import Ages, Chain
from ..derivation.forward import forward_walks
from ..derivation.joint import JointWalk, Observed, with_least_observed
from ..derivation.refreshing import is_refreshed
from ..derivation.solvers import transform, transforms_from_start
from ..derivation.walk_graphs import joint_graph
from ..errors import AoiError
from ..forms.form import Form
from ..forms.rational.form import RationalForm
from ..parameters.domain import Substitution
from ..phases.graph import Phased
from ..printing.sheet import Sheet
from ..simulators.chains import Mixture, run_several
from ..simulators.log import Log
from .chain import (
    ChainRoute,
    chain_from_data,
    chain_to_data,
    simulated_rules,
    unrefreshed,
    without_zero_rates,
)
from .chain_steps import joint_steps
from .on_a_chain import OnAChain
from .route import Route, SecondResult, Steps, never_refreshed, only_the_age, simulated_rate

_MOST_TERMS_CHECKED = 4
"""The second derivation of the greatest walks forward once for each subset of its terms."""


def route_observing(chain: Chain, observed: Observed) -> Route:
    """The weights may lack the chain's last parameters, which are those that grow in a limit."""
    for ages in observed.weights:
        if not is_refreshed(chain, ages):
            raise unrefreshed(chain, ages)
    observed = observed.with_weights(lambda weight: weight.lifted(chain.ring))
    age = observed.only_age
    return JointRoute(chain, observed) if age is None else ChainRoute(replace(chain, observed=age))


@dataclass(frozen=True, eq=False)
class JointRoute(OnAChain):
    observed: Observed
    inherited: Callable[[], Phased] | None = None
    """The phases of the route that values went into. So a sweep walks only once."""

    kind = "joint"

    @cached_property
    def walk(self) -> JointWalk:
        return JointWalk(self.chain, self.observed)

    @property
    def observed_age(self) -> None:
        return None

    @property
    def weights(self) -> Sequence[Ratio]:
        return list(self.observed.weights.values()) if self.observed.is_weighted else ()

    def with_exponential_slots(self, law: str) -> Form:
        """A weighted sum may grow by more than 1 in a slot."""
        return RationalForm(transform(self.walk.law_in_slots)) if self.weights else self.form(law)

    def require_version_age(self) -> None:
        if self.observed.is_weighted:
            raise AoiError(
                "a weighted sum of ages has no version age. Observe one age, or their min or max."
            )

    def law_names(self, first: str) -> list[str]:
        if first != "age":
            raise only_the_age(first)
        return ["age"]

    def transform(self, law: str) -> Ratio:
        return transform(self.walk.law)

    @cached_property
    def _phased(self) -> Phased:
        return self.inherited() if self.inherited else joint_graph(self.walk)

    def phased(self, law: str) -> Phased:
        return self._phased

    @property
    def has_mean_by_terms(self) -> bool:
        """Each term more doubles the phases."""
        return len(self.observed.weights) > 2 and not self.observed.is_greatest

    def scaled_moment(self, law: str, order: int) -> Ratio:
        if order > 1 or not self.has_mean_by_terms:
            return super().scaled_moment(law, order)
        terms = (JointRoute(self.chain, Observed(dict([w]))) for w in self.observed.weights.items())
        return total(self.chain.ring, (term.scaled_moment(law, 1) for term in terms)).reduced()

    def substituted(self, change: Substitution) -> "JointRoute":
        chain = self.chain.with_rates(change.domain.ring, change)
        observed = self.observed.with_weights(change)
        return JointRoute(chain, observed, lambda: self._phased.with_rates(change))

    def at_zero_rates(self, place: str) -> "JointRoute":
        chain = without_zero_rates(self.chain, place)
        weights = {ages: weight for ages, weight in self.observed.weights.items() if weight}
        if not weights:
            raise AoiError(f"at {place} each weight of the observed sum is 0; make one positive.")
        if not all(is_refreshed(chain, ages) for ages in weights):
            raise never_refreshed(place)
        return JointRoute(chain, replace(self.observed, weights=weights))

    @property
    def is_small(self) -> bool:
        sets: int = 2 ** (len(self.observed.weights) - 1)
        return sets * len(self.chain.states) * len(self.chain.ages) <= 60

    def _forward(self, ages: Ages) -> Ratio:
        """The transform of the least of these ages, with no backward walk."""
        walk = forward_walks(with_least_observed(self.chain, ages))["age"]
        return transforms_from_start({"age": walk})["age"]

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        method, weights, ring = "forward walk", self.observed.weights, self.chain.ring
        if self.observed.is_greatest:
            if len(weights) > _MOST_TERMS_CHECKED:
                return {}
            subsets = (c for n in range(len(weights)) for c in combinations(weights, n + 1))
            parts = (self._forward(frozenset().union(*c)) * (-1) ** (len(c) + 1) for c in subsets)
            return {"age": SecondResult(method, RationalForm(total(ring, parts).reduced()))}
        s = Ratio.variable(ring)
        terms = [RationalForm(self._forward(ages).at(s * w)) for ages, w in weights.items()]
        if len(terms) == 1:
            return {"age": SecondResult(method, terms[0])}
        mean = total(ring, (term.mean_and_variance[0] for term in terms))
        return {"age": SecondResult(method, mean=mean.number())}

    def run(self, messages: int, rng: random.Random, is_slotted: bool) -> Log:
        rules, weights = simulated_rules(self.chain), self.observed.weights
        terms = [(sorted(ages), Fraction(simulated_rate(w))) for ages, w in weights.items()]
        mixture = Mixture(terms, self.observed.is_greatest)
        return run_several(rules, self.chain.ages, mixture, messages, rng, is_slotted)

    def described(self, sheet: Sheet, is_slotted: bool) -> Steps:
        return joint_steps(self.walk, sheet, is_slotted)

    def to_data(self) -> Any:
        return {
            "chain": chain_to_data(self.chain),
            "weights": [(ages, w.to_data()) for ages, w in self.observed.weights.items()],
            "is_greatest": self.observed.is_greatest,
        }

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "JointRoute":
        weights = {ages: Ratio.from_data(ring, *weight) for ages, weight in data["weights"]}
        return cls(chain_from_data(ring, data["chain"]), Observed(weights, data["is_greatest"]))
