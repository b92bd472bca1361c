"""Polynomials over the rationals in s and the parameters, on whichever engine is in use."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cmp_to_key, lru_cache
from math import lcm, prod

import sympy as sp

from .. import limits
from ..errors import LimitError
from .engines import load_engine
from .engines.interface import Engine, Monomial, Poly
from .symbols import s

engine: Engine[Poly] = load_engine()
"""Chosen once, since polynomials of two engines cannot meet."""


_SHORT, _LONG = 50, 500
_CANONICAL = cmp_to_key(sp.Basic.compare)


class Factor(str):
    """An irreducible polynomial with coprime integer coefficients, the first of them positive.

    FLINT's polynomials cannot be dictionary keys, so a factor is its own printed form.
    """

    poly: Poly
    degree: int
    """The degree in s."""

    def __new__(cls, poly: Poly) -> "Factor":
        self = super().__new__(cls, engine.text(poly))
        self.poly, self.degree = poly, degree(poly)
        return self


class Ring:
    """The polynomials in s and some parameters, in lexicographic order with s first."""

    def __init__(self, parameters: Iterable[sp.Symbol] = ()) -> None:
        self.parameters: tuple[sp.Symbol, ...] = tuple(parameters)
        self.symbols = (s, *self.parameters)
        self.generators = engine.generators(len(self.symbols))
        self.one = self.constant(1)

    def constant(self, value: int | Fraction) -> Poly:
        return engine.constant(len(self.symbols), value)

    def from_terms(self, coefficients: Mapping[Monomial, Fraction]) -> Poly:
        return engine.from_terms(len(self.symbols), coefficients)

    def expr(self, poly: Poly, variable: sp.Expr = s) -> sp.Expr:
        """The polynomial as an expanded SymPy expression, with `variable` in the place of s."""
        symbols, terms = (variable, *self.parameters), []
        is_plain = degree(poly) < 1 or (variable.is_Symbol and variable not in self.parameters)
        # SymPy sorts terms by their numbers, slowly unless they are nearly in that order.
        for monomial, c in sorted(engine.terms(poly), key=lambda term: term[1].numerator):
            number = sp.Rational(c.numerator, c.denominator)
            powers = [_power(v, e) for v, e in zip(symbols, monomial, strict=True) if e]
            terms.append(
                _in_order(sp.Mul, [number, *powers]) if is_plain else sp.Mul(number, *powers)
            )
        return _in_order(sp.Add, terms) if is_plain else sp.Add(*terms)

    def compose(self, poly: Poly, images: Sequence[tuple[Poly, Poly]]) -> Poly:
        """`poly` at the quotients `images` from this ring, with their denominators cleared.

        Each denominator is cleared to the degree that `poly` has in its variable.
        """
        tops, bottoms = zip(*images, strict=True)
        if all(bottom == self.one for bottom in bottoms):
            return engine.compose(poly, tops)
        highest = engine.degrees(poly)
        padded = {
            (*monomial, *(h - e for h, e in zip(highest, monomial, strict=True))): c
            for monomial, c in engine.terms(poly)
        }
        return engine.compose(engine.from_terms(2 * len(images), padded), [*tops, *bottoms])


@lru_cache(maxsize=10_000)
def _power(base: sp.Expr, exponent: int) -> sp.Expr:
    return base**exponent


def _in_order(operation: type[sp.Add | sp.Mul], parts: list[sp.Expr]) -> sp.Expr:
    """What SymPy makes of parts of which no two combine, without its search for such parts."""
    numbers = [part for part in parts if part.is_Rational and part is not operation.identity]
    others = sorted((part for part in parts if not part.is_Rational), key=_CANONICAL)
    return operation(*numbers, *others, evaluate=False)


def degree(poly: Poly) -> int:
    """The degree in s; -1 for zero."""
    return engine.degrees(poly)[0]


def total_degree(poly: Poly) -> int:
    return max(engine.total_degrees(poly), default=-1)


def coefficients(poly: Poly) -> list[Poly]:
    """The coefficients of 1, s, s**2, ..."""
    return engine.coefficients(poly, 0)


def constant_value(poly: Poly) -> Fraction:
    """The number that a constant polynomial is."""
    return engine.first_term(poly)[1] if poly else Fraction(0)


def common_denominator(poly: Poly) -> int:
    return lcm(*(c.denominator for _, c in engine.terms(poly)))


def exact_quotient(poly: Poly, divisor: Poly) -> Poly | None:
    """The quotient, or None if there is a remainder."""
    quotient, remainder = engine.divide(poly, divisor)
    return None if remainder else quotient


def may_divide(factor: Poly, poly: Poly) -> bool:
    """In two variables, a gcd rules a factor out sooner than a long division does."""
    if len(poly) <= _LONG or len(factor) == 1 or sum(map(bool, engine.degrees(poly))) != 2:
        return True
    return not engine.is_constant(engine.gcd(poly, factor))


def discriminant(poly: Poly) -> Poly:
    """The discriminant in s, up to its sign."""
    resultant = engine.resultant(poly, engine.derivative(poly, 0))
    return engine.divide(resultant, coefficients(poly)[-1])[0]


def require_product(terms: int) -> None:
    """Refuse a product that could have so many terms, if that is past the limit."""
    what = "the formula grows too long, so give numbers for some rates. A product of polynomials"
    limits.check("product", terms, f"{what} in it")


def times(first: Poly, second: Poly) -> Poly:
    """The product, unless it may be huge: FLINT ends the process when it runs out of memory."""
    if len(first) * len(second) <= _SHORT:
        return first * second
    if len(first) * len(second) > limits.limit("product"):
        degrees = zip(engine.degrees(first), engine.degrees(second), strict=True)
        require_product(prod(a + b + 1 for a, b in degrees))
    most = limits.ceiling("length")
    if most is None:
        return first * second
    if len(first) * len(second) > 200 * most or len(result := first * second) > most:
        raise LimitError("the formula grows too long to be read.")
    return result


def short_work(terms: int = 12_000) -> AbstractContextManager[None]:
    """In this block, a product of more terms raises a LimitError. The default is past reading."""
    return limits.lowered(length=terms)


def product(polys: Sequence[Poly]) -> Poly:
    """The product of one or more polynomials, as a balanced tree to keep the operands alike."""
    if len(polys) == 1:
        return polys[0]
    return times(product(polys[: len(polys) // 2]), product(polys[len(polys) // 2 :]))


def factorise(poly: Poly) -> tuple[Poly, dict[Factor, int]]:
    """A constant, and the irreducible factors with their powers, in one order on all engines."""
    if engine.is_constant(poly):
        return poly, {}
    if len(poly) > _SHORT:
        return _factorised(poly)
    content, powers = _known_factors(Factor(poly), len(engine.degrees(poly)))
    return content, dict(powers)


def _factorised(poly: Poly) -> tuple[Poly, dict[Factor, int]]:
    content, parts = engine.factorise(poly)
    return content, dict(sorted((Factor(part), power) for part, power in parts))


@lru_cache(maxsize=2048)
def _known_factors(key: Factor, variables: int) -> tuple[Poly, dict[Factor, int]]:
    """The same few pivots and brackets recur. A `Factor` only serves as their key here."""
    return _factorised(key.poly)
