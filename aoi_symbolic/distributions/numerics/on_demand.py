"""A distribution that fits its tables on first need, and computes precisely where it has none."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .arrays import Floats
from .distribution import KINDS, FloatDistribution
from .fitting import FLOAT_DIGITS, fit_octave, outline_of, tail_of
from .panels import Panels
from .precise import PreciseDistribution


class FittedDistribution(FloatDistribution):
    def __init__(self, law: PreciseDistribution, tabulate: bool = True) -> None:
        super().__init__(outline_of(law), {kind: {} for kind in KINDS})
        self.law, self.tabulate = law, tabulate

    def fit(self, kind: str, octaves: Sequence[int]) -> Panels:
        """The polynomials with these octaves among them, whatever other threads do meanwhile."""
        # New objects take the place of the old, so that another thread never sees half a table.
        series = dict(self.series[kind])
        for k in octaves:
            if k not in series:
                series[k] = fit_octave(self.law, self.outline, kind, k)
        self.series[kind] = series
        panels = self._panels[kind] = Panels(self.outline, kind, series)
        return panels

    def panels(self, kind: str, x: Floats) -> Panels:
        panels = super().panels(kind, x)
        if self.tabulate and len(panels.series) < self.outline.octaves and len(x):
            ends = np.array([np.fmax(np.fmin.reduce(x), 0), np.fmax.reduce(x)])
            first, last = panels.octaves(ends)
            wanted = set(range(first, min(last + 1, self.outline.octaves)))
            if len(wanted - panels.series.keys()) > 1 and len(x) < 1000:
                wanted &= set(panels.octaves(x).tolist())
            if wanted - panels.series.keys():
                return self.fit(kind, sorted(wanted))
        return panels

    def untabulated(self, kind: str, x: Floats, log: bool) -> Floats:
        function = self.law.log if log else self.law.value
        return np.array([float(function(kind, Fraction(point), FLOAT_DIGITS)) for point in x])

    def flat_quantile(self, tail: Fraction) -> float:
        return float(self.law.quantile(tail, FLOAT_DIGITS))

    def far_logs(self, kind: str, x: Floats) -> Floats:
        self.tails[kind] = self.tails[kind] or tail_of(self.law, kind)
        return super().far_logs(kind, x)
