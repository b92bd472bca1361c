"""`ModelRecord`: the one description of a model, from which every later stage works.

The catalogue, both file formats and `markov_model` produce it. It derives nothing: the solvers, the
simulators and the report read it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import sympy as sp

from ..algebra.polynomials import Ring
from ..algebra.rational_function import RationalFunction
from ..errors import AoiError, printable
from ..storable import Storable
from .given import GivenDistribution, only_metric
from .gossip import GossipNetwork
from .parameters.domain import Domain, Rates, Substitution, infinite_names
from .parameters.origin import Origin
from .queue import EXAMPLE_SHAPE, Queue
from .queue_as_shs import ages_of, queue_as_shs
from .shs.reduction import reduced_again, without_zero_rates
from .shs.system import HybridSystem
from .syntax.quantities import METRICS, VERSION_AGE

System: TypeAlias = HybridSystem | Queue | GossipNetwork | GivenDistribution
"""An SHS, unless listing its transitions is impossible or needless.

A queue stays a `Queue` if it is unbounded, if times without phases overlap in it, or if it
is the M/M/Imax/Imax* queue, whose solver needs no list. `as_shs` lists that one.
"""


@dataclass(frozen=True, eq=False)
class ModelRecord(Storable):
    origin: Origin
    domain: Domain
    system: System
    version_rate: RationalFunction | None = None
    """The rate at which the source generates versions, if the version age is asked for."""
    infinite_rates: tuple[sp.Symbol, ...] = ()
    """The parameters that tend to infinity. In `ring` they follow those of the domain."""
    memo: dict[str, Any] = field(default_factory=dict, init=False)
    """A place where the construct stage keeps what it has derived from this record."""

    @property
    def ring(self) -> Ring:
        """The ring of the system's rates."""
        if not self.infinite_rates:
            return self.domain.ring
        return Ring([*self.domain.ring.parameters, *self.infinite_rates])

    @property
    def order(self) -> Sequence[RationalFunction]:
        """Differences of times that its formulas take to be positive. Other values may go in."""
        return self.system.order or () if isinstance(self.system, HybridSystem) else ()

    @property
    def formula_domain(self) -> Domain:
        return self.domain.where_positive(self.order)

    @property
    def ages(self) -> Sequence[str]:
        """The names of the ages that can be observed."""
        if isinstance(self.system, GivenDistribution):
            return ["monitor"]
        return ages_of(self.system) if isinstance(self.system, Queue) else self.system.ages

    @property
    def observed_age(self) -> str | None:
        """The name of the observed age; None if a combination of ages is observed."""
        if not isinstance(self.system, HybridSystem):
            return self.ages[0]
        return None if self.system.combination else self.ages[self.system.observed]

    @property
    def state_variables(self) -> Sequence[str]:
        return self.system.variables if isinstance(self.system, HybridSystem) else ()

    @property
    def rates(self) -> Sequence[RationalFunction]:
        """The transition rates."""
        return () if isinstance(self.system, GivenDistribution) else self.system.rates

    def metrics(self, first: str) -> list[str]:
        """The metrics that the model has, led by the one that a user gets by asking for `first`."""
        if first == VERSION_AGE and self.version_rate is not None:
            return [first]
        if isinstance(self.system, GivenDistribution):
            return [only_metric(self.system.metric, first)]
        if self.observed_age is None:
            if first != "age":
                raise only_the_age(first)
            return ["age"]
        return [first, *(name for name in METRICS if name != first)]

    def metric_name(self, asked: str) -> str:
        return self.metrics(asked)[0]

    @property
    def is_slotted(self) -> bool:
        return isinstance(self.system, HybridSystem | Queue) and self.system.is_slotted

    @property
    def has_decision(self) -> bool:
        return isinstance(self.system, HybridSystem) and self.system.decision is not None

    def require_policy(self) -> None:
        """Refuse a model whose actions no policy picks yet."""
        if self.has_decision:
            name = printable(self.origin.source[0]) if self.origin.source else "MODEL"
            raise AoiError(
                "this model has actions and no policy that picks them, so it has no distribution "
                f"yet. Find a policy with `aoi solve {name} --for policy --minimize mean --out "
                "best.toml`, with a value for each parameter, and then use best.toml. In Python, "
                'use aoi.solve(model, vary="policy", minimize="mean").model.'
            )

    def as_shs(self) -> HybridSystem:
        """The SHS that has all of its `ages`."""
        match self.system:
            case HybridSystem():
                return self.system
            case GossipNetwork():
                return self.system.by_node
            case Queue(has_shs=True):
                return queue_as_shs(self.system)
        raise AoiError(
            "only the age at the monitor of this model can be observed. For other ages or for a "
            "weighted sum, write the model as a model file."
        )

    def substituted(self, rates: Rates) -> "ModelRecord":
        """Put in the finite values, and then note which rates tend to infinity."""
        change = self.domain.substitution(rates)
        model = self.changed(change)
        if change.reaches_zero:
            model = replace(model, system=_at_zero_rates(model.system, change.place))
        if names := infinite_names(rates, self.domain):
            domain, ordering = model.domain.limit(names)
            model = model.changed(ordering)
            growing = ordering.domain.ring.parameters[len(domain.names) :]
            return replace(model, domain=domain, infinite_rates=growing + model.infinite_rates)
        return model

    def changed(self, change: Substitution) -> "ModelRecord":
        """The model after a change of its parameters."""
        wide = change.widened(self.infinite_rates) if self.infinite_rates else change
        return ModelRecord(
            self.origin.with_settings(change.settings),
            change.domain,
            in_solvable_form(self.system.substituted(wide)),
            None if self.version_rate is None else wide(self.version_rate),
            wide.domain.ring.parameters[len(change.domain.names) :],
        )

    @property
    def example_in_words(self) -> str:
        """What `example` puts in the place of a `general` time."""
        if isinstance(self.system, Queue) and self.system.has_gamma_example:
            return f"gamma with the shape {EXAMPLE_SHAPE}"
        return "uniform from 1/2 to 3/2 of its mean"

    def example(self) -> "ModelRecord":
        """The model with a specific time distribution in the place of each `general` one."""
        match self.system:
            case Queue(is_fully_specified=False) | HybridSystem(is_fully_specified=False):
                return replace(self, system=in_solvable_form(self.system.example()))
            case GivenDistribution(metric, given) if given.example() is not given:
                return replace(self, system=GivenDistribution(metric, given.example()))
        return self


def in_solvable_form(system: System) -> System:
    """Values can give a gamma time phases, and so change the SHS, or give a queue one."""
    if isinstance(system, Queue) and system.has_shs and not system.is_exponential_window:
        return replace(queue_as_shs(system), queue=system)
    return reduced_again(system) if isinstance(system, HybridSystem) else system


def _at_zero_rates(system: System, place: str) -> System:
    """Queues and gossip networks refuse a rate of 0 already when it is substituted."""
    match system:
        case HybridSystem():
            return without_zero_rates(system, place)
        case GivenDistribution():
            return replace(system, distribution=system.distribution.at_zero_rates(place))
    return system


def only_the_age(asked: str) -> AoiError:
    return AoiError(
        f"{asked} is defined by the deliveries to one monitor, so a minimum, a maximum or a "
        "weighted sum of ages has none. Leave --law out, or observe one age."
    )
