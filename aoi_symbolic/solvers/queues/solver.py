"""The solver of the queues that have no finite SHS, from their known transforms."""

import math
from collections.abc import Sequence
from typing import Self

from ...algebra.rational_function import RationalFunction
from ...distributions.base import Distribution
from ...distributions.general.by_transform import TransformDistribution
from ...distributions.general.infinite_server import InfiniteServerDistribution
from ...distributions.phase_type.distribution import PhaseTypeDistribution
from ...distributions.phase_type.graph import RatedGraph, in_series
from ...distributions.phase_type.source import PhaseSource
from ...distributions.rational.distribution import RationalDistribution
from ...spec.model import System
from ...spec.parameters.domain import Substitution
from ...spec.queue import Queue
from ..base import SecondResult, Solver
from .transforms import formulas_for

_MOST_PHASES = 12


def _is_infinite_server(queue: Queue) -> bool:
    """True for M/G/∞."""
    return queue.rule == "window" and queue.capacity is None and queue.is_poisson


def queue_distribution(queue: Queue, metric: str) -> Distribution:
    formulas = formulas_for(queue)
    if formulas is None:
        return InfiniteServerDistribution(queue, metric, queue_distribution)
    transform = formulas.laws(queue)[metric]
    if not transform.is_rational:
        return TransformDistribution(queue, metric, queue_distribution, transform)
    return RationalDistribution(RationalFunction.from_expr(queue.ring, transform.expr).reduced())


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


_PHASES = "a time with phases, such as erlang(3, 3)"


def nearest_solvable(queue: Queue) -> str:
    """Advice on what to change in a queue that no solver accepts."""
    if queue.rule == "window":
        if queue.capacity is None:
            return f"Leave arrival out, for Poisson arrivals; or give a finite imax and {_PHASES}"
        return f"With Poisson arrivals, imax=inf takes any delay. A finite imax needs {_PHASES}"
    if queue.other:
        return (
            "With Poisson arrivals, fcfs capacity=1 and multisource take other sources and any "
            f"service, and fcfs capacity=inf an exponential one. Finite room also takes {_PHASES}"
        )
    if queue.is_poisson:
        return f"This service works with capacity=1, 2 or inf. Any capacity takes {_PHASES}"
    if queue.service.is_exponential:
        return (
            "These arrivals work on fcfs with capacity=1 or inf, and on preemptive. Any queue with "
            f"finite room takes {_PHASES}"
        )
    return (
        "Leave arrival out, for Poisson arrivals, or service, for an exponential one; fcfs with "
        f"capacity=1 or inf then works. Or give on both sides {_PHASES}"
    )
