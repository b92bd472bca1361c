"""What the laws of queues with general times share: their values, quantiles and figures."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp

from ...algebra.evaluation import settled_value
from ...algebra.polynomials import Ring
from ...algebra.precision import Context, working_digits
from ...algebra.symbols import x as variable
from ...errors import AoiError
from ...parameters.domain import Domain, Substitution
from ...printing.layout import term_count
from ...printing.numbers import decimal_of
from ...queues.queue import Queue
from ..form import Form, NoClosedForm, TooSmall
from .quantiles import quantile
from .tables import smooth_curve

_OUTSIDE = {"pdf": (0, 0), "cdf": (0, 1), "ccdf": (1, 0)}
"""Each curve before the least value of the law, and from its greatest on."""
_FIGURE_DIGITS = 7
_WORTH_A_FIT = 30
"""Past so many points between two kinks, a figure takes them from a fitted series."""


@dataclass(frozen=True, eq=False)
class GeneralForm(Form):
    queue: Queue
    law: str

    is_rational = False

    @abstractmethod
    def number(self, context: Context, curve: str, x: Fraction, digits: int) -> Any:
        """The value in mpmath, where the law has not ended. At 0 the curve is the density."""

    @abstractmethod
    def decay(self, context: Context) -> Any:
        """The rate at which the tail falls."""

    @property
    def support(self) -> tuple[Fraction, Fraction | None]:
        """The least and the greatest value. None stands for no bound."""
        return Fraction(), None

    # The queue.

    @property
    def atom(self) -> sp.Expr:
        return sp.S.Zero

    @property
    def is_definite(self) -> bool:
        return self.queue.is_definite

    def example(self) -> Form:
        return self if self.is_definite else _form_of(self.queue.example(), self.law)

    def substituted(self, change: Substitution) -> Form:
        return _form_of(self.queue.substituted(change), self.law)

    def at_zero_rates(self, place: str) -> Form:
        return self

    def to_data(self) -> Any:
        return {"queue": self.queue.to_data(), "law": self.law}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> Form:
        return _form_of(Queue.from_data(ring, data["queue"]), data["law"])

    def refusal(self, what: str, remedy: str) -> AoiError:
        times = " and ".join(t.text for t in self.queue.times.values() if not t.is_exponential)
        reason = f"with the time {times[:120]}" if times else "in this queue"
        return AoiError(
            f"{what} is not available {reason}, where the law is not rational. {remedy}"
        )

    def no_closed_form(self, curve: str) -> NoClosedForm:
        remedy = f"Ask for values, such as {curve}:1, or use law.numeric(), emit or plot"
        if not self.is_definite:
            remedy = "Ask for lst or a moment, or give a definite time, such as det(d)"
        return NoClosedForm(f"the {curve} of this law has no closed form. {remedy}.")

    # Formulas.

    def is_longer(self, kind: str, terms: int) -> bool:
        formulas = {"mean": lambda: self.moment(1), "variance": self.variance}
        return kind in formulas and term_count(formulas[kind](), terms) > terms

    def expectation(self, phi: sp.Expr, domain: Domain) -> sp.Expr:
        parts = []
        for term in sp.Add.make_args(sp.expand(phi)):
            coefficient, rest = term.as_independent(variable, as_Add=False)
            base, exponent = sp.powsimp(rest).as_base_exp()
            rate = sp.expand(exponent / variable)
            if rest == 1 or (base == variable and exponent.is_Integer and exponent > 0):
                parts.append(coefficient * self.moment(0 if rest == 1 else int(exponent)))
            elif base == sp.E and not rate.has(variable) and rate.is_real:
                converges = sp.true if rate.is_nonpositive else self.decays_faster(rate)
                if converges == sp.false:
                    raise AoiError("the expectation diverges: the tail falls too slowly.")
                if converges != sp.true:
                    raise self.refusal("a growing exponential with symbols", "Ask for the mgf.")
                parts.append(coefficient * self.transform(-rate))
            else:
                remedy = "Give a sum of powers of x and of terms exp(a*x), or ask for a tail."
                raise self.refusal("this expect", remedy)
        return sp.Add(*parts)

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        if rate.free_symbols or self.queue.ring.parameters or not self.is_definite:
            return sp.Symbol("the tail falls fast enough")
        with working_digits(40) as context:
            margin = 1 + context.mpf(10) ** -20  # At the decay itself the transform has a pole.
            growth = context.mpf(str(settled_value(rate, 40))) * margin
            return sp.true if growth < self.decay(context) else sp.false

    # Values, for which every parameter is a number.

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        start, end = self.support
        if x < start or (x == 0 and curve != "pdf"):
            return Decimal(_OUTSIDE[curve][0])
        if end is not None and x >= end:
            return Decimal(_OUTSIDE[curve][1])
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
            mean = decimal_of(settled_value(self.moment(1), 4))
        if abs(mean.adjusted()) > 4000:
            raise ArithmeticError("the mean is beyond the range of numbers")
        return Fraction(mean)

    def time_scales(self) -> list[Fraction]:
        return [self.scale]

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        return quantile(self, tail, digits)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        def at(x: Fraction) -> Decimal:
            try:
                return self.value(curve, x, _FIGURE_DIGITS)
            except TooSmall:
                return Decimal(0)

        kinks = [Fraction(), *self.kinks(Fraction(max(points)))]
        stretches: dict[Fraction, list[float]] = {}
        for x in points:
            before = kinks[bisect_left(kinks, x) - 1]
            if x > before * (1 + 1e-6) and x not in kinks:
                stretches.setdefault(before, []).append(x)
        fitted: dict[float, float] = {}
        for kink, own in stretches.items():
            if len(own) > _WORTH_A_FIT:
                with suppress(ArithmeticError):  # It fails if it would not save any values.
                    fitted.update(zip(own, smooth_curve(at, kink, own), strict=True))
        return [fitted[x] if x in fitted else float(at(Fraction(x))) for x in points]


def _form_of(queue: Queue, law: str) -> Form:
    from .choice import form_of  # It imports the subclasses.

    return form_of(queue, law)
