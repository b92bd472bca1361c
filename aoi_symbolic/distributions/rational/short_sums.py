"""A distribution of a few real poles at fixed rates, as sums that doubles can take directly."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.decimals import rounded, working
from ..numerics.fitting import FLOAT_DIGITS
from ..numerics.precise import PreciseDistribution

MOST_POLES = 4
_MOST_CANCELLATION = 300
"""Terms may be so many times as large as their sum. That leaves it right to 3e-13."""
_LIMITS = (0.0, 0.5, 1.0, 2.0, 3.0)
_SERIES_TERMS = 40
_DIGITS = 80

_Terms = Sequence[tuple[Decimal, int, Decimal]]
"""Terms of the form coefficient * u**power * exp(pole * u)."""


class Start(NamedTuple):
    """For u below the limit, the function is u**power times the series."""

    kind: str
    limit: float
    power: int
    series: list[float]


class ShortSums(NamedTuple):
    """In u = scale * x. The rate of a term is its pole's distance from the slowest one."""

    scale: float
    decay: float
    terms: dict[str, list[tuple[float, int, float]]]
    starts: list[Start]


def _series(terms: _Terms, first: int) -> list[float]:
    def coefficient(n: int) -> Decimal:
        parts = (c * z ** (n - k) / math.factorial(n - k) for c, k, z in terms if k <= n)
        return sum(parts, Decimal())

    return [float(coefficient(n)) for n in range(first, first + _SERIES_TERMS)]


def _keeps_digits(parts: Floats) -> bool:
    return bool((np.abs(parts).sum(axis=0) <= _MOST_CANCELLATION * parts.sum(axis=0)).all())


def _start(kind: str, terms: _Terms, power: int, mass: Decimal) -> Start | None:
    """The series for small u; None if neither it nor the closed form keeps its digits somewhere."""
    if kind == "rise":
        terms = [(-c, k, z) for c, k, z in terms]
    series, slowest = _series(terms, power), max(z for _, _, z in terms)
    if kind == "rise":
        terms, slowest = [(mass, 0, Decimal()), *terms], Decimal()
    for limit in _LIMITS:
        far = np.geomspace(limit or 1e-9, 1e30, 3000)
        closed = np.array(
            [float(c) * far**k * np.exp(float(z - slowest) * far) for c, k, z in terms]
        )
        near = np.array([c * np.linspace(0, limit, 100) ** n for n, c in enumerate(series)])
        if _keeps_digits(closed) and _keeps_digits(near):
            counts = np.flatnonzero(np.abs(near[:, -1]) > 1e-18 * near[:, -1].sum())
            return Start(kind, limit, power, series[: counts[-1] + 1] if limit else [])
    return None


def short_sums(law: PreciseDistribution) -> ShortSums | None:
    """The sums for doubles; None unless they keep their digits everywhere."""
    form = law.closed_form(_DIGITS, FLOAT_DIGITS)
    if any(z.imag for z in form.poles):
        return None
    with working(_DIGITS), np.errstate(all="ignore"):
        scale = Decimal(float(-form.poles[-1]))
        if not 1e-100 < scale < 1e100 or form.poles[0] / form.poles[-1] < 1e-20:
            return None
        terms = {
            kind: [
                (c / scale**k, k, z / scale)
                for z, polynomial in zip(form.poles, polynomials, strict=True)
                for k, c in enumerate(reversed(polynomial))
                if float(c / scale**k)
            ]
            for kind, polynomials in form.polynomials.items()
        }
        powers = {"pdf": law.order, "rise": law.order + 1, "ccdf": 0}
        starts = [
            _start(kind, terms.get(kind, terms["ccdf"]), power, rounded(law.mass))
            for kind, power in powers.items()
        ]
        slowest = form.poles[0] / scale
        slowed = {
            kind: [(float(c), k, float(z - slowest)) for c, k, z in row]
            for kind, row in terms.items()
        }
    found = [start for start in starts if start]
    return ShortSums(float(scale), -float(form.poles[0]), slowed, found) if all(starts) else None
