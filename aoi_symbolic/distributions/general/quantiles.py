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

_SPARE_DIGITS = (4, 20, 80)
"""Where the cdf is flat, a quantile needs more digits of it."""


def quantile(distribution: Distribution, support: Support, tail: Fraction, digits: int) -> Decimal:
    """The least x with P(X > x) <= tail."""
    if tail == 1:
        return Decimal(0)
    if tail == 0:
        return Decimal("inf") if support[1] is None else to_digits(support[1], digits)
    for spare in _SPARE_DIGITS:
        with working_digits(digits + spare + 10) as context:
            found = _crossing(distribution, support, tail, context, digits, digits + spare)
        if found is not None:
            return to_digits(found, digits)
    raise ArithmeticError("the cdf is too flat there to locate the quantile")


def _crossing(
    distribution: Distribution,
    support: Support,
    tail: Fraction,
    context: Context,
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
        low, high = _bracket(excess, support, distribution.time_scales()[0])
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
    excess: Callable[[Fraction], Any], support: Support, scale: Fraction
) -> tuple[Fraction, Fraction]:
    start, end = support
    near, factor = max(scale, start) if end is None else end, Fraction(2)
    before = near
    for turn in range(60):
        far = near * factor if excess(near) < 0 else max(near / factor, start)
        if turn < 6 and -math.inf < excess(before) < excess(near) < 0:
            # A farther value costs more, so it goes only a little past where the secant leads.
            share = excess(near) / (excess(before) - excess(near))
            secant = near + (near - before) * Fraction(float(min(share, 1000)))
            far = min(far, Fraction(to_digits(secant * Fraction(11, 10), 3)))
        if (excess(far) < 0) != (excess(near) < 0):
            return min(near, far), max(near, far)
        before, near = near, far
        factor = min(factor**2, Fraction(2**400)) if turn > 5 else factor
    raise ArithmeticError("it is beyond the range of floats")
