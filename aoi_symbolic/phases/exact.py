"""A graph solved exactly, with symbols or without."""

from collections.abc import Mapping, Sequence

from ..algebra.linear import System
from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio, total
from .arithmetic import Arithmetic
from .graph import Phased
from .solution import CycleSolver, Solution


class _Ratios(Arithmetic[Ratio]):
    """Each quotient is in lowest terms."""

    def __init__(self, ring: Ring) -> None:
        self.one = Ratio.constant(ring, 1)
        self._inverses: dict[Ratio, Ratio] = {}  # Each takes a factorisation.

    def dot(self, pairs: Sequence[tuple[Ratio, Ratio]], over: Ratio | None = None) -> Ratio:
        value = total(self.one.ring, (a if b is self.one else a * b for a, b in pairs))
        if over is None:
            return value
        if over not in self._inverses:
            self._inverses[over] = over**-1
        return (value * self._inverses[over]).reduced()


class ExactSolution(Solution[Ratio]):
    """Exact numbers may be subtracted, which keeps the stationary law out of the pivots."""

    def __init__(self, phased: Phased) -> None:
        super().__init__(*phased, _Ratios(phased.ring))

    def _cycle_solver(self, members: Sequence[int], s: Ratio | None) -> CycleSolver[Ratio]:
        one, phases = self.arithmetic.one, self.graph.phases
        diagonal = dict.fromkeys(members, one)
        weights: dict[int, dict[int, Ratio]] = {i: {} for i in members}
        for i in members:
            if i < len(phases):
                diagonal[i] = self.rates[phases[i].total] + (s or 0)
            for rate, j in self._links[i]:
                if j in weights:
                    weights[i][j] = rate + weights[i].get(j, 0)
        system = System(one.ring, diagonal, weights)

        def solve(sources: Mapping[int, Sequence[tuple[Ratio, Ratio]]]) -> dict[int, Ratio]:
            return system.solve({i: self.arithmetic.dot(pairs) for i, pairs in sources.items()})

        return solve
