"""A distribution that is known by a transform with delays, or with powers that are no integers."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, Protocol

import sympy as sp

from ... import limits
from ...algebra.formulas.digits import to_digits
from ...algebra.formulas.formula import Formula, term_count
from ...algebra.formulas.term_order import Variables
from ...algebra.precision import Context, working_digits
from ...algebra.symbols import x
from ..abilities import Counter, SecondDensity
from ..base import NoClosedForm, TooSmall
from .distribution import GeneralDistribution, SystemT
from .fourier import FourierByDelays, FourierSeries
from .method_of_steps import DelayedTerms
from .numeric_transform import TOO_MANY_STEPS, NumericTransform, Support
from .poisson_counts import PoissonCounts
from .step_formulas import step_formula
from .step_values import StepValues

_CHEAP_STEPS, _MOST_STEPS, _STEPS_IN_A_FORMULA = 100, 300_000, 3000
_STEPS_IN_A_CHECK = 300


class Stepper(Protocol):
    """A method that works its way out from x = 0, and so is right at kinks and atoms too."""

    def cost(self, point: Fraction, digits: int) -> int:
        """Roughly the work for a value, in terms of the method of steps."""

    def at(self, context: Context, curve: str, point: Fraction, digits: int) -> Any: ...


def variables_at(point: sp.Expr) -> Variables:
    return Variables(point if point.is_Symbol else None)


@dataclass(frozen=True, eq=False)
class TransformDistribution(GeneralDistribution[SystemT]):
    @property
    @abstractmethod
    def numerics(self) -> NumericTransform: ...

    @property
    @abstractmethod
    def steps(self) -> DelayedTerms | None:
        """The inverse transform for every x, if the method of steps has a formula for it."""

    def written_out(self, expr: sp.Expr) -> sp.Expr:
        """An expression from the `steps`, with the values of its named constants put in."""
        return expr

    @cached_property
    def _step_values(self) -> StepValues:
        assert self.steps is not None
        return StepValues(self.steps)

    # The closed form.

    @property
    def has_closed_form(self) -> bool:
        return self.steps is not None

    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        masses = self.steps.atoms if self.steps else {}
        return {at: self.written_out(mass) for at, mass in masses.items()}

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        if self.steps is None:
            raise self.no_closed_form(curve)
        if point.is_Rational and not self.system.ring.parameters:
            if self._step_values.cost(Fraction(point), 30, in_a_formula=True) > _STEPS_IN_A_FORMULA:
                raise NoClosedForm(f"the formula of the {curve} has too many terms there.")
            if self._is_zero_at_a_kink(curve, Fraction(point)):
                return Formula(sp.S.Zero)
        return Formula(
            self.written_out(step_formula(self.steps, curve, point)), variables_at(point)
        )

    def _is_zero_at_a_kink(self, curve: str, point: Fraction) -> bool:
        """There the terms of its formula may cancel in a way that SymPy cannot see."""
        return point in (0, *self.kinks(point)) and not self.value(curve, point, 5)

    def is_longer(self, kind: str, terms: int) -> bool:
        if kind in ("pdf", "ccdf"):
            return term_count(self.closed_form(kind, x).expr, terms) > terms
        return super().is_longer(kind, terms)

    def second_density(self, digits: int) -> SecondDensity | None:
        """A value of the density by the method of steps, summed in numbers and not from the
        formula.
        """
        if self.steps is None:
            return None
        point = Fraction(to_digits(self.scale * Fraction(1237, 1000), 2))
        while self._step_values.cost(point, 30, in_a_formula=True) > _STEPS_IN_A_CHECK:
            if (point := Fraction(to_digits(point / 3, 2))) <= min(
                self.kinks(3 * point), default=point
            ):
                return None
        return SecondDensity("numerical sum", point, self.value("pdf", point, digits))

    # Values.

    @cached_property
    def stepper(self) -> Stepper | None:
        if self.steps:
            return self._step_values
        return FourierByDelays(self.numerics) if self.numerics.delays else None

    def decay(self, context: Context) -> Any:
        return context.inf if self.support[1] is not None else context.mpf(str(self.numerics.decay))

    @cached_property
    def _fourier(self) -> FourierSeries:
        return FourierSeries(self.numerics)

    def mixed_poisson(self, rate: Fraction) -> Counter:
        return PoissonCounts(self.numerics, rate)

    @property
    def _extent(self) -> StepValues | NumericTransform:
        """What knows where its mass and its kinks lie."""
        return self.stepper if isinstance(self.stepper, StepValues) else self.numerics

    @cached_property
    def support(self) -> Support:
        return self._extent.support

    def kinks(self, end: Fraction) -> list[Fraction]:
        return self._extent.kinks(end)

    def for_a_table(self, digits: int) -> Callable[[str, Fraction], Decimal]:
        one_by_one, stepper = super().for_a_table(digits), self.stepper
        if not isinstance(stepper, StepValues):
            return one_by_one
        tables = cache(stepper.table)

        def has_settled(x: Fraction) -> bool:
            """From there on, the Fourier series is quicker than marching on."""
            smooth = stepper.smooth_interval(x)
            with working_digits(digits) as context:
                return smooth > 0 and not self._fourier.has_waves(context, smooth, digits)

        def value(curve: str, x: Fraction) -> Decimal:
            is_tabled = x > self.support[0] and not has_settled(x)
            table = tables("pdf" if curve == "pdf" else "ccdf") if is_tabled else None
            found = table.at(x, is_complement=curve == "cdf") if table else None
            return one_by_one(curve, x) if found is None else found

        return value

    def number(self, context: Context, curve: str, x: Fraction, digits: int) -> Any:
        is_cheap = self.stepper and self.stepper.cost(x, digits) <= _CHEAP_STEPS
        if x > 10**12 and not is_cheap and context.convert(x) * self.decay(context) > 1e17:
            if curve == "cdf":
                return context.one
            raise TooSmall
        if self.stepper is None:
            return self._fourier.value(context, curve, x, digits)
        cost = self.stepper.cost(x, digits)
        if not is_cheap and (smooth := self._extent.smooth_interval(x)) > 0:
            # More steps cancel more, and so each needs more digits too.
            most = min(cost + cost**2 // 500, _MOST_STEPS) // self.numerics.cost
            with suppress(ArithmeticError):
                return self._fourier.value(context, curve, x, digits, smooth, most)
        if cost > (limits.ceiling("steps") or _MOST_STEPS):
            raise ArithmeticError(TOO_MANY_STEPS)
        return self.stepper.at(context, curve, x, digits)
