"""A distribution's closed forms as lines of Python, with a name for each sum and a count of
roundings.

Each term is a product, so its relative error is the sum of its factors' errors. Only a sum of
mixed signs can have a large one, and the emitted function `added` measures that as it runs.
"""

from collections.abc import Iterable, Sequence
from itertools import count
from math import factorial
from typing import NamedTuple

import sympy as sp
from sympy.printing.str import StrPrinter

from ...algebra.engines.interface import Poly
from ...algebra.formulas.integers import integer_literal
from ...algebra.partial_fractions import PolePart
from ...algebra.polynomials import common_denominator, degree, engine, total_degree
from ...algebra.rational_function import RationalFunction
from ...algebra.scaling import is_scale_free
from ...distributions.rational.distribution import RationalDistribution
from ...spec.parameters.domain import Domain
from ..text.identifiers import distinct, python_name

_RESERVED = ("x", "exp", "abs", "added", "roots", "terms", "roundings", "drift")
_LONGEST_SUM = 500
"""Python's compiler refuses many more plus signs in a row."""
_RANGE_BITS = 660
"""An exponential that underflows, times so large a coefficient, is far below the least sum that
the module takes from doubles."""


class Group(NamedTuple):
    """Terms that stand once, or once for each root of a polynomial."""

    loop: str
    """The head of the loop over the roots, if there is one."""
    names: list[str]
    """Assignments."""
    terms: list[str]
    roundings: list[str]
    drift: str
    """The roundings that each term gains for each unit of x."""


class ClosedForms(NamedTuple):
    names: list[str]
    """The names of the parameters."""
    functions: dict[str, list[Group]]
    demands: list[tuple[str, str]]
    """What has to be positive, with the demand in words."""
    is_scale_free: bool
    """True if any rate can serve as the unit of the others."""
    reach: float
    """With all arguments within this factor of 1, no product overflows or underflows."""


class _Counted(NamedTuple):
    value: sp.Expr
    roundings: sp.Expr


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Integer(self, number: sp.Integer) -> str:
        return integer_literal(number.p)

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{integer_literal(number.p)}/{integer_literal(number.q)}"

    def _print_Abs(self, value: sp.Abs) -> str:
        return f"abs({self.doprint(value.args[0])})"


def _text(value: sp.Expr) -> str:
    return str(_Printer().doprint(value))


class _Writer:
    """The lines of one function."""

    def __init__(self, names: Sequence[str]) -> None:
        self._taken = [*names, *_RESERVED]
        self._root, self._root_error = map(sp.Symbol, distinct(["z", "kz"], str, self._taken))
        self.symbols = [self._root, *(sp.Symbol(name, positive=True) for name in names)]
        self._numbers = count(1)
        self._named: dict[str, _Counted] = {}
        self._lines: list[str] = []
        self.degree = self.bits = self.power = 1

    def _fresh(self, *letters: str) -> list[sp.Symbol]:
        number = next(self._numbers)
        return [*map(sp.Symbol, distinct([f"{c}{number}" for c in letters], str, self._taken))]

    def monomials(self, poly: Poly) -> list[sp.Expr]:
        terms = engine.terms(poly)
        return [sp.Mul(int(c), *map(sp.Pow, self.symbols, powers)) for powers, c in terms]

    def _sum(self, poly: Poly) -> _Counted:
        """An irreducible polynomial, under a name unless it is one symbol."""
        parts, key = self.monomials(poly), engine.text(poly)
        if len(parts) == 1:
            return _Counted(parts[0], degree(poly) * self._root_error)
        if key not in self._named:
            name, loss = self._fresh("a", "k")
            own = len(parts) + 2 * min(total_degree(poly), len(self.symbols) - 1)
            roundings = own + degree(poly) * (self._root_error + 6)
            is_mixed = degree(poly) or any(part.could_extract_minus_sign() for part in parts)
            if is_mixed or len(parts) > _LONGEST_SUM:
                self._lines.append(f"{name}, {loss} = added({', '.join(map(_text, parts))})")
                roundings *= loss
            else:
                self._lines.append(f"{name} = {_text(sp.Add(*parts))}")
                name = sp.Symbol(name.name, positive=True)
            self._named[key] = _Counted(name, roundings)
        return self._named[key]

    def product(self, value: RationalFunction) -> _Counted:
        if not value:
            return _Counted(sp.S.Zero, sp.S.Zero)
        whole = value.factored()
        number = whole.ring.expr(whole.poly)
        bits = max(abs(number.p), number.q).bit_length()
        factors, roundings, size = [number], sp.Integer(8), 0
        for factor, power in whole.powers.items():
            named = self._sum(factor.poly)
            factors.append(named.value**power)
            roundings += abs(power) * named.roundings + 3
            size += abs(power) * total_degree(factor.poly)
            longest = max(abs(c.numerator) for _, c in engine.terms(factor.poly))
            bits += abs(power) * (longest * len(factor.poly)).bit_length()
        self.degree, self.bits = max(self.degree, size), max(self.bits, bits)
        return _Counted(sp.Mul(*factors), roundings)

    def _taken_lines(self) -> list[str]:
        lines, self._lines = self._lines, []
        return lines

    def constant(self, value: RationalFunction) -> Group:
        term = self.product(value)
        return Group("", self._taken_lines(), [_text(term.value)], [str(term.roundings)], "0")

    def _terms(self, part: PolePart, pole: sp.Expr, sign: int) -> Iterable[tuple[str, sp.Expr]]:
        decayed = sp.exp(pole * sp.Symbol("x"))
        if len(part.coefficients) > 1:
            formula, (decayed,) = decayed, self._fresh("e")
            self._lines.append(f"{decayed} = {_text(formula)}")
        for power, c in enumerate(part.coefficients):
            if c:
                value, roundings = self.product(c * sign / factorial(power))
                rest = sp.Symbol("x") ** power * decayed
                if value.is_Rational:  # On their own, Python would divide its integers in floats.
                    yield _text(value * rest), roundings
                else:
                    yield f"{_text(value)} * {_text(rest)}", roundings
        self.power = max(self.power, len(part.coefficients) - 1)

    def _group(self, loop: str, terms: Sequence[tuple[str, sp.Expr]], drift: sp.Expr) -> Group:
        texts, counts = [text for text, _ in terms], [str(roundings) for _, roundings in terms]
        return Group(loop, self._taken_lines(), texts, counts, _text(drift))

    def curve(self, parts: Sequence[PolePart], sign: int, first: int) -> list[Group]:
        """The constant `first`, and the terms of all poles with this sign."""
        terms, drift = [("1", sp.S.Zero)] if first else [], sp.S.Zero
        for part in parts:
            if part.root.factor.degree == 1:
                pole, roundings = self.product(part.root.value())
                terms += self._terms(part, pole, sign)
                drift += abs(pole) * roundings
        groups = [self._group("", terms, drift)]
        for part in parts:
            if part.root.factor.degree > 1:
                coefficients = [self.product(c) for c in reversed(part.root.coefficients)]
                groups[0].names.extend(self._taken_lines())
                listed = ", ".join(_text(c.value) for c in coefficients)
                noise = sum(c.roundings for c in coefficients)
                loop = f"for {self._root}, {self._root_error} in roots([{listed}], {noise}, x):"
                outside = dict(self._named)
                terms = [*self._terms(part, self._root, sign)]
                groups.append(self._group(loop, terms, abs(self._root) * (self._root_error + 2)))
                self._named = outside  # What was named in the loop holds its z.
        return groups


def closed_forms(distribution: RationalDistribution, domain: Domain) -> ClosedForms:
    names = distinct(domain.names, python_name, _RESERVED)
    writers = {name: _Writer(names) for name in ("pdf", "ccdf", "cdf", "mean", "variance")}
    tails = [part.tail() for part in distribution.parts]
    mean, variance = distribution.mean_and_variance
    functions = {
        "pdf": writers["pdf"].curve(distribution.parts, 1, 0),
        "ccdf": writers["ccdf"].curve(tails, 1, 0),
        "cdf": writers["cdf"].curve(tails, -1, 1),
        "mean": [writers["mean"].constant(mean)],
        "variance": [writers["variance"].constant(variance)],
    }
    demands = []
    for condition in domain.conditions:
        poly = condition.value.with_same_sign()
        whole = writers["pdf"].monomials(poly * common_denominator(poly))
        demands.append((_text(sp.Add(*whole)), condition.demand))
    room = min((_RANGE_BITS - w.bits) // (w.degree + w.power) for w in writers.values())
    return ClosedForms(
        names, functions, demands, is_scale_free(distribution.function), 2.0 ** max(room, -1)
    )
