"""Newton's method on the conditions of a constrained minimum, in multiprecision.

An optimiser in doubles finds a minimum to about eight digits, and may stop where there is none.
This gives the other digits, and checks that the point is a strict local minimum.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from ...algebra.formulas.digits import to_digits
from ...algebra.precision import Context, working_digits

Vector = Sequence[Fraction]
ValuesAt = Callable[[Vector], Vector | None]
"""The cost, and then excesses that may not be above 0. None where the model does not exist."""

_MOST_STEPS, _LONGEST_STEP = 25, 0.5
_LEAST_CURVATURE = 1e-9
_SHIFTS = (0, 4, 32, 256, 2048, 16384)
"""The distances to the inside of the domain that are tried, in steps of the differences."""


class Parabola(NamedTuple):
    """A function near a point, in mpmath's numbers and matrices."""

    value: Any
    slope: Any
    curvature: Any


class Surroundings(NamedTuple):
    """Lengths are in the `units` of each coordinate. The model exists all around `inside`."""

    values_at: ValuesAt
    units: Vector
    inside: Vector
    digits: int

    def parabolas(self, context: Context, point: Vector) -> list[Parabola] | None:
        """At the edge of the model they are taken a little inside, and carried out to the point."""
        step = Fraction(1, 10 ** (self.digits // 2 + 5))
        inward = [(a - b) / u for a, b, u in zip(self.inside, point, self.units, strict=True)]
        longest = max(map(abs, inward)) or 1
        for shift in _SHIFTS:
            offset = [Fraction(to_digits(shift * step * part / longest, 3)) for part in inward]
            if found := self._differences(context, point, offset, step):
                back = -context.matrix([*map(context.convert, offset)])
                return [_moved(each, back) for each in found]
        return None

    def _differences(
        self, context: Context, point: Vector, offset: Vector, step: Fraction
    ) -> list[Parabola] | None:
        size = len(point)
        groups = [(), *((i,) for i in range(size)), *combinations(range(size), 2)]
        samples = {}
        for group in groups:
            for sign in (1, -1) if group else (1,):
                moves = (offset[i] + (sign * step if i in group else 0) for i in range(size))
                rows = zip(point, moves, self.units, strict=True)
                samples[group, sign] = self.values_at([x + move * unit for x, move, unit in rows])
                if samples[group, sign] is None:
                    return None
        centre, found = samples[(), 1] or (), []
        for which, value in enumerate(centre):
            rise = {key: row[which] - value for key, row in samples.items() if row}
            bend = {group: (rise[group, 1] + rise[group, -1]) / step**2 for group in groups[1:]}
            slope, curvature = context.zeros(size, 1), context.zeros(size)
            for i in range(size):
                slope[i] = context.convert((rise[(i,), 1] - rise[(i,), -1]) / (2 * step))
                curvature[i, i] = context.convert(bend[i,])
            for i, j in combinations(range(size), 2):
                mixed = (bend[i, j] - bend[i,] - bend[j,]) / 2
                curvature[i, j] = curvature[j, i] = context.convert(mixed)
            found.append(Parabola(context.convert(value), slope, curvature))
        return found


def _moved(parabola: Parabola, by: Any) -> Parabola:
    value, slope, curvature = parabola
    change = curvature * by
    return Parabola(value + (by.T * (slope + change / 2))[0], slope + change, curvature)


def _scaled(context: Context, parabola: Parabola) -> Parabola:
    size = max(abs(parabola.value), context.norm(parabola.slope), context.norm(parabola.curvature))
    return Parabola(*(part / (size or 1) for part in parabola))


def distances(around: Surroundings, point: Vector) -> list[float] | None:
    """Roughly how far the point is from where each excess is 0."""
    with working_digits(2 * around.digits + 20) as context:
        found = around.parabolas(context, point)
        if found is None:
            return None
        return [float(abs(p.value) / (context.norm(p.slope) or context.eps**9)) for p in found[1:]]


def converged_minimum(around: Surroundings, start: Vector, active: Sequence[int]) -> Vector | None:
    """The strict local minimum near `start` at which the `active` excesses are 0, if there is one.

    It is right to two more digits than were asked for. The other excesses are not looked at.
    """
    point, size, digits = list(start), len(start), around.digits
    with working_digits(2 * digits + 20) as context:
        for _ in range(_MOST_STEPS):
            found = around.parabolas(context, point)
            if found is None:
                return None
            cost, *tight = (_scaled(context, found[i]) for i in (0, *(j + 1 for j in active)))
            try:
                step, multipliers, curvature = _step(context, cost, tight)
            except (ZeroDivisionError, TypeError):  # How mpmath says that a matrix is singular.
                return None
            length = context.norm(step, context.inf)
            if length > _LONGEST_STEP:
                step *= _LONGEST_STEP / length
            for i in range(size):
                move = Fraction(context.nstr(step[i], 2 * digits + 10)) * around.units[i]
                point[i] = Fraction(to_digits(point[i] + move, 2 * digits + 10))
            if length < context.mpf(10) ** -(digits + 2):
                is_pressed = all(multiplier > -_LEAST_CURVATURE for multiplier in multipliers)
                return point if is_pressed and _curves_up(curvature, tight) else None
    return None


def _step(context: Context, cost: Parabola, tight: Sequence[Parabola]) -> tuple[Any, Any, Any]:
    """The step, Lagrange's multipliers, and the curvature of his function."""
    size, count = len(cost.slope), len(tight)
    if not tight:
        return context.lu_solve(cost.curvature, -cost.slope), [], cost.curvature
    normals = context.matrix([list(each.slope) for each in tight])
    multipliers = list(context.lu_solve(normals * normals.T, -normals * cost.slope))
    curvature = cost.curvature
    for multiplier, each in zip(multipliers, tight, strict=True):
        curvature = curvature + multiplier * each.curvature
    system = context.zeros(size + count)
    system[:size, :size] = curvature
    system[size:, :size], system[:size, size:] = normals, normals.T
    right = context.matrix([*cost.slope, *(each.value for each in tight)])
    return context.lu_solve(system, -right)[:size, 0], multipliers, curvature


def _curves_up(curvature: Any, tight: Sequence[Parabola]) -> bool:
    """True if the curvature is positive in each direction that keeps the tight excesses at 0."""
    matrix = np.array(curvature.tolist(), dtype=float)
    normals = np.array([list(each.slope) for each in tight], dtype=float)
    free = scipy.linalg.null_space(normals) if tight else np.eye(len(matrix))
    return not free.size or bool(np.linalg.eigvalsh(free.T @ matrix @ free)[0] > _LEAST_CURVATURE)
