"""Any phase-type time, and the mixture of two exponentials."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from math import isqrt
from typing import Any

import sympy as sp

from ...algebra.evaluation import value_at
from ...algebra.graphs import explore
from ...algebra.inversion import inverse
from ...algebra.linear import LinearSystem
from ...algebra.partial_fractions import maclaurin, pole_parts
from ...algebra.precision import Context
from ...algebra.rational_function import RationalFunction, total
from ...algebra.symbols import s
from ...errors import AoiError
from ..parameters.domain import Condition
from .base import PhaseTypeRates, TimeDistribution


class InPhases(TimeDistribution):
    @abstractmethod
    def rows(self) -> list[Sequence[RationalFunction]]:
        """The start, and then the rows of the matrix."""

    @cached_property
    def phases(self) -> PhaseTypeRates:
        """The initial vector and the rates, among the phases that can be reached."""
        start, *matrix = self.rows()
        ring = start[0].ring

        def moves(phase: int) -> list[tuple[RationalFunction, int]]:
            return [(rate, to) for to, rate in enumerate(matrix[phase]) if rate and to != phase]

        entered = {phase: p for phase, p in enumerate(start) if p}
        graph = dict(sorted(explore(entered, moves).items()))
        exits = {phase: rate for phase in graph if (rate := -total(ring, matrix[phase]).reduced())}
        return PhaseTypeRates(
            start=entered,
            moves={phase: {to: rate for rate, to in row} for phase, row in graph.items()},
            exits=exits,
        )

    @property
    def atom(self) -> RationalFunction:
        """The probability of 0, which is what the initial vector leaves of 1."""
        start = self.rows()[0]
        return (1 - total(start[0].ring, start)).reduced()

    @cached_property
    def function(self) -> RationalFunction:
        """The transform: the atom plus start (s - T)**-1 exits, with the matrix T."""
        (start, moves, exits), ring, matrix = self.phases, self.atom.ring, self.rows()[1:]
        diagonal = {
            phase: RationalFunction.variable(ring) - matrix[phase][phase] for phase in moves
        }
        by_phase = LinearSystem(ring, diagonal, moves).solve(exits)
        return (self.atom + total(ring, (p * by_phase[i] for i, p in start.items()))).reduced()

    @property
    def mean(self) -> RationalFunction:
        return -maclaurin(self.function, 2)[1]

    def transform(self, point: sp.Expr) -> sp.Expr:
        return self.function.expr().xreplace({self.function.ring.symbols[0]: point})

    def partial_moment(self, order: int, y: sp.Expr) -> sp.Expr:
        ring = self.function.ring
        parts = pole_parts(
            (self.function / RationalFunction.variable(ring) ** (order + 1)).reduced()
        )
        return sp.Add(*(mode.at(y) for mode in inverse(ring, parts).modes))

    @property
    def decay(self) -> sp.Expr:
        """The rightmost pole of a transform is real."""
        return -max(sp.real_roots(sp.Poly(self.function.pole_product())))

    def bound(self, context: Context, left: Any, height: Any) -> Any:
        """An estimate, from the values above the line, the first pole and the imaginary axis."""
        reals = (left, max(left, -context.convert(float(self.decay))), 0)
        points = (context.mpc(real, height) for real in reals)
        return max(abs(value_at(context, self.transform(s), {s: point})) for point in points)


class Hyperexponential(InPhases):
    name, kendall = "hyper", "H2"

    def rows(self) -> list[Sequence[RationalFunction]]:
        p, first, second = self.arguments
        return [(p, 1 - p), (-first, p * 0), (p * 0, -second)]

    def conditions(self) -> list[Condition]:
        p, *rates = self.arguments
        demand = f"in {self.text[:120]}, the probability must be from 0 to 1"
        shares = [Condition(share, demand, may_be_zero=True) for share in (p, 1 - p)]
        return [*shares, *(self.positive(rate, "each rate") for rate in rates)]


class AnyPhases(InPhases):
    name, kendall = "ph", "PH"

    def rows(self) -> list[Sequence[RationalFunction]]:
        size = isqrt(len(self.arguments))
        return [self.arguments[first : first + size] for first in range(0, size + size**2, size)]

    def conditions(self) -> list[Condition]:
        if self.atom:
            raise AoiError(f"in {self.text[:120]}, the initial probabilities must add up to 1.")
        return self.conditions_of_a_distribution()

    def conditions_of_a_distribution(self) -> list[Condition]:
        """A distribution may also have an atom at 0."""
        start, *matrix = self.rows()
        moves = [rate for i, row in enumerate(matrix) for j, rate in enumerate(row) if i != j]
        groups = {
            "a probability": start,
            "a rate off the diagonal": moves,
            "minus the sum of a row": [-total(start[0].ring, row) for row in matrix],
            "1 minus the sum of the initial probabilities": [self.atom],
        }
        self._require_an_end()
        pairs = ((what, value) for what, values in groups.items() for value in values if value)
        return [self.positive(value, what, may_be_zero=True) for what, value in pairs]

    def _require_an_end(self) -> None:
        moves = self.phases.moves
        ending = explore(self.phases.exits, lambda to: ((0, i) for i in moves if to in moves[i]))
        if endless := sorted(moves.keys() - ending.keys()):
            raise AoiError(
                f"{self.text[:120]} never ends once it is in phase {endless[0] + 1}. That phase "
                "needs a path to a row whose sum is negative."
            )
