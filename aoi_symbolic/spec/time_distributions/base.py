"""`TimeDistribution`: the distribution of a positive time, with what the formulas of queues need to
know of it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import count
from operator import add
from typing import Any, ClassVar, NamedTuple

import sympy as sp

from ...algebra.evaluation import value_at
from ...algebra.fields import Field
from ...algebra.precision import Context
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s
from ...errors import AoiError, NotADistribution
from ..parameters.domain import Condition, Domain, Substitution
from ..syntax.time_distributions import time_text


class PhaseTypeRates(NamedTuple):
    """The initial vector and the rates of a phase-type time. An entry that is left out is 0."""

    start: Mapping[int, RationalFunction]
    moves: Mapping[int, Mapping[int, RationalFunction]]
    exits: Mapping[int, RationalFunction]


def one_after_another(parts: Sequence[PhaseTypeRates]) -> PhaseTypeRates:
    """The sum of these times. Its phases are numbered from 0, in the order of the parts."""
    numbers = count()
    places = [{phase: next(numbers) for phase in part.moves} for part in parts]
    starts = [
        {own[at]: p for at, p in part.start.items()}
        for own, part in zip(places, parts, strict=True)
    ]
    moves = {}
    for own, part, following in zip(places, parts, [*starts[1:], {}], strict=True):
        for phase, row in part.moves.items():
            moves[own[phase]] = {own[to]: rate for to, rate in row.items()}
            if leaving := part.exits.get(phase):
                moves[own[phase]] |= {to: leaving * p for to, p in following.items()}
    exits = {places[-1][phase]: rate for phase, rate in parts[-1].exits.items()}
    return PhaseTypeRates(starts[0], moves, exits)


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

    def substituted(self, change: Substitution) -> "TimeDistribution":
        return replace(self, arguments=tuple(map(change, self.arguments)))

    @property
    def summands(self) -> Sequence["TimeDistribution"]:
        """The independent times whose sum it is."""
        return [self]

    @property
    def stage_count(self) -> int:
        """Its phases, where a term without phases counts as one."""
        return sum(len(term.phases.moves) if term.phases else 1 for term in self.summands)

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
        """The first Taylor coefficients of the transform at a point."""
        u = sp.Dummy(positive=True)
        function = self.transform(u)
        return [function.diff(u, n).xreplace({u: point}) / sp.factorial(n) for n in range(count)]

    def taylor_between(
        self, point: sp.Expr, count: int, low: sp.Expr, high: sp.Expr
    ) -> list[sp.Expr]:
        """The same for E[exp(-point*S); low <= S < high].

        A time without phases needs it to start together with a fixed one, unless it is uniform.
        """
        raise NotImplementedError

    @property
    def mass(self) -> sp.Expr:
        """Its transform at 0."""
        return sp.S.One

    def taylor_by_delays(
        self, number: Callable[[sp.Expr], Any], point: Any, count: int
    ) -> list[tuple[sp.Expr, list[Any]]]:
        """Each t with a series c, such that `taylor` is the sum of exp(-t*point)*c.

        It works in any arithmetic, into which `number` converts the arguments. The point is not 0.
        The solver for clocks needs it of each kind of time without phases.
        """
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
        """Each t and c, if the transform at s + point is a sum of c*exp(-s*t) with delays t.

        Each c is rational in s, unless a gamma time without phases is among the `summands`.
        """
        return []

    def delayed_parts(self, point: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Its `delays`, or else the whole transform with the delay 0."""
        return self.delays(point) or [(sp.S.Zero, self.transform(s + point))]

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
        return value_at(context, self.ends[-1], {}) if self.ends else context.inf

    @cached_property
    def ends(self) -> list[sp.Expr]:
        """The points at which its distribution is not smooth: d, or a and b."""
        return [t for t, _ in self.delays(sp.S.Zero)]

    def positive(self, value: RationalFunction, what: str, may_be_zero: bool = False) -> Condition:
        demand = "must not be negative" if may_be_zero else "must be positive"
        return Condition(value, f"in {self.text[:120]}, {what} {demand}", may_be_zero)


def series_product(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    """The product of two Taylor series of one length, in any arithmetic."""
    return [
        reduce(add, (first[k] * second[n - k] for k in range(n + 1))) for n in range(len(first))
    ]


def require_times(times: Iterable[TimeDistribution], place: str) -> None:
    """Refuse the values that `place` names, if they have made one of these no positive time."""
    try:
        for time in times:
            Domain(time.arguments[0].ring).requiring(time.conditions())
    except AoiError as error:
        raise NotADistribution(f"at {place} there is no stationary distribution: {error}") from None
