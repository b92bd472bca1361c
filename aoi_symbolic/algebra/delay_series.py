"""Sums of c*exp(-s*t) that are cut off past some delay t. The method of steps works in these."""

import heapq
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from .precision import Context


def common_step(delays: Iterable[Fraction]) -> Fraction:
    """The greatest step of which each delay is a multiple; 1 if there is no delay."""
    listed = list(delays)
    top, bottom = gcd(*(t.numerator for t in listed)), lcm(*(t.denominator for t in listed))
    return Fraction(top or 1, bottom)


def sums_of(delays: Iterable[Fraction], end: Fraction, most: int) -> list[Fraction]:
    """The first sums of any number of these delays, from 0 up to `end`."""
    steps, pending, found = {t for t in delays if t}, [Fraction()], list[Fraction]()
    while pending and len(found) < most and (t := heapq.heappop(pending)) <= end:
        if not found or t > found[-1]:
            found.append(t)
            for step in steps:
                heapq.heappush(pending, t + step)
    return found


def _dot(pairs: Sequence[tuple[Any, Any]]) -> Any:
    """The sum of one or more products. mpmath's own rounds only once, which is much quicker."""
    (a, b), *others = pairs
    if others and hasattr(a, "context"):
        return a.context.fdot(pairs)
    return sum((c * d for c, d in others), a * b)


class DelaySeries:
    """The coefficients are numbers of any one kind. Delays are integers, in units of some step."""

    __slots__ = ("end", "terms")

    def __init__(self, terms: Mapping[int, Any], end: int) -> None:
        self.terms, self.end = {t: c for t, c in terms.items() if t <= end and c}, end

    def mapped(self, function: Callable[[Any], Any]) -> "DelaySeries":
        return DelaySeries({t: function(c) for t, c in self.terms.items()}, self.end)

    def __neg__(self) -> "DelaySeries":
        return self.mapped(lambda c: -c)

    def __add__(self, other: "DelaySeries") -> "DelaySeries":
        sums = {t: self.terms[t] + c if t in self.terms else c for t, c in other.terms.items()}
        return DelaySeries(self.terms | sums, self.end)

    def __sub__(self, other: "DelaySeries") -> "DelaySeries":
        return self + -other

    def __mul__(self, other: "DelaySeries") -> "DelaySeries":
        products: dict[int, list[tuple[Any, Any]]] = {}
        for t, a in self.terms.items():
            for u, b in other.terms.items():
                if t + u <= self.end:
                    products.setdefault(t + u, []).append((a, b))
        return DelaySeries({t: _dot(pairs) for t, pairs in products.items()}, self.end)

    def __pow__(self, exponent: int) -> "DelaySeries":
        base = power = self if exponent > 0 else self._reciprocal()
        for _ in range(abs(exponent) - 1):
            power = power * base
        return power

    def _reciprocal(self) -> "DelaySeries":
        """The geometric series."""
        if 0 not in self.terms:
            raise ZeroDivisionError
        first = self.terms[0] ** -1
        return self._grown(first, -first)

    def real_power(self, exponent: Any) -> "DelaySeries":
        base = self.terms[0]
        return self._grown(base**exponent, 1 / base, lambda t, u: (exponent * u - t) / (t + u))

    def exponential(self, context: Context) -> "DelaySeries":
        first = context.exp(self.terms.get(0, 0))
        return self._grown(first, 1, lambda t, u: context.mpf(u) / (t + u))

    def _grown(
        self, first: Any, factor: Any, weight: Callable[[int, int], Any] | None = None
    ) -> "DelaySeries":
        """The series whose terms follow from the earlier ones, in the order of their delays.

        Its term at t adds to that at t + u, times our term at u, the factor and any weight(t, u).
        """
        gains = {t: c * factor for t, c in self.terms.items() if t}
        found, pending, products = {}, [0], dict[int, list[tuple[Any, Any]]]()
        while pending:
            t = heapq.heappop(pending)
            found[t] = _dot(products.pop(t)) if t else first
            for u, gain in gains.items():
                if t + u <= self.end:
                    if t + u not in products:
                        heapq.heappush(pending, t + u)
                    pair = found[t], gain * weight(t, u) if weight else gain
                    products.setdefault(t + u, []).append(pair)
        return DelaySeries(found, self.end)
