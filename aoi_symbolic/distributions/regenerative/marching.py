"""The Markov renewal equations in the time domain, for fixed and uniform times and one speed.

As functions of the age x, the vectors of `graph.py` satisfy delay differential equations:

    y' = y M + e - k,        e = y fresh + k expiry.

Let D_t(x) = e(x - t) exp(M t) be the flow whose clock reaches t. A fixed time d has k = D_d, and a
uniform time has k' = k M + (D_a - D_b)/(b - a). An update that is generated in the middle of a
period adds a known source to D_t, for x < t.

All delays are multiples of one step, and within a step each function is a Taylor series. So kinks
and atoms need no care. The equations hold for the densities, and from other initial values for the
tails. No value is then a small difference of two large ones, and a far tail needs no more digits.
"""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ...algebra.precision import Context
from ...progress import track
from ..numerics.decimals import rounded, working
from .equations import stationary
from .graph import Arrows, RenewalGraph, RenewalPhase
from .numeric import GraphNumerics, Multiprecision, agreed
from .sparse import Array, Rows, SparseMatrix, exponential, power, product, round_off, zeros

_EVENTS_IN_A_STEP, _MOST_STEPS_IN_A_DELAY = 3, 200
_MOST_DIGITS, _MORE_DIGITS = 1500, 8


class _Lattice(NamedTuple):
    graph: RenewalGraph
    step: Fraction
    """In units of time. The age grows by the step times the speed."""

    def ends(self, phase: RenewalPhase) -> list[int]:
        """The ends of the time of a phase's clock, in steps, if the age is traced under it."""
        time = phase.time if phase.time in self.graph.times else None
        return [Fraction(end) // self.step for end in time.ends] if time else []

    def shares(self, phase: RenewalPhase) -> dict[int, Decimal]:
        """The factor of each D_t in k, or in k' times the step."""
        ends = self.ends(phase)
        if len(ends) < 2:
            return dict.fromkeys(ends, Decimal(1))
        return {ends[0]: 1 / Decimal(ends[1] - ends[0]), ends[1]: 1 / Decimal(ends[0] - ends[1])}


class _Equations:
    """The matrices, at the working precision. A step is the unit of time and of age.

    Tracing phases are counted from 0, and one more column of `fresh` and `expiry` is the output.
    """

    def __init__(self, lattice: _Lattice, digits: int) -> None:
        graph = lattice.graph
        self.lattice, self.size, self._step = lattice, len(graph.tracing), rounded(lattice.step)
        self.states, self.phases = graph.phases[: graph.states], graph.phases[graph.states :]
        self.ends = [lattice.ends(phase) for phase in self.phases]
        self.longest = max(end for ends in self.ends for end in ends)
        self.has_clock = np.array([bool(ends) for ends in self.ends])
        self.is_uniform = np.array([len(ends) == 2 for ends in self.ends])
        self.drift = SparseMatrix(self.generator(self.phases, graph.states), self.size)
        self.fresh, self.expiry = self.renewals(self.phases)
        self.over_a_step = SparseMatrix(exponential(self.drift.rows), self.size)
        shares = [lattice.shares(phase) for phase in self.phases]
        self.at_once = np.array([own.get(0, Decimal()) for own in shares], dtype=object)
        self.delayed = {
            t: self._delayed(t, shares)
            for own in dict.fromkeys(map(tuple, shares))
            for t in own
            if t
        }
        self.flows, self.occupancies, self.expiries = _at_zero(graph, digits)
        self.flows, self.expiries = self.flows * self._step, self.expiries * self._step

    def _row(self, arrows: Arrows, first: int, last: int, factor: Decimal) -> dict[int, Decimal]:
        return {
            j - first: rounded(Fraction(r)) * factor for j, r in arrows.items() if first <= j < last
        }

    def _into_tracing(self, arrows: Arrows, factor: Decimal) -> dict[int, Decimal]:
        return self._row(arrows, len(self.states), len(self.states) + self.size + 1, factor)

    def generator(self, phases: Sequence[RenewalPhase], first: int) -> Rows:
        """The matrix M among these phases."""
        rows = ({**phase.within, first + i: -phase.total} for i, phase in enumerate(phases))
        return {
            i: self._row(row, first, first + len(phases), self._step) for i, row in enumerate(rows)
        }

    def renewals(self, phases: Sequence[RenewalPhase]) -> tuple[SparseMatrix, SparseMatrix]:
        output = len(self.states) + self.size
        fresh = (self._into_tracing({**p.fresh, output: p.over_time}, self._step) for p in phases)
        expiry = (self._into_tracing({**p.expiry, output: p.at_expiry}, Decimal(1)) for p in phases)
        return SparseMatrix(dict(enumerate(fresh)), self.size + 1), SparseMatrix(
            dict(enumerate(expiry)), self.size + 1
        )

    def _delayed(self, steps: int, shares: Sequence[Mapping[int, Decimal]]) -> SparseMatrix:
        own = {i: row for i, row in self.over_a_step.rows.items() if steps in shares[i]}
        rows = power(own, steps).items()
        return SparseMatrix(
            {i: {j: v * shares[i][steps] for j, v in row.items()} for i, row in rows}, self.size
        )

    @cached_property
    def births(self) -> SparseMatrix:
        """From the states to the tracing phases, within a period."""
        rows = (self._into_tracing(state.within, self._step) for state in self.states)
        return SparseMatrix(dict(enumerate(rows)), self.size)

    @cached_property
    def sources(self) -> list[Array]:
        """For each step, the Taylor series of e exp(M (t - x)) births exp(M x), over the ends t."""
        if not len(self.births.sources):
            return []
        states = len(self.states)
        drift = SparseMatrix(self.generator(self.states, 0), states)
        over_a_step = SparseMatrix(exponential(drift.rows), states)
        shares, earlier = [self.lattice.shares(state) for state in self.states], [zeros(states)]
        for end in range(self.longest, 0, -1):
            weights = np.array([own.get(end, Decimal()) for own in shares], dtype=object)
            earlier.append(over_a_step.after(earlier[-1] + self.flows[:states] * weights))
        births, found = self.births, []
        for vector in earlier[:0:-1]:
            backward = np.array(list(_series(vector, lambda v: -drift.after(v))))
            forward = list(_series(births.after(backward), self.drift.after))
            found.append(series := zeros(len(backward) + len(forward), self.size))
            for order, terms in enumerate(forward):
                series[order : order + len(backward)] += terms
            births = SparseMatrix(product(births.rows, self.over_a_step.rows), self.size)
        return [*map(_trimmed, found)]


def _at_zero(graph: RenewalGraph, digits: int) -> Array:
    """The vectors e, y and k at s = 0, scaled so that the transform is 1."""

    def work(arithmetic: Multiprecision) -> list[Any]:
        layer = stationary(graph, arithmetic).at(sp.S.Zero)
        phases, scale = range(len(graph.phases)), 1 / layer.observed
        values = [layer.entering.get(i, layer.zero) for i in phases]
        values += map(layer.occupancy, phases)
        values += (layer.expiries(i) if graph.phases[i].time else layer.zero for i in phases)
        return [value * scale for value in values]

    values = (Decimal(value.context.nstr(value, digits)) for value in agreed(work, digits))
    return np.array(list(values), dtype=object).reshape(3, -1)


def _series(start: Array, derivative: Callable[[Array], Array]) -> Iterator[Array]:
    """The Taylor coefficients of the solution of a linear equation, until all are negligible."""
    term, size, least = start, abs(start), round_off()
    for order in count(1):
        yield term
        term = derivative(term) / order
        if (abs(term) <= (size := size + abs(term)) * least).all():
            return


def _trimmed(series: Array) -> Array:
    sizes = abs(series)
    kept = np.flatnonzero((sizes > sizes.sum(axis=0) * round_off()).any(axis=1))
    return series[: kept[-1] + 1 if len(kept) else 1]


class _March:
    """The densities, or the tails, from x = 0 on.

    What enters a clock's phases leaves them again by a subtraction, whose rounding error would stay
    for ever. So y and k have two rows, for what entered in this epoch and in the one before. An
    epoch is as long as the longest delay, and the older row is dropped at its end.
    """

    def __init__(self, equations: _Equations, is_tail: bool) -> None:
        self.equations, states, size = equations, len(equations.states), equations.size
        self.outputs: list[tuple[Decimal, Array]] = []
        """For each step, the atom at its start and the Taylor series after that."""
        self.masses = [Decimal()]
        """The sum of the densities and atoms before each step."""
        self._history: dict[int, Array] = {}
        """For each recent step, the atom of e, and then its Taylor series."""
        self._last_fed = np.zeros(size, dtype=int)
        """For each phase, the latest time at which something entered that can reach it."""
        self._fed: dict[int, Array] = {}
        """The same at the start of each recent step."""
        self._y, self._k, self._before = zeros(2, size), zeros(2, size), zeros(2, size)
        self._first, self._sources = zeros(size + 1), equations.sources
        y, k = equations.occupancies, equations.expiries
        if is_tail:
            self._y[0], self._k[0], self._before[1] = (
                y[states:],
                k[states:],
                equations.flows[states:],
            )
            self._sources = _tails(self._sources)
        else:
            fresh, expiry = equations.renewals(equations.states)
            self._y[0], self._k[0] = (equations.births.after(v[:states]) for v in (y, k))
            self._first = fresh.after(y[:states]) + expiry.after(k[:states])
        self._k = _split(self._k, equations.is_uniform)[0]

    def _drive(self, now: int) -> Array:
        """The sum of the delayed terms: their atom, and then their Taylor series."""
        equations, parts = self.equations, []
        for steps, matrix in equations.delayed.items():
            row = now // equations.longest - (now - steps) // equations.longest
            parts.append((row, 0, matrix.after(self._history.get(now - steps, self._before))))
        parts += [(1, 1, series) for series in self._sources[now : now + 1]]
        drive = zeros(max(first + len(part) for _, first, part in parts), 2, equations.size)
        for row, first, part in parts:
            drive[first : first + len(part), row] += part
        return drive

    def _note_fed(self, is_fed: Array, time: int) -> None:
        reach = self.equations.over_a_step
        self._last_fed[reach.targets[is_fed[reach.sources]]] = time

    def _empty_what_has_expired(self, now: int) -> None:
        """Where the density is 0, rounding errors must not stand in for it."""
        for i, ends in enumerate(self.equations.ends):
            if ends and self._fed[now][i] <= now - ends[-1]:
                self._y[:, i] = Decimal()
            if len(ends) == 2 and self._fed[max(now - ends[0], 0)][i] <= now - ends[1]:
                self._k[:, i] = Decimal()

    def advance(self) -> None:
        equations, now = self.equations, len(self.outputs)
        if now % equations.longest == 0:
            for vector in (self._y, self._k):
                vector[1], vector[0] = _split(vector[0], equations.has_clock)
        drive = self._drive(now)
        jumps, atoms = _split(drive[0], equations.is_uniform)
        entering = equations.expiry.after(atoms.sum(axis=0)) if now else self._first
        self._y, self._k = self._y - atoms, self._k + jumps
        self._y[0] += entering[:-1]
        self._k[0] += entering[:-1] * equations.at_once
        self._note_fed(entering != 0, now)
        self._fed[now] = self._last_fed.copy()
        self._empty_what_has_expired(now)
        series = _trimmed(np.array(list(self._over_the_step(drive[1:]))))
        self._history[now] = np.vstack([entering, series])[:, :-1]
        self._note_fed((series != 0).any(axis=0), now + 1)
        self.outputs.append((entering[-1], series[:, -1]))
        self.masses.append(self.masses[-1] + entering[-1] + _integral(series[:, -1]).sum())
        self._history.pop(now - equations.longest, None)
        self._fed.pop(now - equations.longest, None)

    def _over_the_step(self, drive: Array) -> Iterator[Array]:
        """The Taylor coefficients of e and of the output. It moves y and k to the end of the step."""
        equations, least, nothing = self.equations, round_off(), zeros(2, self.equations.size)
        y, k, is_uniform = self._y, self._k, equations.is_uniform
        has_uniform, size = is_uniform.any(), zeros(equations.size)
        for order in count():
            delayed = drive[order] if order < len(drive) else nothing
            expiring = np.where(is_uniform, k, delayed)
            entering = equations.fresh.after(y[0] + y[1]) + equations.expiry.after(
                expiring[0] + expiring[1]
            )
            yield entering
            y = equations.drift.after(y) - expiring
            y[0] += entering[:-1]
            self._y = self._y + (y := y / (order + 1))
            latest = abs(y[0]) + abs(y[1])
            if has_uniform:
                k = equations.drift.after(k) + np.where(is_uniform, delayed, nothing)
                k[0] += entering[:-1] * equations.at_once
                self._k = self._k + (k := k / (order + 1))
                latest += abs(k[0]) + abs(k[1])
            size = size + latest
            if order >= len(drive) and (latest <= size * least).all():
                return


def _split(vectors: Array, is_chosen: Array) -> tuple[Array, Array]:
    """The chosen entries, and the others, each with zeros in the remaining places."""
    return np.where(is_chosen, vectors, Decimal()), np.where(is_chosen, Decimal(), vectors)


def _integral(series: Array) -> Array:
    """The coefficients of u, u**2, ... in the integral from 0 to u."""
    return (series.T / np.arange(1, len(series) + 1).astype(object)).T


def _tails(pieces: Sequence[Array]) -> list[Array]:
    """The integral of a piecewise series from x on."""
    found, later = [], Decimal()
    for series in reversed(pieces):
        integral = _integral(series)
        found.append(np.vstack([later := later + integral.sum(axis=0), -integral]))
    return found[::-1]


class Marching:
    """The values of a distribution. The marches go on from where they stopped."""

    def __init__(self, transform: GraphNumerics) -> None:
        graph = self._graph = transform.graph
        self.support, self.kinks = transform.support, transform.kinks
        self.smooth_interval = transform.smooth_interval
        speed = Fraction(graph.phases[-1].speed)
        fastest = max(Fraction(phase.total) for phase in graph.phases) * transform.step / speed
        self._step = transform.step / max(math.ceil(fastest / _EVENTS_IN_A_STEP), 1)
        lattice = self._lattice = _Lattice(graph, self._step / speed)
        self._longest = max(transform.delays) // self._step
        equations = lru_cache(maxsize=8)(lambda digits: _Equations(lattice, digits))
        self._march = lru_cache(maxsize=16)(
            lambda digits, is_tail: _March(equations(digits), is_tail)
        )
        self._steps_taken, self._lock = 0, threading.Lock()

    @staticmethod
    def accepts(transform: GraphNumerics) -> bool:
        """Delays with a tiny common step, such as 1 and 1.2345, would need too many steps."""
        graph, delays = transform.graph, transform.delays
        if len({graph.phases[i].speed for i in graph.tracing}) > 1 or not delays:
            return False
        return (
            all(time.ends for time in graph.times)
            and min(delays) <= _MOST_STEPS_IN_A_DELAY * transform.step
        )

    def cost(self, point: Fraction, digits: int) -> int:
        steps = max(point // self._step, self._longest) - self._steps_taken
        return max(steps, 0) * (4 + len(self._graph.tracing) // 2)

    def at(self, context: Context, curve: str, point: Fraction, digits: int) -> Any:
        """The precision rises until it outlasts the cancellation, and two marches agree."""
        places = max(32, _MORE_DIGITS * math.ceil(digits / _MORE_DIGITS + 1))
        while places < _MOST_DIGITS + digits:
            (rough, _), (fine, size) = (
                self._sum(curve, point, p) for p in (places, places + _MORE_DIGITS)
            )
            with working(places):
                if abs(rough - fine) + size * round_off() <= fine * Decimal(10) ** -digits:
                    return context.mpf(str(fine))
            places *= 2
        raise ArithmeticError("its terms cancel by more digits than the precision allows")

    def _sum(self, curve: str, point: Fraction, places: int) -> tuple[Decimal, Decimal]:
        """The value, and what it would be if no terms cancelled."""
        now, rest = divmod(point, self._step)
        with self._lock, working(places):
            march = self._march(places, curve == "ccdf")
            for _ in track(range(len(march.outputs), now + 1), "stepping"):
                march.advance()
            self._steps_taken = max(self._steps_taken, now, self._longest)
            (atom, series), step = march.outputs[now], rounded(self._lattice.step)
            if curve == "cdf":
                series = np.array([march.masses[now] + atom, *_integral(series)])
            u, value, size = rounded(rest / self._step), Decimal(), Decimal()
            for c in series[::-1]:
                value, size = value * u + c, size * u + abs(c)
            scale = step * rounded(self._step) if curve == "pdf" else step
            return value / scale, size / scale
