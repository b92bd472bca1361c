"""The sum of independent times, such as the shifted exponential time det(1) + exp(2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from math import hypot
from typing import Any

import sympy as sp

from ...algebra.precision import Context
from ...algebra.rational_function import RationalFunction, total
from ..parameters.domain import Condition, Substitution
from ..syntax.time_distributions import name_of_sum
from .base import TimeDistribution, one_after_another, series_product
from .phase_type import InPhases


@dataclass(frozen=True, eq=False)
class TimeSum(TimeDistribution):
    """Its arguments are those of all its terms."""

    terms: tuple[TimeDistribution, ...]

    kendall = "G"

    @property
    def name(self) -> str:  # type: ignore[override]
        return name_of_sum((term.name, len(term.arguments)) for term in self.terms)

    @property
    def summands(self) -> Sequence[TimeDistribution]:
        return self.terms

    @property
    def mean(self) -> RationalFunction:
        return total(self.arguments[0].ring, (term.mean for term in self.terms))

    def conditions(self) -> list[Condition]:
        return [condition for term in self.terms for condition in term.conditions()]

    def substituted(self, change: Substitution) -> TimeDistribution:
        return sum_of([term.substituted(change) for term in self.terms])

    @property
    def is_fully_specified(self) -> bool:
        return all(term.is_fully_specified for term in self.terms)

    def example(self) -> TimeDistribution:
        return sum_of([term.example() for term in self.terms])

    def transform(self, point: sp.Expr) -> sp.Expr:
        return sp.Mul(*(term.transform(point) for term in self.terms))

    def taylor(self, point: sp.Expr, count: int) -> list[sp.Expr]:
        return reduce(series_product, (term.taylor(point, count) for term in self.terms))

    def delays(self, point: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        sums: dict[sp.Expr, sp.Expr] = {}
        for choice in product(*(term.delayed_parts(point) for term in self.terms)):
            delay = sp.Add(*(t for t, _ in choice))
            sums[delay] = sums.get(delay, 0) + sp.Mul(*(weight for _, weight in choice))
        return list(sums.items()) if any(term.delays(point) for term in self.terms) else []

    @property
    def decay(self) -> sp.Expr:
        return min(term.decay for term in self.terms)

    @property
    def sharpness(self) -> float:
        return hypot(*(term.sharpness for term in self.terms))

    def bound(self, context: Context, left: Any, height: Any) -> Any:
        return context.fprod(term.bound(context, left, height) for term in self.terms)

    def phase_slope(self, context: Context, left: Any) -> Any:
        return context.fsum(term.phase_slope(context, left) for term in self.terms)


class PhaseTypeSum(InPhases, TimeSum):
    """A sum of phase-type times, which has the phases of each in turn."""

    kendall = "PH"

    def rows(self) -> list[Sequence[RationalFunction]]:
        start, moves, exits = one_after_another([t.phases for t in self.terms if t.phases])
        zero = self.arguments[0] * 0

        def entry(phase: int, to: int) -> RationalFunction:
            if phase == to:
                return -total(zero.ring, [exits.get(phase, zero), *moves[phase].values()])
            return moves[phase].get(to, zero)

        rows = ([entry(phase, to) for to in moves] for phase in moves)
        return [[start.get(phase, zero) for phase in moves], *rows]


def sum_of(terms: Sequence[TimeDistribution]) -> TimeDistribution:
    if len(terms) == 1:
        return terms[0]
    kind = PhaseTypeSum if all(term.phases for term in terms) else TimeSum
    return kind(tuple(argument for term in terms for argument in term.arguments), tuple(terms))
