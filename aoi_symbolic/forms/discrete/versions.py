"""The version age: the number of versions that were made within the age.

They come as a Poisson process of the rate r, independently of the network. So the generating
function is the age's transform at r*(1 - z), and the kth factorial moment is r**k E[age**k].
"""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import sympy as sp

from ...algebra.polynomials import Ring
from ...algebra.ratio import Ratio
from ...errors import AoiError, NotALaw
from ...parameters.domain import Substitution
from ...pickles import from_tagged, tagged
from ...printing.layout import Layout, term_count
from ...runtime.counts import doubled_until, first_past
from ...runtime.decimals import rounded, working
from ..form import Counter, Form, NoClosedForm
from .form import DiscreteForm
from .matrix import Absorbing, in_versions
from .rational import RationalCounts, from_falling

ASSUMPTION = (
    "This law assumes that versions arise as a Poisson process, independently of the network."
)
_TIE_DIGITS = (12, 40, 120)


def version_form(age: Form, rate: Ratio) -> "_OfAnAge":
    return (RationalVersions if age.is_rational else GeneralVersions)(age, rate)


@dataclass(frozen=True, eq=False)
class _OfAnAge(DiscreteForm):
    age: Form
    rate: Ratio

    assumption = ASSUMPTION

    def generating_function(self, point: sp.Expr) -> sp.Expr:
        return self.age.transform(self.rate.expr() * (1 - point))

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        if kind != "moment" or argument != 1:
            return None
        mean = self.age.summary(kind, argument, digits + 1)
        with working(digits + 2):
            return None if mean is None else mean * rounded(self.rate.number() or Fraction())

    @property
    def is_large(self) -> bool:
        return self.age.is_large

    @property
    def has_slow_transform(self) -> bool:
        return self.age.has_slow_transform

    def substituted(self, change: Substitution) -> Form:
        return version_form(self.age.substituted(change), change(self.rate))

    def at_zero_rates(self, place: str) -> Form:
        return version_form(self.age.at_zero_rates(place), self.rate)

    def to_data(self) -> Any:
        return {"age": tagged(self.age), "rate": self.rate.to_data()}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> Form:
        age = from_tagged(Form, ring, data["age"])
        return version_form(age, Ratio.from_data(ring, *data["rate"]))


class RationalVersions(_OfAnAge, RationalCounts):
    kind = "versions"

    @cached_property
    def function(self) -> Ratio:
        transform = self.age.as_rational("the version age").function
        return transform.at(self.rate * (1 - Ratio.variable(self.rate.ring)))

    def generating_function(self, point: sp.Expr) -> sp.Expr:
        """With a symbol it is shortest in r*(1 - z)."""
        own = RationalCounts if point.is_Rational else _OfAnAge
        return own.generating_function(self, point)

    def exact_moment(self, order: int) -> Ratio:
        moments = (Ratio.from_expr(self.rate.ring, self.age.moment(k)) for k in range(order + 1))
        return from_falling([self.rate**k * moment for k, moment in enumerate(moments)])

    def step_matrix(self, most_phases: int) -> Absorbing | None:
        phased = self.age.phased()
        if phased is None or len(phased.graph.phases) > most_phases:
            phased = None
            with suppress(AoiError):  # Its poles may not be rational.
                phased = self.age.as_rational("the version age").in_series()
        if phased is None or len(phased.graph.phases) > most_phases:
            return None
        return in_versions(phased, self.rate)


class GeneralVersions(_OfAnAge):
    """Of an age that is not rational. It has a generating function and moments, and else values."""

    kind = "versions of a general age"
    is_rational = False

    @property
    def is_definite(self) -> bool:
        return self.age.is_definite

    def example(self) -> Form:
        return self if self.is_definite else version_form(self.age.example(), self.rate)

    def limit(self, kept: Ring, place: str) -> Form:
        raise NotALaw(f"this law cannot have an infinite rate, as at {place}. Give a finite one.")

    def converges_at(self, point: sp.Expr) -> sp.Basic:
        growth = self.rate.expr() * (point - 1)
        return sp.true if growth.is_nonpositive else self.age.decays_faster(growth)

    def moment(self, order: int) -> sp.Expr:
        return from_falling([self.rate.expr() ** k * self.age.moment(k) for k in range(order + 1)])

    def variance(self) -> sp.Expr:
        return self.moment(1) + self.rate.expr() ** 2 * self.age.variance()

    def is_longer(self, kind: str, terms: int) -> bool:
        formulas = {"mean": lambda: self.moment(1), "variance": self.variance}
        return kind in formulas and term_count(formulas[kind](), terms) > terms

    @property
    def has_closed_form(self) -> bool:
        return False

    def closed_form(self, curve: str, point: sp.Expr) -> Layout:
        raise NoClosedForm(
            f"with these times, the version age has no formula for the {curve}. Ask for the pgf, "
            f"or for values such as {curve}:1."
        )

    @cached_property
    def _counter(self) -> Counter:
        return self.age.mixed_poisson(self.rate.number() or Fraction())

    def at_whole_number(self, curve: str, n: int, digits: int) -> Decimal:
        if not self.rate:
            return Decimal(1 if curve == "cdf" or (curve, n) == ("pmf", 0) else 0)
        return self._counter(curve, n, digits)

    def _is_past(self, n: int, tail: Fraction) -> bool:
        """Whether P(X > n) <= tail, judged by the smaller of the two curves."""
        curve, level = ("ccdf", tail) if 2 * tail < 1 else ("cdf", 1 - tail)
        for digits in _TIE_DIGITS:
            gap = Fraction(self.at_whole_number(curve, n, digits)) - level
            if abs(gap) * 10 ** (digits - 1) > level:
                return (gap < 0) == (curve == "ccdf")
        raise ArithmeticError(f"the {curve} at {n} cannot be told from its level")

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        if tail in (0, 1) or not self.rate:
            return Decimal("inf" if self.rate and not tail else 0)
        is_past = partial(self._is_past, tail=tail)
        return Decimal(first_past(is_past, *doubled_until(is_past, 3)))
