"""`Law.numeric` for a law that is not rational. It asks the law itself, at any rates.

Single points are worked out one by one. Once many were asked for at one set of rates, tables pay.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..algebra.evaluation import settled_value
from ..core.law import AT_INFINITY, LawCore
from ..errors import AoiError
from ..forms.form import Form, TooSmall
from ..forms.general.tables import odds_tables
from ..reading.expressions import read_formula
from ..runtime.arrays import Floats, apply, as_floats, as_rates, has_value, sets_of_rates
from ..runtime.counts import reached_tail
from ..runtime.decimals import working
from ..runtime.log_odds import LogOdds
from ..runtime.matrix_powers import TIE
from .python import module_around
from .specification import Specification

_DIGITS = 15
_VALUES_FOR_A_TABLE, _VALUES_IN_A_QUANTILE = 500, 10


class _AtRates:
    def __init__(self, form: Form) -> None:
        self.form, self._asked = form, 0
        self._tables: LogOdds | None = None

    def values(self, function: str, points: Floats) -> Floats:
        before = self._asked
        self._asked += len(points) * (_VALUES_IN_A_QUANTILE if function in ("icdf", "iccdf") else 1)
        with suppress(ArithmeticError):  # What the tables cannot give is worked out.
            if before <= _VALUES_FOR_A_TABLE < self._asked and not self.form.is_discrete:
                self._tables = LogOdds(*odds_tables(self.form)[:2])
            if self._tables:
                return np.asarray(apply(self._tables, function, points))
        pairs = zip(points.tolist(), has_value(function, points), strict=True)
        return np.array([self._one(function, x) if is_valid else math.nan for x, is_valid in pairs])

    def _one(self, function: str, point: float) -> float:
        if function == "pgf":
            exact = self.form.generating_function(sp.Rational(point))
            return float(settled_value(exact, _DIGITS + 2))
        if function in ("icdf", "iccdf") and self.form.is_discrete:
            tail = reached_tail(function, Fraction(point), 53, Fraction(TIE))
            return float(self.form.quantile(tail, _DIGITS))
        if function == "icdf":
            return float(self.form.quantile(1 - Fraction(point), _DIGITS))
        if function == "iccdf":
            return float(self.form.quantile(Fraction(point), _DIGITS))
        with working(2 * _DIGITS):
            if not function.startswith("log"):
                with suppress(TooSmall):
                    value = self._value(function, point)
                    if self.form.is_discrete and function != "pmf" and value > 0.99:
                        value = 1 - self._value("cdf" if function == "ccdf" else "ccdf", point)
                    return float(value)
                return 0.0
            value = self._value(function.removeprefix("log"), point)
            if function == "logccdf" and value > 0.5:
                return math.log1p(-float(self._value("cdf", point))) + 0.0
            return float(value.ln())

    def _value(self, curve: str, point: float) -> Decimal:
        if point == math.inf:
            return Decimal(AT_INFINITY[curve])
        x = Fraction(max(point, -1.0))
        # The float that is nearest to a kink stands for the kink itself, as 0.3 does for 3/10.
        near = self.form.kinks(2 * x) if x > 0 else []
        return self.form.value(curve, next((t for t in near if float(t) == point), x), _DIGITS)


class _Evaluator:
    def __init__(self, law: LawCore) -> None:
        self._law, self._at = law, lru_cache(maxsize=64)(self._at_rates)

    def _at_rates(self, *rates: float) -> _AtRates:
        """Each float is the decimal that it prints as."""
        values = dict(zip(self._law.domain.names, map(read_formula, rates), strict=True))
        return _AtRates(self._law.substituted(values).form if values else self._law.form)

    def evaluate(self, function: str, points: ArrayLike, *rates: ArrayLike) -> Any:
        checked = as_rates(self._law.domain.names, rates)
        x, sets, which = sets_of_rates(as_floats("the first argument", points), checked)
        flat, out = x.ravel(), np.empty(x.size)
        for row, own in enumerate(sets.tolist()):
            out[which == row] = self._at(*own).values(function, flat[which == row])
        return out.reshape(x.shape)[()]

    def moment(self, which: int, *rates: ArrayLike) -> Any:
        def one(*own: float) -> float:
            form = self._at(*map(float, own)).form
            quick = form.summary(("moment", "variance")[which], Fraction(1), _DIGITS + 2)
            return float(quick or settled_value(form.variance() if which else form.moment(1), 17))

        checked = as_rates(self._law.domain.names, rates)
        each: Callable[..., Any] = np.vectorize(one, otypes=[float])
        return each(*checked)[()] if checked else np.float64(one())


def module_by_values(law: LawCore) -> ModuleType:
    if not law.form.is_definite:
        raise AoiError(
            "an evaluator needs a definite time, such as det(d), in the place of general."
        )
    spec = Specification(
        law.description, law.origin.words, law.domain.names, is_discrete=law.form.is_discrete
    )
    return module_around("numpy", spec, _Evaluator(law))
