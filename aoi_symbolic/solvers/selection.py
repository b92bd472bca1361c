"""The construct stage: it selects a solver for a model record, and derives a distribution.

Two steps may follow any solver. The version age is a Poisson count over the age, and a model with
infinite rates has the limits of the distributions at finite ones.
"""

from collections.abc import Sequence
from typing import Any

from ..algebra.symbols import name_of
from ..distributions.abilities import limit_of
from ..distributions.base import Distribution
from ..distributions.discrete.version_age import version_distribution
from ..distributions.record import LawRecord
from ..errors import LimitError, NotADistribution, UnequalSpeeds
from ..progress import stage
from ..spec.given import GivenDistribution
from ..spec.model import ModelRecord, System
from ..spec.queue import Queue
from ..spec.syntax.quantities import METRICS, VERSION_AGE
from .base import SecondResult, Solver
from .given import GivenSolver
from .gossip import GossipSolver
from .palm.solver import PalmSolver
from .queues.slotted import SlottedQueueSolver
from .queues.solver import QueueSolver, nearest_solvable
from .regenerative.solver import RegenerativeSolver
from .shs.several_ages import SeveralAgesSolver
from .shs.slotted import SlottedSolver
from .shs.solver import ShsSolver

SOLVERS: list[type[Solver[Any]]] = [
    PalmSolver,
    ShsSolver,
    SeveralAgesSolver,
    SlottedSolver,
    RegenerativeSolver,
    GossipSolver,
    SlottedQueueSolver,
    QueueSolver,
    GivenSolver,
]
"""The first solver that has the metric and accepts the system is used."""
_TOO_LARGE = (
    "The exact transform of the {} would take minutes, so only a simulation checks it, and any "
    "further metrics are left out."
)


def solver_of(system: System, metric: str = "age") -> Solver[Any] | None:
    kinds = (kind for kind in SOLVERS if metric in kind.metrics and kind.accepts(system))
    return next((kind(system) for kind in kinds), None)


def select_solver(model: ModelRecord, metric: str = "age") -> Solver[Any]:
    """A model keeps its solvers, so that its metrics share their intermediate results."""
    model.require_policy()
    if solver := solver_of(model.system, metric):
        selected: dict[type, Solver[Any]] = model.memo.setdefault("solvers", {})
        return selected.setdefault(type(solver), solver)
    lack = f"there is no exact solver for {model.origin.title}."
    if isinstance(model.system, Queue) and metric in METRICS:
        raise NotADistribution(f"{lack} {nearest_solvable(model.system)}")
    raise NotADistribution(f"{lack} Its {metric} cannot be derived, so choose another model.")


def derived(model: ModelRecord) -> dict[str, Distribution]:
    """The distributions of the model that were constructed so far."""
    known: dict[str, Distribution] = model.memo.setdefault("distributions", {})
    return known


def construct(model: ModelRecord, metric: str) -> LawRecord:
    """The distribution of one metric of a model, such as its age."""
    name, known = model.metric_name(metric), derived(model)
    if name not in known:
        with stage(name.replace("_", " ")):
            is_given = isinstance(model.system, GivenDistribution)
            solved = "age" if is_given or name == VERSION_AGE else name
            known[name] = _finished(model, name, select_solver(model, solved).distribution(solved))
    return LawRecord(model.origin, model.domain, known[name], name, model)


def _finished(model: ModelRecord, metric: str, distribution: Distribution) -> Distribution:
    """Count the versions within the age, and take the limit at infinite rates."""
    rate = model.version_rate if metric == VERSION_AGE else None
    if rate is not None and rate.expr().has(*model.infinite_rates):
        distribution, rate = version_distribution(distribution, rate), None
    if model.infinite_rates:
        place = ", ".join(f"{name_of(v)}=inf" for v in model.infinite_rates)
        distribution = limit_of(distribution, model.domain.ring, place)
    if rate is None:
        return distribution
    return version_distribution(distribution, model.domain.ratio(rate.expr()))


def construct_within_limits(
    model: ModelRecord, metrics: Sequence[str]
) -> tuple[dict[str, LawRecord], list[str]]:
    """The first metric, those others that can be derived, and a sentence on the rest.

    Each has its exact transform, except that the last may be too large for that.
    """
    laws: dict[str, LawRecord] = {}
    lacking = []
    for name in metrics:
        try:
            law = construct(model, name)
            if law.distribution.uses_phases("checks"):
                lacking.append(_TOO_LARGE.format(name.replace("_", " ")))
                return laws | {name: law}, lacking
            laws[name or "given"] = law.to_rational()
        except (LimitError, UnequalSpeeds) as error:
            if not laws:
                raise
            lacking.append(f"The distribution of the {name} is left out: {error}")
    return laws, lacking


def second_derivation(model: ModelRecord, metrics: Sequence[str]) -> dict[str, SecondResult]:
    """Those of the metrics that an independent method can give."""
    solved = {name: "age" if name == VERSION_AGE else name for name in metrics}
    results, found = select_solver(model).second_derivation([*solved.values()]), {}
    for name in (name for name in metrics if solved[name] in results):
        method, distribution, mean = results[solved[name]]
        if distribution is not None:
            found[name] = SecondResult(method, _finished(model, name, distribution))
        elif mean is not None and not model.infinite_rates:
            rate = model.version_rate if name == VERSION_AGE else None
            found[name] = SecondResult(
                method, mean=mean if rate is None else mean * (rate.number() or 0)
            )
    return found


def require_solvable(model: ModelRecord) -> None:
    """Refuse a model that no solver accepts, and a user's transform whose inverse goes below 0."""
    select_solver(model)
    if not model.metric_name("age"):
        construct(model, "age").require_distribution()
