"""What only some distributions can do. A caller tests for an ability with `isinstance`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from ..algebra.polynomials import Ring
from ..algebra.rational_function import RationalFunction
from ..spec.parameters.domain import Condition, Domain
from .base import Distribution

Counter = Callable[[str, int, int], Decimal]
"""From a curve, an integer and some digits to the value, or else an ArithmeticError."""


class SecondDensity(NamedTuple):
    """The density at `x`, found by a `method` that does not use the closed form."""

    method: str
    x: Fraction
    value: Decimal


class Rational(ABC):
    """The transform or the generating function is rational, though it may not be derived yet."""

    @abstractmethod
    def to_rational(self) -> "ExplicitRational":
        """Derive the exact transform now, if that was deferred."""

    @abstractmethod
    def exact_moment(self, order: int) -> RationalFunction:
        """E[X**order], for an order from 1 up."""


class HasSecondDensity(ABC):
    """A method apart from the closed form gives a value of the density, for `verify`."""

    @abstractmethod
    def second_density(self, digits: int) -> SecondDensity | None: ...


class ExplicitRational(Distribution, Rational, HasSecondDensity):
    """The rational function is at hand, so its poles can be examined."""

    @property
    @abstractmethod
    def pole_count(self) -> int:
        """The number of poles, counted with their orders."""

    @abstractmethod
    def collisions(self, domain: Domain) -> tuple[sp.Eq, ...]:
        """The equations that can hold in the domain, and under which the closed form is 0/0."""

    @abstractmethod
    def limit(self, kept: Ring, place: str) -> Distribution:
        """The limit as the parameters after those of `kept` tend to infinity."""

    @property
    @abstractmethod
    def negative_at(self) -> Fraction | None:
        """A point at which the density is below zero, if one is found at these numeric rates."""

    @abstractmethod
    def sure_conditions(self, domain: Domain) -> list[Condition] | None:
        """Sufficient conditions for a user's own transform to be a distribution, if any."""


class NonRational(Distribution):
    """The transform is not rational, as it is with a fixed or a general time."""

    @property
    @abstractmethod
    def is_fully_specified(self) -> bool:
        """False if a `general` time is left in it."""

    @property
    def has_closed_form(self) -> bool:
        return True

    def kinks(self, end: Fraction) -> list[Fraction]:
        """The points in (0, end] at which a curve may jump, at numeric rates."""
        return []

    @property
    def is_quick_to_draw(self) -> bool:
        """False if the values of one curve take minutes, at numeric rates."""
        return True

    def require_quick_values(self) -> None:
        """Raise an ArithmeticError if a table of its values would take hours."""

    def mixed_poisson(self, rate: Fraction) -> Counter:
        """The distribution of the number of Poisson events within this time."""
        raise self.refusal("a value of the version age", "Ask for a moment or for the pgf.")


def exact_moments(distribution: Distribution, ring: Ring, highest: int) -> list[RationalFunction]:
    """E[X**n] for each n from 0 on, of a distribution whose transform is rational."""
    assert isinstance(distribution, Rational)
    one = RationalFunction.constant(ring, 1)
    return [one, *map(distribution.exact_moment, range(1, highest + 1))]


def explicit(distribution: Distribution) -> Distribution:
    """The same distribution, with its transform derived if that is rational."""
    return distribution.to_rational() if isinstance(distribution, Rational) else distribution


def kinks_of(distribution: Distribution, end: Fraction) -> list[Fraction]:
    """The points in (0, end] at which a curve may jump. A rational distribution has none."""
    return distribution.kinks(end) if isinstance(distribution, NonRational) else []


def limit_of(distribution: Distribution, kept: Ring, place: str) -> Distribution:
    """The limit as the parameters after those of `kept` tend to infinity, as `place` says."""
    if not isinstance(distribution, Rational):
        raise distribution.refusal(f"the limit at {place}", "Give a large finite value.")
    return distribution.to_rational().limit(kept, place)
