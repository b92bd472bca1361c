"""A distribution given by its rational transform, which partial fractions invert.

A term c/(s - pole)**k of the transform is c x**(k - 1) exp(pole x)/(k - 1)! in the density.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import factorial
from typing import NamedTuple

import sympy as sp

from ...algebra import asymptotics, signs
from ...algebra.collisions import collisions
from ...algebra.exponential_sum import ExponentialSum
from ...algebra.formulas.digits import to_digits
from ...algebra.formulas.formula import Formula
from ...algebra.inversion import inverse, inverse_at_zero, z_of
from ...algebra.partial_fractions import (
    PolePart,
    at_infinity,
    maclaurin,
    mean_and_variance,
    pole_parts,
)
from ...algebra.polynomials import Ring, degree
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import name_of, s, x
from ...errors import AoiError, NotADistribution
from ...spec.parameters.domain import Condition, Domain, Substitution
from ..abilities import ExplicitRational, SecondDensity, explicit
from ..base import Distribution, TooSmall
from ..numerics.arrays import apply
from ..numerics.on_demand import FittedDistribution
from ..numerics.precise import PreciseDistribution
from ..phase_type.graph import RatedGraph
from .coefficients import integer_transform
from .in_series import mixture_conditions, phases_in_series
from .negativity import negative_point
from .poles import rough_poles
from .series import reach, series_density
from .short_sums import MOST_POLES, ShortSums, short_sums
from .tabulation import Tables, tabulate
from .validity import decays_faster, require_atom, require_valid_transform


class Term(NamedTuple):
    """One partial fraction of a transform, ``coefficient / (s - pole)**order``.

    In the density it becomes ``coefficient * x**(order - 1) * exp(pole*x) / (order - 1)!``.

    Attributes
    ----------
    pole : sympy.Expr
        The pole. If `factor` has a degree above 1, this is the symbol z, and the term occurs once
        for each root z of `factor`.
    order : int
        The power of the denominator.
    coefficient : sympy.Expr
        The numerator.
    factor : sympy.Expr
        The irreducible polynomial of which the pole is a root.

    Examples
    --------
    >>> [(term.pole, term.order) for term in aoi.models.zero_wait(mu=1).age.terms]
    [(-1, 2)]
    """

    pole: sp.Expr
    order: int
    coefficient: sp.Expr
    factor: sp.Expr


@dataclass(frozen=True, eq=False)
class RationalDistribution(ExplicitRational):
    function: RationalFunction

    @property
    def ring(self) -> Ring:
        return self.function.ring

    @staticmethod
    def of(distribution: Distribution, purpose: str) -> "RationalDistribution":
        """The rational transform that `purpose` needs, or else the reason why there is none."""
        if distribution.is_discrete:
            raise distribution.refusal(purpose, "Ask for the pmf or for the pgf.")
        if not isinstance(found := explicit(distribution), RationalDistribution):
            raise found.refusal(purpose, "Ask for values, or use a model with exponential times.")
        return found

    def to_rational(self) -> "RationalDistribution":
        return self

    def substituted(self, change: Substitution) -> "RationalDistribution":
        function = change(self.function)
        if not function.ring.parameters:  # The atom of a user's transform may hold parameters.
            require_atom(function, f"at {change.place}: ")
        return RationalDistribution(function)

    def equals(self, other: Distribution) -> bool:
        other = explicit(other)
        if not isinstance(other, RationalDistribution):
            return super().equals(other)
        if self.pole_count != other.pole_count:
            return False
        if self.ring.parameters == other.ring.parameters:
            return self.function.equals(other.function)
        parameters = {
            name_of(v): v for distribution in (self, other) for v in distribution.ring.parameters
        }
        both = Domain(Ring(parameters.values()))
        mine, theirs = (
            distribution.function.compose([*map(both.ratio, distribution.ring.symbols)])
            for distribution in (self, other)
        )
        return mine.equals(theirs)

    def at_zero_rates(self, place: str) -> "RationalDistribution":
        require_valid_transform(self.function, place)
        return self

    def limit(self, kept: Ring, place: str) -> "RationalDistribution":
        function = asymptotics.limit(self.function, kept)
        if function is None:
            raise NotADistribution(
                f"at {place} the limit of the distribution may depend on how fast each rate grows. "
                "Write them as multiples of one growing rate, as in a=r b=2*r r=inf."
            )
        require_valid_transform(function, place)
        return RationalDistribution(function)

    # What needs no inversion.

    @cached_property
    def _atom(self) -> RationalFunction:
        limit = at_infinity(self.function)
        assert limit is not None
        return limit

    @cached_property
    def atom(self) -> sp.Expr:
        return self._atom.expr()

    @property
    def order_at_zero(self) -> int:
        """The power of x with which the density starts."""
        rest = (self.function - self._atom).reduced()
        return rest.pole_count() - degree(rest.numerator()) - 1

    def transform(self, point: sp.Expr) -> sp.Expr:
        if not point.is_Rational:
            return self.function.expr(point)
        try:
            return self.function.at(Fraction(point.p, point.q)).expr()
        except ZeroDivisionError:
            raise AoiError(f"s = {point} is a pole of the transform.") from None

    def exact_moment(self, order: int) -> RationalFunction:
        coefficient = maclaurin(self.function, order + 1)[order] * factorial(order)
        return -coefficient if order % 2 else coefficient

    def moment(self, order: int) -> sp.Expr:
        return self.exact_moment(order).expr()

    @cached_property
    def mean_and_variance(self) -> tuple[RationalFunction, RationalFunction]:
        return mean_and_variance(self.function)

    def variance(self) -> sp.Expr:
        return self.mean_and_variance[1].expr()

    @property
    def pole_count(self) -> int:
        return self.function.pole_count()

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        return decays_faster(self.function, rate)

    def collisions(self, domain: Domain) -> tuple[sp.Eq, ...]:
        return tuple(
            sp.Eq(*signs.sides(self.ring, factor.poly), evaluate=False)
            for factor in collisions(self.function, [each.value for each in domain.conditions])
        )

    # The closed form.

    @cached_property
    def parts(self) -> tuple[PolePart, ...]:
        return pole_parts(self.function)

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        z = z_of(self.ring)
        return tuple(
            Term(part.root.value().expr(z), order, c.expr(z), self.ring.expr(part.root.factor.poly))
            for part in self.parts
            for order, c in enumerate(part.coefficients, 1)
            if c
        )

    @cached_property
    def density(self) -> ExponentialSum:
        return inverse(self.ring, self.parts)

    @cached_property
    def tail(self) -> ExponentialSum:
        return self.integrated_tail(0)

    def integrated_tail(self, times: int) -> ExponentialSum:
        """The tail, integrated so many times from x to infinity."""
        parts = list(self.parts)
        for _ in range(times + 1):
            parts = [part.tail() for part in parts]
        return inverse(self.ring, parts)

    @cached_property
    def _density_in_x(self) -> Formula:
        return Formula.of_sum(self.density, x)

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        if curve == "cdf":
            return self.closed_form("ccdf", point).complement()
        if curve == "ccdf":
            return Formula(1 - self.atom) if point == 0 else Formula.of_sum(self.tail, point)
        if point == 0:
            return Formula(inverse_at_zero(self.parts))
        return self._density_in_x if point == x else Formula.of_sum(self.density, point)

    def is_longer(self, kind: str, terms: int) -> bool:
        """A density is taken to be no shorter than its transform, which spares the inversion."""
        if kind in ("mean", "variance"):
            return self.mean_and_variance[0 if kind == "mean" else 1].reduced().length() > terms
        if kind == "atom":
            return self._atom.length() > terms
        if max(self.function.length(), self.pole_count) > terms:
            return True
        lengths = (
            (c.length() for part in self.parts for c in part.coefficients) if kind != "lst" else ()
        )
        return sum(lengths) > terms

    # Values, for which every parameter is a number.

    @cached_property
    def _precise(self) -> PreciseDistribution:
        return PreciseDistribution(integer_transform(self.function), [])

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        decays = curve != "cdf" and x > 0 and self._precise.mass
        if decays and self._precise.scaled(curve, x, digits).exponent < -1e17:
            raise TooSmall
        return self._precise.value(curve, x, digits)

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        return self._precise.quantile(tail, digits)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        return list(apply(FittedDistribution(self._precise), curve, points).tolist())

    def time_scales(self) -> list[Fraction]:
        scales = {Fraction(to_digits(1 / pole.decay, 1)) for pole in rough_poles(self._precise)}
        return sorted(scales) or [Fraction(1)]

    @cached_property
    def negative_at(self) -> Fraction | None:
        return negative_point(self.function, self._precise)

    def sure_conditions(self, domain: Domain) -> list[Condition] | None:
        """A lone parameter that only scales the time leaves a distribution one."""
        if len(symbols := self.function.ring.parameters) == 1:
            scaled = (self.function.expr().xreplace({s: s * symbols[0] ** k}) for k in (1, -1))
            if any(not sp.cancel(each).has(*symbols) for each in scaled):
                return []
        return mixture_conditions(self.function, domain)

    @cached_property
    def tables(self) -> Tables:
        return tabulate(self._precise)

    def short_sums(self) -> ShortSums | None:
        """What stands in for the tables of a short distribution, if doubles can take its closed
        form.
        """
        is_short = 0 < self.pole_count <= MOST_POLES and self.tables.is_complete
        return short_sums(self._precise) if is_short else None

    def in_series(self) -> RatedGraph:
        """Phases with weights of either sign, for a target that has nothing else to go by."""
        return phases_in_series(self.function, self._atom, self.parts)

    def second_density(self, digits: int) -> SecondDensity | None:
        if not self.pole_count:
            return None
        mean = abs(maclaurin(self.function, 2)[1].number() or Fraction(1))
        point = Fraction(to_digits(min(mean, reach(self.function)), 2))
        return SecondDensity("Taylor series", point, series_density(self.function, point, digits))
