"""The mode and the entropy of a distribution, from its NumPy evaluator."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from types import ModuleType

import numpy as np

from ...distributions.abilities import kinks_of
from ...distributions.base import Distribution
from ...distributions.numerics.arrays import Floats

_LAST_TAIL = 1e-16
_MOST_MASSES = 3_000_000
_STEPS, _REFINEMENTS = 8, 24


@dataclass(frozen=True)
class _Shape:
    evaluator: ModuleType
    distribution: Distribution
    support: tuple[float, float]


class DiscreteShape(_Shape):
    @cached_property
    def _masses(self) -> Floats:
        """The masses from the least value on, until the tail is negligible."""
        start, end = self.support[0], self.evaluator.iccdf(_LAST_TAIL)
        if end - start > _MOST_MASSES:
            raise ArithmeticError(
                f"the mode and the entropy need each of {end - start:.3g} probabilities, and at "
                f"most {_MOST_MASSES:,} are summed"
            )
        parts = np.array_split(np.arange(start, end + 1), 1 + int(end - start) // 50_000)
        return np.concatenate([*map(self.evaluator.pmf, parts)])

    def mode(self) -> np.float64:
        """The least one, if there are several."""
        is_maximum = self._masses >= self._masses.max() * (1 - 1e-13)
        return np.float64(self.support[0] + np.argmax(is_maximum))

    def entropy(self) -> np.float64:
        from scipy.special import entr

        return np.float64(entr(self._masses).sum())


class ContinuousShape(_Shape):
    @cached_property
    def _knots(self) -> Floats:
        """The kinks, and quantiles that are dense toward both ends."""
        tails = np.concatenate([np.geomspace(_LAST_TAIL, 0.01, 29), np.linspace(0.02, 0.5, 25)])
        quantiles = np.concatenate([self.evaluator.icdf(tails), self.evaluator.iccdf(tails[:-1])])
        kinks = [*map(float, kinks_of(self.distribution, Fraction(quantiles.max())))]
        return np.unique([self.support[0], *kinks, *quantiles])

    def mode(self) -> np.float64:
        """The highest point of a fine grid, around which the grid is refined again and again."""
        x = np.unique(np.linspace(self._knots[:-1], self._knots[1:], _STEPS + 1))
        for _ in range(_REFINEMENTS):
            heights = self.evaluator.pdf(x)
            best = int(np.argmax(heights))
            mode, near = x[best], slice(max(best - 1, 0), best + 2)
            if np.ptp(heights[near]) < 1e-11 * heights[best]:
                break
            x = np.union1d(np.linspace(x[near][0], x[near][-1], _STEPS + 1), [mode])
        at_start, at_mode = self.evaluator.pdf([self.support[0], mode])
        return np.float64(self.support[0] if at_start >= at_mode * (1 - 1e-12) else mode)

    def entropy(self) -> np.float64:
        from scipy.integrate import tanhsinh
        from scipy.special import entr

        is_wide = np.diff(self._knots) > 1e-13 * self._knots[1:]
        low, high = self._knots[:-1][is_wide], self._knots[1:][is_wide]
        found = tanhsinh(lambda x: entr(self.evaluator.pdf(x)), low, high, atol=1e-12)
        if not found.error.sum() < 1e-9:
            raise ArithmeticError("the integral of the entropy does not converge")
        return np.float64(found.integral.sum())
