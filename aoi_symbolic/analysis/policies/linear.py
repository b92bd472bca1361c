"""The linear systems of a Markov chain with costs, solved by SciPy in double precision."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres, splu

from .mdp import Floats, Indices, Matrix

EPSILON = float(np.finfo(float).eps)
_MOST_DIRECT = 3_000
_REFINEMENTS = 5


class SparseSystem:
    """A large one goes to GMRES, because its LU factors would fill in.

    The states come in the order of their ages. The upper triangle of the matrix then has the slots
    without a reset, and is a good preconditioner.
    """

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix.tocsr()
        self._is_direct = matrix.shape[0] <= _MOST_DIRECT

    @cached_property
    def _factors(self) -> Any:
        return splu(self._matrix.tocsc())

    @cached_property
    def _triangle(self) -> Any:
        upper = sparse.triu(self._matrix, format="csc")
        return splu(upper, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def solve(self, right: Floats, is_transposed: bool = False) -> Floats:
        """Refine the solution until its residual is at the level of rounding, or stops falling."""
        matrix, mode = (self._matrix.T, "T") if is_transposed else (self._matrix, "N")
        solution, residual = np.zeros_like(right), right
        for _ in range(_REFINEMENTS):
            if not residual.any():
                break
            solution = solution + self._step(matrix, residual, mode)
            before, residual = np.abs(residual).max(), right - matrix @ solution
            rounding = 4 * EPSILON * max(np.abs(solution).max(), np.abs(right).max())
            if not rounding < np.abs(residual).max() < before / 2:
                break
        return solution

    def _step(self, matrix: Matrix, right: Floats, mode: str) -> Floats:
        if self._is_direct:
            return np.asarray(self._factors.solve(right, mode))
        inverse = self._triangle.solve
        operator = LinearOperator(matrix.shape, lambda v: matrix @ inverse(v, mode), dtype=float)
        found, _ = gmres(operator, right, rtol=1e-8, restart=60, maxiter=10)
        return np.asarray(inverse(found, mode))


class AverageCost:
    """The equations g + h = c + P h of the gain g and the bias h of a chain with the costs c.

    The bias is 0 at one reference state for each label, and the gain takes its place among the
    unknowns. Each label has to have one closed class, unless the chain is discounted.
    """

    def __init__(self, chain: Matrix, labels: Indices, references: Indices) -> None:
        count, self._references = len(labels), references
        others = np.ones(count)
        others[references] = 0
        gains = np.ones(count), (np.arange(count), references[labels])
        matrix = (sparse.eye_array(count) - chain) @ sparse.diags_array(others)
        self._system = SparseSystem(matrix + sparse.csr_array(gains, shape=chain.shape))

    @classmethod
    def of_one_class(cls, chain: Matrix, recurrent: int = 0) -> "AverageCost":
        return cls(chain, np.zeros(chain.shape[0], dtype=np.intp), np.array([recurrent]))

    def solve(self, costs: Floats) -> tuple[Floats, Floats]:
        """The gain of each label, and the bias."""
        bias = self._system.solve(costs)
        gains, bias[self._references] = bias[self._references], 0
        return gains, bias

    def stationary(self, count: int) -> Floats:
        right = np.zeros(count)
        right[self._references] = 1
        return np.maximum(self._system.solve(right, is_transposed=True), 0)


def rounding_errors(moves: Matrix, costs: Floats, bias: Floats, own: Floats) -> Floats:
    """For each row, a bound on the rounding in c + P h - h. `own` has the last of these terms."""
    sizes = np.abs(costs) + moves @ np.abs(bias) + np.abs(own)
    return np.asarray((np.diff(moves.indptr) + 4) * EPSILON * sizes)
