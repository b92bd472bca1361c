"""Values of a graph without cycles, by Bromwich's integral along a parabola.

Uniformisation takes as many steps as the fastest rate times x, and the work here depends on
neither. All poles of such a graph lie on the negative axis, and the parabola of Weideman and
Trefethen encloses them. It passes near the saddle point, so that the error is relative even far in
a tail. Half the step gives the trapezoidal rule twice the digits, so a value counts once the sum
with twice its step has two thirds of them right, and at least twelve.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache

from ...algebra.precision import to_decimal, working_digits
from ...progress import stage
from ..numerics.decimals import Complex, rounded, working
from .arithmetic import Decimals
from .graph import PhaseGraph
from .solution import GraphSolution

_GUARD_DIGITS, _MOST_CANCELLED = 18, 9
_FEW_DIGITS = 12
_HALVINGS, _MOST_SAMPLES = 4, 2000
_NEAR = Fraction(1, 50)
"""Points that are so near to each other try the same parabola."""


def is_acyclic(graph: PhaseGraph) -> bool:
    return all(len(block) == 1 for block in graph.blocks)


def seconds_for_a_value(graph: PhaseGraph, digits: int) -> float:
    return (2 * digits + 15) * (graph.size + 1000) * 6e-7


class Contour:
    """The "pdf", the "ccdf" or the "cdf" of one graph at numeric rates, to so many digits."""

    def __init__(
        self, graph: PhaseGraph, rates: Sequence[Fraction], curve: str, digits: int
    ) -> None:
        self._graph, self._curve, self._digits = graph, curve, digits
        slowest = min(rates[phase.total] for phase in graph.phases)
        self._edge = Fraction() if curve == "cdf" else -slowest
        """The rightmost pole, from which the variable of `_transform` is counted."""
        with working(digits + _GUARD_DIGITS):
            self._solution = solution = GraphSolution(graph, [*map(rounded, rates)], Decimals())
            self._totals = {p.total: rounded(rates[p.total] + self._edge) for p in graph.phases}
            self._sources = [
                solution.masses[i] if curve == "ccdf" else Decimals().dot(solution.exits(i))
                for i in range(len(graph.phases))
            ]
        self._sample = lru_cache(maxsize=_MOST_SAMPLES)(self._on_the_parabola)
        self._last: tuple[Fraction, Decimal] | None = None

    def _transform(self, z: Complex) -> Complex:
        """That of the curve. The loop is written out, since it is nearly all of the work."""
        graph, rates, phases = self._graph, self._solution.rates, len(self._graph.phases)
        stays = {number: (z + total) ** -1 for number, total in self._totals.items()}
        real, imag = ([Decimal()] * (phases + len(graph.sums)) for _ in range(2))
        for (node,) in graph.blocks:
            if node < phases:
                _, total, moves, _, _ = graph.phases[node]
                a, b, stay = self._sources[node], Decimal(), stays[total]
                for rate, target in moves:
                    a, b = a + rates[rate] * real[target], b + rates[rate] * imag[target]
                real[node], imag[node] = (
                    a * stay.real - b * stay.imag,
                    a * stay.imag + b * stay.real,
                )
            else:
                before, last = graph.sums[node - phases]
                real[node] = real[last] if before is None else real[before] + real[last]
                imag[node] = imag[last] if before is None else imag[before] + imag[last]
        value = Complex(*map(self._solution.from_start, (real, imag)))
        return (value + self._solution.atom) / z if self._curve == "cdf" else value

    def _on_the_parabola(self, vertex: Decimal, u: Decimal) -> tuple[Complex, Complex]:
        """The point vertex*(1 + i*u)**2, and the transform there times 1 + i*u."""
        root = Complex(Decimal(1), u)
        return root * root * vertex, self._transform(root * root * vertex) * root

    def _vertex(self, x: Decimal) -> Decimal:
        """Near the saddle point, unless that is so near to the pole that steps get short."""

        @cache
        def height(place: float) -> Decimal:
            vertex = least * Decimal(2**place)
            return self._sample(vertex, Decimal())[1].real.ln() + vertex * x

        least, best, width = (self._digits + 4) / (3 * x), 0.0, 0.5
        while height(best + 1) < height(best):
            best += 1
        while best >= 2 * width and height(best + 2 * width) > height(best) + 8:
            best = min((best - width, best, best + width), key=height)
            width /= 2
        return least * Decimal(2**best)

    def _integral(self, vertex: Decimal, x: Decimal, step: Decimal) -> tuple[Decimal, Decimal]:
        """The trapezoidal sum without its constant factor, and the sum of its terms' sizes."""
        total, size, negligible = Decimal(), Decimal(), 0
        with working_digits(self._digits + _GUARD_DIGITS) as context:
            for k in range(_MOST_SAMPLES):
                z, sample = self._sample(vertex, k * step)
                cos, sin = (to_decimal(part) for part in context.cos_sin(str(z.imag * x)))
                term = sample * Complex(cos, sin) * ((z.real - vertex) * x).exp()
                total, size = total + (2 * term.real if k else term.real), size + abs(term)
                negligible = (
                    negligible + 1 if abs(term).scaleb(self._digits + 2) < abs(total) else 0
                )
                if negligible > 1:
                    return total * step, size * step
        raise ArithmeticError("its transform does not fall along the contour")

    def _through(self, vertex: Decimal, at: Fraction, x: Fraction) -> Decimal | None:
        """The value at x, from the parabola that was chosen for the point `at`."""
        agreed = max(min(self._digits, _FEW_DIGITS), 2 * self._digits // 3)
        aim, bend = 2.3 * agreed + 16, float(vertex * rounded(at))
        step = Decimal(f"{min(5 / aim, math.pi / math.sqrt(2 * bend * aim)):.2g}")
        rough, _ = self._integral(vertex, rounded(x), step)
        for _ in range(_HALVINGS):
            fine, size = self._integral(vertex, rounded(x), step := step / 2)
            if size > fine.scaleb(_MOST_CANCELLED):
                return None
            if abs(fine - rough).scaleb(agreed) < fine:
                with working_digits(self._digits + _GUARD_DIGITS) as context:
                    pi = to_decimal(+context.pi)
                return fine * vertex / pi * rounded((self._edge + Fraction(vertex)) * x).exp()
            rough = fine
        return None

    def value(self, x: Fraction) -> Decimal:
        """At x > 0. It raises an ArithmeticError if the sums do not agree."""
        if abs(self._edge * x) > 10**12:
            raise ArithmeticError("its exponent is too large")
        with working(self._digits + _GUARD_DIGITS), stage("contour integral"):
            last = self._last
            if (
                last
                and abs(x / last[0] - 1) < _NEAR
                and (found := self._through(last[1], last[0], x))
            ):
                return found
            self._last = x, (vertex := self._vertex(rounded(x)))
            if found := self._through(vertex, x, x):
                return found
        raise ArithmeticError("its contour integral does not converge")
