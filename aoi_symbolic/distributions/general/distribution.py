"""The values, quantiles and figures of the distributions of models with general times."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeVar

import sympy as sp

from ...algebra.evaluation import converged_value
from ...algebra.formulas.digits import decimal_of
from ...algebra.formulas.formula import term_count
from ...algebra.precision import Context, working_digits
from ...errors import AoiError
from ...spec.parameters.domain import Substitution
from ...spec.queue import Queue
from ...spec.shs.system import HybridSystem
from ..abilities import HasSecondDensity, NonRational
from ..base import Distribution, NoClosedForm, TooSmall
from .chebyshev_tables import smooth_curve
from .quantiles import quantile_from_values

_OUTSIDE = {"pdf": (0, 0), "cdf": (0, 1), "ccdf": (1, 0)}
"""Each curve before the least value of the distribution, and from its greatest on."""
_FIGURE_DIGITS = 7
_WORTH_A_FIT = 30
"""Past so many points between two kinks, a figure takes them from a fitted series."""

SystemT = TypeVar("SystemT", Queue, HybridSystem)


@dataclass(frozen=True, eq=False)
class GeneralDistribution(NonRational, HasSecondDensity, Generic[SystemT]):
    system: SystemT
    metric: str
    solve: Callable[[SystemT, str], Distribution]
    """The solver, which is called again when values change the system."""

    @abstractmethod
    def number(self, context: Context, curve: str, x: Fraction, digits: int) -> Any:
        """The value in mpmath, within the support. At 0 the curve is the density."""

    @abstractmethod
    def decay(self, context: Context) -> Any:
        """The rate at which the tail falls."""

    @property
    def support(self) -> tuple[Fraction, Fraction | None]:
        """The least and the greatest value. None stands for no bound."""
        return Fraction(), None

    # The system.

    @property
    def atom(self) -> sp.Expr:
        return sp.S.Zero

    @property
    def is_fully_specified(self) -> bool:
        return self.system.is_fully_specified

    def example(self) -> Distribution:
        return self if self.is_fully_specified else self.solve(self.system.example(), self.metric)

    def substituted(self, change: Substitution) -> Distribution:
        return self.solve(self.system.substituted(change), self.metric)

    def at_zero_rates(self, place: str) -> Distribution:
        return self

    def refusal(self, what: str, remedy: str) -> AoiError:
        times = " and ".join(t.text for t in self.system.times.values() if not t.is_exponential)
        reason = f"with the distribution {times[:120]}" if times else "in this model"
        return AoiError(
            f"{what} is not available {reason}, because the transform is not rational. {remedy}"
        )

    def no_closed_form(self, curve: str) -> NoClosedForm:
        remedy = f"Ask for values, such as {curve}:1, or use law.numeric(), emit or plot"
        if not self.is_fully_specified:
            remedy = "Ask for lst or a moment, or give a specific distribution, such as det(d)"
        return NoClosedForm(f"the {curve} of this distribution has no closed form. {remedy}.")

    # Formulas.

    def is_longer(self, kind: str, terms: int) -> bool:
        formulas = {"mean": lambda: self.moment(1), "variance": self.variance}
        return kind in formulas and term_count(formulas[kind](), terms) > terms

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        if rate.free_symbols or self.system.ring.parameters or not self.is_fully_specified:
            return sp.Symbol("the tail falls fast enough")
        with working_digits(40) as context:
            margin = 1 + context.mpf(10) ** -20  # At the decay itself the transform has a pole.
            growth = context.mpf(str(converged_value(rate, 40))) * margin
            return sp.true if growth < self.decay(context) else sp.false

    # Values, for which every parameter is a number.

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        start, end = self.support
        if end is not None and x >= end:
            return Decimal(_OUTSIDE[curve][1])
        if x < start or (x == 0 and curve != "pdf" and self.atom == 0):
            return Decimal(_OUTSIDE[curve][0])
        if x == 0 and curve != "pdf":
            return decimal_of(
                converged_value(self.atom if curve == "cdf" else 1 - self.atom, digits + 2)
            )
        with working_digits(digits + 5) as context:
            try:
                value = self.number(context, curve, x, digits + 1)
            except context.NoConvergence as error:
                raise ArithmeticError("a series does not converge") from error
            if value and context.mag(value) < -(10**17):
                raise TooSmall
            return Decimal(context.nstr(value, digits + 2))

    @cached_property
    def scale(self) -> Fraction:
        """The mean, roughly."""
        mean = self.summary("moment", Fraction(1), 4)
        if mean is None:
            mean = decimal_of(converged_value(self.moment(1), 4))
        if abs(mean.adjusted()) > 4000:
            raise ArithmeticError("the mean is beyond the range of floats")
        return Fraction(mean)

    def time_scales(self) -> list[Fraction]:
        return [self.scale]

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        return quantile_from_values(self, self.support, tail, digits, self.scale)

    def quantile_near(self, tail: Fraction, digits: int, guess: Fraction) -> Decimal:
        return quantile_from_values(self, self.support, tail, digits, guess, is_near=True)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        def at(x: Fraction) -> Decimal:
            try:
                return self.value(curve, x, _FIGURE_DIGITS)
            except TooSmall:
                return Decimal(0)

        kinks = [Fraction(), *self.kinks(Fraction(max(points)))]
        intervals: dict[Fraction, list[float]] = {}
        for x in points:
            before = kinks[bisect_left(kinks, x) - 1]
            if x > before * (1 + 1e-6) and x not in kinks:
                intervals.setdefault(before, []).append(x)
        fitted: dict[float, float] = {}
        for kink, own in intervals.items():
            if len(own) > _WORTH_A_FIT:
                with suppress(ArithmeticError):  # It fails if it would not save any values.
                    fitted.update(zip(own, smooth_curve(at, kink, own), strict=True))
        return [fitted[x] if x in fitted else float(at(Fraction(x))) for x in points]
