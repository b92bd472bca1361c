"""Checks that a transform which a user supplies can belong to a distribution."""

import sympy as sp

from ...algebra.partial_fractions import at_infinity
from ...algebra.signs import sign, stability
from ...algebra.symbols import name_of, s
from ...errors import AoiError
from ...parameters.domain import Condition, Domain
from ...parameters.origin import Origin
from ...printing.layout import Layout
from ...printing.text import as_text
from ...reading.arguments import check_parameter_names
from ...reading.expressions import Formula, read_formula
from .form import RationalForm


def _text(expr: sp.Expr) -> str:
    """The user's own symbol for s may have other assumptions than ours."""
    variable = next((v for v in expr.free_symbols if name_of(v) == "s"), s)
    return as_text(Layout.of_transform(expr, variable))


def read_transform(value: object) -> tuple[Origin, Domain, RationalForm]:
    formula = read_formula(value)
    parameters = {name_of(v): Formula.of_symbol(v) for v in formula.symbols if name_of(v) != "s"}
    check_parameter_names(parameters)
    text = value if isinstance(value, str) else _text(formula.expr)
    domain = Domain.of(parameters)
    transform = domain.ratio(formula.expr)

    domain = domain.requiring(
        Condition(
            entry,
            "every pole must have a negative real part, also those at the roots of "
            + _text(domain.ring.expr(factor.poly))[:120],
        )
        for factor in transform.poles()
        for entry in stability(domain.ring, factor.poly)
    )
    mass = transform.at(0)
    if not mass.equals(1):
        raise AoiError(
            f"a transform must be 1 at s = 0, but this one is {as_text(mass.expr())[:120]}. "
            "Divide it by that value, or look for a missing term."
        )
    atom = at_infinity(transform)
    if atom is None or sign(atom) == -1 or sign(1 - atom) == -1:
        raise AoiError(
            "for large s a transform tends to the mass at zero, between 0 and 1, but this one "
            "does not. Compare the highest powers of s in its numerator and denominator."
        )
    return Origin("a given transform", ("--lst", text)), domain, RationalForm(transform)
