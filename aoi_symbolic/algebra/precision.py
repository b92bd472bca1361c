"""mpmath at a precision of our own. Its global precision belongs to the caller, in all threads."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from decimal import Decimal, getcontext
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath

Context: TypeAlias = Any
"""An `mpmath.MPContext`, which has the functions and the numbers of `mpmath` itself."""

SYMPY_NUMERICS = threading.RLock()
"""SymPy's `evalf` of most functions sets the global precision, and then puts back what it found.

Two threads that overlap in that would leave it changed. Work that cannot avoid `evalf` holds this.
"""

_this_thread = threading.local()  # A context takes milliseconds to make, so each thread keeps one.


@contextmanager
def working_bits(bits: int) -> Iterator[Context]:
    if not hasattr(_this_thread, "context"):
        _this_thread.context = mpmath.MPContext()
    with _this_thread.context.workprec(bits):
        yield _this_thread.context


@lru_cache(maxsize=4096)
def _power_of_two(exponent: int, digits: int) -> Decimal:
    return Decimal(2) ** exponent


def to_decimal(value: Any) -> Decimal:
    """A real number of mpmath, at the precision of the present decimal context."""
    sign, mantissa, exponent, _ = value._mpf_
    if exponent and not mantissa:
        raise ZeroDivisionError("a value is not finite")
    return int(-mantissa if sign else mantissa) * _power_of_two(exponent, getcontext().prec)


def working_digits(digits: int) -> AbstractContextManager[Context]:
    return working_bits(mpmath.libmp.dps_to_prec(digits))
