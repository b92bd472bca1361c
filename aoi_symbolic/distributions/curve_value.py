"""A value of a distribution that has no closed form, as an exact SymPy number."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import sympy as sp

from ..algebra.constants import real_valued
from ..algebra.evaluation import OwnNumber, evaluable
from ..algebra.precision import Context
from ..errors import AoiError
from ..spec.parameters.domain import Domain
from ..spec.parameters.origin import Origin
from ..spec.syntax.quantities import CURVES
from ..storable import fingerprint
from .base import NoClosedForm
from .record import LawRecord


class CurveValue(OwnNumber, sp.AtomicExpr):  # type: ignore[misc]
    """A curve at a point, or a `summary`. It prints as `ccdf(2)`, and `evalf` gives its digits."""

    is_number = is_commutative = is_extended_real = True

    def __new__(cls, law: LawRecord, curve: str, point: sp.Rational) -> "CurveValue":
        self: CurveValue = super().__new__(cls)
        self.law, self.curve, self.point = law, curve, point
        return self

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return CurveValue, (self.law, self.curve, self.point)

    @cached_property
    def _all_data(self) -> bytes:
        bare = LawRecord(Origin("", ()), Domain(self.law.domain.ring), self.law.distribution)
        return fingerprint(bare)

    def _hashable_content(self) -> tuple[Any, ...]:
        """SymPy's cache swaps numbers that are equal by this, so it holds all the data."""
        return self._all_data, self.curve, self.point

    def _eval_evalf(self, prec: int) -> sp.Expr:
        value = self._to_digits(mpmath.libmp.prec_to_dps(prec) + 2)
        return sp.Float(str(value), precision=prec) if value.is_finite() else sp.oo

    def in_mpmath(self, context: Context, values: Mapping[sp.Symbol, Any]) -> Any:
        return context.mpf(str(self._to_digits(context.dps + 2)))

    def _to_digits(self, digits: int) -> Decimal:
        distribution = self.law.distribution
        work = distribution.value if self.curve in CURVES else distribution.summary
        try:
            value = work(self.curve, Fraction(self.point.p, self.point.q), digits)
        except ArithmeticError as error:
            raise AoiError(f"{self} cannot be computed: {error}.") from None
        assert isinstance(value, Decimal)
        return value

    def _sympystr(self, printer: Any) -> str:
        return f"{self.curve}({self.point})"

    def _latex(self, printer: Any) -> str:
        return rf"\mathrm{{{self.curve}}}({self.point})"


def curve_expression(law: LawRecord, curve: str, point: sp.Expr) -> sp.Expr:
    """A curve at a point, just as a user of the Python interface gets it."""
    try:
        return evaluable(real_valued(law.formula(curve, point).expr))
    except NoClosedForm:
        if not (point.is_Rational and law.has_values):
            raise
        return CurveValue(law, curve, point)
