"""SymPy's own sparse polynomial rings, which need nothing compiled."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import factorial
from typing import Any

from sympy.polys.domains import QQ
from sympy.polys.ring_series import rs_mul, rs_pow, rs_series_inversion
from sympy.polys.rings import PolyElement, PolyRing

from ..formulas.integers import integer_text
from .interface import Engine, Monomial
from .sympy_factors import homogenised, irreducible_factors


@cache
def _ring(variables: int) -> PolyRing:
    return PolyRing([f"v{i}" for i in range(variables)], QQ, "lex")


def _rational(value: int | Fraction) -> Any:
    return QQ(value.numerator, value.denominator)


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def _term_text(monomial: Monomial, size: Fraction) -> str:
    parts = [f"v{i}^{power}" if power > 1 else f"v{i}" for i, power in enumerate(monomial) if power]
    if size.denominator > 1:
        parts.insert(0, f"{integer_text(size.numerator)}/{integer_text(size.denominator)}")
    elif size != 1 or not parts:
        parts.insert(0, integer_text(size.numerator))
    return "*".join(parts)


def _negated(monomial: Monomial) -> Monomial:
    return tuple(-power for power in monomial)


def _taylor(poly: PolyElement, point: Fraction, count: int) -> PolyElement:
    series = {}
    for order in range(min(count, max(poly.degree(), 0) + 1)):
        series[(order,)] = poly(_rational(point)) / factorial(order)
        poly = poly.diff(0)
    return poly.ring.from_dict(series)


class SympyEngine(Engine[PolyElement]):
    def generators(self, variables: int) -> tuple[PolyElement, ...]:
        return tuple(_ring(variables).gens)

    def constant(self, variables: int, value: int | Fraction) -> PolyElement:
        return _ring(variables).ground_new(_rational(value))

    def from_terms(self, variables: int, terms: Mapping[Monomial, Fraction]) -> PolyElement:
        return _ring(variables).from_dict({m: _rational(c) for m, c in terms.items()})

    def terms(self, poly: PolyElement) -> list[tuple[Monomial, Fraction]]:
        return [(monomial, _fraction(c)) for monomial, c in poly.terms()]

    def first_term(self, poly: PolyElement) -> tuple[Monomial, Fraction]:
        return poly.LM, _fraction(poly.LC)

    def text(self, poly: PolyElement) -> str:
        text = ""
        for monomial, c in self.terms(poly):
            if text:
                text += " - " if c < 0 else " + "
            elif c < 0:
                text = "-"
            text += _term_text(monomial, abs(c))
        return text or "0"

    def is_constant(self, poly: PolyElement) -> bool:
        return bool(poly.is_ground)

    def degrees(self, poly: PolyElement) -> Sequence[int]:
        return tuple(poly.degrees()) if poly else [-1] * poly.ring.ngens

    def total_degrees(self, poly: PolyElement) -> set[int]:
        return set(map(sum, poly))

    def coefficients(self, poly: PolyElement, variable: int) -> list[PolyElement]:
        rows: list[dict[Monomial, Any]] = [{} for _ in range(self.degrees(poly)[variable] + 1)]
        for monomial, c in poly.items():
            rows[monomial[variable]][(*monomial[:variable], 0, *monomial[variable + 1 :])] = c
        return [poly.new(row) for row in rows]

    def homogenised(self, poly: PolyElement, variable: int) -> PolyElement:
        return homogenised(poly, variable)

    def derivative(self, poly: PolyElement, variable: int) -> PolyElement:
        return poly.diff(variable)

    def divide(self, poly: PolyElement, divisor: PolyElement) -> tuple[PolyElement, PolyElement]:
        # SymPy's own division searches all terms for the highest at each step; a heap does not.
        ring, ((leading, scale), *others) = poly.ring, divisor.terms()
        rest, quotient, remainder = dict(poly), {}, {}
        highest_first = sorted(map(_negated, rest))
        while highest_first:
            monomial = _negated(heapq.heappop(highest_first))
            if not (c := rest.pop(monomial)):
                continue
            if (shift := ring.monomial_div(monomial, leading)) is None:
                remainder[monomial] = c
                continue
            share = quotient[shift] = c / scale
            for other, weight in others:
                lower = ring.monomial_mul(shift, other)
                if lower in rest:
                    rest[lower] -= share * weight
                else:
                    rest[lower] = -share * weight
                    heapq.heappush(highest_first, _negated(lower))
        return poly.new(quotient), poly.new(remainder)

    def gcd(self, first: PolyElement, second: PolyElement) -> PolyElement:
        return first.gcd(second)

    def compose(self, poly: PolyElement, images: Sequence[PolyElement]) -> PolyElement:
        ring = images[0].ring
        powers = [[ring.one] for _ in images]
        sums: dict[Monomial, Any] = {}
        for monomial, c in poly.items():
            term = ring.ground_new(c)
            for image, known, power in zip(images, powers, monomial, strict=True):
                while len(known) <= power:
                    known.append(known[-1] * image)
                if power:
                    term *= known[power]
            for place, value in term.items():
                sums[place] = sums[place] + value if place in sums else value
        return ring.from_dict(sums)

    def resultant(self, first: PolyElement, second: PolyElement) -> PolyElement:
        found = first.resultant(second)  # It lies in a ring without s.
        if first.ring.ngens == 1:
            return first.ring.ground_new(found)
        return first.new({(0, *monomial): c for monomial, c in found.items()})

    def factorise(self, poly: PolyElement) -> tuple[PolyElement, list[tuple[PolyElement, int]]]:
        factors = [(f.set_ring(poly.ring), power) for f, power in irreducible_factors(poly)]
        content = poly.LC
        for factor, power in factors:
            content /= factor.LC**power
        return poly.ring.ground_new(content), factors

    def series_at(
        self,
        top: PolyElement,
        below: Iterable[tuple[PolyElement, int]],
        point: Fraction,
        count: int,
    ) -> list[Fraction]:
        (t,), divisor = top.ring.gens, top.ring.one
        for poly, power in below:
            factor = rs_pow(_taylor(poly, point, count), power, t, count)
            divisor = rs_mul(divisor, factor, t, count)
        inverse = rs_series_inversion(divisor, t, count)
        quotient = rs_mul(_taylor(top, point, count), inverse, t, count)
        return [_fraction(quotient.get((k,), QQ.zero)) for k in range(count)]
