"""A rational part of a formula in a size, as an expression."""

from collections.abc import Mapping

import sympy as sp

from ...algebra.formulas.formula import Formula, as_written
from ...algebra.rational_function import RationalFunction
from ...spec.parameters.domain import Domain
from ..short_forms.formulas import short_form
from ..short_forms.splits import partial_fractions, scale_of
from .family import SizeFamily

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
    expr = value.expr()
    if form == "short":
        point = {family.size: TYPICAL_SIZE, **others}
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
