"""The covariances, correlations and joint transform of several ages: exact, and from a run."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...distributions.numerics.arrays import Floats
from ...spec.model import ModelRecord
from ..joint_moments import correlation, covariance, joint_transform
from ..simulation.estimates import Estimate, Intervals, Simulation, batch_estimate, intervals_of


class JointCheck(NamedTuple):
    name: str
    exact: Callable[[], sp.Expr]
    """It raises an AoiError if an age of a `min` is never refreshed by itself."""
    found: Estimate


def _mean(starts: Floats, lengths: Floats) -> float:
    return float((lengths * (starts + lengths / 2)).sum() / lengths.sum())


def _covariance(run: Intervals, first: str, second: str, rows: slice) -> float:
    """Along an interval, both ages grow at rate 1. A slot is read once, which takes 1/12 off."""
    lengths = run.lengths[rows]
    a, b = (
        run.starts[age][rows] - _mean(run.starts[age][rows], lengths) for age in (first, second)
    )
    products = lengths * (a * b + (a + b) * lengths / 2 + lengths**2 / 3)
    return float(products.sum() / lengths.sum()) - (1 / 12 if run.is_slotted else 0)


def _correlation(run: Intervals, first: str, second: str, rows: slice) -> float:
    variances = [_covariance(run, age, age, rows) for age in (first, second)]
    spread = float(np.sqrt(np.maximum(variances, 0)).prod())
    return _covariance(run, first, second, rows) / spread if spread else 0.0


def _transform(run: Intervals, points: Mapping[str, float], rows: slice) -> float:
    lengths, speed = run.lengths[rows], sum(points.values())
    at_start = np.exp(-sum(point * run.starts[age][rows] for age, point in points.items()))
    return float((at_start * -np.expm1(-speed * lengths)).sum() / speed / lengths.sum())


def joint_checks(model: ModelRecord, simulation: Simulation) -> Iterator[JointCheck]:
    """For the first few ages in the observed quantity; nothing if it has only one."""
    run = intervals_of(simulation)
    if run is None or len(run.starts) < 2:
        return
    count = len(run.lengths)
    for a, b in combinations(run.starts, 2):
        for exact, simulated in ((covariance, _covariance), (correlation, _correlation)):
            found = batch_estimate(partial(simulated, run, a, b), count)
            yield JointCheck(f"{exact.__name__}({a}, {b})", partial(exact, model, a, b), found)
    if run.is_slotted:  # Its joint transform takes only integer points.
        return
    typed = {age: f"{0.5 / _mean(starts, run.lengths):.1g}" for age, starts in run.starts.items()}
    points = {age: sp.Rational(Fraction(text)) for age, text in typed.items()}
    found = batch_estimate(
        partial(_transform, run, {a: float(p) for a, p in points.items()}), count
    )
    name = f"joint_lst({', '.join(typed.values())})"
    yield JointCheck(name, partial(joint_transform, model, points), found)
