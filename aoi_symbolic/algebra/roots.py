"""Numerical roots, by mpmath's solvers. A root on the real line is checked by its bracket."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from .precision import Context

_SECANT_STEPS = 60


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


@lru_cache(maxsize=16)
def complex_roots(context: Context, bits: int, coefficients: tuple[Any, ...]) -> tuple[Any, ...]:
    """All roots of a polynomial. They are kept, since an integral asks for them at each point."""
    return tuple(context.polyroots(coefficients, maxsteps=2 * bits, extraprec=bits, cleanup=False))
