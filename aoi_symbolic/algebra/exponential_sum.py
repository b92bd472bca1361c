"""An inverse transform as its poles with their polynomials. Printers and integrals read it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from .root_sums import root_sum
from .symbols import fresh

Polynomial = Sequence[sp.Expr]
"""The coefficients of 1, x, x**2, ..."""


class Piece(NamedTuple):
    """`coefficient * x**power * exp(rate * x)`. The rate may be complex."""

    coefficient: sp.Expr
    power: int
    rate: sp.Expr


def _value(polynomial: Polynomial, x: sp.Expr) -> sp.Expr:
    return sp.Add(*(c * x**power for power, c in enumerate(polynomial)))


class Mode(ABC):
    """What the roots of one irreducible factor of the denominator add to the sum."""

    decay: sp.Expr | None
    """The rate of the exponential that stands in front of it, if one does."""

    @abstractmethod
    def at(self, x: sp.Expr) -> sp.Expr:
        """Its formula, in real form."""

    @abstractmethod
    def pieces(self) -> list[Piece] | None:
        """Its single exponentials; None if its poles have no formula."""


@dataclass(frozen=True)
class RealPole(Mode):
    """`polynomial(x) * exp(-decay * x)`."""

    decay: sp.Expr
    polynomial: Polynomial

    def at(self, x: sp.Expr) -> sp.Expr:
        return _value(self.polynomial, x) * sp.exp(sp.Mul(-1, self.decay, x))

    def pieces(self) -> list[Piece]:
        return [Piece(c, power, -self.decay) for power, c in enumerate(self.polynomial) if c != 0]


@dataclass(frozen=True)
class PolePair(Mode):
    """`(even(x) * cos(w*x) + odd(x) * sin(w*x) / w) * exp(-decay * x)`, for the `frequency` w.

    Unless the pair surely `oscillates`, it has cosh and sinh, which are right for either sign of
    the discriminant.
    """

    decay: sp.Expr
    frequency: sp.Expr
    oscillates: bool
    even: Polynomial
    odd: Polynomial

    def at(self, x: sp.Expr) -> sp.Expr:
        cos, sin = (sp.cos, sp.sin) if self.oscillates else (sp.cosh, sp.sinh)
        waves = _value(self.even, x) * cos(self.frequency * x)
        waves += _value(self.odd, x) / self.frequency * sin(self.frequency * x)
        return waves * sp.exp(sp.Mul(-1, self.decay, x))

    def pieces(self) -> list[Piece]:
        gap = sp.I * self.frequency if self.oscillates else self.frequency
        return [
            Piece(even / 2 + odd / (2 * offset), power, offset - self.decay)
            for offset in (gap, -gap)
            for power, (even, odd) in enumerate(zip(self.even, self.odd, strict=True))
        ]


@dataclass(frozen=True)
class PolesOfFactor(Mode):
    """The sum of `polynomial(x) * exp(root * x)` over the roots of `factor`, both in `root`."""

    factor: sp.Expr
    root: sp.Symbol
    polynomial: Polynomial
    decay = None

    def at(self, x: sp.Expr) -> sp.Expr:
        if self.root.name in {v.name for v in x.free_symbols}:
            return self._with_root(fresh(self.root.name, x, self.factor, *self.polynomial)).at(x)
        weight = _value(self.polynomial, x)
        direction = -1 if weight.as_coeff_Mul()[0] < 0 else 1
        summand = sp.Mul(direction, weight, sp.exp(self.root * x))
        return direction * root_sum(self.factor, sp.Lambda(self.root, summand))

    def _with_root(self, root: sp.Symbol) -> "PolesOfFactor":
        factor, *polynomial = (
            e.xreplace({self.root: root}) for e in (self.factor, *self.polynomial)
        )
        return PolesOfFactor(factor, root, polynomial)

    def pieces(self) -> None:
        return None


@dataclass(frozen=True)
class ExponentialSum:
    """A function of x >= 0 that is a sum of polynomials times exponentials."""

    modes: tuple[Mode, ...]
    root: sp.Symbol
    """What stands for the pole in a sum over roots."""

    def pieces(self) -> list[Piece] | None:
        """All single exponentials; None if some poles have no formula."""
        found = []
        for mode in self.modes:
            if (pieces := mode.pieces()) is None:
                return None
            found += pieces
        return found
