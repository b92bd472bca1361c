"""The version age: the number of versions that were generated within the age.

They come as a Poisson process of the rate r, independently of the network. So the generating
function is the age's transform at r*(1 - z), and the kth factorial moment is r**k E[age**k].
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial

import sympy as sp

from ...algebra.formulas.formula import Formula, term_count
from ...algebra.rational_function import RationalFunction
from ...errors import AoiError
from ...spec.parameters.domain import Substitution
from ..abilities import Counter, NonRational, Rational, exact_moments
from ..base import Distribution, NoClosedForm, Task
from ..numerics.counts import doubled_until, first_past
from ..numerics.decimals import rounded, working
from ..phase_type.distribution import PhaseTypeDistribution, phase_graph_of
from ..rational.distribution import RationalDistribution
from .distribution import DiscreteDistribution
from .matrix import Absorbing, in_versions
from .rational import RationalDiscrete, from_falling

ASSUMPTION = (
    "This result assumes that versions arise as a Poisson process, independently of the network."
)
_TIE_DIGITS = (12, 40, 120)


def version_distribution(age: Distribution, rate: RationalFunction) -> "VersionAge":
    return (RationalVersions if isinstance(age, Rational) else GeneralVersions)(age, rate)


@dataclass(frozen=True, eq=False)
class VersionAge(DiscreteDistribution):
    age: Distribution
    rate: RationalFunction

    assumption = ASSUMPTION

    @property
    def order(self) -> Sequence[RationalFunction]:
        return self.age.order

    @property
    def correction(self) -> str:
        return self.age.correction

    def generating_function(self, point: sp.Expr) -> sp.Expr:
        return self.age.transform(self.rate.expr() * (1 - point))

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        if kind != "moment" or argument != 1:
            return None
        mean = self.age.summary(kind, argument, digits + 1)
        with working(digits + 2):
            return None if mean is None else mean * rounded(self.rate.number() or Fraction())

    def uses_phases(self, task: Task) -> bool:
        return self.age.uses_phases(task)

    def substituted(self, change: Substitution) -> Distribution:
        return version_distribution(self.age.substituted(change), change(self.rate))

    def at_zero_rates(self, place: str) -> Distribution:
        return version_distribution(self.age.at_zero_rates(place), self.rate)

    def _is_past(self, n: int, tail: Fraction) -> bool:
        """True if P(X > n) <= tail, judged by the smaller of the two curves."""
        curve, level = ("ccdf", tail) if 2 * tail < 1 else ("cdf", 1 - tail)
        for digits in _TIE_DIGITS:
            gap = Fraction(self._counter(curve, n, digits)) - level
            if abs(gap) * 10 ** (digits - 1) > level:
                return (gap < 0) == (curve == "ccdf")
        raise ArithmeticError(
            f"the {curve} at {n} cannot be distinguished from the probability of the quantile"
        )

    @cached_property
    def _counter(self) -> Counter:
        assert isinstance(self.age, NonRational | PhaseTypeDistribution)
        return self.age.mixed_poisson(self.rate.number() or Fraction())

    def _quantile_from_values(self, tail: Fraction) -> Decimal:
        if tail in (0, 1) or not self.rate:
            return Decimal("inf" if self.rate and not tail else 0)
        is_past = partial(self._is_past, tail=tail)
        return Decimal(first_past(is_past, *doubled_until(is_past, 3)))


class RationalVersions(VersionAge, RationalDiscrete):
    @cached_property
    def function(self) -> RationalFunction:
        transform = RationalDistribution.of(self.age, "the version age").function
        return transform.at(self.rate * (1 - RationalFunction.variable(self.rate.ring)))

    def generating_function(self, point: sp.Expr) -> sp.Expr:
        """With a symbol for the point, the formula is shortest in r*(1 - z)."""
        own = RationalDiscrete if point.is_Rational else VersionAge
        return own.generating_function(self, point)

    def exact_moment(self, order: int) -> RationalFunction:
        moments = exact_moments(self.age, self.rate.ring, order)
        return from_falling([self.rate**k * moment for k, moment in enumerate(moments)])

    def at_integer(self, curve: str, n: int, digits: int) -> Decimal:
        if self.rate and self.age.uses_phases("value"):
            with suppress(ArithmeticError):
                return self._counter(curve, n, digits)
        return super().at_integer(curve, n, digits)

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        if 0 < tail < 1 and self.age.uses_phases("value"):
            with suppress(ArithmeticError):
                return self._quantile_from_values(tail)
        return super().quantile(tail, digits)

    def step_matrix(self, most_phases: int) -> Absorbing | None:
        rated = phase_graph_of(self.age)
        if rated is None or len(rated.graph.phases) > most_phases:
            rated = None
            with suppress(AoiError):  # Its poles may not be rational.
                rated = RationalDistribution.of(self.age, "the version age").in_series()
        if rated is None or len(rated.graph.phases) > most_phases:
            return None
        return in_versions(rated, self.rate)


class GeneralVersions(VersionAge, NonRational):
    """Of an age that is not rational. It has a generating function and moments, and else values."""

    @property
    def is_fully_specified(self) -> bool:
        return not isinstance(self.age, NonRational) or self.age.is_fully_specified

    def example(self) -> Distribution:
        return (
            self if self.is_fully_specified else version_distribution(self.age.example(), self.rate)
        )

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

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        raise NoClosedForm(
            "with these service and interarrival times, the version age has no formula for the "
            f"{curve}. Ask for the pgf, or for values such as {curve}:1."
        )

    def at_integer(self, curve: str, n: int, digits: int) -> Decimal:
        if not self.rate:
            return Decimal(1 if curve == "cdf" or (curve, n) == ("pmf", 0) else 0)
        return self._counter(curve, n, digits)

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        return self._quantile_from_values(tail)
