"""The calling convention for mpmath: arguments are exact, and nested lists broadcast."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath


def as_fraction(name: str, value: Any) -> Any:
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


def as_mpf(value: Decimal | Fraction, bits: int = 0) -> Any:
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


def broadcast(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    arguments = [a.tolist() if hasattr(a, "tolist") else a for a in arguments]
    depth = max(map(_depth, arguments), default=0)
    if not depth:
        return function(*arguments)
    rows = [a if _depth(a) == depth else [a] for a in arguments]
    lengths = {len(row) for row in rows} - {1} or {1}
    if len(lengths) > 1:
        raise ValueError("the arguments have shapes that do not broadcast")
    return [broadcast(function, [row[i % len(row)] for row in rows]) for i in range(*lengths)]


def exact_rates(names: Sequence[str], values: Sequence[Any]) -> tuple[Fraction, ...]:
    rates = tuple(map(as_fraction, names, values))
    for name, rate in zip(names, rates, strict=True):
        if not isinstance(rate, Fraction) or rate <= 0:
            raise ValueError(f"{name} must be positive and finite")
    return rates
