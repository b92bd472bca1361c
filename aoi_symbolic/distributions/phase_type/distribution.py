"""A distribution of a model, which takes each result from its phases or from its transform.

Moments come from the phases, by solves at s = 0. So do values, where the closed form would take
longer. The transform is derived when a formula first needs it.
"""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from math import factorial

import numpy as np
import sympy as sp

from ...algebra.formulas.formula import Formula
from ...algebra.polynomials import short_work
from ...algebra.rational_function import RationalFunction
from ...errors import LimitError
from ...progress import stage
from ...spec.parameters.domain import Substitution
from ..abilities import Counter, Rational
from ..base import Distribution, Task
from ..general.quantiles import quantile_from_values
from ..numerics.arrays import sets_of_rates
from ..numerics.doubles import InDoubles
from ..rational.distribution import RationalDistribution
from .choice_of_method import MEAN_BUDGET, PRODUCTS_A_SECOND, choose_method, most_terms
from .graph import RatedGraph
from .program import at_fixed_rates
from .source import PhaseSource
from .values import PhaseValues, TooManySteps


class PhaseTypeDistribution(Distribution, Rational):
    def __init__(
        self, source: PhaseSource, metric: str, exact: RationalDistribution | None = None
    ) -> None:
        self.source, self.metric, self.exact = source, metric, exact

    def to_rational(self) -> RationalDistribution:
        if self.exact is None:
            with stage(self.metric.replace("_", " ")):
                self.exact = RationalDistribution(self.source.transform(self.metric))
        return self.exact

    @cached_property
    def graph(self) -> RatedGraph | None:
        """The phase-type representation; None if only the transform can be had."""
        return self.source.graph(self.metric)

    @cached_property
    def seconds(self) -> float:
        """A rough estimate of the time that the closed form takes."""
        return 0 if self.graph is None else self.source.seconds(self.graph)

    @cached_property
    def has_long_polynomials(self) -> bool:
        """True if the transform outgrows its size budget, as it may with many symbols."""
        assert self.graph is not None
        try:
            with short_work(most_terms(self.graph)):
                self.to_rational()
        except LimitError:
            return True
        return False

    @property
    def has_own_recursion(self) -> bool:
        return self.source.has_own_recursion

    def uses_phases(self, task: Task) -> bool:
        if task == "exact moment" and self._is_by_terms(1):
            return False
        return choose_method(self, task) == "phases"

    @cached_property
    def _values(self) -> PhaseValues:
        assert self.graph is not None
        rates = [rate.number() or Fraction() for rate in self.graph.rates]
        return PhaseValues(self.graph.graph, rates, self.seconds * PRODUCTS_A_SECOND)

    def substituted(self, change: Substitution) -> Distribution:
        if change.reaches_zero:  # The phases hold for positive rates only.
            return self.to_rational().substituted(change)
        exact = None if self.exact is None else self.exact.substituted(change)
        return PhaseTypeDistribution(self.source.substituted(change), self.metric, exact)

    # Moments.

    @cached_property
    def atom(self) -> sp.Expr:
        if not self.uses_phases("moment"):
            return self.to_rational().atom
        assert self.graph is not None
        if not self.graph.graph.atom:
            return sp.S.Zero
        return self.source.exact_solution(self.metric).atom.expr()

    def exact_moment(self, order: int) -> RationalFunction:
        if not self._is_by_terms(order) and not self.uses_phases("moment"):
            return self.to_rational().exact_moment(order)
        return self._moment(order)

    def _moment(self, order: int) -> RationalFunction:
        if order not in self._moments:
            self._moments[order] = self.source.scaled_moment(self.metric, order) * factorial(order)
        return self._moments[order]

    @cached_property
    def _moments(self) -> dict[int, RationalFunction]:
        return {}

    def _is_by_terms(self, order: int | Fraction) -> bool:
        return order == 1 and self.exact is None and self.source.has_mean_by_terms

    def moment(self, order: int) -> sp.Expr:
        return self.exact_moment(order).expr() if order else sp.S.One

    def variance(self) -> sp.Expr:
        if not self.uses_phases("moment"):
            return self.to_rational().variance()
        return (self._moment(2) - self._moment(1) ** 2).expr()

    def short_mean(self) -> RationalFunction | None:
        is_quick = self._is_by_terms(1) or self.seconds < MEAN_BUDGET
        if is_quick and not self.uses_phases("exact moment"):
            with suppress(LimitError), short_work(2000):
                return self._moment(1)
        return None

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        if kind == "moment" and self._is_by_terms(argument):
            return None
        if not self.uses_phases("moment") or (kind in ("lst", "moment") and argument <= 0):
            return None
        assert self.graph is not None
        if kind == "atom" and not self.graph.graph.atom:
            return None
        is_slow = self.uses_phases("lst digits" if kind == "lst" else "moment digits")
        return self._values.summary(kind, argument, digits) if is_slow else None

    # Values, for which every parameter is a number.

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        if self.uses_phases("value"):
            if x < 0:
                return Decimal(1 if curve == "ccdf" else 0)
            if x == 0:
                return self._values.at_zero(curve, digits)
            with suppress(TooManySteps):
                return self._values.value(curve, x, digits)
            if self._values.has_contours:
                with suppress(ArithmeticError):
                    return self._values.by_contour(curve, x, digits)
        return self.to_rational().value(curve, x, digits)

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        if self.uses_phases("value"):
            if tail >= 1 - self.atom or not tail:
                return Decimal(0 if tail else "inf")
            with suppress(TooManySteps):
                return self._values.quantile(tail, digits)
            if self._values.has_contours:
                mean = Fraction(self._values.summary("moment", Fraction(1), 4))
                return quantile_from_values(self, (Fraction(), None), tail, digits, mean)
        return self.to_rational().quantile(tail, digits)

    def mixed_poisson(self, rate: Fraction) -> Counter:
        """As that of `NonRational`. Far out it raises `TooManySteps`."""
        counts = cache(lambda digits: self._values.poisson_counts(rate, digits))
        return lambda curve, n, digits: counts(digits)(curve, n)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        if self.graph is not None and self.uses_phases("value"):
            doubles = InDoubles(at_fixed_rates(self.graph, with_moments=False))
            values = doubles.values(curve, *sets_of_rates(np.array(points, dtype=float), []))
            if not np.isnan(values).any():
                return list(values.tolist())
        return self.to_rational().floats(curve, points)

    # Everything else comes from the transform.

    def transform(self, point: sp.Expr) -> sp.Expr:
        return self.to_rational().transform(point)

    def equals(self, other: Distribution) -> bool:
        return self.to_rational().equals(other)

    def at_zero_rates(self, place: str) -> Distribution:
        return self.to_rational().at_zero_rates(place)

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        return self.to_rational().decays_faster(rate)

    def time_scales(self) -> list[Fraction]:
        if self.uses_phases("checks"):
            return [Fraction(self._values.summary("moment", Fraction(1), 3))]
        return self.to_rational().time_scales()

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        return self.to_rational().closed_form(curve, point)

    def is_longer(self, kind: str, terms: int) -> bool:
        return self.uses_phases("checks") or self.to_rational().is_longer(kind, terms)


def phase_graph_of(distribution: Distribution) -> RatedGraph | None:
    """The phase-type representation, if one is known. Evaluators use it at new rates."""
    return distribution.graph if isinstance(distribution, PhaseTypeDistribution) else None


def quick_mean(distribution: Distribution) -> RationalFunction | None:
    """The exact mean of a large phase-type distribution, if it is quick to find."""
    return distribution.short_mean() if isinstance(distribution, PhaseTypeDistribution) else None
