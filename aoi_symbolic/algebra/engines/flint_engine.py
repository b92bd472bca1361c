"""The accelerator: python-flint, called directly. No other module uses it.

SymPy's multivariate rings are pure Python even with python-flint installed, and products of
polynomials are nearly all of a derivation's time.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from math import factorial
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from .interface import Engine, Monomial, raised

_HIGH_DEGREE, _LONG = 12, 200


@cache
def _context(variables: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(tuple(f"v{i}" for i in range(variables)), "lex")


def _rational(value: int | Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p)) if value.q == 1 else Fraction(int(value.p), int(value.q))


def _taylor(poly: fmpq_mpoly, point: Fraction, count: int) -> fmpq_poly:
    terms, length = poly.to_dict(), int(poly.degrees()[0]) + 1
    rest = fmpq_poly([terms.get((k,), 0) for k in range(length)])
    series = []
    for order in range(min(count, length)):
        series.append(rest(_rational(point)) / factorial(order))
        rest = rest.derivative()
    return fmpq_poly(series)


class FlintEngine(Engine[fmpq_mpoly]):
    def generators(self, variables: int) -> tuple[fmpq_mpoly, ...]:
        return tuple(_context(variables).gens())

    def constant(self, variables: int, value: int | Fraction) -> fmpq_mpoly:
        return _context(variables).constant(_rational(value))

    def from_terms(self, variables: int, terms: Mapping[Monomial, Fraction]) -> fmpq_mpoly:
        return _context(variables).from_dict({m: _rational(c) for m, c in terms.items()})

    def terms(self, poly: fmpq_mpoly) -> list[tuple[Monomial, Fraction]]:
        return [(tuple(map(int, monomial)), _fraction(c)) for monomial, c in poly.terms()]

    def first_term(self, poly: fmpq_mpoly) -> tuple[Monomial, Fraction]:
        return tuple(map(int, poly.monomial(0))), _fraction(poly.coefficient(0))

    def text(self, poly: fmpq_mpoly) -> str:
        return poly.str()

    def is_constant(self, poly: fmpq_mpoly) -> bool:
        return len(poly) <= 1 and poly.is_constant()  # FLINT's test reads all terms.

    def degrees(self, poly: fmpq_mpoly) -> Sequence[int]:
        return [*map(int, poly.degrees())]

    def total_degrees(self, poly: fmpq_mpoly) -> set[int]:
        return {*map(int, map(sum, poly.monoms()))}

    def coefficients(self, poly: fmpq_mpoly, variable: int) -> list[fmpq_mpoly]:
        rows: list[dict[Any, fmpq]] = [{} for _ in range(int(poly.degrees()[variable]) + 1)]
        for monomial, c in poly.terms():
            rows[int(monomial[variable])][(*monomial[:variable], 0, *monomial[variable + 1 :])] = c
        return [poly.context().from_dict(row) for row in rows]

    def homogenised(self, poly: fmpq_mpoly, variable: int) -> fmpq_mpoly:
        top = poly.total_degree()
        terms = {raised(m, variable, top - sum(m)): c for m, c in poly.terms()}
        return poly.context().from_dict(terms)

    def derivative(self, poly: fmpq_mpoly, variable: int) -> fmpq_mpoly:
        return poly.derivative(variable)

    def divide(self, poly: fmpq_mpoly, divisor: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        # Never `poly / divisor`: python-flint drops a pending Ctrl-C as it raises its DomainError.
        return divmod(poly, divisor)

    def gcd(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        return first.gcd(second)

    def compose(self, poly: fmpq_mpoly, images: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
        if len(poly) > _LONG:  # Numbers go in quicker by themselves.
            numbers = ((i, image) for i, image in enumerate(images) if image.is_constant())
            poly = poly.subs({i: sum(image.coeffs()) for i, image in numbers})
        return poly.compose(*images, ctx=images[0].context())

    def resultant(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        return first.resultant(second, 0)

    def factorise(self, poly: fmpq_mpoly) -> tuple[fmpq_mpoly, list[tuple[fmpq_mpoly, int]]]:
        variables = sum(map(bool, poly.degrees()))
        is_like_one = variables == 1 or (variables == 2 and len(self.total_degrees(poly)) == 1)
        if poly.total_degree() >= _HIGH_DEGREE and not is_like_one:
            content, parts = poly.factor_squarefree()
            if all(self._is_surely_irreducible(part) for part, _ in parts):
                return poly.context().constant(content), [(f, int(power)) for f, power in parts]
        content, parts = poly.factor()
        return poly.context().constant(content), [(part, int(power)) for part, power in parts]

    def _is_surely_irreducible(self, poly: fmpq_mpoly) -> bool:
        """Test irreducibility on the image at large numbers for all variables but one.

        FLINT tries small ones. Where the image splits there, as for a gossip ring, it takes minutes
        to find that no factors belong together.
        """
        degrees = self.degrees(poly)
        main = degrees.index(max(degrees))
        image = poly.subs({i: 1009 + 316 * i * i for i in range(len(degrees)) if i != main})
        if image.degrees()[main] < degrees[main] or [p for _, p in image.factor()[1]] != [1]:
            return False
        return reduce(fmpq_mpoly.gcd, self.coefficients(poly, main)).is_constant()

    def series_at(
        self, top: fmpq_mpoly, below: Iterable[tuple[fmpq_mpoly, int]], point: Fraction, count: int
    ) -> list[Fraction]:
        divisor = fmpq_poly([1])
        for poly, power in below:
            divisor = divisor.mul_low(_taylor(poly, point, count).pow_trunc(power, count), count)
        inverse, known = fmpq_poly([1 / divisor[0]]), 1
        while known < count:  # Newton's iteration doubles the number of right coefficients.
            known = min(2 * known, count)
            inverse = inverse.mul_low(2 - divisor.mul_low(inverse, known), known)
        quotient = _taylor(top, point, count).mul_low(inverse, count)
        return [_fraction(quotient[k]) for k in range(count)]
