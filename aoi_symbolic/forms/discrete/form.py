"""What all laws of whole numbers share."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from ...algebra.inversion import z_of
from ...algebra.polynomials import Ring
from ...errors import AoiError
from ...parameters.domain import Domain
from ..form import Form, TooSmall
from .expectation import expectation

_FIGURE_DIGITS = 8


class DiscreteForm(Form):
    is_discrete = True

    @abstractmethod
    def generating_function(self, point: sp.Expr) -> sp.Expr: ...

    @abstractmethod
    def converges_at(self, point: sp.Expr) -> sp.Basic: ...

    @abstractmethod
    def at_whole_number(self, curve: str, n: int, digits: int) -> Decimal:
        """As `value`, from 0 up."""

    def transform(self, point: sp.Expr) -> sp.Expr:
        return self.generating_function(sp.exp(-point))

    def own_transform(self, point: sp.Expr) -> sp.Expr:
        return self.generating_function(point)

    def variable(self, ring: Ring) -> sp.Symbol:
        return z_of(ring)

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        return sp.true if rate.is_nonpositive else self.converges_at(sp.exp(rate))

    @property
    def atom(self) -> sp.Expr:
        return self.generating_function(sp.S.Zero)

    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """Those that the pmf leaves out."""
        return {}

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        if x < 0 or (curve == "pmf" and x.denominator > 1):
            return Decimal(1 if curve == "ccdf" else 0)
        return self.at_whole_number(curve, math.floor(x), digits)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        def at(x: float) -> float:
            with suppress(TooSmall):
                return float(self.value(curve, Fraction(x), _FIGURE_DIGITS))
            return 0.0

        try:
            return [*map(at, points)]
        except ArithmeticError as error:
            raise AoiError(f"the {curve} cannot be drawn: {error}. Give a range for x.") from None

    def expectation(self, phi: sp.Expr, domain: Domain) -> sp.Expr:
        return expectation(phi, self)

    def refusal(self, what: str, remedy: str) -> AoiError:
        return AoiError(f"{what} is not available for this law of whole numbers. {remedy}")
