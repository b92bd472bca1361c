"""`Form`: one representation of the distribution of a nonnegative time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import sympy as sp

from ..algebra.fields import is_zero
from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..algebra.symbols import s, symbol
from ..errors import AoiError
from ..parameters.domain import Condition, Domain, Substitution
from ..phases.graph import Phased
from ..printing.layout import Layout
from ..reading.quantities import require_word, word_for
from ..reading.times import WrittenTime

if TYPE_CHECKING:
    from .discrete.rational import RationalCounts
    from .rational.form import RationalForm

_FLOAT_DIGITS = 17
Counter = Callable[[str, int, int], Decimal]
"""From a curve, a whole number and some digits to the value, or else an ArithmeticError."""


class TooSmall(ArithmeticError):
    """A positive value whose exponent is beyond what a Decimal holds."""

    def __str__(self) -> str:
        return "the value is below exp(-1e17), and too small to be held. Choose a nearer point"


class NoClosedForm(AoiError):
    """A curve has no formula. Its values can still be had."""


class SecondDensity(NamedTuple):
    """The density at `x`, found by a `method` that does not use the closed form."""

    method: str
    x: Fraction
    value: Decimal


class Form(ABC):
    """Immutable. A `curve` is "pdf", "cdf" or "ccdf"; a discrete law has "pmf" for "pdf".

    The abstract members give moments, tables, figures and searches. The others have a default,
    which may be to refuse by name.
    """

    kind: ClassVar[str]
    """Its name in messages and in pickles. It never changes once it is released."""
    is_discrete: ClassVar[bool] = False
    """Whether its values are whole numbers."""
    assumption: str = ""
    """A sentence that has to stand wherever the law is described."""

    @property
    @abstractmethod
    def atom(self) -> sp.Expr:
        """P(X = 0)."""

    @abstractmethod
    def transform(self, point: sp.Expr) -> sp.Expr:
        """E[exp(-point * X)]."""

    @abstractmethod
    def moment(self, order: int) -> sp.Expr:
        """E[X**order]."""

    @abstractmethod
    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        """Right to `digits` digits, or an ArithmeticError. Every parameter is a number."""

    @abstractmethod
    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        """The least x with P(X > x) <= tail, on the same terms as `value`."""

    @abstractmethod
    def substituted(self, change: Substitution) -> "Form":
        """The form with values for some parameters."""

    @abstractmethod
    def to_data(self) -> Any:
        """What a pickle holds: built-in types, Fractions and SymPy expressions."""

    @classmethod
    @abstractmethod
    def from_data(cls, ring: Ring, data: Any) -> "Form":
        """The inverse of `to_data`, for the data of every release."""

    def own_word(self, kind: str) -> str:
        """For "pdf" and "lst", what this law has in their place."""
        return word_for(kind, self.is_discrete)

    def require_word(self, kind: str) -> None:
        require_word(kind, self.is_discrete)

    def generating_function(self, point: sp.Expr) -> sp.Expr:
        """E[point**X], for a discrete law."""
        raise self.refusal("pgf", "Ask for the lst.")

    def converges_at(self, point: sp.Expr) -> sp.Basic:
        """The condition under which that is finite, for a positive point."""
        raise self.refusal("pgf", "Ask for the lst.")

    def own_transform(self, point: sp.Expr) -> sp.Expr:
        """The lst; or the pgf, if it is discrete."""
        return self.transform(point)

    def variable(self, ring: Ring) -> sp.Symbol:
        """That of its `own_transform`."""
        return s

    def variance(self) -> sp.Expr:
        return sp.factor(self.moment(2) - self.moment(1) ** 2)

    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """The mass at each point that has one."""
        return {} if self.atom == 0 else {sp.S.Zero: self.atom}

    def kinks(self, end: Fraction) -> list[Fraction]:
        """Where a curve may jump, from above 0 to `end`. Every parameter is a number."""
        return []

    @property
    def is_definite(self) -> bool:
        """Whether it is one law once its parameters are numbers. With a general time it is not."""
        return True

    def example(self) -> "Form":
        """A definite law that may stand for it in checks and figures."""
        return self

    def in_full(self) -> "Form":
        """The same law with all the long work done that its formulas share."""
        return self

    @property
    def is_large(self) -> bool:
        """Whether its formulas would take too long to be formed unasked, or for an evaluator."""
        return False

    @property
    def has_slow_transform(self) -> bool:
        """Whether it is so large that even its transform takes long."""
        return False

    def phased(self) -> Phased | None:
        """Its phases, if it has them. Evaluators use them at new rates."""
        return None

    @property
    def is_rational(self) -> bool:
        """Whether `as_rational` or `as_counts` gives it. Other evaluators go by its values."""
        return True

    def as_time(self) -> WrittenTime | None:
        """The same law as the time of a queue, if it can be one."""
        return None

    def as_counts(self) -> "RationalCounts":
        """The same law with a rational generating function, which its evaluators need."""
        raise self.refusal("an evaluator's file", "Use law.numeric() in Python.")

    def mixed_poisson(self, rate: Fraction) -> Counter:
        """The law of the number of Poisson events within this time, if that is not rational."""
        raise self.refusal("a value of the version age", "Ask for a moment or for the pgf.")

    def short_mean(self) -> Ratio | None:
        """The mean of a large law, if it is quick to find. Evaluators sum it at new rates."""
        return None

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        """A "moment", the "variance", the "std", the "atom" or the "lst" at a point, to `digits`.

        None unless the exact value would be slow. Every parameter is a number.
        """
        return None

    def at_zero_rates(self, place: str) -> "Form":
        """What is left after a substitution that made a rate 0, if that is a law."""
        raise self.refusal(f"a rate of 0, as at {place},", "Give a small positive one.")

    def limit(self, kept: Ring, place: str) -> "Form":
        """The law that it tends to as the parameters after those of `kept` grow without bound."""
        raise self.refusal(f"an infinite rate, as at {place},", "Give a large finite one.")

    def decays_faster(self, rate: sp.Expr) -> sp.Basic:
        """The condition on the parameters under which E[exp(rate*X)] is finite, for a rate > 0."""
        raise self.refusal("the transform below s = 0", "Give a point from 0 up.")

    def time_scales(self) -> list[Fraction]:
        """Rough times over which the density changes, rising. Every parameter is a number."""
        return [Fraction(str(self.moment(1).evalf(3))) or Fraction(1)]

    @property
    def negative_at(self) -> Fraction | None:
        """A point at which the density is below zero, if one is found. The same terms hold."""
        return None

    def sure_conditions(self, domain: Domain) -> list[Condition] | None:
        """For a user's own transform: conditions under which it surely is a distribution.

        It may be one elsewhere too. None if there are no such conditions.
        """
        return None

    def floats(self, curve: str, points: Sequence[float]) -> list[float]:
        """Many values, for a figure."""
        return [float(self.value(curve, Fraction(x), _FLOAT_DIGITS)) for x in points]

    def equals(self, other: "Form") -> bool:
        """Whether the two are one law. Symbols of one name are one parameter."""
        if self.is_discrete != other.is_discrete:
            return False
        point = sp.Dummy("the variable", positive=True)
        gap = self.own_transform(point) - other.own_transform(point)
        return is_zero(gap.xreplace({v: symbol(v.name) for v in gap.free_symbols}))

    @property
    def has_closed_form(self) -> bool:
        return True

    def closed_form(self, curve: str, point: sp.Expr) -> Layout:
        """The formula at a point that is finite and not negative."""
        raise NoClosedForm(
            f"a law in {self.kind} form has no formula for the {curve}. "
            f"Ask for values, such as {curve}:1."
        )

    def expectation(self, phi: sp.Expr, domain: Domain) -> sp.Expr:
        """E[phi], for an expression in `x`."""
        raise self.refusal("expect", "Ask for a moment.")

    def as_rational(self, purpose: str) -> "RationalForm":
        """The same law with a rational transform, which partial fractions and evaluators need."""
        raise self.refusal(purpose, "Ask for values, or take a model with exponential times.")

    def collisions(self, domain: Domain) -> tuple[sp.Eq, ...]:
        """The equations that can hold in the domain, and under which the closed form is 0/0."""
        return ()

    @property
    def pole_count(self) -> int | None:
        """The number of poles of the transform, with their orders, if it is finite."""
        return None

    def second_density(self, digits: int) -> SecondDensity | None:
        """A value against which `verify` checks the closed form."""
        return None

    def is_longer(self, kind: str, terms: int) -> bool:
        """Whether the "pdf", "ccdf", "lst", "mean", "variance" or "atom" has more terms."""
        return False

    def refusal(self, what: str, remedy: str) -> AoiError:
        return AoiError(f"{what} is not available for a law in {self.kind} form. {remedy}")
