"""A rational part of a formula in a size, as an expression."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from operator import sub

import sympy as sp

from ...algebra.engines.interface import Monomial
from ...algebra.formulas.formula import Formula, as_written
from ...algebra.polynomials import engine
from ...algebra.rational_function import RationalFunction, Terms
from ...algebra.symbols import name_of, s
from ...spec.parameters.domain import Domain
from ...spec.syntax.expressions import TypedFormula
from ..short_forms.formulas import short_form
from ..short_forms.shapes import product_as_written
from ..short_forms.signs import negated
from ..short_forms.splits import partial_fractions, scale_of
from .family import ARGUMENT, SizeFamily, at_point
from .fitting import POWERS

TYPICAL_SIZE = sp.Integer(10)


def in_form(
    value: RationalFunction,
    family: SizeFamily,
    form: str,
    others: Mapping[sp.Symbol, sp.Expr] = {},
    domain: Domain | None = None,
    index: sp.Expr | None = None,
) -> sp.Expr:
    """Its brackets are positive at a typical size, and at these values of `others`.

    An `index` takes the place of the size.
    """
    expr = value.expr(family.variable)
    if form == "short":
        point = {family.size: TYPICAL_SIZE}
        point |= {family.variable: sp.Rational(ARGUMENT)} if family.quantity.is_function else {}
        point |= {symbol: typical.xreplace(point) for symbol, typical in others.items()}
        expr = short_form(Formula(expr), domain or family.domain, point).expr
    return expr if index is None else as_written(expr, {family.size: index})


def by_powers_of_q(
    function: RationalFunction, family: SizeFamily, others: Mapping[sp.Symbol, sp.Expr]
) -> sp.Expr:
    """Its partial fractions in the ring's last variable, each short, times any common scale."""
    scale = scale_of(function)
    parts = partial_fractions(function / scale, len(function.ring.parameters))
    short = (in_form(part, family, "short", others) for part in reversed(parts))
    whole = sp.Add(*(term for expr in short for term in sp.Add.make_args(expr)), evaluate=False)
    if not (scale.powers and whole.is_Add):
        return scale.expr() * whole
    return sp.Mul(*sp.Mul.make_args(scale.expr()), whole, evaluate=False)


def as_one_fraction(function: RationalFunction, family: SizeFamily) -> sp.Expr:
    """A transform, with each bracket by its powers of Q and of any z, as in 1 - (1 - m)*Q."""
    ring, function = function.ring, function.factored()
    outside = [place for place, v in enumerate(ring.symbols) if v in POWERS]
    outside += [] if family.variable == s else [0]
    point = {**family.point, name_of(family.size): TypedFormula.of_number(int(TYPICAL_SIZE))}
    point |= {name_of(v): TypedFormula.of_number(0) for v in POWERS}
    number, factors = ring.expr(function.poly), []
    for factor, power in function.powers.items():
        groups: dict[Monomial, Terms] = defaultdict(dict)
        for powers, c in reversed(engine.terms(factor.poly)):
            own = tuple(n if place in outside else 0 for place, n in enumerate(powers))
            groups[own][tuple(map(sub, powers, own))] = c
        lowest_first = sorted(groups, key=lambda own: own[::-1])
        rows = {own: RationalFunction(ring, ring.from_terms(groups[own])) for own in lowest_first}
        sign = -1 if at_point(next(iter(rows.values())), point) < 0 else 1
        terms = []
        for own, coefficient in rows.items():
            monomial = ring.expr(ring.from_terms({own: Fraction(1)}), family.variable)
            short = in_form(coefficient * sign, family, "short")
            if short.is_Add and at_point(coefficient * sign, point) < 0 and monomial != 1:
                short = sp.Mul(-1, negated(short), evaluate=False)
            scale, rest = short.as_coeff_Mul()
            parts = [*sp.Mul.make_args(rest), *sp.Mul.make_args(monomial)]
            terms += sp.Add.make_args(product_as_written(scale, [p for p in parts if p != 1]))
        number *= sign ** abs(power)
        factors.append(sp.Add(*terms, evaluate=False) ** power)
    return product_as_written(sp.Rational(number), factors)
