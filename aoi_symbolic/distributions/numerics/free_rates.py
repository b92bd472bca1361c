"""The NumPy evaluator of a distribution whose rates come with each call."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import apply, as_floats, as_rates, has_value, sets_of_rates
from .exact import Transform, exact_moments
from .on_demand import FittedDistribution
from .precise import PreciseDistribution

_FEW_POINTS = 30
"""With fewer points than this for a set of rates, tables cost more than precise values."""
_MANY_POINTS = 4000
"""With this many, they also cost less than sums over the steps of the phases."""


class FreeRates:
    """`doubles`, for a distribution that has phases, is tried first.

    Multiprecision is used where its error bound is too large.
    """

    def __init__(self, transform: Transform, doubles: Any = None) -> None:
        self.transform, self._doubles = transform, doubles
        self._distribution = lru_cache(maxsize=64)(self._prepare)

    def _prepare(self, rates: tuple[float, ...], tabulate: bool) -> FittedDistribution:
        return FittedDistribution(
            PreciseDistribution(self.transform, [*map(Fraction, rates)]), tabulate
        )

    def evaluate(self, function: str, points: ArrayLike, *rates: ArrayLike) -> Any:
        checked, x = (
            as_rates(self.transform.parameters, rates),
            as_floats("the first argument", points),
        )
        is_one_set = not any(rate.ndim for rate in checked)
        if is_one_set and (not self._doubles or x.size >= _MANY_POINTS):
            return apply(self._distribution(tuple(map(float, checked)), True), function, x)
        x, sets, which = sets_of_rates(x, checked)
        flat, out, is_left = x.ravel(), np.empty(x.size), np.full(x.size, True)
        if self._doubles and x.size < _MANY_POINTS * len(sets):
            out = self._doubles.values(function, flat, sets, which)
            is_left = np.isnan(out) & has_value(function, flat)
        for row, chosen in _groups(which, np.flatnonzero(is_left)):
            tabulate = is_one_set or len(chosen) >= _FEW_POINTS
            distribution = self._distribution(tuple(sets[row].tolist()), tabulate)
            out[chosen] = apply(distribution, function, flat[chosen])
        return out.reshape(x.shape)[()]

    def moment(self, which: int, *rates: ArrayLike) -> Any:
        checked = np.broadcast_arrays(*as_rates(self.transform.parameters, rates))
        out = np.full(checked[0].shape, np.nan)
        if self._doubles:
            out = self._doubles.moments(which, checked)
        for place in np.flatnonzero(np.isnan(out)):
            exact = [Fraction(rate.flat[place]) for rate in checked]
            moment = exact_moments(self.transform, exact)[which]
            out.flat[place] = float(moment) if moment < 2**1023 else np.inf
        return out[()]


def _groups(labels: np.ndarray, places: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each label that these places have, with its places."""
    ordered = places[np.argsort(labels[places], kind="stable")]
    found, firsts = np.unique(labels[ordered], return_index=True)
    return zip(found.tolist(), np.split(ordered, firsts[1:]), strict=False)
