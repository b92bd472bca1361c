"""Quantiles of a distribution that may have atoms and flat intervals, from its values."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from ...algebra.formulas.digits import to_digits
from ...algebra.precision import Context, working_digits
from ...algebra.roots import bracketed_root
from ..abilities import kinks_of
from ..base import Distribution, TooSmall
from .numeric_transform import Support

_ROUGH_DIGITS, _NEAR = 3, Fraction(101, 100)
_SPARE_DIGITS = (4, 20, 80)
"""Where the cdf is flat, a quantile needs more digits of it."""


def quantile_from_values(
    distribution: Distribution,
    support: Support,
    tail: Fraction,
    digits: int,
    start: Fraction,
    is_near: bool = False,
) -> Decimal:
    """The least x with P(X > x) <= tail. The search begins at `start`.

    Unless that `is_near`, a search with few digits comes first, which looks at points far apart.
    """
    if tail == 1:
        return Decimal(0)
    if tail == 0:
        return Decimal("inf") if support[1] is None else to_digits(support[1], digits)

    def found(digits: int, spare: int) -> Fraction | None:
        with working_digits(digits + spare + 10) as context:
            first = start, _NEAR if is_near else Fraction(2)
            return _crossing(distribution, support, tail, context, first, digits, digits + spare)

    if not is_near and digits > 4 * _ROUGH_DIGITS and (rough := found(_ROUGH_DIGITS, 3)):
        start, is_near = rough, True
    for spare in _SPARE_DIGITS:
        if (point := found(digits, spare)) is not None:
            return to_digits(point, digits)
    raise ArithmeticError("the cdf is too flat there to locate the quantile")


def _crossing(
    distribution: Distribution,
    support: Support,
    tail: Fraction,
    context: Context,
    first: tuple[Fraction, Fraction],
    digits: int,
    of_values: int,
) -> Fraction | None:
    """None if values with `of_values` digits are too rough to place it."""
    curve, level = ("ccdf", tail) if 2 * tail < 1 else ("cdf", 1 - tail)
    noise, width = context.mpf(10) ** (1 - of_values), Fraction(1, 10 ** (digits + 1))

    @cache
    def excess(x: Fraction) -> Any:
        """A logarithm that rises with x, and is 0 at the quantile."""
        try:
            value = context.mpf(str(distribution.value(curve, x, of_values)))
        except TooSmall:
            value = context.zero
        ratio = context.ln(value / context.convert(level))
        return ratio if curve == "cdf" else -ratio

    def is_at(x: Fraction) -> bool:
        return bool(excess(x * (1 - width)) < -noise and excess(x * (1 + width)) > noise)

    def short(x: Any) -> Fraction:
        return Fraction(context.nstr(x, digits + 4))

    def jump_among(places: Sequence[Fraction]) -> Fraction | None:
        """The place at which the cdf jumps past the probability, or to it."""
        first = bisect_left(places, True, key=lambda x: excess(x) > -noise)
        jumps = (x for x in places[first : first + 1] if not x or excess(x * (1 - width)) < -noise)
        return next(jumps, None)

    jump = jump_among(sorted(map(Fraction, distribution.atoms())))
    if jump is None:
        low, high = _bracket(excess, support, *first)
        jump = jump_among(kinks_of(distribution, high) if distribution.has_more_atoms else [])
    if jump is not None:  # A tie counts only once no digits can tell the two apart.
        return jump if excess(jump) > noise or of_values >= digits + _SPARE_DIGITS[-1] else None
    # The solver needs a bracket on which the logarithm is finite.
    while high > 4 * low or not context.isfinite(excess(high) - excess(low)):
        middle = short(context.sqrt(context.convert(low * high)))
        if not low < middle < high:  # The quantile is as near to an end of the support.
            return middle if is_at(middle) else None
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    ends = {short(context.convert(end)): end for end in (low, high)}

    def excess_near(x: Any) -> Any:
        return excess(ends.get(short(x), short(x)))

    bracket = context.convert(low), context.convert(high)
    root = bracketed_root(context, excess_near, bracket, context.convert(low * width), noise)
    return None if root is None else short(root)


def _bracket(
    excess: Callable[[Fraction], Any], support: Support, near: Fraction, factor: Fraction
) -> tuple[Fraction, Fraction]:
    """From this point on, with a first step by this factor."""
    start, end = support
    near = max(near, start) if end is None or (factor < 2 and near < end) else end
    before = near
    for turn in range(60):
        far = near * factor if excess(near) < 0 else max(near / factor, start)
        if turn < 11 and factor == 2 and -math.inf < excess(before) < excess(near) < 0:
            # A farther value costs more, so it goes only a little past where the secant leads.
            share = excess(near) / (excess(before) - excess(near))
            secant = near + (near - before) * Fraction(float(min(share, 1000)))
            far = min(far, Fraction(to_digits(secant * Fraction(11, 10), 3)))
        if (excess(far) < 0) != (excess(near) < 0):
            return min(near, far), max(near, far)
        before, near = near, far
        factor = min(factor**2, Fraction(2**400)) if turn > 10 else min(factor**4, Fraction(2))
    raise ArithmeticError("it is beyond the range of floats")
