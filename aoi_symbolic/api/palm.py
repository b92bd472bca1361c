"""`aoi.palm`: each step of the paper's derivation, as SymPy expressions and distributions."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.evaluation import evaluable
from ..algebra.rational_function import RationalFunction
from ..algebra.symbols import symbol
from ..distributions.rational.distribution import RationalDistribution
from ..distributions.record import LawRecord
from ..errors import AoiError, quoted
from ..output.latex.notebook import displayed, fits_a_cell, notation_in_a_cell
from ..progress import stage
from ..solvers.palm.solver import PalmSolver
from ..solvers.palm.step4_palm_inversion import PalmInversion
from ..solvers.selection import select_solver
from ..spec.model import ModelRecord
from ..spec.syntax.arguments import read_count
from .access import core_of
from .law import Law
from .model import FourMetrics, Model
from .palm_matrices import Matrices, as_sympy

_THETA, _NU, _X0, _T1 = map(symbol, ("theta", "nu", "x0", "t1"))


class PalmSteps(FourMetrics):
    """The steps of Rizk and Le Boudec for one window. A state is a number of messages."""

    _queue: ModelRecord

    def __init__(self, queue: ModelRecord, steps: PalmInversion) -> None:
        self._queue, self._steps = queue, steps
        self._size = steps.imax + 1

    def _law(self, transform: RationalFunction, name: str = "") -> Law:
        return Law(
            LawRecord(self._queue.origin, self._queue.domain, RationalDistribution(transform), name)
        )

    def _state(self, value: object) -> int:
        state = read_count("a state", value, least=0)
        if state >= self._size:
            raise AoiError(f"the states are 0 to {self._size - 1}, and {state} is not among them.")
        return state

    @cached_property
    def rates(self) -> sp.ImmutableMatrix:
        """Q, with a zero diagonal."""
        return as_sympy(self._steps.rates, self._size, self._size)

    @cached_property
    def stationary(self) -> tuple[sp.Expr, ...]:
        """p_n."""
        return tuple(p.expr() for p in self._steps.stationary)

    @cached_property
    def intensity(self) -> sp.Expr:
        """λ̂, the rate of informative deliveries."""
        return self._steps.intensity.expr()

    @cached_property
    def reversed_rates(self) -> sp.ImmutableMatrix:
        """Q′, with a zero diagonal."""
        return as_sympy(self._steps.reversed_rates, self._size, self._size)

    @cached_property
    def matrices(self) -> Mapping[str, Any]:
        """The matrix form, in `aoi.s`. Each entry of this mapping is formed on first use.

        The backward part has D, M, Lambda, lambda_prime, Phi and Psi. The forward part has D_tilde,
        Lambda_bar and mu_bar. The appendix writes the inverse of Phi as R / rho.
        """
        return Matrices(self._steps)

    def jump_probability(self, before: int, after: int) -> sp.Expr:
        """p°: the chance that an informative delivery leads from `before` to `after`."""
        before, after = self._state(before), self._state(after)
        return self._steps.jump_probability(before, after).expr() if after < before else sp.S.Zero

    def forward(self, n: int) -> Law:
        """The time from state n to the next informative delivery, with the density h."""
        return self._law(self._steps.forward[self._state(n)], "forward_part")

    def backward(self, before: int, after: int) -> Law:
        """The age at a delivery that leads from `before` to `after`, with the density g°."""
        before, after = self._state(before), self._state(after)
        if after >= before:
            raise AoiError(f"a delivery lowers the state, so none leads from {before} to {after}.")
        return self._law(self._steps.backward[after][before], "backward_part")

    def _joint(self, view: str, first: object, second: object) -> sp.Expr:
        """Given the state that a delivery leaves, its age and the next gap are independent."""
        terms = []
        for n, delivered in enumerate(self._steps.delivered):
            mass = delivered.at(0)
            age = self._law((delivered / mass).reduced())
            gap = self.forward(n)
            terms.append(mass.expr() * getattr(age, view)(first) * getattr(gap, view)(second))
        return evaluable(sp.Add(*terms))

    def joint_lst(self, theta: object = _THETA, nu: object = _NU) -> sp.Expr:
        """f̂: the joint transform of a delivery's age (theta) and the time to the next (nu)."""
        return self._joint("lst", theta, nu)

    def joint_pdf(self, x0: object = _X0, t1: object = _T1) -> sp.Expr:
        """f°: the joint density of a delivery's age (x0) and the time to the next (t1)."""
        return self._joint("pdf", x0, t1)

    def _derive(self, name: str) -> Law:
        with stage(name.replace("_", " ")):
            return self._law(self._steps.transform(name), name)

    def __repr__(self) -> str:
        return f"<Palm steps: {self._queue.origin.description}>"

    def _repr_latex_(self) -> str:
        formulas = [(f"p_{{{n}}}", p) for n, p in enumerate(self.stationary[:6])]
        formulas.append((r"\hat\lambda", self.intensity))
        description = self._queue.origin.description
        notation = notation_in_a_cell(self._queue.domain.ring.parameters)
        return displayed(formulas if fits_a_cell(formulas) else formulas[:3], description, notation)


def palm(queue: Model) -> PalmSteps:
    """The paper's steps for a model from `aoi.models.window`."""
    is_finite = isinstance(queue, Model) and not core_of(queue).infinite_rates
    solver = select_solver(core_of(queue)) if is_finite else None
    if not isinstance(solver, PalmSolver):
        raise AoiError(
            f"palm needs a model from aoi.models.window, with finite rates, not {quoted(queue)}."
        )
    return PalmSteps(core_of(queue), solver.palm)


def queue_of(steps: PalmSteps) -> ModelRecord:
    """The model behind the steps, which is all that their pickle holds."""
    return steps._queue
