"""The mpmath evaluator: results to the caller's `mp.dps`."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from .exact import Transform, exact_moments
from .mp_arguments import as_fraction, as_mpf, broadcast, exact_rates
from .precise import PreciseDistribution

_AT_INFINITY = {
    "pdf": (0, 0),
    "cdf": (0, 1),
    "ccdf": (1, 0),
    "logpdf": ("-inf", "-inf"),
    "logccdf": (0, "-inf"),
}


class Multiprecision:
    def __init__(self, transform: Transform) -> None:
        self.transform = transform
        self._law = lru_cache(maxsize=64)(lambda rates: PreciseDistribution(transform, rates))

    def _rates(self, values: Sequence[Any]) -> tuple[Fraction, ...]:
        return exact_rates(self.transform.parameters, values)

    def evaluate(self, function: str, *arguments: Any) -> Any:
        return broadcast(lambda point, *rates: self._one(function, point, rates), arguments)

    def moment(self, which: int, *rates: Any) -> Any:
        return broadcast(
            lambda *r: as_mpf(exact_moments(self.transform, self._rates(r))[which]), rates
        )

    def _one(self, function: str, point: Any, rates: Sequence[Any]) -> Any:
        law, x = self._law(self._rates(rates)), as_fraction("the first argument", point)
        digits = mpmath.mp.dps + 3
        if function in ("icdf", "iccdf"):
            if not isinstance(x, Fraction) or not 0 <= x <= 1:
                return mpmath.nan
            return as_mpf(law.quantile(x if function == "iccdf" else 1 - x, digits))
        if not isinstance(x, Fraction):
            return x if mpmath.isnan(x) else mpmath.mpf(_AT_INFINITY[function][x > 0])
        if function in ("logpdf", "logccdf"):
            return as_mpf(getattr(law, function)(x, digits))
        if function == "cdf" or x <= 0 or not law.mass:
            return as_mpf(law.value(function, x, digits))
        found = law.scaled(function, x, digits)  # An mpf, unlike a Decimal, never underflows.
        bits = mpmath.mp.prec + 4 * (10 + max(0, found.exponent.adjusted()))
        decay = mpmath.exp(as_mpf(found.exponent, bits), prec=bits)
        return as_mpf(found.total, bits) * decay
