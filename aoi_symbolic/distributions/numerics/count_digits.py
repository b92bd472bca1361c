"""The mpmath evaluator of a discrete distribution: results to the caller's `mp.dps`."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from .counts import COUNTS_OUTSIDE, Counts, reached_tail
from .exact import Transform
from .mp_arguments import as_fraction, as_mpf, broadcast, exact_rates

_LEAST_HALVINGS = 32


class CountDigits:
    def __init__(self, transform: Transform) -> None:
        self._names = transform.parameters
        self._known = lru_cache(maxsize=16)(lambda at: Counts(transform, at, _LEAST_HALVINGS))

    def _law(self, values: Sequence[Any]) -> Counts:
        return self._known(exact_rates(self._names, values))

    def evaluate(self, function: str, *arguments: Any) -> Any:
        return broadcast(lambda at, *values: _at_point(self._law(values), function, at), arguments)

    def moment(self, which: int, *values: Any) -> Any:
        name = ("mean", "variance")[which]
        return broadcast(lambda *own: as_mpf(getattr(self._law(own), name)), values)


def _at_point(law: Counts, function: str, point: Any) -> Any:
    x, digits = as_fraction("the first argument", point), mpmath.mp.dps + 3
    is_finite = isinstance(x, Fraction)
    if function == "pgf":
        return as_mpf(law.generating_function(x)) if is_finite and abs(x) <= 1 else mpmath.nan
    if function in ("icdf", "iccdf"):
        if not (is_finite and 0 <= x <= 1):
            return mpmath.nan
        tail = x if function == "iccdf" else 1 - x
        if not isinstance(point, int | Fraction | Decimal | str):  # It may have been rounded.
            bits = 53 if isinstance(point, float) else mpmath.mp.prec
            tail = reached_tail(function, x, bits, Fraction(2, 2**bits))
        n = law.quantile(tail)
        return mpmath.inf if n is None else mpmath.mpf(n)
    if not is_finite and mpmath.isnan(x):
        return x
    curve, is_log = function.removeprefix("log"), function.startswith("log")
    if not is_finite or x < 0 or (curve == "pmf" and x.denominator > 1):
        value = mpmath.mpf(COUNTS_OUTSIDE[curve][x > 0])
        return mpmath.log(value) if is_log else value
    return as_mpf((law.log if is_log else law.value)(curve, math.floor(x), digits))
