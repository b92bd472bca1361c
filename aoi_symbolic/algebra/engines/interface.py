"""What the algebra needs of polynomials with rational coefficients.

Variables are numbered from 0, which is s. Terms are in lexicographic order, the highest first.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Generic, Protocol, Self, TypeVar

Monomial = tuple[int, ...]
"""The power of each variable."""


def raised(monomial: Monomial, variable: int, by: int) -> Monomial:
    """The monomial times a power of one variable."""
    return (*monomial[:variable], monomial[variable] + by, *monomial[variable + 1 :])


class Poly(Protocol):
    """An engine's own polynomial. Its length is its number of terms, so zero is false."""

    def __len__(self) -> int: ...
    def __neg__(self) -> Self: ...
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...
    def __pow__(self, exponent: int, /) -> Self: ...


P = TypeVar("P")


class Engine(ABC, Generic[P]):
    """The operations beyond those of `Poly`. None of them changes its arguments."""

    @abstractmethod
    def generators(self, variables: int) -> tuple[P, ...]:
        """Each of so many variables, as a polynomial in all of them."""

    @abstractmethod
    def constant(self, variables: int, value: int | Fraction) -> P:
        """A number, as a polynomial in so many variables."""

    @abstractmethod
    def from_terms(self, variables: int, terms: Mapping[Monomial, Fraction]) -> P:
        """The polynomial with these coefficients."""

    @abstractmethod
    def terms(self, poly: P) -> list[tuple[Monomial, Fraction]]:
        """The monomials and their coefficients."""

    @abstractmethod
    def first_term(self, poly: P) -> tuple[Monomial, Fraction]:
        """The highest term of a polynomial that is not zero."""

    @abstractmethod
    def text(self, poly: P) -> str:
        """As in `v0^2 - 3/2*v0*v1 + 1`. Results are sorted by it, so all engines spell it alike."""

    @abstractmethod
    def is_constant(self, poly: P) -> bool:
        """True if it holds no variable."""

    @abstractmethod
    def degrees(self, poly: P) -> Sequence[int]:
        """The degree in each variable; -1 for zero."""

    @abstractmethod
    def total_degrees(self, poly: P) -> set[int]:
        """The total degrees that its terms have."""

    @abstractmethod
    def coefficients(self, poly: P, variable: int) -> list[P]:
        """The coefficients of the powers 0, 1, 2, ... of one variable."""

    @abstractmethod
    def homogenised(self, poly: P, variable: int) -> P:
        """Each term times the power of a variable that gives it the highest total degree."""

    @abstractmethod
    def derivative(self, poly: P, variable: int) -> P:
        """The derivative by one variable."""

    @abstractmethod
    def divide(self, poly: P, divisor: P) -> tuple[P, P]:
        """The quotient, and a remainder with no term that the divisor's first term divides."""

    @abstractmethod
    def gcd(self, first: P, second: P) -> P:
        """The greatest common divisor, up to a number."""

    @abstractmethod
    def compose(self, poly: P, images: Sequence[P]) -> P:
        """Each variable replaced by its image. The images may have other variables."""

    @abstractmethod
    def resultant(self, first: P, second: P) -> P:
        """The resultant in s, up to its sign."""

    @abstractmethod
    def factorise(self, poly: P) -> tuple[P, list[tuple[P, int]]]:
        """A constant, and the irreducible factors with their powers, in any order.

        Each factor has coprime integer coefficients, the first of them positive.
        """

    @abstractmethod
    def series_at(
        self, top: P, below: Iterable[tuple[P, int]], point: Fraction, count: int
    ) -> list[Fraction]:
        """The first Taylor coefficients of top / product(poly**power), for polynomials in s alone.

        Dense series spare the gcd that each sum of sparse polynomials takes.
        """
