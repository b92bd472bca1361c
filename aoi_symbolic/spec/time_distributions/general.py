"""The `general` time distribution. Formulas hold its transform and its moments as symbols."""

import re
from dataclasses import dataclass
from math import factorial
from typing import NamedTuple

import sympy as sp

from ...algebra.quadrature import Integral
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import fresh
from ..parameters.domain import Condition
from .base import TimeDistribution
from .bounded import Uniform

MOMENT = re.compile(r"E\[(\w+)(?:\^([0-9]+))?\]")
"""The name of a moment's symbol, with its variable and any order above 1."""


class Letters(NamedTuple):
    """What a general time is called: as a random variable, by its transform, and by Kendall."""

    variable: str
    function: str
    kendall: str = "G"


USUAL_LETTERS = {
    "service": Letters("S", "G"),
    "arrival": Letters("Y", "A", "GI"),
    "other_service": Letters("S_o", "H"),
}
USUAL_TRANSFORMS = tuple(each.function for each in USUAL_LETTERS.values())


def letters_of(clock: str) -> Letters:
    is_taken = clock in (each.variable for each in USUAL_LETTERS.values())
    return USUAL_LETTERS.get(clock, Letters(f"T_{clock}" if is_taken else clock, f"G_{clock}"))


def moment_symbol(clock: str, order: int) -> sp.Symbol:
    """No parameter can have such a name."""
    variable = letters_of(clock).variable
    name = f"E[{variable}^{order}]" if order > 1 else f"E[{variable}]"
    return sp.Symbol(name, positive=True)


@dataclass(frozen=True, eq=False)
class General(TimeDistribution):
    """Its one argument is its mean, so that conditions can speak of that."""

    clock: str

    name, is_fully_specified = "general", False

    @property
    def kendall(self) -> str:
        return letters_of(self.clock).kendall

    @property
    def mean(self) -> RationalFunction:
        return self.arguments[0]

    def conditions(self) -> list[Condition]:
        return [self.positive(self.mean, "the mean")]

    def example(self) -> TimeDistribution:
        return Uniform((self.mean / 2, self.mean * 3 / 2))

    def transform(self, point: sp.Expr) -> sp.Expr:
        return sp.S.One if point == 0 else sp.Function(letters_of(self.clock).function)(point)

    def taylor(self, point: sp.Expr, count: int) -> list[sp.Expr]:
        def derivative(order: int) -> sp.Expr:
            if point != 0:
                u = fresh("u", point)
                return sp.Subs(sp.Derivative(self.transform(u), (u, order)), u, point)
            moment = self.exprs[0] if order == 1 else moment_symbol(self.clock, order)
            return (-1) ** order * moment

        return [self.transform(point), *(derivative(n) / factorial(n) for n in range(1, count))]

    def taylor_between(
        self, point: sp.Expr, count: int, low: sp.Expr, high: sp.Expr
    ) -> list[sp.Expr]:
        def below(end: sp.Expr, n: int) -> sp.Expr:
            if end in (0, sp.oo):
                return self.taylor(point, count)[n] if end else sp.S.Zero
            if point == 0 and n == 0:
                return self.partial_moment(0, end)
            t = fresh("t", end, point, *self.exprs, positive=True)
            weighted = t**n * sp.exp(sp.Mul(-1, point, t)) * self.partial_moment(-1, t)
            return (-1) ** n * Integral(weighted, (t, 0, end)) / factorial(n)

        return [below(high, n) - below(low, n) for n in range(count)]

    def partial_moment(self, order: int, y: sp.Expr) -> sp.Expr:
        if order <= 0:
            return sp.Function(f"{'F' if order == 0 else 'f'}_{letters_of(self.clock).variable}")(y)
        t = fresh("t", y, *self.exprs, positive=True)
        weight = (y - t) ** (order - 1) / factorial(order - 1)
        return Integral(weight * self.partial_moment(0, t), (t, 0, y))

    def discounted_cdf(self, rate: sp.Expr, y: sp.Expr) -> sp.Expr:
        t = fresh("t", y, rate, *self.exprs, positive=True)
        return Integral(sp.exp(-rate * (y - t)) * self.partial_moment(-1, t), (t, 0, y))
