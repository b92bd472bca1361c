"""The mpmath evaluator: results to the caller's `mp.dps`. Nested lists broadcast as arrays do."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from .exact import Transform, exact_moments
from .precise import PreciseLaw

_AT_INFINITY = {
    "pdf": (0, 0),
    "cdf": (0, 1),
    "ccdf": (1, 0),
    "logpdf": ("-inf", "-inf"),
    "logccdf": (0, "-inf"),
}


def _fraction(name: str, value: Any) -> Any:
    """The argument as an exact Fraction, or as an mpf if it is not finite."""
    if isinstance(value, int | Fraction):
        return Fraction(value)
    try:
        if isinstance(value, str | Decimal):
            return Fraction(value)
        number = mpmath.mpmathify(value)
        sign, mantissa, exponent, _ = number._mpf_
    except (TypeError, ValueError, AttributeError, ArithmeticError):
        raise ValueError(f"{name} must be a real number") from None
    if not mpmath.isfinite(number):
        return number
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def _mpf(value: Decimal | Fraction, bits: int = 0) -> Any:
    """At so many bits, or else at the caller's precision, which other threads may be using."""
    bits = bits or mpmath.mp.prec
    if isinstance(value, Fraction):
        return mpmath.fdiv(value.numerator, value.denominator, prec=bits)
    if not value.is_finite():
        return mpmath.mpf(float(value))
    sign, digits, exponent = value.as_tuple()
    scale = mpmath.libmp.mpf_pow_int(mpmath.libmp.from_int(10), exponent, bits + 40)
    return mpmath.fmul(int(Decimal((sign, digits, 0))), mpmath.mp.make_mpf(scale), prec=bits)


def _depth(value: Any) -> int:
    return 1 + max(map(_depth, value[:1]), default=0) if isinstance(value, list | tuple) else 0


def _broadcast(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    arguments = [a.tolist() if hasattr(a, "tolist") else a for a in arguments]
    depth = max(map(_depth, arguments), default=0)
    if not depth:
        return function(*arguments)
    rows = [a if _depth(a) == depth else [a] for a in arguments]
    lengths = {len(row) for row in rows} - {1} or {1}
    if len(lengths) > 1:
        raise ValueError("the arguments have shapes that do not broadcast")
    return [_broadcast(function, [row[i % len(row)] for row in rows]) for i in range(*lengths)]


class Multiprecision:
    def __init__(self, transform: Transform) -> None:
        self.transform = transform
        self._law = lru_cache(maxsize=64)(lambda rates: PreciseLaw(transform, rates))

    def _rates(self, values: Sequence[Any]) -> tuple[Fraction, ...]:
        rates = tuple(map(_fraction, self.transform.parameters, values))
        for name, rate in zip(self.transform.parameters, rates, strict=True):
            if not isinstance(rate, Fraction) or rate <= 0:
                raise ValueError(f"{name} must be positive and finite")
        return rates

    def evaluate(self, function: str, *arguments: Any) -> Any:
        return _broadcast(lambda point, *rates: self._one(function, point, rates), arguments)

    def moment(self, which: int, *rates: Any) -> Any:
        return _broadcast(
            lambda *r: _mpf(exact_moments(self.transform, self._rates(r))[which]), rates
        )

    def _one(self, function: str, point: Any, rates: Sequence[Any]) -> Any:
        law, x = self._law(self._rates(rates)), _fraction("the first argument", point)
        digits = mpmath.mp.dps + 3
        if function in ("icdf", "iccdf"):
            if not isinstance(x, Fraction) or not 0 <= x <= 1:
                return mpmath.nan
            return _mpf(law.quantile(x if function == "iccdf" else 1 - x, digits))
        if not isinstance(x, Fraction):
            return x if mpmath.isnan(x) else mpmath.mpf(_AT_INFINITY[function][x > 0])
        if function in ("logpdf", "logccdf"):
            return _mpf(getattr(law, function)(x, digits))
        if function == "cdf" or x <= 0 or not law.mass:
            return _mpf(law.value(function, x, digits))
        found = law.scaled(function, x, digits)  # An mpf, unlike a Decimal, never underflows.
        bits = mpmath.mp.prec + 4 * (10 + max(0, found.exponent.adjusted()))
        decay = mpmath.exp(_mpf(found.exponent, bits), prec=bits)
        return _mpf(found.total, bits) * decay
