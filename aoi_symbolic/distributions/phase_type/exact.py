"""The exact moments and the rational transform of a phase graph, with symbols or without."""

from collections.abc import Mapping, Sequence

from ...algebra.linear import LinearSystem
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from .arithmetic import Arithmetic
from .graph import RatedGraph
from .solution import CycleSolver, GraphSolution, Source


class _RationalFunctions(Arithmetic[RationalFunction]):
    """Exact arithmetic, in which each quotient is brought to lowest terms."""

    def __init__(self, ring: Ring) -> None:
        self.one = RationalFunction.constant(ring, 1)
        self._inverses: dict[RationalFunction, RationalFunction] = {}  # Each takes a factorisation.

    def dot(
        self,
        pairs: Sequence[tuple[RationalFunction, RationalFunction]],
        over: RationalFunction | None = None,
    ) -> RationalFunction:
        value = total(self.one.ring, (a if b is self.one else a * b for a, b in pairs))
        if over is None:
            return value
        if over not in self._inverses:
            self._inverses[over] = over**-1
        return (value * self._inverses[over]).reduced()


class ExactSolution(GraphSolution[RationalFunction]):
    """Exact numbers may be subtracted, so the pivots need no stationary probabilities."""

    def __init__(self, rated: RatedGraph) -> None:
        super().__init__(*rated, _RationalFunctions(rated.ring))

    def _cycle_solver(
        self, members: Sequence[int], s: RationalFunction | None
    ) -> CycleSolver[RationalFunction]:
        one, phases = self.arithmetic.one, self.graph.phases
        diagonal = dict.fromkeys(members, one)
        weights: dict[int, dict[int, RationalFunction]] = {i: {} for i in members}
        for i in members:
            if i < len(phases):
                diagonal[i] = self.rates[phases[i].total] + (s or 0)
            for rate, j in self._links[i]:
                if j in weights:
                    weights[i][j] = rate + weights[i].get(j, 0)
        system = LinearSystem(one.ring, diagonal, weights)

        def solve(
            sources: Mapping[int, Sequence[tuple[RationalFunction, RationalFunction]]],
        ) -> dict[int, RationalFunction]:
            return system.solve({i: self.arithmetic.dot(pairs) for i, pairs in sources.items()})

        return solve

    def by_phase(self, source: Source[RationalFunction]) -> list[RationalFunction]:
        """Solve the equations of the transform, as functions of s, for this source."""
        return self._solver(RationalFunction.variable(self.arithmetic.one.ring))(source)

    def rational_transform(self) -> RationalFunction:
        """The Laplace-Stieltjes transform, in lowest terms."""
        above_zero = self._products(self.graph.starts, self.by_phase(self.exits))
        measure = self.arithmetic.dot([*self._at_once, *above_zero]).reduced()
        return (measure / measure.at(0)).reduced()
