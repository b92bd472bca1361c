"""The solver of the unbounded queues, from their known transforms."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from ...algebra.rational_function import RationalFunction
from ...distributions.base import Distribution
from ...distributions.general.infinite_server import InfiniteServerDistribution
from ...distributions.general.queue_distribution import QueueDistribution
from ...distributions.general.shared_distribution import SharedDistribution
from ...distributions.general.shared_transform import SharedTransform
from ...distributions.phase_type.distribution import PhaseTypeDistribution
from ...distributions.phase_type.graph import RatedGraph, in_series
from ...distributions.phase_type.source import PhaseSource
from ...distributions.rational.distribution import RationalDistribution
from ...spec.model import System
from ...spec.parameters.domain import Substitution
from ...spec.queue import Queue
from ...spec.time_distributions.gamma import Erlang, Exponential
from ..base import SecondResult, Solver
from .transforms import formulas_for

_MOST_PHASES = 12


def _is_infinite_server(queue: Queue) -> bool:
    """True for M/G/∞. Its formulas need the CDF of the delay, which a sum without phases lacks."""
    has_cdf = queue.service.phases is not None or len(queue.service.summands) == 1
    return queue.rule == "window" and queue.capacity is None and queue.is_poisson and has_cdf


def queue_distribution(queue: Queue, metric: str) -> Distribution:
    formulas = formulas_for(queue)
    if formulas is None:
        return InfiniteServerDistribution(queue, metric, queue_distribution)
    transform = formulas.laws(queue)[metric]
    if transform.is_rational:
        function = RationalFunction.from_expr(queue.ring, transform.expr)
        return RationalDistribution(function.reduced())
    if isinstance(transform, SharedTransform):
        return SharedDistribution(queue, metric, queue_distribution, transform)
    return QueueDistribution(queue, metric, queue_distribution, transform)


class QueueSolver(Solver[Queue], PhaseSource):
    @staticmethod
    def accepts(system: System) -> bool:
        if not isinstance(system, Queue):
            return False
        return _is_infinite_server(system) or formulas_for(system) is not None

    def distribution(self, metric: str) -> Distribution:
        if self._is_mm1:
            return PhaseTypeDistribution(self, metric)
        return queue_distribution(self.system, metric)

    @property
    def _is_mm1(self) -> bool:
        queue = self.system
        return (queue.rule, queue.capacity, len(queue.rates)) == (
            "drop",
            None,
            2,
        ) and not queue.other

    def transform(self, metric: str) -> RationalFunction:
        return RationalDistribution.of(queue_distribution(self.system, metric), "M/M/1").function

    def graph(self, metric: str) -> RatedGraph:
        """M/M/1 as mixtures of sums of exponential times, which make its evaluators quick."""
        lam, mu = self.system.rates
        load, spare, one = lam / mu, mu - lam, lam**0
        mixtures = {
            "age": [
                (1 - load, [lam, mu]),
                ((1 - load) * load, [lam, mu, mu]),
                (load**2, [spare, mu, mu]),
            ],
            "delivery_age": [(one, [spare])],
            "peak_age": [(1 - load, [lam, mu, mu]), (load, [spare, mu, mu])],
            "interdelivery": [(one, [lam])],
        }
        return in_series(mixtures[metric])

    def substituted(self, change: Substitution) -> Self:
        return type(self)(self.system.substituted(change))

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        """The age of M/M/1 has a known closed form, which checks the formula of M/G/1."""
        if not self._is_mm1:
            return {}
        (lam, mu), s = self.system.rates, RationalFunction.variable(self.system.ring)
        spare = mu - lam
        age = spare / (s + spare) - spare * s * (s + lam + mu) / ((s + mu) ** 2 * (s + lam))
        return {"age": SecondResult("closed form", RationalDistribution(age.reduced()))}

    @property
    def is_small(self) -> bool:
        """With phases on both sides the formulas need numbers, and with many they grow long."""
        counts = [len(time.phases.moves) for time in self.system.times.values() if time.phases]
        return math.prod(counts) == max(counts, default=1) <= _MOST_PHASES


def nearest_solvable(queue: Queue) -> str:
    """A sentence that lists the changes, each of which alone would give this queue a solver."""
    one = RationalFunction.constant(queue.ring, 1)
    exponential, erlang = Exponential((one,)), Erlang((one * 2, one))
    arrival = queue.arrival if queue.arrival is None or queue.arrival.phases else erlang
    service = queue.service if queue.service.phases else erlang
    theirs = queue.service_of_others if queue.service_of_others.phases else erlang
    changed = {
        "Poisson arrivals": replace(queue, arrival=exponential),
        "exponential service times": replace(queue, service=exponential, other_service=None),
        "phase-type times, such as erlang(3, 3)": replace(
            queue, arrival=arrival, service=service, other_service=theirs
        ),
        "no other sources": replace(queue, other=one * 0),
    }
    key = {"drop": "capacity", "window": "imax"}.get(queue.rule)
    sizes = {"drop": (None,), "window": (1, None)}.get(queue.rule, ())
    changed |= {f"{key}={size or 'inf'}": replace(queue, capacity=size) for size in sizes}
    if queue.capacity is None:
        changed[f"a finite {key}"] = replace(queue, capacity=3)
    found = [k for k, q in changed.items() if q.has_shs or QueueSolver.accepts(q)]
    if len(found) < 2:
        found = found or ["Poisson arrivals and exponential service times"]
        return f"It can be solved with {found[0]}."
    return f"Any one of these changes makes it solvable: {'; '.join(found)}."
