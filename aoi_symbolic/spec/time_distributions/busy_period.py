"""The busy period of M/M/1. Other sources' updates delay ours by it in a shared queue."""

from typing import Any

import sympy as sp

from ...algebra.precision import Context
from ...algebra.rational_function import RationalFunction
from ..parameters.domain import Condition
from .base import TimeDistribution


class BusyPeriod(TimeDistribution):
    """Its arguments are the rates of arrival and of service. No user gives it for a queue."""

    name, kendall = "busy", ""

    @property
    def mean(self) -> RationalFunction:
        return 1 / (self.arguments[1] - self.arguments[0])

    def conditions(self) -> list[Condition]:
        return []

    def transform(self, point: sp.Expr) -> sp.Expr:
        """The root of the product would take the wrong sign to the left of the branch points."""
        lam, mu = self.exprs
        middle, gap = point + lam + mu, 2 * sp.sqrt(lam * mu)
        return (middle - sp.sqrt(middle - gap) * sp.sqrt(middle + gap)) / (2 * lam)

    def taylor(self, point: sp.Expr, count: int) -> list[sp.Expr]:
        lam, mu = self.exprs
        middle = point + lam + mu
        square = middle**2 - 4 * lam * mu

        def of_the_root(n: int) -> sp.Expr:
            """A coefficient of the binomial series of sqrt(square + 2*middle*s + s**2)."""
            weights = {j: sp.binomial(sp.S.Half, j) * sp.binomial(j, n - j) for j in range(n + 1)}
            terms = (w * (2 * middle) ** (2 * j - n) / square**j for j, w in weights.items() if w)
            return sp.Add(*terms) * sp.sqrt(square)

        return [({0: middle, 1: 1}.get(n, 0) - of_the_root(n)) / (2 * lam) for n in range(count)]

    @property
    def decay(self) -> sp.Expr:
        return (sp.sqrt(self.exprs[1]) - sp.sqrt(self.exprs[0])) ** 2

    def bound(self, context: Context, left: Any, height: Any) -> Any:
        """The bound serves to rule out complex poles, and the shared queue has none."""
        return context.zero
