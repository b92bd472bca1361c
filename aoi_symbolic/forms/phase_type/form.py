"""A law of a model, which takes each result from its phases or from its transform.

Moments come from the phases, by solves at s = 0. So do values, where the closed form would take
longer. The transform is derived when a formula first needs it.
"""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import factorial
from typing import Any

import numpy as np
import sympy as sp

from ...algebra.polynomials import Ring, short_work
from ...algebra.ratio import Ratio
from ...errors import LimitError
from ...parameters.domain import Domain, Substitution
from ...phases.graph import Phased
from ...pickles import from_tagged, tagged
from ...printing.layout import Layout
from ...progress import stage
from ...runtime.arrays import sets_of_rates
from ...runtime.doubles import InDoubles
from ..form import Form, SecondDensity
from ..rational.form import RationalForm
from .effort import LARGE, MEAN_IN_REACH, PRODUCTS_A_SECOND, QUICK, QUICK_SOLVE
from .program import at_fixed_rates
from .source import PhaseSource
from .values import PhaseValues, TooManySteps


class PhaseTypeForm(Form):
    kind = "phase-type"

    def __init__(self, source: PhaseSource, law: str, exact: RationalForm | None = None) -> None:
        self._source, self._law, self._exact = source, law, exact

    # The two ways.

    def in_full(self) -> RationalForm:
        if self._exact is None:
            with stage(self._law.replace("_", " ")):
                self._exact = RationalForm(self._source.transform(self._law))
        return self._exact

    def as_rational(self, purpose: str) -> RationalForm:
        return self.in_full()

    @cached_property
    def _phased(self) -> Phased | None:
        return self._source.phased(self._law)

    def phased(self) -> Phased | None:
        return self._phased

    @cached_property
    def _seconds(self) -> float:
        return 0 if self._phased is None else self._source.seconds(self._phased)

    @cached_property
    def is_large(self) -> bool:
        if self._phased is None or not self._phased.ring.parameters:
            return self._seconds > LARGE
        if self._seconds > LARGE:
            return True
        try:  # With many symbols, a small model has long polynomials too.
            with short_work(30_000):
                self.in_full()
        except LimitError:
            return True
        return False

    @property
    def has_slow_transform(self) -> bool:
        return self._has_many_moves and self.is_large

    @property
    def _has_many_moves(self) -> bool:
        return self._phased is not None and self._phased.graph.size > QUICK_SOLVE

    @cached_property
    def _values(self) -> PhaseValues:
        assert self._phased is not None
        rates = [rate.number() or Fraction() for rate in self._phased.rates]
        return PhaseValues(self._phased.graph, rates, self._seconds * PRODUCTS_A_SECOND)

    def substituted(self, change: Substitution) -> Form:
        if change.reaches_zero:  # The phases hold for positive rates only.
            return self.in_full().substituted(change)
        exact = None if self._exact is None else self._exact.substituted(change)
        return PhaseTypeForm(self._source.substituted(change), self._law, exact)

    def to_data(self) -> Any:
        exact = None if self._exact is None else self._exact.to_data()
        return {"route": tagged(self._source), "law": self._law, "transform": exact}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "PhaseTypeForm":
        exact = data["transform"] and RationalForm.from_data(ring, data["transform"])
        return cls(from_tagged(PhaseSource, ring, data["route"]), data["law"], exact)

    # Moments.

    @property
    def _is_from_transform(self) -> bool:
        """Once there is a transform, its series is the quicker way."""
        return self._exact is not None or self._phased is None

    @cached_property
    def atom(self) -> sp.Expr:
        if self._is_from_transform:
            return self.in_full().atom
        assert self._phased is not None
        if not self._phased.graph.atom:
            return sp.S.Zero
        return self._source.exact_solution(self._law).atom.expr()

    def _moment(self, order: int) -> Ratio:
        if order not in self._moments:
            self._moments[order] = self._source.scaled_moment(self._law, order) * factorial(order)
        return self._moments[order]

    @cached_property
    def _moments(self) -> dict[int, Ratio]:
        return {}

    def _is_by_terms(self, order: int | Fraction) -> bool:
        return order == 1 and self._exact is None and self._source.has_mean_by_terms

    def moment(self, order: int) -> sp.Expr:
        if not self._is_by_terms(order) and self._is_from_transform:
            return self.in_full().moment(order)
        return self._moment(order).expr() if order else sp.S.One

    def variance(self) -> sp.Expr:
        if self._is_from_transform:
            return self.in_full().variance()
        return (self._moment(2) - self._moment(1) ** 2).expr()

    def short_mean(self) -> Ratio | None:
        if self._is_by_terms(1) or self._seconds < MEAN_IN_REACH:
            with suppress(LimitError), short_work(2000):
                return self._moment(1)
        return None

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        if kind == "moment" and self._is_by_terms(argument):
            return None
        if self._is_from_transform or (kind in ("lst", "moment") and argument <= 0):
            return None
        assert self._phased is not None
        if kind == "atom" and not self._phased.graph.atom:
            return None
        is_slow = self._seconds > QUICK if kind == "lst" else self._has_many_moves
        return self._values.summary(kind, argument, digits) if is_slow else None

    # Values, for which every parameter is a number.

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        if self._seconds > QUICK:
            if x < 0:
                return Decimal(1 if curve == "ccdf" else 0)
            if x == 0:
                return self._values.at_zero(curve, digits)
            with suppress(TooManySteps):
                return self._values.value(curve, x, digits)
        return self.in_full().value(curve, x, digits)

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        if self._seconds > QUICK:
            if tail >= 1 - self.atom or not tail:
                return Decimal(0 if tail else "inf")
            with suppress(TooManySteps):
                return self._values.quantile(tail, digits)
        return self.in_full().quantile(tail, digits)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        if self._phased is not None and self._seconds > QUICK:
            doubles = InDoubles(at_fixed_rates(self._phased, with_moments=False))
            values = doubles.values(curve, *sets_of_rates(np.array(points, dtype=float), []))
            if not np.isnan(values).any():
                return list(values.tolist())
        return self.in_full().floats(curve, points)

    def collisions(self, domain: Domain) -> tuple[sp.Eq, ...]:
        return self.in_full().collisions(domain) if domain.names else ()

    # All else is the transform's.

    def transform(self, point: sp.Expr) -> sp.Expr:
        return self.in_full().transform(point)

    def equals(self, other: Form) -> bool:
        return self.in_full().equals(other)

    def at_zero_rates(self, place: str) -> Form:
        return self.in_full().at_zero_rates(place)

    def limit(self, kept: Ring, place: str) -> Form:
        return self.in_full().limit(kept, place)

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        return self.in_full().decays_faster(rate)

    def time_scales(self) -> list[Fraction]:
        return self.in_full().time_scales()

    def closed_form(self, curve: str, point: sp.Expr) -> Layout:
        return self.in_full().closed_form(curve, point)

    def expectation(self, phi: sp.Expr, domain: Domain) -> sp.Expr:
        return self.in_full().expectation(phi, domain)

    @property
    def pole_count(self) -> int:
        return self.in_full().pole_count

    def second_density(self, digits: int) -> SecondDensity | None:
        return self.in_full().second_density(digits)

    def is_longer(self, kind: str, terms: int) -> bool:
        return self.in_full().is_longer(kind, terms)
