"""Estimates from a simulated run, with standard errors from batch means."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from ...distributions.numerics.arrays import Floats
from ...errors import AoiError, quoted
from ...spec.model import ModelRecord, only_the_age
from ...spec.rewards import read_reward
from ...spec.syntax.arguments import VERSION_RATE, read_count
from ...spec.syntax.quantities import (
    VERSION_AGE,
    Quantity,
    read_metric,
    read_quantity,
    require_word,
)
from ..quantities import about, in_terms_of
from .log import STRETCHES, DeliveryLog, duration
from .run import simulated_log
from .samples import Sample, readings

MESSAGES = 100_000
BATCHES = 30
_STUDENT = 2.0452
"""The 97.5% point of Student's t with BATCHES - 1 degrees of freedom."""
WARM_UP = 0.02
_FEWEST_DELIVERIES = 20 * BATCHES
_MOST_CORRELATION = 0.5


class Estimate(NamedTuple):
    """An estimate from a simulation.

    Attributes
    ----------
    value : float
        The estimated value.
    error : float
        Its standard error, from the means of 30 batches.
    interval : tuple of float
        The 95% confidence interval.

    Examples
    --------
    >>> run = aoi.simulate("window", imax=2, lam=1, mu=1, messages=20_000)
    >>> print("%.2f +- %.2f" % run.estimate("mean"))
    1.88 +- 0.02
    """

    value: float
    error: float

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval."""
        return self.value - _STUDENT * self.error, self.value + _STUDENT * self.error


def _batches(count: int, batches: int = BATCHES) -> list[slice]:
    return [slice(k * count // batches, (k + 1) * count // batches) for k in range(batches)]


def batch_estimate(statistic: Callable[[slice], float], count: int) -> Estimate:
    parts = [statistic(rows) for rows in _batches(count)]
    return Estimate(statistic(slice(0, count)), float(np.std(parts, ddof=1) / np.sqrt(BATCHES)))


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """One simulated run without its warm-up, as ``aoi.simulate`` returns it.

    Attributes
    ----------
    deliveries : int
        The number of informative deliveries.
    is_long_enough : bool
        False if the run is too short for its standard errors to be trusted.

    Examples
    --------
    >>> run = aoi.simulate("window", imax=2, lam=1, mu=1, messages=20_000)
    >>> run.deliveries, run.is_long_enough
    (13025, True)
    """

    _log: DeliveryLog
    _model: ModelRecord | None = None

    def _column(self, values: Sequence[float]) -> Floats:
        return np.array(values)[int(WARM_UP * len(self._log.gaps)) :]

    @cached_property
    def _intervals(self) -> Sample:
        log = self._log
        slopes = None if log.slopes is None else self._column(log.slopes)[1:]
        return Sample(self._column(log.ages)[:-1], self._column(log.gaps)[1:], slopes=slopes)

    @cached_property
    def _samples(self) -> dict[str, Sample]:
        gaps, ages, gains = map(self._column, (self._log.gaps, self._log.ages, self._log.gains))
        informative = np.flatnonzero(gains[1:] > 0) + 1
        # The gaps after one informative delivery add up to the time until the next.
        between = np.add.reduceat(np.append(gaps, 0), informative + 1)[:-1]
        per_slot, versions = self._log.per_slot, self._log.versions
        is_integer_valued = per_slot > 0
        slopes = self._intervals.slopes
        informative = informative if slopes is None else informative[informative < len(slopes)]
        own_slot = per_slot if slopes is None else per_slot * slopes[informative]
        samples = {
            "age": readings(self._intervals, per_slot) if is_integer_valued else self._intervals,
            "delivery_age": Sample(ages[informative] + own_slot, None, is_integer_valued),
            "peak_age": Sample(self._intervals.ends[informative - 1], None, is_integer_valued),
            "interdelivery": Sample(between, None, is_integer_valued),
        }
        if versions is not None:
            samples[VERSION_AGE] = Sample(self._column(versions), is_integer_valued=True)
        return samples

    @property
    def deliveries(self) -> int:
        """The number of informative deliveries."""
        return len(self._samples["delivery_age"].starts)

    @cached_property
    def is_long_enough(self) -> bool:
        """True if the batches are much longer than the run's memory, as the errors assume.

        They are not if the slowest transition cannot be expected even once in each. Nor is a run
        long enough if a few stays in a long state that it hardly saw would move its mean by more
        than the standard error.
        """
        age, length = self._intervals, sum(self._log.gaps)
        if self._log.slowest_rate * length < BATCHES:
            return False
        means = [age.part(rows).moment(1) for rows in _batches(len(age.starts), 4 * BATCHES)]
        if self._log.longest_missed > np.sqrt(length * np.std(means) / np.sqrt(len(means)) / 3):
            return False
        if np.ptp(means) <= 1e-9 * np.mean(means):  # With fixed times it may not vary at all.
            return True
        return bool(np.corrcoef(means[:-1], means[1:])[0, 1] < _MOST_CORRELATION)

    def estimate(self, quantity: str = "mean", law: str = "age") -> Estimate:
        """Estimate a quantity from this run.

        Parameters
        ----------
        quantity : str, default "mean"
            A number as ``--show`` names it, such as "mean", "ccdf:2" or "iccdf:0.01". "pdf:X" is
            the mean density in a bin at X, an eighth of a standard deviation wide, without atoms.
            It may also be a long-run average, such as "rate(send)".
        law : str, default "age"
            The metric: "age", "delivery_age", "peak_age", "interdelivery" or "version_age".

        Returns
        -------
        Estimate
            The value and its standard error.

        Raises
        ------
        AoiError
            If the quantity is a function or an expectation, or the run did not record the metric.

        Examples
        --------
        >>> run = aoi.simulate("window", imax=2, lam=1, mu=1, messages=20_000)
        >>> round(run.estimate("ccdf:2", "peak_age").value, 2)
        0.49
        """
        return estimate_of(self, read_quantity(quantity), read_metric(law))

    def palm_mean(self) -> Estimate:
        """Estimate the mean age by the Palm estimator of Rizk and Le Boudec.

        The estimator is mu, times the mean number of updates in transit, times the mean area under
        the age between two informative deliveries.

        Returns
        -------
        Estimate
            The value and its standard error.

        Raises
        ------
        AoiError
            If the model is not the M/M/Imax/Imax* queue.

        Examples
        --------
        >>> run = aoi.simulate("window", imax=2, lam=1, mu=1, messages=20_000)
        >>> round(run.palm_mean().value, 2)
        1.87
        """
        mu, (ages, gaps, _, _) = self._log.delay_rate, self._intervals
        if mu is None or gaps is None:
            raise AoiError(
                'the Palm estimator is only for the M/M/Imax/Imax* queue; use estimate("mean").'
            )
        areas, occupied = ages * gaps + gaps**2 / 2, self._column(self._log.occupancy)[1:]
        return batch_estimate(
            lambda rows: float(mu * occupied[rows].sum() / gaps[rows].sum() * areas[rows].mean()),
            len(gaps),
        )

    def __repr__(self) -> str:
        return f"<Simulation: {self.deliveries} informative deliveries>"


def require_simulated(quantity: Quantity) -> None:
    if quantity.kind == "expect":
        raise AoiError(
            "expect cannot be simulated. Ask for a moment, a value of the CCDF or a value of the "
            "transform."
        )
    if quantity.ages:
        raise AoiError(
            f"only aoi verify simulates a {quantity.kind}. Run it with --observe and the sum of "
            "the two ages."
        )


def estimate_of(run: Simulation, quantity: Quantity, law: str) -> Estimate:
    require_simulated(quantity)
    quantity.require_point()
    if quantity.is_long_run:
        return _long_run(run, quantity)
    if quantity.of and not quantity.metric:
        raise AoiError(
            f"a run records what it observes. Simulate with observe={quoted(quantity.of)}."
        )
    law = quantity.metric or law
    if run._log.several and law not in ("age", VERSION_AGE):
        raise only_the_age(law)
    if law not in run._samples:
        raise AoiError(
            f"this run did not count versions. Simulate again with a value for {VERSION_RATE}."
        )
    sample = run._samples[law]
    require_word(quantity.kind, sample.is_integer_valued)
    width = np.sqrt(max(sample.moment(2) - sample.moment(1) ** 2, 0)) / 8 or 1.0
    return batch_estimate(
        lambda rows: sample.part(rows).statistic(quantity, width), len(sample.starts)
    )


def _long_run(run: Simulation, quantity: Quantity) -> Estimate:
    reward = read_reward(run._model, quantity) if run._model else None
    if reward is None or not run._log.tallies:
        raise AoiError(f"{quantity.kind} is simulated only for a model file or a markov_model.")
    values = {state: float(value.number() or 0) for state, value in reward.by_state.items()}
    stretch = run._log.several.speed if run._log.several else 1
    tallies = run._log.tallies[int(WARM_UP * STRETCHES) :]
    lengths = np.array([duration(tally.times.total()) for tally in tallies])
    earned = np.array(
        [
            sum(values.get(state, 0) * duration(time) for state, time in times.items())
            + sum(counts[name] for name in reward.names) * stretch
            for times, counts in tallies
        ]
    )
    return batch_estimate(
        lambda rows: float(earned[rows].sum() / lengths[rows].sum()), len(tallies)
    )


class Runs:
    """Runs of one model with one seed: its own, and one for each age that a quantity names."""

    def __init__(self, model: ModelRecord, messages: int, seed: int) -> None:
        self._model, self.of = model, cache(partial(run_model, messages=messages, seed=seed))

    def estimate(self, quantity: Quantity, law: str) -> Estimate:
        model, law = about(quantity, self._model, law)
        own = quantity if quantity.is_long_run else replace(quantity, of="")
        return estimate_of(self.of(model), in_terms_of(own, model), law)


class Intervals(NamedTuple):
    """The times between changes, and each age at their starts."""

    lengths: Floats
    starts: Mapping[str, Floats]
    is_slotted: bool


def intervals_of(run: Simulation) -> Intervals | None:
    """The intervals between changes of the ages; None unless several were observed, at speed 1."""
    if (several := run._log.several) is None or run._log.slopes is not None:
        return None
    starts = {age: run._column(row)[:-1] / several.speed for age, row in several.columns.items()}
    return Intervals(run._column(run._log.gaps)[1:] / several.speed, starts, run._log.per_slot > 0)


def exceeded_in_run(run: Simulation, law: str, probability: float) -> float:
    """The value that the run exceeds with this probability."""
    return run._samples[law].iccdf(probability)


def sample_size(run: Simulation, law: str) -> int:
    return len(run._samples[law].starts)


def has_palm_estimator(run: Simulation) -> bool:
    return run._log.delay_rate is not None


def has_rare_transitions(run: Simulation) -> bool:
    """True if some transition happened too seldom for its effect to show in the errors."""
    return run._log.rarest_count < _FEWEST_DELIVERIES


def read_run(messages: object, seed: object) -> tuple[int, int]:
    count = read_count("messages", messages, "messages")
    if isinstance(seed, bool) or not str(seed).isdecimal() or len(str(seed)) > 100:
        raise AoiError(f"the seed must be an integer from 0 up, not {quoted(seed)}.")
    return count, int(str(seed))


class ShortRun(AoiError):
    """A run with too few deliveries to estimate anything."""


def run_model(model: ModelRecord, messages: int, seed: int) -> Simulation:
    run = Simulation(simulated_log(model, messages, random.Random(seed)), model)
    if run.deliveries < _FEWEST_DELIVERIES:
        raise ShortRun(
            f"{messages:,} messages gave only {run.deliveries} informative deliveries, and "
            f"estimates need {_FEWEST_DELIVERIES}. Simulate more messages."
        )
    return run
