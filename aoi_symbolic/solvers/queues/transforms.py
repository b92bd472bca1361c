"""The four transforms of the unbounded queues, in the shape in which a paper states them.

G is the transform of the service time, and A that of the time between arrivals. Unless a formula
gives it, the age follows by Palm inversion: (delivery age - peak age)/(s * mean interdelivery).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ...algebra.symbols import s
from ...distributions.general.transform import OF_THE_TIME, QueueTransform
from ...spec.catalogue.literature import SHARED_QUEUE_CORRECTION
from ...spec.queue import Queue
from ...spec.syntax.quantities import METRICS
from ...spec.time_distributions.base import TimeDistribution
from ...spec.time_distributions.bounded import Fixed
from ...spec.time_distributions.busy_period import BusyPeriod
from .roots import sigma_of, sojourn_modes

Transforms = Mapping[str, QueueTransform]


class QueueFormulas(NamedTuple):
    name: str
    """The name of the paragraph that explains the formulas in a report."""
    laws: Callable[[Queue], Transforms]


def _at(time: TimeDistribution, shift: sp.Expr = sp.S.Zero) -> sp.Expr:
    """The time's transform at s + shift."""
    return OF_THE_TIME(s + shift) if time.phases is None else time.transform(s + shift)


def _metrics(
    time: TimeDistribution, age: sp.Expr, delivery: sp.Expr, peak: sp.Expr, between: sp.Expr
) -> dict[str, QueueTransform]:
    exprs = (age, delivery, peak, between)
    return {name: QueueTransform(expr, time) for name, expr in zip(METRICS, exprs, strict=True)}


def _arrival(queue: Queue) -> TimeDistribution:
    assert queue.arrival is not None
    return queue.arrival


def _rate(time: TimeDistribution) -> sp.Expr:
    return (1 / time.mean).expr()


# Any service.


def _unbounded(queue: Queue) -> Transforms:
    lam, service = _rate(_arrival(queue)), queue.service
    g, shifted, idle = _at(service), _at(service, lam), 1 - lam * service.mean.expr()
    front, waiting, leaving = idle * s * g, 1 / (s - lam + lam * g), 1 / (s + lam * shifted)
    age, peak = front * (waiting - leaving), front * (g * waiting - shifted * leaving)
    return _metrics(service, age, front * waiting, peak, g * (1 - idle * s / (s + lam)))


def _fixed_delay(queue: Queue) -> Transforms:
    """Updates that all take the same time never overtake each other."""
    lam, g = _rate(_arrival(queue)), _at(queue.service)
    between = lam / (s + lam)
    return _metrics(queue.service, g * between, g, g * between, between)


def _shared(queue: Queue) -> Transforms:
    lam, other, mu = _rate(_arrival(queue)), queue.other.expr(), _rate(queue.service)
    busy = BusyPeriod((queue.other, 1 / queue.service.mean))
    total, eta = lam + other, mu - lam - other
    phi, delivery = s + total - other * _at(busy, lam), eta / (s + eta)
    front, empty = lam / (total * s + lam * mu), mu * eta / (phi * (phi + eta))
    peak = front * (mu * delivery - s * empty)
    laws = _metrics(busy, front * (total * delivery + lam * empty), delivery, peak, lam / (s + lam))
    return laws | {"age": replace(laws["age"], correction=SHARED_QUEUE_CORRECTION)}


# Any arrivals.


def _with_sojourn(
    queue: Queue, modes: list[tuple[sp.Expr, sp.Expr, sp.Expr]]
) -> dict[str, QueueTransform]:
    """The time in the system mixes exponentials. Each has a weight, a rate, and A at that rate."""
    arrival = _arrival(queue)
    a, g = _at(arrival), _at(queue.service)

    def terms(weight: sp.Expr, eta: sp.Expr, at_eta: sp.Expr) -> list[sp.Expr]:
        delivery = eta / (s + eta)
        if isinstance(arrival, Fixed):  # Then the time before an update says nothing of its wait.
            peak = a * delivery
        else:
            peak = g * (a - s * _at(arrival, eta) / (s + eta))
        age = (delivery - peak) / (s * arrival.mean.expr())
        between = g * (eta * a - s * at_eta) / (eta - s)
        return [weight * each for each in (age, delivery, peak, between)]

    rows = [terms(*mode) for mode in modes]
    return _metrics(arrival, *(sp.Add(*column) for column in zip(*rows, strict=True)))


def _exponential_service(queue: Queue) -> Transforms:
    mu = _rate(queue.service)
    sigma, constants = sigma_of(_arrival(queue), mu)
    eta = mu * (1 - sigma)
    shorter = {_arrival(queue).transform(eta): sigma}
    laws = _with_sojourn(queue, [(sp.S.One, eta, sigma)])
    laws["interdelivery"] = replace(laws["interdelivery"], removable=(eta,))
    return {name: replace(law, constants=constants, shorter=shorter) for name, law in laws.items()}


def _phases_on_both_sides(queue: Queue) -> Transforms:
    arrival = _arrival(queue)
    modes, constants = sojourn_modes(arrival, queue.service)
    laws = _with_sojourn(queue, [(weight, eta, arrival.transform(eta)) for weight, eta in modes])
    return {name: replace(law, constants=constants) for name, law in laws.items()}


def formulas_for(queue: Queue) -> QueueFormulas | None:
    if queue.capacity is not None:
        return None
    if queue.rule == "window":
        is_fixed = queue.is_poisson and isinstance(queue.service, Fixed)
        return QueueFormulas("fixed delay", _fixed_delay) if is_fixed else None
    if queue.other:
        is_shared = queue.is_poisson and queue.service.is_exponential
        return QueueFormulas("shared", _shared) if is_shared else None
    if queue.is_poisson:
        return QueueFormulas("unbounded", _unbounded)
    if queue.service.is_exponential:
        return QueueFormulas("exponential service", _exponential_service)
    return QueueFormulas("phases", _phases_on_both_sides) if queue.is_phase_type else None
