"""The four transforms of the unbounded queues, in the shape in which a paper states them.

G is the transform of the service time, and A that of the time between arrivals. Unless a formula
gives it, the age follows by Palm inversion: (delivery age - peak age)/(s * mean interdelivery).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ...algebra.symbols import s
from ...distributions.general.shared_transform import PSI, SharedTransform, of_time
from ...distributions.general.transform import QueueTransform
from ...spec.catalogue.literature import SHARED_QUEUE_CORRECTION
from ...spec.queue import Queue
from ...spec.syntax.quantities import METRICS
from ...spec.time_distributions.base import TimeDistribution
from ...spec.time_distributions.bounded import Fixed
from .roots import sigma_of, sojourn_modes

Transforms = Mapping[str, QueueTransform]


class QueueFormulas(NamedTuple):
    name: str
    """The name of the paragraph that explains the formulas in a report."""
    laws: Callable[[Queue], Transforms]


def _at(time: TimeDistribution, shift: sp.Expr = sp.S.Zero) -> sp.Expr:
    """The time's transform at s + shift."""
    return of_time(time, s + shift)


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


def _poisson_arrivals(queue: Queue) -> Transforms:
    """M/G/1, which other sources may share. H is the transform of their service time."""
    lam, other, idle = _rate(_arrival(queue)), queue.other.expr(), 1 - queue.load.expr()
    ours, theirs = queue.service, queue.service_of_others

    def g(point: sp.Expr) -> sp.Expr:
        return of_time(ours, point)

    def others(point: sp.Expr) -> sp.Expr:
        return other * (1 - of_time(theirs, point, theirs is ours))

    def waiting(point: sp.Expr) -> sp.Expr:
        if theirs is ours:
            return 1 / (point - (lam + other) + (lam + other) * g(point))
        return 1 / (point - lam + lam * g(point) - others(point))

    psi = PSI if other else s + lam
    front, leaving, ahead = idle * s * g(s), 1 / (s + lam * g(psi)), lam / (lam + others(s))
    age = ahead * front * (waiting(s) - leaving)
    peak = ahead * front * (g(s) * waiting(s) - g(psi) * leaving)
    lead = psi - s  # The next line is the delivery age there, shortened by the equation of psi.
    emptied = idle * lead * g(lead) / (lam * g(lead) + others(psi) - others(lead))
    between = ahead * g(s) * (1 - emptied * s / psi)
    laws = _metrics(ours, age, front * waiting(s), peak, between)
    return _shared(queue, laws) if other else laws


def _shared(queue: Queue, laws: Transforms) -> Transforms:
    """With one service time for all, the delivery age is that of plain M/G/1."""
    lam, other, theirs = _rate(_arrival(queue)), queue.other.expr(), queue.service_of_others
    shared: dict[str, QueueTransform] = {
        name: SharedTransform(law.expr, law.time, lam=lam, other=other, others_time=theirs)
        for name, law in laws.items()
    }
    if theirs is queue.service:
        shared["delivery_age"] = laws["delivery_age"]
        if theirs.is_exponential:  # By Burke's theorem, the deliveries are a Poisson process.
            shared["interdelivery"] = QueueTransform(lam / (s + lam), theirs)
            shared["age"] = replace(shared["age"], correction=SHARED_QUEUE_CORRECTION)
    return shared


def _fixed_delay(queue: Queue) -> Transforms:
    """Updates that all take the same time never overtake each other."""
    lam, g = _rate(_arrival(queue)), _at(queue.service)
    between = lam / (s + lam)
    return _metrics(queue.service, g * between, g, g * between, between)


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
    if queue.capacity is not None or queue.is_slotted:
        return None
    if queue.rule == "window":
        is_fixed = queue.is_poisson and isinstance(queue.service, Fixed)
        return QueueFormulas("fixed delay", _fixed_delay) if is_fixed else None
    if queue.is_poisson:
        return QueueFormulas("unbounded", _poisson_arrivals)
    if queue.other:
        return None
    if queue.service.is_exponential:
        return QueueFormulas("exponential service", _exponential_service)
    return QueueFormulas("phases", _phases_on_both_sides) if queue.is_phase_type else None
