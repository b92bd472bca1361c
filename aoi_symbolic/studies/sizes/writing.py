"""A rational part of a formula in a size, as an expression."""

from collections.abc import Mapping
from fractions import Fraction

import sympy as sp

from ...algebra.ratio import Ratio
from ...parameters.domain import Domain
from ...printing.layout import Layout, as_written
from ...shortening.formulas import short_form
from .family import Family

_A_LARGE_SIZE = Fraction(50)


def in_form(
    value: Ratio,
    family: Family,
    form: str,
    others: Mapping[sp.Symbol, Fraction] = {},
    domain: Domain | None = None,
    index: sp.Expr | None = None,
) -> sp.Expr:
    """Its brackets are positive at a large size, and at these values of `others`.

    An `index` takes the place of the size.
    """
    expr = value.expr()
    if form == "short":
        point = {family.size: _A_LARGE_SIZE, **others}
        expr = short_form(Layout(expr), domain or family.domain, point).expr
    return expr if index is None else as_written(expr, {family.size: index})
