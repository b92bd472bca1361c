"""`TimeDistribution`: the distribution of a positive time, with what the formulas of queues need to
know of it.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import sympy as sp

from ...algebra.evaluation import value_at
from ...algebra.fields import Field
from ...algebra.precision import Context
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s
from ..parameters.domain import Condition
from ..syntax.time_distributions import time_text


class PhaseTypeRates(NamedTuple):
    """The initial vector and the rates of a phase-type time. An entry that is left out is 0."""

    start: Mapping[int, RationalFunction]
    moves: Mapping[int, Mapping[int, RationalFunction]]
    exits: Mapping[int, RationalFunction]


@dataclass(frozen=True, eq=False)
class TimeDistribution(ABC):
    arguments: tuple[RationalFunction, ...]

    name: ClassVar[str]
    """The name of the distribution, as users write it and as pickles have it."""

    @cached_property
    def exprs(self) -> tuple[sp.Expr, ...]:
        """The arguments."""
        return tuple(argument.expr() for argument in self.arguments)

    @property
    def text(self) -> str:
        return time_text(self.name, self.exprs)

    @property
    @abstractmethod
    def kendall(self) -> str:
        """The letter of the distribution in Kendall's notation."""

    @property
    @abstractmethod
    def mean(self) -> RationalFunction: ...

    @abstractmethod
    def conditions(self) -> list[Condition]:
        """The conditions on the arguments. What no values can mend is refused here."""

    @abstractmethod
    def transform(self, point: sp.Expr) -> sp.Expr:
        """E[exp(-point*S)]."""

    def partial_moment(self, order: int, y: sp.Expr) -> sp.Expr:
        """E[(y - S)**order; S <= y]/order!, the cdf integrated so often. For -1, the density.

        M/G/∞ needs it of each time that a user can give.
        """
        raise NotImplementedError

    def discounted_cdf(self, rate: sp.Expr, y: sp.Expr) -> sp.Expr:
        """E[exp(-rate*(y - S)); S <= y], for M/G/∞. This way to it needs a rational transform."""
        own_s = sp.Dummy(positive=True)  # The rate may hold s, which is the variable here.
        function = self.transform(s) / (s + rate.xreplace({s: own_s}))
        field = Field([function])
        terms = (mode.at(y) for mode in field.modes(field.ratio(function)))
        return sp.Add(*terms).xreplace({own_s: s})

    def taylor(self, point: sp.Expr, count: int) -> list[sp.Expr]:
        """The Taylor coefficients of a transform that is not rational."""
        raise NotImplementedError

    @property
    def phases(self) -> PhaseTypeRates | None:
        return None

    @property
    def is_exponential(self) -> bool:
        return False

    @property
    def is_fully_specified(self) -> bool:
        """True if it is one distribution once its arguments are numbers."""
        return True

    def example(self) -> "TimeDistribution":
        """A fully specified time that may stand for it."""
        return self

    def delays(self, point: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Each t and c, if the transform at s + point is a sum of c*exp(-s*t) with rational c."""
        return []

    # For numerical work, in which each argument is a number.

    @property
    def decay(self) -> sp.Expr:
        """The transform is finite to the right of -decay."""
        return sp.oo

    @property
    def sharpness(self) -> float:
        """Its mean over its standard deviation, if it is smooth. A high one makes a narrow bump."""
        return 1

    def bound(self, context: Context, left: Any, height: Any) -> Any:
        """One on the transform's size, from the real part `left` on and above this height."""
        raise NotImplementedError

    def phase_slope(self, context: Context, left: Any) -> Any:
        """A bound on how fast the transform's phase turns with the height, from `left` on."""
        ends = [t for t, _ in self.delays(sp.S.Zero)]
        return value_at(context, ends[-1], {}) if ends else context.inf

    def positive(self, value: RationalFunction, what: str, may_be_zero: bool = False) -> Condition:
        demand = "must not be negative" if may_be_zero else "must be positive"
        return Condition(value, f"in {self.text[:120]}, {what} {demand}", may_be_zero)
