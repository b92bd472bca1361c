"""The closed form at one working precision: a polynomial times an exponential for each pole."""

import math
from collections.abc import Sequence
from copy import copy
from decimal import Decimal
from typing import NamedTuple

from .decimals import Number, exponential

Pole = tuple[Number, int]


class Sum(NamedTuple):
    """A value `total * exp(exponent)`, with the sum of the sizes of its terms and of its poles."""

    total: Decimal
    exponent: Decimal
    terms: Decimal
    poles: Decimal


def merged(poles: Sequence[Pole], closeness: int) -> list[Pole]:
    """Poles that agree to `closeness` digits become one at their mean; the slowest comes first.

    That changes the density at x by about the square of x times their distance.
    """
    clusters: list[Pole] = []
    for z, order in poles:
        for i, (w, count) in enumerate(clusters):
            if abs(z - w) <= abs(z).scaleb(-closeness):
                clusters[i] = ((z * order + w * count) / (order + count), order + count)
                break
        else:
            clusters.append((z, order))
    real = [(z.real if 4 * abs(z.imag) < abs(z).scaleb(-closeness) else z, k) for z, k in clusters]
    return sorted(real, key=lambda pole: -pole[0].real)


def _principal_part(numerator: Sequence[Decimal], poles: Sequence[Pole], at: int) -> list[Number]:
    """The coefficients of 1/(s - z)**order, ..., 1/(s - z) at one pole z."""
    z, order = poles[at]
    below: list[Number] = [Decimal(1)] + [Decimal(0)] * (order - 1)
    lower_places = range(order - 1, 0, -1)
    for w, count in (*poles[:at], *poles[at + 1 :]):
        gap = z - w
        for _ in range(count):
            for i in lower_places:
                below[i] = below[i] * gap + below[i - 1]
            below[0] *= gap
    falling: list[Number] = list(numerator[::-1])
    series: list[Number] = []
    for n in range(order):
        for i in range(1, len(falling)):  # One more division by s - z leaves the next coefficient.
            falling[i] += falling[i - 1] * z
        top = falling.pop() if falling else 0
        series.append((top - sum(c * below[n - k] for k, c in enumerate(series))) / below[0])
    return series


class ClosedForm:
    """`polynomials[kind]` lists, for each of `poles`, its coefficients from the highest power of x.

    Of two conjugate poles the upper one stands for both. The poles come in multiplied by `unit`.
    """

    def __init__(self, numerator: Sequence[Decimal], poles: Sequence[Pole], unit: int) -> None:
        self.poles: list[Number] = []
        self.polynomials: dict[str, list[list[Number]]] = {"pdf": [], "ccdf": []}
        powers = [Decimal(1)]
        for _ in range(sum(order for _, order in poles)):
            powers.append(powers[-1] * unit)
        scaled = [c * power for c, power in zip(numerator, reversed(powers), strict=False)]
        for at, (w, order) in enumerate(poles):
            if w.imag < 0:
                continue
            z, part = w / unit, _principal_part(scaled, poles, at)
            density = [c / powers[order - k] for k, c in enumerate(part)]
            tail: list[Number] = [0]
            for c in density:
                tail.append((c + tail[-1]) / (0 - z))
            self.poles.append(z)
            weight = 2 if z.imag else 1
            for kind, series in (("pdf", density), ("ccdf", tail[1:])):
                self.polynomials[kind].append(
                    [c * weight / math.factorial(order - 1 - k) for k, c in enumerate(series)]
                )

    def shortened(self) -> "ClosedForm":
        """The same closed form, rounded to the working precision."""
        short = copy(self)
        short.poles = [z + 0 for z in self.poles]
        short.polynomials = {
            kind: [[c + 0 for c in row] for row in rows] for kind, rows in self.polynomials.items()
        }
        return short

    def agrees_with(self, other: "ClosedForm", digits: int) -> bool:
        mine, theirs = (
            [form.poles, *form.polynomials["pdf"], *form.polynomials["ccdf"]]
            for form in (self, other)
        )
        return [*map(len, mine)] == [*map(len, theirs)] and all(
            abs(a - b) <= abs(b).scaleb(-digits)
            for row, check in zip(mine, theirs, strict=True)
            for a, b in zip(row, check, strict=True)
        )

    def at(self, kind: str, x: Decimal) -> Sum:
        """The "pdf", the "ccdf", or the "rise" of the cdf above its value at 0."""
        polynomials = self.polynomials["pdf" if kind == "pdf" else "ccdf"]
        slowest = previous = Decimal(0) if kind == "rise" else self.poles[0].real
        total = terms = poles = Decimal(0)
        decayed = Decimal(1)
        steps: dict[Decimal, Decimal] = {}  # Evenly spaced poles share one exponential.
        for z, polynomial in zip(self.poles, polynomials, strict=True):
            gap, previous = z.real - previous, z.real
            if gap not in steps:
                steps[gap] = exponential(gap * x)
            decayed *= steps[gap]
            value, size = polynomial[0], abs(polynomial[0])
            for c in polynomial[1:]:
                value, size = value * x + c, size * x + abs(c)
            poles += abs(value) * decayed
            terms += size * decayed
            if z.imag and decayed:
                value *= exponential((z - z.real) * x)
            total += value.real * decayed
        if kind == "rise":
            starts = [polynomial[-1].real for polynomial in polynomials]
            start_size = sum(map(abs, starts))
            total, terms, poles = sum(starts) - total, terms + start_size, poles + start_size
        return Sum(total, slowest * x, terms, poles)
