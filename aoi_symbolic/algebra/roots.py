"""Numerical roots, by mpmath's solvers. A root on the real line is checked by its bracket."""

import cmath
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .precision import Context

_SECANT_STEPS, _NEWTON_STEPS = 60, 200
_LONG = 8


def bracketed_root(
    context: Context,
    function: Callable[[Any], Any],
    bracket: tuple[Any, Any],
    width: Any,
    noise: Any = 0,
    is_smooth: bool = True,
) -> Any | None:
    """The zero of a function that is finite on the bracket, and rises through 0 within it.

    The function is below -`noise` at `width` before the result, and above `noise` at `width` after
    it. None means that no such point was found. The Anderson-Björck method comes first if the
    function `is_smooth`, and bisection does the rest.
    """
    seen: dict[Any, Any] = {}

    def remembered(point: Any) -> Any:
        if point not in seen:
            seen[point] = function(point)
        return seen[point]

    low, high = bracket
    for solver in ("anderson", "bisect") if is_smooth else ("bisect",):
        # In these units the solver's one tolerance suits both the point and the value.
        length, rise = high - low, remembered(high) - remembered(low)
        root = low + length * context.findroot(
            partial(_in_units, remembered, low, length, rise),
            (0, 1),
            solver=solver,
            tol=width / length / 16,
            maxsteps=_SECANT_STEPS if solver == "anderson" else 4 * context.prec,
            verify=False,
        )
        if solver == "anderson":  # It returns the middle of a bracket that may have one stale end.
            root = min(seen, key=lambda point: abs(seen[point]))
        if remembered(root - width) < -noise and remembered(root + width) > noise:
            return root
        low = max((point for point, value in seen.items() if value < 0), default=low)
        high = min((point for point, value in seen.items() if value > 0), default=high)
        if not low < high:
            break
    return None


def _in_units(function: Callable[[Any], Any], low: Any, length: Any, rise: Any, share: Any) -> Any:
    return function(low + share * length) / rise


def rightmost_roots(
    context: Context, gain: Callable[[Any], Any], slope: Callable[[Any], Any]
) -> Callable[[Any], Any]:
    """For each c, the root of z = c + gain(z) that has the greatest real part.

    The gain is a constant less the Laplace transform of a measure, and has this slope. For a real
    c, Newton's method then falls to that root from the right. For any other c, just one root lies
    as far right as that of its real part, and iterating the equation leads toward it.
    """
    near = context.eps**0.6  # A step of this length ends within the precision.

    def newton(c: Any, start: Any) -> Any:
        unit = abs(start)
        share = context.findroot(
            lambda w: w - (c + gain(w * unit)) / unit,
            start / unit,
            df=lambda w: 1 - slope(w * unit),
            solver="newton",
            tol=near,
            maxsteps=_NEWTON_STEPS,
            verify=False,
        )
        root = share * unit
        return root if abs(root - c - gain(root)) <= near * abs(root) else None

    @lru_cache(maxsize=4)
    def on_the_axis(c: Any) -> Any:
        root = newton(c, abs(c) or context.one)
        if root is None or (root < 0 and not 0 < slope(root) < 1):
            raise ZeroDivisionError("the equation of a root has no real solution there")
        return root

    def root_for(c: Any) -> Any:
        least = on_the_axis(c.real)
        if not c.imag:
            return least
        start = context.mpc(least, c.imag)
        for steps in (2, 8, 32, 128, 512):
            for _ in range(steps):
                start = c + gain(start)
            root = newton(c, start)
            if root is not None and root.real >= least - near * abs(root):
                return root
        raise ArithmeticError("the root in its transform could not be located")

    return root_for


@lru_cache(maxsize=16)
def complex_roots(context: Context, bits: int, coefficients: tuple[Any, ...]) -> tuple[Any, ...]:
    """All roots of a polynomial. They are kept, since an integral asks for them at each point."""
    options = {"maxsteps": 2 * bits, "extraprec": bits, "cleanup": False}
    return tuple(context.polyroots(coefficients, roots_init=_rough_roots(coefficients), **options))


def _rough_roots(coefficients: tuple[Any, ...]) -> list[complex] | None:
    """Starts from doubles, if those hold the coefficients. No two are equal or conjugate."""
    monic = [complex(c / coefficients[0]) for c in coefficients]
    if len(monic) < _LONG or not all(1e-250 < abs(c) < 1e250 for c in monic):
        return None
    return [z * (1 + 1e-7 * cmath.exp(1j * k)) for k, z in enumerate(np.roots(monic).tolist(), 1)]
