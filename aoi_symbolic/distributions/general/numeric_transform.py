"""`NumericTransform`: what the numerical methods need of a transform that is not rational."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...algebra.closures import Function
from ...algebra.delay_series import DelaySeries, common_step, sums_of
from ...algebra.precision import Context

SMOOTH_ORDER = 10
"""A jump of a higher derivative does not count as a kink."""
MOST_KINKS = 2000
_MILD_ORDER = 4
"""The Fourier series is tried where all kinks nearby are in a higher derivative than this."""

CANCELS = "its terms cancel by more digits than the precision allows"
TOO_MANY_STEPS = "the method of steps would need too many terms to reach that point"
NOT_INVERTED = "its transform cannot be inverted to that accuracy there"
"""The reasons that the numerical methods give for a value that fails."""

Support = tuple[Fraction, Fraction | None]
"""The least and the greatest value. None stands for no bound."""


class NumericTransform(ABC):
    """Every parameter is a number. Each function holds for the context's present precision."""

    cost = 5
    """A value of it costs as much as so many terms of the method of steps."""

    @abstractmethod
    def function(self, context: Context) -> Function: ...

    @property
    @abstractmethod
    def decay(self) -> Decimal:
        """The rate at which the tail falls, from just below. It may be infinite."""

    @property
    @abstractmethod
    def sharpness(self) -> float:
        """That of its sharpest time."""

    @abstractmethod
    def highest_pole(self, context: Context, left: Any, lowest: Any, has_delays: bool) -> Any:
        """A height above which no pole lies to the right of `left`. It may be below `lowest`.

        Unless it `has_delays`, this is for the coefficients of `by_delays`.
        """

    # For fixed and uniform times.

    @property
    @abstractmethod
    def delays(self) -> Sequence[Fraction]:
        """Each t for which it holds a factor exp(-s*t)."""

    @cached_property
    def step(self) -> Fraction:
        return common_step(self.delays)

    @abstractmethod
    def by_delays(self, context: Context, end: int) -> Callable[[Any], DelaySeries]:
        """The function as a series in its delays, up to `end` times the `step`."""

    @property
    @abstractmethod
    def growth(self) -> float:
        """A bound on the poles of that series' coefficients that lie in the right half-plane."""

    @property
    def support(self) -> Support:
        return Fraction(), None

    @abstractmethod
    def horizon(self, order: int) -> Fraction | None:
        """A point past which no derivative of the CDF up to this order jumps, if there is one."""

    def kinks(self, end: Fraction) -> list[Fraction]:
        (first, last), horizon = self.support, self.horizon(SMOOTH_ORDER)
        ends = {point for point in (first, last) if point and point <= end}
        end = min(point for point in (end, last, horizon) if point is not None)
        return sorted({t for t in sums_of(self.delays, end, MOST_KINKS) if t > first} | ends)

    def smooth_interval(self, point: Fraction) -> Fraction:
        """How far the point lies past the kinks that no loop has smoothed; 0 if they are near."""
        horizon = self.horizon(_MILD_ORDER)
        return point - horizon if horizon is not None and point > 2 * horizon else Fraction()
