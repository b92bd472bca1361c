"""Rational functions whose denominators stay factored, so that no operation needs a gcd."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import TypeAlias

import sympy as sp

from . import polynomials
from .engines.interface import Monomial, Poly
from .graphs import Node
from .polynomials import Factor, Ring, engine
from .symbols import s
from .written_factors import written_factors

Operand: TypeAlias = "RationalFunction | int | Fraction"
Terms = dict[Monomial, Fraction]


class RationalFunction:
    """`poly` times irreducible factors, each to a power that may be negative. Immutable.

    Arithmetic does not cancel `poly` against the denominator; `reduced` does.
    """

    __slots__ = ("poly", "powers", "ring")

    def __init__(self, ring: Ring, poly: Poly, powers: Mapping[Factor, int] | None = None) -> None:
        self.ring = ring
        self.poly = poly
        self.powers: Mapping[Factor, int] = powers if powers and poly else {}

    @classmethod
    def constant(cls, ring: Ring, value: int | Fraction) -> "RationalFunction":
        return cls(ring, ring.constant(value))

    @classmethod
    def variable(cls, ring: Ring) -> "RationalFunction":
        """The transform's variable s."""
        return cls(ring, ring.generators[0])

    @classmethod
    def from_expr(cls, ring: Ring, expr: sp.Expr) -> "RationalFunction":
        """Convert sums, products and integer powers of rationals and the ring's symbols."""
        if expr.is_Rational:
            return cls.constant(ring, Fraction(expr.p, expr.q))
        if expr.is_Symbol:
            return cls(ring, ring.generators[ring.symbols.index(expr)])
        if expr.is_Pow and expr.exp.is_Integer:
            return cls.from_expr(ring, expr.base) ** int(expr.exp)
        if terms := _expanded(ring, expr):
            return cls(ring, ring.from_terms(terms))
        assert expr.is_Add or expr.is_Mul, f"{expr} is not rational"
        parts = [cls.from_expr(ring, argument) for argument in expr.args]
        if expr.is_Add:
            return total(ring, parts)
        result = parts[0]
        for part in parts[1:]:
            result *= part
        return result

    @classmethod
    def from_data(
        cls, ring: Ring, terms: Terms, powers: Iterable[tuple[Terms, int]]
    ) -> "RationalFunction":
        """The inverse of `to_data`, on either engine."""
        return cls(ring, ring.from_terms(terms), {Factor(ring.from_terms(f)): e for f, e in powers})

    def to_data(self) -> tuple[Terms, list[tuple[Terms, int]]]:
        powers = [(dict(engine.terms(f.poly)), e) for f, e in self.powers.items()]
        return dict(engine.terms(self.poly)), powers

    def _lift(self, other: Operand) -> "RationalFunction":
        return (
            other
            if isinstance(other, RationalFunction)
            else RationalFunction.constant(self.ring, other)
        )

    def __bool__(self) -> bool:
        return bool(self.poly)

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(self.ring, -self.poly, self.powers)

    def __add__(self, other: Operand) -> "RationalFunction":
        other = self._lift(other)
        if not self or not other:
            return self or other
        if self.powers == other.powers:
            return RationalFunction(self.ring, self.poly + other.poly, self.powers)
        shared, mine, theirs = {}, [], []
        for factor in {**self.powers, **other.powers}:
            a, b = self.powers.get(factor, 0), other.powers.get(factor, 0)
            if a > b:
                mine.append(factor.poly ** (a - b))
            elif b > a:
                theirs.append(factor.poly ** (b - a))
            if min(a, b):
                shared[factor] = min(a, b)
        return RationalFunction(
            self.ring, _times(self.poly, mine) + _times(other.poly, theirs), shared
        )

    __radd__ = __add__

    def __sub__(self, other: Operand) -> "RationalFunction":
        return self + -other

    def __rsub__(self, other: Operand) -> "RationalFunction":
        return -self + other

    def __mul__(self, other: Operand) -> "RationalFunction":
        other = self._lift(other)
        powers = dict(self.powers)
        for factor, power in other.powers.items():
            if merged := powers.get(factor, 0) + power:
                powers[factor] = merged
            else:
                del powers[factor]
        return RationalFunction(self.ring, polynomials.times(self.poly, other.poly), powers)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> "RationalFunction":
        if exponent == 0:
            return RationalFunction(self.ring, self.ring.one)
        if exponent > 0:
            powers = {f: e * exponent for f, e in self.powers.items()}
            return RationalFunction(self.ring, self.poly**exponent, powers)
        if not self:
            raise ZeroDivisionError
        whole = self.factored()
        inverse = engine.divide(self.ring.one, whole.poly)[0]
        return (
            RationalFunction(self.ring, inverse, {f: -e for f, e in whole.powers.items()})
            ** -exponent
        )

    def __truediv__(self, other: Operand) -> "RationalFunction":
        return self * self._lift(other) ** -1

    def __rtruediv__(self, other: Operand) -> "RationalFunction":
        return self**-1 * other

    def key(self) -> Hashable:
        """The same for two that are written alike. Polynomials cannot be dictionary keys."""
        return engine.text(self.poly), frozenset(self.powers.items())

    def equals(self, other: Operand) -> bool:
        return not self - other

    def reduced(self) -> "RationalFunction":
        """The same function in lowest terms."""
        if engine.is_constant(self.poly):
            return self
        poly, powers = self.poly, {}
        for factor, power in self.powers.items():
            is_tried = power < 0 and polynomials.may_divide(factor.poly, poly)
            while is_tried and power < 0:
                quotient = polynomials.exact_quotient(poly, factor.poly)
                if quotient is None:
                    break
                poly, power = quotient, power + 1
            if power:
                powers[factor] = power
        return RationalFunction(self.ring, poly, powers)

    def factored(self) -> "RationalFunction":
        """The same function with a constant for `poly`, and so in lowest terms."""
        return self._split_by(polynomials.factorise)

    def _split_by(
        self, factorise: Callable[[Poly], tuple[Poly, dict[Factor, int]]]
    ) -> "RationalFunction":
        if engine.is_constant(self.poly):
            return self
        lowest = self.reduced()
        constant, powers = factorise(lowest.poly)
        return RationalFunction(self.ring, constant, powers) * RationalFunction(
            self.ring, self.ring.one, lowest.powers
        )

    def numerator(self) -> Poly:
        return _times(self.poly, [f.poly**e for f, e in self.powers.items() if e > 0])

    def denominator(self) -> Poly:
        return _times(self.ring.one, [f.poly**-e for f, e in self.powers.items() if e < 0])

    def with_same_sign(self) -> Poly:
        """A polynomial that has this function's sign wherever the function is finite."""
        return self.numerator() * self.denominator()

    def poles(self) -> dict[Factor, int]:
        """The factors of the denominator that hold s, with their orders."""
        return {f: -e for f, e in self.powers.items() if e < 0 and f.degree}

    def pole_count(self) -> int:
        """The number of poles, counted with their orders."""
        return sum(factor.degree * order for factor, order in self.poles().items())

    def pole_product(self) -> sp.Expr:
        """The part of the denominator that holds s, factored."""
        return sp.Mul(*(self.ring.expr(f.poly) ** order for f, order in self.poles().items()))

    def length(self, bits: int = 60) -> int:
        """The terms of its polynomials, with one more for each so many bits of their numbers."""
        if not self:
            return 0
        longest = max(
            (abs(c.numerator) * c.denominator).bit_length() for _, c in engine.terms(self.poly)
        )
        return len(self.poly) * (1 + longest // bits) + sum(len(f.poly) for f in self.powers)

    def number(self) -> Fraction | None:
        """The value, if this is a constant."""
        lowest = self.reduced()
        if lowest.powers or not engine.is_constant(lowest.poly):
            return None
        return polynomials.constant_value(lowest.poly)

    def compose(self, images: Sequence["RationalFunction"]) -> "RationalFunction":
        """Replace s and each parameter by its image. Raises ZeroDivisionError on a pole."""
        ring = images[0].ring
        pairs = [(image.numerator(), image.denominator()) for image in images]

        def image_of(poly: Poly) -> RationalFunction:
            result = RationalFunction(ring, ring.compose(poly, pairs))
            for image, power in zip(images, engine.degrees(poly), strict=True):
                if below := {f: e * power for f, e in image.powers.items() if e * power < 0}:
                    result *= RationalFunction(ring, ring.one, below)
            return result

        result = image_of(self.poly)
        for factor, power in self.powers.items():
            result *= image_of(factor.poly) ** power
        return result.reduced()

    def lifted(self, wider: Ring) -> "RationalFunction":
        """The same function, in a ring that has more parameters after its own."""
        generators = wider.generators[: len(self.ring.symbols)]
        return self.compose([RationalFunction(wider, generator) for generator in generators])

    def swapped(self, variable: int) -> "RationalFunction":
        """The function with s and one other variable in each other's place."""
        images = list(self.ring.generators)
        images[0], images[variable] = images[variable], images[0]
        poly, powers = engine.compose(self.poly, images), {}
        for factor, power in self.powers.items():
            image = engine.compose(factor.poly, images)
            if engine.first_term(image)[1] < 0:
                image, poly = -image, -poly if power % 2 else poly
            powers[Factor(image)] = power
        return RationalFunction(self.ring, poly, powers)

    def at(self, point: Operand) -> "RationalFunction":
        """The value at s = `point`."""
        parameters = [
            RationalFunction(self.ring, generator) for generator in self.ring.generators[1:]
        ]
        return self.compose([self._lift(point), *parameters])

    def expr(self, variable: sp.Expr = s) -> sp.Expr:
        """A factored SymPy expression, with `variable` in the place of s."""
        whole = self._split_by(partial(written_factors, self.ring))
        factors = [_written(self.ring, f, variable) ** e for f, e in whole.powers.items()]
        number = self.ring.expr(whole.poly)
        if len(factors) == 1 and factors[0].is_Add and abs(number) != 1:
            return sp.Mul(number, *factors, evaluate=False)  # SymPy would multiply it out.
        return sp.Mul(number, *factors)


@lru_cache(maxsize=1000)
def _written(ring: Ring, factor: Factor, variable: sp.Expr) -> sp.Expr:
    """A long polynomial is written by powers of s, each with a factored coefficient."""
    most_terms = 5 if factor.degree == 1 else factor.degree + 1
    if not factor.degree or len(factor.poly) <= most_terms:
        return ring.expr(factor.poly, variable)
    rows = polynomials.coefficients(factor.poly)
    return sp.Add(*(RationalFunction(ring, c).expr() * variable**k for k, c in enumerate(rows)))


def _expanded(ring: Ring, expr: sp.Expr) -> Terms | None:
    """The terms of a polynomial that is multiplied out; None for any other expression."""
    terms: Terms = {}
    places = {symbol: place for place, symbol in enumerate(ring.symbols)}
    for term in sp.Add.make_args(expr):
        number, powers = Fraction(1), [0] * len(places)
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if factor.is_Rational:
                number *= Fraction(factor.p, factor.q)
            elif base in places and exponent.is_Integer and exponent.p > 0:
                powers[places[base]] += exponent.p
            else:
                return None
        terms[tuple(powers)] = terms.get(tuple(powers), 0) + number
    return {monomial: c for monomial, c in terms.items() if c}


def total(ring: Ring, parts: Iterable[RationalFunction]) -> RationalFunction:
    """The sum, which is 0 for no parts."""
    return sum(parts, RationalFunction.constant(ring, 0))


def _times(poly: Poly, factors: Sequence[Poly]) -> Poly:
    return polynomials.times(poly, polynomials.product(factors)) if factors else poly


def summed(pairs: Iterable[tuple[RationalFunction, Node]]) -> dict[Node, RationalFunction]:
    """The sum of the weights for each node."""
    sums: dict[Node, RationalFunction] = {}
    for weight, node in pairs:
        sums[node] = weight + sums[node] if node in sums else weight
    return sums
