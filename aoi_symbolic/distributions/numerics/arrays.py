"""NumPy's calling convention: arguments broadcast, and a scalar gives a scalar."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def as_floats(name: str, values: ArrayLike) -> Floats:
    try:
        if values is None or np.iscomplexobj(values):
            raise TypeError
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a real number or an array of them") from None


def as_rates(names: Sequence[str], values: Sequence[ArrayLike]) -> list[Floats]:
    rates = [as_floats(*pair) for pair in zip(names, values, strict=True)]
    for name, rate in zip(names, rates, strict=True):
        if not ((rate > 0) & (rate < np.inf)).all():
            raise ValueError(f"{name} must be positive and finite")
    return rates


def has_value(function: str, points: Floats) -> np.ndarray:
    """Elsewhere the result is NaN."""
    if function == "pgf":
        return np.abs(points) <= 1
    return (points >= 0) & (points <= 1) if function in ("icdf", "iccdf") else ~np.isnan(points)


def sets_of_rates(x: Floats, rates: Sequence[Floats]) -> tuple[Floats, Floats, np.ndarray]:
    """x in the shape of the result; a row for each distinct set of rates; and each point's row."""
    x, *_ = np.broadcast_arrays(x, *rates)
    if not any(rate.ndim for rate in rates):
        return x, np.array([rates]), np.broadcast_to(np.intp(0), x.size)
    stacked = np.stack(np.broadcast_arrays(*rates), axis=-1)
    sets, which = np.unique(stacked.reshape(-1, len(rates)), axis=0, return_inverse=True)
    return x, sets, np.broadcast_to(which.reshape(stacked.shape[:-1]), x.shape).ravel()


def apply(distribution: object, function: str, points: ArrayLike) -> Any:
    x = as_floats("the first argument", points)
    with np.errstate(all="ignore"):
        return getattr(distribution, function)(x.ravel()).reshape(x.shape)[()]
