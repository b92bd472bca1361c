"""An inverse transform as its poles with their polynomials. Printers and integrals read it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from .root_sums import root_sum
from .symbols import fresh

Polynomial = Sequence[sp.Expr]
"""The coefficients of 1, x, x**2, ..."""


Image = Callable[[int, sp.Expr], sp.Expr]
"""What a linear map makes of x**power * exp(rate*x), for a power and a rate that may be complex."""


def _mapped(polynomial: Polynomial, rate: sp.Expr, image: Image) -> sp.Expr:
    return sp.Add(*(c * image(power, rate) for power, c in enumerate(polynomial) if c != 0))


def _value(polynomial: Polynomial, x: sp.Expr) -> sp.Expr:
    return sp.Add(*(c * x**power for power, c in enumerate(polynomial)))


class Mode(ABC):
    """What the roots of one irreducible factor of the denominator add to the sum."""

    decay: sp.Expr | None
    """The rate of the exponential that stands in front of it, if one does."""

    @abstractmethod
    def at(self, x: sp.Expr) -> sp.Expr:
        """The formula of this term at a point, in real form."""

    @abstractmethod
    def mapped(self, image: Image) -> sp.Expr:
        """The image of the sum under a linear map."""

    def rewritten(self, rewrite: Callable[[sp.Expr], sp.Expr]) -> "Mode":
        """The same term, with each of its expressions rewritten."""
        changed = {}
        for name, part in vars(self).items():
            if isinstance(part, tuple | sp.Expr):
                changed[name] = (
                    tuple(map(rewrite, part)) if isinstance(part, tuple) else rewrite(part)
                )
        return type(self)(**{**vars(self), **changed})


@dataclass(frozen=True)
class RealPole(Mode):
    """`polynomial(x) * exp(-decay * x)`."""

    decay: sp.Expr
    polynomial: Polynomial

    def at(self, x: sp.Expr) -> sp.Expr:
        return _value(self.polynomial, x) * sp.exp(sp.Mul(-1, self.decay, x))

    def mapped(self, image: Image) -> sp.Expr:
        return _mapped(self.polynomial, -self.decay, image)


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

    def mapped(self, image: Image) -> sp.Expr:
        def at_pole(offset: sp.Expr) -> sp.Expr:
            pairs = zip(self.even, self.odd, strict=True)
            return _mapped([a / 2 + b / (2 * offset) for a, b in pairs], offset - self.decay, image)

        gap = sp.I * self.frequency if self.oscillates else self.frequency
        return at_pole(gap) + at_pole(-gap)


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

    def mapped(self, image: Image) -> sp.Expr:
        unnamed = self._with_root(sp.Dummy())  # The image may bring in any name.
        summand = _mapped(unnamed.polynomial, unnamed.root, image)
        if summand == 0:
            return summand
        root = fresh(self.root.name, summand, unnamed.factor)
        factor, summand = (e.xreplace({unnamed.root: root}) for e in (unnamed.factor, summand))
        return root_sum(factor, sp.Lambda(root, summand))


@dataclass(frozen=True)
class ExponentialSum:
    """A function of x >= 0 that is a sum of polynomials times exponentials."""

    modes: tuple[Mode, ...]
    root: sp.Symbol
    """What stands for the pole in a sum over roots."""

    def mapped(self, image: Image) -> sp.Expr:
        """The image of the whole sum under a linear map that takes real functions to real ones."""
        return sp.Add(*(mode.mapped(image) for mode in self.modes))
