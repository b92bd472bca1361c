"""Exact partial fractions, from a local series at each irreducible factor of the denominator."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..progress import track
from . import polynomials
from .engines.interface import Poly
from .polynomials import Factor, Ring, engine
from .rational_function import RationalFunction, total
from .scaling import at_unit, is_scale_free, with_scale, without_scale


class Root:
    """Arithmetic at any one root of an irreducible factor. In its values, s is that root.

    Numerators are kept below the factor's degree. Denominators are free of s up to degree 2.
    Beyond that they keep s, since clearing it would bring in resultants of great length.
    """

    def __init__(self, ring: Ring, factor: Factor) -> None:
        self.ring, self.factor = ring, factor
        self.coefficients = [
            RationalFunction(ring, c) for c in polynomials.coefficients(factor.poly)
        ]
        self._over_leading = self.coefficients[-1] ** -1

    def reduce(self, value: RationalFunction) -> RationalFunction:
        steps = polynomials.degree(value.poly) - self.factor.degree + 1
        if steps <= 0:
            return value
        leading = self.coefficients[-1].poly
        if engine.is_constant(leading):
            _, remainder = engine.divide(value.poly, self.factor.poly)
            return RationalFunction(self.ring, remainder, value.powers)
        _, remainder = engine.divide(value.poly * leading**steps, self.factor.poly)
        return (
            RationalFunction(self.ring, remainder, value.powers) * self._over_leading**steps
        ).reduced()

    def invert(self, value: RationalFunction) -> RationalFunction:
        if self.factor.degree != 2 or polynomials.degree(value.poly) < 1:
            return value**-1
        conjugate = value.at(
            -self.coefficients[1] * self._over_leading - RationalFunction.variable(self.ring)
        )
        conjugate = RationalFunction(self.ring, conjugate.numerator())
        return conjugate / self.reduce(value * conjugate)

    def value(self) -> RationalFunction:
        """The root itself."""
        return self.reduce(RationalFunction.variable(self.ring))

    def taylor(self, poly: Poly, count: int) -> list[RationalFunction]:
        """The first `count` Taylor coefficients of a polynomial, or as many as it has."""
        series: list[RationalFunction] = []
        if self.factor.degree == 1 and self.coefficients[1].poly == self.ring.one:
            while len(series) < count and poly:  # Horner's scheme.
                poly, remainder = engine.divide(poly, self.factor.poly)
                series.append(RationalFunction(self.ring, remainder))
        while len(series) < count and poly:
            series.append(self.reduce(RationalFunction(self.ring, poly)))
            poly = engine.derivative(poly, 0) * self.ring.constant(Fraction(1, len(series)))
        return series

    def convolve(
        self, first: list[RationalFunction], second: list[RationalFunction], index: int
    ) -> RationalFunction:
        """One coefficient of the product of two series."""
        places = range(max(0, index - len(second) + 1), min(index + 1, len(first)))
        return self.reduce(total(self.ring, (first[i] * second[index - i] for i in places)))

    def series(self, function: RationalFunction, count: int) -> list[RationalFunction]:
        """The first `count` coefficients of `function` in powers of (s - root), lowest first.

        If the root is a pole of order k, they start at the power -k.
        """
        ring, poles = self.ring, function.poles()
        if not ring.parameters and (point := self.value().number()) is not None:
            others = [(f.poly, order) for f, order in poles.items() if f != self.factor]
            others.append((self.coefficients[1].poly, poles.get(self.factor, 0)))
            series = engine.series_at(function.numerator(), others, point, count)
            return [RationalFunction.constant(ring, c) for c in series]
        free = {f: e for f, e in function.powers.items() if not f.degree}
        held = {f: e for f, e in function.powers.items() if f.degree}
        top = self.taylor(RationalFunction(ring, function.poly, held).numerator(), count)
        top += [RationalFunction.constant(ring, 0)] * (count - len(top))
        scale, below = self._other_factors(poles, count)
        # The terms of a reciprocal series would be far longer than those of this quotient.
        quotient: list[RationalFunction] = []
        for i in range(count):
            known = self.convolve(quotient, below, i - 1)
            quotient.append(self.reduce(top[i] * scale - known).reduced())
        return [(c * RationalFunction(ring, ring.one, free)).reduced() for c in quotient]

    def _other_factors(
        self, poles: dict[Factor, int], count: int
    ) -> tuple[RationalFunction, list[RationalFunction]]:
        """The scale and the c for which the denominator is (1 + c[0] t + c[1] t**2 + ...) / scale.

        Here t is s - root, and the denominator's own power of t is left out.
        """
        scale = one = RationalFunction.constant(self.ring, 1)
        series = [one]
        for factor, order in poles.items():
            skip = 1 if factor == self.factor else 0
            first, *rest = self.taylor(factor.poly, count + skip)[skip:]
            inverse = self.invert(first)
            scale = self.reduce(scale * inverse**order)
            own = [one, *(self.reduce(c * inverse) for c in rest)]
            for _ in range(order if rest else 0):
                places = range(min(count, len(series) + len(rest)))
                series = [self.convolve(own, series, i) for i in places]
        return scale, series[1:]


@dataclass(frozen=True)
class PolePart:
    """The sum of `coefficients[j] / (s - z)**(j + 1)` over j and over the roots z of a factor."""

    root: Root
    coefficients: tuple[RationalFunction, ...]

    def tail(self) -> "PolePart":
        """The part whose inverse is the integral, from x to infinity, of this one's inverse."""
        root = self.root
        over_root = root.invert(root.value())
        integrated = [RationalFunction.constant(root.ring, 0)]
        for coefficient in reversed(self.coefficients):
            integrated.append(root.reduce(-(coefficient + integrated[-1]) * over_root).reduced())
        return PolePart(root, tuple(integrated[:0:-1]))


def pole_parts(function: RationalFunction) -> tuple[PolePart, ...]:
    """The partial fractions of a function in lowest terms, without its polynomial part."""
    ring, poles = function.ring, function.poles()
    simpler = without_scale(function) if is_scale_free(function) else None

    def coefficients(root: Root) -> Iterator[RationalFunction]:
        order = poles[root.factor]
        if simpler is None:
            return reversed(root.series(function, order))
        series = Root(ring, Factor(at_unit(ring, root.factor.poly))).series(simpler, order)
        return (with_scale(c, power) for power, c in enumerate(reversed(series), 1))

    roots = sorted((Root(ring, factor) for factor in poles), key=_slow_first)
    return tuple(PolePart(root, tuple(coefficients(root))) for root in track(roots, "inverting"))


def highest_part(function: RationalFunction, factor: Factor) -> RationalFunction:
    """The partial fraction over the highest power of one factor, of degree 1 or 2."""
    ring, order = function.ring, function.poles()[factor]
    root, slope = Root(ring, factor), RationalFunction(ring, engine.derivative(factor.poly, 0))
    top = root.reduce(root.series(function, 1)[0] * slope**order)
    return top.reduced() * RationalFunction(ring, ring.one, {factor: -order})


def _slow_first(root: Root) -> tuple[int, Fraction, str]:
    low, *_, high = (sum(c for _, c in engine.terms(r.poly)) for r in root.coefficients)
    return root.factor.degree, Fraction(low) / (high or 1), root.factor


def maclaurin(function: RationalFunction, count: int) -> list[RationalFunction]:
    """The coefficients of 1, s, s**2, ... of a function that is finite at 0."""
    return Root(function.ring, Factor(function.ring.generators[0])).series(function, count)


def mean_and_variance(transform: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    _, first, second = maclaurin(transform, 3)
    return -first, 2 * second - first * first


def at_infinity(function: RationalFunction) -> RationalFunction | None:
    """The limit for large s, or None if there is none."""
    ring, top = function.ring, function.numerator()
    excess = polynomials.degree(top) - function.pole_count()
    if excess:
        return None if excess > 0 else RationalFunction.constant(ring, 0)
    limit = RationalFunction(ring, polynomials.coefficients(top)[-1])
    for factor, power in function.powers.items():
        if power < 0:
            limit *= RationalFunction(ring, polynomials.coefficients(factor.poly)[-1]) ** power
    return limit.reduced()
