"""Format 2: models and distributions as built-in types, Fractions and SymPy expressions.

A system or a distribution is a pair of a tag and its data. Tags and keys never change once they are
released, and a key that was added later has a default.
"""

import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias, cast

from ..algebra.polynomials import Ring
from ..algebra.rational_function import RationalFunction
from ..api.access import core_of
from ..api.law import EvaluatorRecipe, Law, random_variable_of
from ..api.model import Model
from ..api.palm import PalmSteps, palm, queue_of
from ..distributions.base import Distribution
from ..distributions.discrete.rational import GeneratingFunction
from ..distributions.discrete.slotted import SlottedDistribution
from ..distributions.discrete.version_age import VersionAge, version_distribution
from ..distributions.general.distribution import GeneralDistribution
from ..distributions.phase_type.distribution import PhaseTypeDistribution
from ..distributions.rational.distribution import RationalDistribution
from ..distributions.rational.given_phases import GivenPhases
from ..distributions.record import LawRecord
from ..errors import AoiError, quoted
from ..solvers.base import Solver
from ..solvers.queues.solver import queue_distribution
from ..solvers.selection import derived, solver_of
from ..spec.given import GivenDistribution
from ..spec.gossip import GossipNetwork
from ..spec.model import ModelRecord, System, in_solvable_form
from ..spec.parameters.domain import Condition, Domain
from ..spec.parameters.origin import Origin
from ..spec.queue import Queue, exponential_queue
from ..spec.shs.decision import Decision, WrittenRow
from ..spec.shs.reduction import reduced
from ..spec.shs.system import (
    CLOCK,
    IMMEDIATE,
    RATE,
    SLOT,
    AgeCombination,
    AgeTest,
    Clock,
    HybridSystem,
    ShsTransition,
)
from ..spec.time_distributions.base import TimeDistribution
from ..spec.time_distributions.kinds import time_named

Tagged: TypeAlias = tuple[str, Any]


def _unknown(tag: str) -> AoiError:
    return AoiError(
        f"the pickle holds a {quoted(tag)}, which this release lacks. Upgrade aoi-symbolic."
    )


def _ratio(ring: Ring, data: Any) -> RationalFunction:
    return RationalFunction.from_data(ring, *data)


# Origins and domains.


def _write_head(record: ModelRecord | LawRecord) -> dict[str, Any]:
    origin, conditions = record.origin, record.domain.conditions
    return {
        "origin": {
            "title": origin.title,
            "source": origin.source,
            "settings": origin.settings,
            "doubts": origin.warnings,
            "observed": origin.observed,
        },
        "domain": {
            "parameters": record.domain.ring.parameters,
            "conditions": [(each.value.to_data(), each.demand) for each in conditions],
            "may_be_zero": [each.may_be_zero for each in conditions],
            "of_probabilities": [each.is_of_a_probability for each in conditions],
        },
    }


def is_demand_on_a_rate(demand: str) -> bool:
    """For pickles that do not say which conditions may be zero."""
    return " must be positive" in demand


def _read_head(data: Any) -> tuple[Origin, Domain]:
    origin, domain = data["origin"], data["domain"]
    ring, rows = Ring(domain["parameters"]), domain["conditions"]
    flags = domain.get("may_be_zero") or [is_demand_on_a_rate(demand) for _, demand in rows]
    kinds = domain.get("of_probabilities") or [False] * len(rows)
    conditions = (
        Condition(_ratio(ring, value), demand, flag, kind)
        for (value, demand), flag, kind in zip(rows, flags, kinds, strict=True)
    )
    added = origin.get("doubts", ()), origin.get("observed", "")
    return (
        Origin(origin["title"], origin["source"], origin["settings"], *added),
        Domain(ring, tuple(conditions)),
    )


# Systems.


def _write_time(time: TimeDistribution) -> Tagged:
    return time.name, [argument.to_data() for argument in time.arguments]


def _read_time(ring: Ring, stored: Tagged, clock: str) -> TimeDistribution:
    name, arguments = stored
    return time_named(name, [_ratio(ring, each) for each in arguments], clock)


def _write_queue(queue: Queue) -> dict[str, Any]:
    times: dict[str, Any] = {role: _write_time(time) for role, time in queue.times.items()}
    return {"rule": queue.rule, "capacity": queue.capacity, "other": queue.other.to_data(), **times}


def _read_queue(ring: Ring, data: Any) -> Queue:
    arrival = _read_time(ring, data["arrival"], "arrival") if "arrival" in data else None
    service = _read_time(ring, data["service"], "service")
    theirs = data.get("other_service") and _read_time(ring, data["other_service"], "other_service")
    other = _ratio(ring, data["other"])
    return Queue(data["rule"], data["capacity"], arrival, service, other, theirs)


def _write_shs(system: HybridSystem) -> Tagged:
    rows = [(t.source, t.target, t.rate.to_data(), dict(t.resets)) for t in system.transitions]
    data: dict[str, Any] = {"states": system.states, "ages": system.ages, "jumps": rows}
    data |= {"observed": system.observed, "variables": system.variables}
    data |= {"names": [" ".join(each.names) for each in system.transitions]}
    data |= {"named": system.named}
    if system.speeds:
        data["speeds"] = {
            q: {a: v.to_data() for a, v in own.items()} for q, own in system.speeds.items()
        }
    if combination := system.combination:
        weights = [(ages, weight.to_data()) for ages, weight in combination.weights.items()]
        return "joint", {"chain": data, "weights": weights, "is_greatest": combination.is_maximum}
    if system.queue:
        return "queue chain", data | {"queue": _write_queue(system.queue)}
    return "chain", data


def _read_shs(ring: Ring, data: Any) -> HybridSystem:
    names = data.get("names", [""] * len(data["jumps"]))
    transitions = tuple(
        ShsTransition(source, target, _ratio(ring, rate), resets, names=tuple(name.split()))
        for (source, target, rate, resets), name in zip(data["jumps"], names, strict=True)
    )
    variables, stored = data.get("variables", ()), data.get("speeds", {})
    speeds = {q: {age: _ratio(ring, v) for age, v in own.items()} for q, own in stored.items()}
    named = data.get("named", tuple(dict.fromkeys(filter(None, names))))
    return HybridSystem(
        ring,
        data["states"],
        data["ages"],
        data["observed"],
        transitions,
        variables,
        speeds=speeds,
        named=named,
    )


def _write_clocked(written: HybridSystem) -> dict[str, Any]:
    """As it was written. Its reduced form is found again when it is read."""
    return {
        "chain": _write_shs(written),
        "clocks": [(name, _write_time(time)) for name, time in written.clocks],
        "triggers": [
            (t.trigger, t.clock, t.restart, dict(t.takes_over)) for t in written.transitions
        ],
        "guards": [
            [[(age, relation, limit.to_data()) for age, relation, limit in c] for c in each.guard]
            for each in written.transitions
        ],
    }


def _read_clocked(ring: Ring, data: Any) -> HybridSystem:
    system = cast(HybridSystem, _read_system(ring, data["chain"]))
    guards = (
        tuple(
            tuple(AgeTest(age, relation, _ratio(ring, t)) for age, relation, t in c) for c in guard
        )
        for guard in data.get("guards", [()] * len(system.transitions))
    )
    guarded = (replace(t, guard=guard) for t, guard in zip(system.transitions, guards, strict=True))
    rows = zip(guarded, data["triggers"], strict=True)
    transitions = (
        replace(each, trigger=trigger, clock=clock, restart=restart, takes_over=takes_over)
        for each, (trigger, clock, restart, takes_over) in rows
    )
    clocks = (Clock(name, _read_time(ring, time, name)) for name, time in data["clocks"])
    return replace(system, transitions=tuple(transitions), clocks=tuple(clocks))


def _write_system(system: System) -> Tagged:
    match system:
        case HybridSystem(decision=Decision(rows, document)):
            actions = {"rows": [tuple(row) for row in rows], "document": document}
            return "decision", _write_clocked(system) | actions
        case HybridSystem() if system.as_written.tests or system.speeds:
            return "guards", _write_clocked(system.as_written)  # An older release must not read it.
        case HybridSystem() if system.as_written.triggers & {CLOCK, IMMEDIATE}:
            return "clocks", _write_clocked(system.as_written)
        case HybridSystem() if system.triggers == {SLOT}:
            return "slotted", _write_shs(system)
        case HybridSystem() if system.triggers == {RATE}:
            return _write_shs(system)
        case Queue(is_exponential_window=True):
            lam, mu = (rate.to_data() for rate in system.rates)
            return "window", {"imax": system.capacity, "lam": lam, "mu": mu}
        case Queue():
            return "slotted queue" if system.is_slotted else "queue", _write_queue(system)
        case GossipNetwork():
            rates = {"lam": system.lam.to_data(), "mu": system.mu.to_data()}
            return "gossip", {"nodes": system.nodes, "is_ring": system.is_ring, **rates}
        case GivenDistribution(metric, distribution):
            return "given law", {"name": metric, "form": _write_distribution(distribution)}
    raise pickle.PicklingError("the triggers of this SHS have no stored form")


def _read_system(ring: Ring, stored: Tagged) -> System:
    tag, data = stored
    match tag:
        case "chain":
            return _read_shs(ring, data)
        case "queue chain":
            return replace(_read_shs(ring, data), queue=_read_queue(ring, data["queue"]))
        case "joint":
            weights = {ages: _ratio(ring, weight) for ages, weight in data["weights"]}
            combination = AgeCombination(weights, data["is_greatest"])
            return replace(_read_shs(ring, data["chain"]), combination=combination)
        case "slotted":
            return cast(HybridSystem, _read_system(ring, data)).in_slotted_time()
        case "clocks" | "guards":
            return reduced(_read_clocked(ring, data))
        case "decision":
            decision = Decision(tuple(WrittenRow(*row) for row in data["rows"]), data["document"])
            return replace(_read_clocked(ring, data), decision=decision)
        case "queue":
            return in_solvable_form(_read_queue(ring, data))
        case "slotted queue":
            return replace(_read_queue(ring, data), is_slotted=True)
        case "window" | "M/M/1" | "gossip":
            lam, mu = _ratio(ring, data["lam"]), _ratio(ring, data["mu"])
            if tag == "gossip":
                return GossipNetwork(data["nodes"], data["is_ring"], lam, mu)
            return exponential_queue(
                "window" if "imax" in data else "drop", data.get("imax"), lam, mu
            )
        case "given law":
            return GivenDistribution(data["name"], _read_distribution(ring, data["form"]))
    raise _unknown(tag)


# Distributions. One that defers its work is stored as the system that it comes from.


def _write_distribution(distribution: Distribution) -> Tagged:
    match distribution:
        case GivenPhases(function, entries):
            return "given phases", [each.to_data() for each in (function, *entries)]
        case RationalDistribution(function):
            return "rational", function.to_data()
        case GeneratingFunction(function, assumption):
            return "generating function", {"function": function.to_data(), "assumption": assumption}
        case VersionAge(age, rate):
            return "versions", {"age": _write_distribution(age), "rate": rate.to_data()}
        case GeneralDistribution(Queue() as queue, metric):
            return "queue transform", {"queue": _write_queue(queue), "law": metric}
        case GeneralDistribution(system, metric):
            return "regenerative", {"route": _write_system(system), "law": metric}
        case SlottedDistribution(Solver(system), metric):
            return "slotted", {"route": _write_system(system), "law": metric}
        case PhaseTypeDistribution(source=Solver(system), metric=metric, exact=exact):
            transform = exact and exact.function.to_data()
            return "phase-type", {
                "route": _write_system(system),
                "law": metric,
                "transform": transform,
            }
    raise pickle.PicklingError(f"{type(distribution).__name__} has no stored form")


def _read_distribution(ring: Ring, stored: Tagged) -> Distribution:
    tag, data = stored
    match tag:
        case "given phases":
            function, *entries = (_ratio(ring, each) for each in data)
            return GivenPhases(function, tuple(entries))
        case "rational":
            return RationalDistribution(_ratio(ring, data))
        case "generating function":
            return GeneratingFunction(_ratio(ring, data["function"]), data["assumption"])
        case "versions" | "versions of a general age":
            return version_distribution(
                _read_distribution(ring, data["age"]), _ratio(ring, data["rate"])
            )
        case "queue transform" | "M/G/inf":
            if not (queue := _read_queue(ring, data["queue"])).has_shs:
                return queue_distribution(queue, data["law"])
            return _read_distribution(
                ring, ("regenerative", data | {"route": ("queue", data["queue"])})
            )
        case "slotted" | "phase-type" | "regenerative":
            solver = solver_of(_read_system(ring, data["route"]), data["law"])
            assert solver is not None
            distribution = solver.distribution(data["law"])
            if data.get("transform") and isinstance(distribution, PhaseTypeDistribution):
                distribution.exact = RationalDistribution(_ratio(ring, data["transform"]))
            return distribution
    raise _unknown(tag)


# Records.


def _write_law(law: LawRecord) -> dict[str, Any]:
    return _write_head(law) | {"form": _write_distribution(law.distribution), "name": law.name}


def _read_law(data: Any) -> LawRecord:
    origin, domain = _read_head(data)
    return LawRecord(origin, domain, _read_distribution(domain.ring, data["form"]), data["name"])


def _write_model(model: ModelRecord) -> dict[str, Any]:
    stored = _write_system(model.system)
    if model.version_rate is not None:
        stored = "versions", {"network": stored, "rate": model.version_rate.to_data()}
    if model.infinite_rates:
        stored = "limit", {"finite": stored, "growing": model.infinite_rates}
    known = {name: _write_distribution(each) for name, each in derived(model).copy().items()}
    return _write_head(model) | {"route": stored, "derived": known}


def _read_model(data: Any) -> ModelRecord:
    origin, domain = _read_head(data)
    (tag, inner), ring, rate, infinite = data["route"], domain.ring, None, ()
    while tag in ("limit", "versions"):
        if tag == "limit":
            infinite, (tag, inner) = inner["growing"], inner["finite"]
            ring = Ring([*ring.parameters, *infinite])
        else:
            rate, (tag, inner) = _ratio(ring, inner["rate"]), inner["network"]
    system, rate = _read_system(ring, (tag, inner)), None if rate is None else rate.lifted(ring)
    model = ModelRecord(origin, domain, system, rate, infinite)
    for name, stored in data["derived"].items():
        derived(model)[name] = _read_distribution(domain.ring, stored)
    return model


_unpickled = lru_cache(maxsize=16)(pickle.loads)
"""A worker gets the same evaluator with each task, and builds it once."""


def _read_evaluator(data: Any) -> object:
    law: Law = _unpickled(data["law"])
    return law.numeric(data["target"]) if data["target"] else random_variable_of(law)


class Kind(NamedTuple):
    """A class whose objects are stored, with the functions to and from plain data."""

    type: type
    write: Callable[[Any], Any]
    read: Callable[[Any], object]


KINDS = {
    "law": Kind(Law, lambda law: _write_law(core_of(law)), lambda data: Law(_read_law(data))),
    "model": Kind(Model, lambda m: _write_model(core_of(m)), lambda data: Model(_read_model(data))),
    "palm steps": Kind(
        PalmSteps,
        lambda steps: _write_model(queue_of(steps)),
        lambda d: palm(Model(_read_model(d))),
    ),
    "evaluator": Kind(
        EvaluatorRecipe, lambda e: {"law": e.law, "target": e.target}, _read_evaluator
    ),
    "law core": Kind(LawRecord, _write_law, _read_law),
    "model core": Kind(ModelRecord, _write_model, _read_model),
}
