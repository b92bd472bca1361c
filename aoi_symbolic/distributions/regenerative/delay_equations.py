"""The Markov renewal equations in the time domain, for fixed and uniform times.

As functions of the age x, the vectors of `graph.py` satisfy delay differential equations. At the
speed 1, they are

    y' = y M + e - k,        e = y fresh + k expiry.

Let D_t(x) = e(x - t) exp(M t) be the flow whose clock reaches t. A fixed time d has k = D_d, and a
uniform time has k' = k M + (D_a - D_b)/(b - a). An update that is generated in the middle of a
period adds a known source to D_t, for x < t. Another speed only changes the unit of time, as long
as the tracing phases of one period share it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import count, zip_longest
from typing import Any

import numpy as np
import sympy as sp

from ..numerics.decimals import rounded
from .equations import KernelArithmetic, stationary
from .graph import Arrows, RenewalGraph, RenewalPhase
from .numeric import numbers
from .sparse import Array, Rows, SparseMatrix, exponential, power, product, round_off, zeros


class DelayEquations:
    """The matrices, at the working precision. The unit of x is a step that divides every delay.

    Tracing phases are counted from 0, and one more column of `fresh` and `expiry` is the output.
    """

    def __init__(self, graph: RenewalGraph, step: Fraction, digits: int) -> None:
        self.size, self._step = len(graph.tracing), step
        self.states, self.phases = graph.phases[: graph.states], graph.phases[graph.states :]
        self.speeds = np.array([rounded(Fraction(phase.speed)) for phase in self.phases])
        self.ends = [self._ends(phase, phase.speed) for phase in self.phases]
        self.longest = max(end for ends in self.ends for end in ends)
        self.has_clock = np.array([bool(ends) for ends in self.ends])
        self.is_uniform = np.array([len(ends) == 2 for ends in self.ends])
        self.drift = self._generator(self.phases, graph.states)
        self.fresh, self.expiry = self.renewals(self.phases)
        self.over_a_step = SparseMatrix(exponential(self.drift.rows), self.size)
        shares = [*map(_shares, self.ends)]
        self.at_once = np.array([own.get(0, Decimal()) for own in shares])
        self.delayed = {t: self._delayed(t, shares) for t in sorted(set().union(*shares) - {0})}
        flows, self.occupancies, expiries = _at_zero(graph, digits)
        self.flows, self.expiries = flows * rounded(step), expiries * rounded(step)

    def _ends(self, phase: RenewalPhase, speed: sp.Expr) -> list[int]:
        """The ends of the time of a phase's clock, in steps at this speed."""
        return (
            [Fraction(end * speed) // self._step for end in phase.time.ends] if phase.time else []
        )

    def _row(self, arrows: Arrows, first: int, last: int, factor: Fraction) -> dict[int, Decimal]:
        inside = (j for j in arrows if first <= j < last)
        return {j - first: rounded(Fraction(arrows[j]) * factor) for j in inside}

    def _into_tracing(self, arrows: Arrows, factor: Fraction) -> dict[int, Decimal]:
        return self._row(arrows, len(self.states), len(self.states) + self.size + 1, factor)

    def _duration(self, speed: sp.Expr) -> Fraction:
        """The time that a step takes. The states count as having the speed 1."""
        return self._step / Fraction(speed or 1)

    def _generator(
        self, phases: Sequence[RenewalPhase], first: int, speed: sp.Expr | None = None
    ) -> SparseMatrix:
        """The matrix M among these phases, at their own speeds unless one is given."""
        rows, last = {}, first + len(phases)
        for i, phase in enumerate(phases):
            arrows = {**phase.within, first + i: -phase.total}
            rows[i] = self._row(arrows, first, last, self._duration(speed or phase.speed))
        return SparseMatrix(rows, len(phases))

    def renewals(self, phases: Sequence[RenewalPhase]) -> tuple[SparseMatrix, SparseMatrix]:
        output, fresh, expiry = len(self.states) + self.size, {}, {}
        for i, p in enumerate(phases):
            fresh[i] = self._into_tracing({**p.fresh, output: p.over_time}, self._duration(p.speed))
            expiry[i] = self._into_tracing({**p.expiry, output: p.at_expiry}, Fraction(1))
        return SparseMatrix(fresh, self.size + 1), SparseMatrix(expiry, self.size + 1)

    def _delayed(self, steps: int, shares: Sequence[Mapping[int, Decimal]]) -> SparseMatrix:
        own = {i: row for i, row in self.over_a_step.rows.items() if steps in shares[i]}
        rows = power(own, steps).items()
        scaled = {i: {j: value * shares[i][steps] for j, value in row.items()} for i, row in rows}
        return SparseMatrix(scaled, self.size)

    @cached_property
    def births(self) -> SparseMatrix:
        """From the states to the tracing phases, within a period."""
        rows = (self._into_tracing(state.within, self._step).items() for state in self.states)
        scaled = ({j: rate / self.speeds[j] for j, rate in row} for row in rows)
        return SparseMatrix(dict(enumerate(scaled)), self.size)

    @cached_property
    def sources(self) -> list[Array]:
        """For each step, the Taylor series of e exp(M (t - x)) births exp(M x), over the ends t."""
        speeds = dict.fromkeys(self.phases[j].speed for j in self.births.targets)
        found = []
        for parts in zip_longest(*map(self._sources_at, speeds), fillvalue=[]):
            terms = [each for part in parts for each in part]
            series = zeros(max(first + len(own) for first, own in terms), self.size)
            for first, own in terms:
                series[first : first + len(own)] += own
            found.append(trimmed(series))
        return found

    def _sources_at(self, speed: sp.Expr) -> Iterator[list[tuple[int, Array]]]:
        """For each step, series that add up to its source, each with its first order."""
        births: Rows = {
            i: {j: rate for j, rate in row.items() if self.phases[j].speed == speed}
            for i, row in self.births.rows.items()
        }
        times = {self.states[i].time for i, row in births.items() if row}
        shares = [_shares(self._ends(q, speed) if q.time in times else []) for q in self.states]
        drift = self._generator(self.states, 0, speed)
        over_a_step = SparseMatrix(exponential(drift.rows), len(shares))
        earlier, flows = [zeros(len(shares))], self.flows[: len(shares)]
        for end in range(max(set().union(*shares)), 0, -1):
            weights = np.array([own.get(end, Decimal()) for own in shares])
            earlier.append(over_a_step.after(earlier[-1] + flows * weights))
        for vector in earlier[:0:-1]:
            backward = np.array(list(_series(vector, lambda v: -drift.after(v))))
            yield list(
                enumerate(
                    _series(SparseMatrix(births, self.size).after(backward), self.drift.after)
                )
            )
            births = product(births, self.over_a_step.rows)


def _shares(ends: Sequence[int]) -> dict[int, Decimal]:
    """The factor of each D_t in k, or in k' for a uniform time."""
    if len(ends) < 2:
        return dict.fromkeys(ends, Decimal(1))
    return {ends[0]: 1 / Decimal(ends[1] - ends[0]), ends[1]: 1 / Decimal(ends[0] - ends[1])}


def _at_zero(graph: RenewalGraph, digits: int) -> Array:
    """The vectors e, y and k at s = 0, scaled so that the transform is 1."""

    def work(arithmetic: KernelArithmetic) -> list[Any]:
        layer = stationary(graph, arithmetic).at(sp.S.Zero)
        phases, scale = range(len(graph.phases)), layer.observed**-1
        values = [layer.entering.get(i, layer.zero) for i in phases]
        values += map(layer.occupancy, phases)
        values += (layer.expiries(i) if graph.phases[i].time else layer.zero for i in phases)
        return [value * scale for value in values]

    return np.array(numbers(work, digits)).reshape(3, -1)


def _series(start: Array, derivative: Callable[[Array], Array]) -> Iterator[Array]:
    """The Taylor coefficients of the solution of a linear equation, until all are negligible."""
    term, size, least = start, abs(start), round_off()
    for order in count(1):
        yield term
        term = derivative(term) / order
        if (abs(term) <= (size := size + abs(term)) * least).all():
            return


def trimmed(series: Array) -> Array:
    """Without the last terms, if they are negligible in every entry."""
    sizes = abs(series)
    kept = np.flatnonzero((sizes > sizes.sum(axis=0) * round_off()).any(axis=1))
    return series[: kept[-1] + 1 if len(kept) else 1]
