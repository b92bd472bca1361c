"""`Distribution`: what a solver returns, and what every command can rely on.

A *curve* is "pdf", "cdf" or "ccdf", and a discrete distribution has "pmf" in the place of "pdf".
What only some distributions can do is in `abilities.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Literal

import sympy as sp

from ..algebra.fields import is_zero
from ..algebra.formulas.formula import Formula
from ..algebra.rational_function import RationalFunction
from ..algebra.symbols import symbol
from ..errors import AoiError
from ..spec.parameters.domain import Domain, Substitution

_FLOAT_DIGITS = 17


class TooSmall(ArithmeticError):
    """A positive value whose exponent is beyond what a Decimal holds."""

    def __str__(self) -> str:
        return (
            "the value is below exp(-1e17), and too small to be represented. Choose a point that "
            "is less far in the tail"
        )


class NoClosedForm(AoiError):
    """A curve has no formula. Its values can still be had."""


Task = Literal[
    "value",
    "moment",
    "moment digits",
    "exact moment",
    "lst digits",
    "formula",
    "transform",
    "checks",
]
"""What is asked of a distribution, as far as that decides the numerical method."""


class Distribution(ABC):
    """The distribution of a nonnegative random variable X. It is immutable."""

    is_discrete: ClassVar[bool] = False
    assumption: str = ""
    """A sentence that has to stand wherever the distribution is described."""

    @property
    def order(self) -> Sequence[RationalFunction]:
        """Differences of times that its formulas take to be positive. Other values may go in."""
        return ()

    @property
    def correction(self) -> str:
        """A sentence on the published formula that this result corrects, if there is one."""
        return ""

    @property
    def notes(self) -> list[str]:
        """The sentences that go with each description of the distribution."""
        return [note for note in (self.assumption, self.correction) if note]

    # Exact results, which may hold parameters.

    @property
    @abstractmethod
    def atom(self) -> sp.Expr:
        """P(X = 0)."""

    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """The mass at each point that has one."""
        return {} if self.atom == 0 else {sp.S.Zero: self.atom}

    @property
    def has_more_atoms(self) -> bool:
        """True if there are infinitely many atoms, of which `atoms` has the first."""
        return False

    def atom_at(self, point: sp.Expr) -> sp.Expr:
        """P(X = point)."""
        if point == 0:
            return self.atom
        return sp.Add(*(mass for at, mass in self.atoms().items() if sp.cancel(at - point) == 0))

    @abstractmethod
    def transform(self, point: sp.Expr) -> sp.Expr:
        """The Laplace-Stieltjes transform E[exp(-point * X)]."""

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        """The condition on the parameters under which E[exp(rate*X)] is finite, for a rate > 0."""
        raise self.refusal("the transform below s = 0", "Give a point from 0 up.")

    @abstractmethod
    def moment(self, order: int) -> sp.Expr:
        """E[X**order]."""

    def variance(self) -> sp.Expr:
        return sp.factor(self.moment(2) - self.moment(1) ** 2)

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        """The formula of a curve at a point that is finite and not negative."""
        raise NoClosedForm(
            f"{type(self).__name__} has no formula for the {curve}. Ask for a value, such as "
            f"{curve}:1."
        )

    def equal_rates(self, domain: Domain) -> tuple[sp.Eq, ...]:
        """Equations of the rates under which a formula that is not rational may be 0/0."""
        return ()

    def is_longer(self, kind: str, terms: int) -> bool:
        """True if the "pdf", "ccdf", "lst", "mean", "variance" or "atom" has more terms."""
        return False

    def equals(self, other: "Distribution") -> bool:
        """True if the two are one distribution. Symbols of one name are one parameter."""
        if self.is_discrete != other.is_discrete:
            return False
        point = sp.Dummy("the variable", positive=True)
        gap = self.transform(point) - other.transform(point)
        return is_zero(gap.xreplace({v: symbol(v.name) for v in gap.free_symbols}))

    # Values for parameters.

    @abstractmethod
    def substituted(self, change: Substitution) -> "Distribution":
        """The distribution with values for some parameters."""

    def at_zero_rates(self, place: str) -> "Distribution":
        """What is left after the values named in `place` have made a rate 0."""
        raise self.refusal(f"a rate of 0, as at {place},", "Give a small positive rate.")

    def example(self) -> "Distribution":
        """The distribution with a specific time in the place of each `general` one."""
        return self

    # Numbers. These need a number for each parameter.

    @abstractmethod
    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        """The value of a curve, right to `digits` digits, or else an ArithmeticError."""

    @abstractmethod
    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        """The least x with P(X > x) <= tail, on the same terms as `value`."""

    def quantile_near(self, tail: Fraction, digits: int, guess: Fraction) -> Decimal:
        """The same, where a positive guess is known that may save some of the search."""
        return self.quantile(tail, digits)

    def for_a_table(self, digits: int) -> Callable[[str, Fraction], Decimal]:
        """`value` to at most 17 digits, for a caller that will ask for thousands of values."""
        return lambda curve, x: self.value(curve, x, digits)

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        """Many values of a curve, for a figure."""
        return [float(self.value(curve, Fraction(x), _FLOAT_DIGITS)) for x in points]

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        """A "moment", the "variance", the "std", the "atom" or the "lst" at a point, to `digits`.

        The result is None unless the exact value would be slow.
        """
        return None

    def time_scales(self) -> list[Fraction]:
        """The rough times over which the density changes, in rising order."""
        return [Fraction(str(self.moment(1).evalf(3))) or Fraction(1)]

    @property
    def has_only_numbers(self) -> bool:
        """True if its moments are numbers without a formula, as its transform would be too long."""
        return False

    def uses_phases(self, task: Task) -> bool:
        """True if the task is done on a phase-type representation, and not on the transform."""
        return False

    def refusal(self, what: str, remedy: str) -> AoiError:
        return AoiError(f"{what} is not available for {type(self).__name__}. {remedy}")
