"""E[phi(X)] for a law of whole numbers.

From some point on, phi has to be polynomials times exponentials, which the generating function
sums. The values before that point are added one by one.
"""

from typing import TYPE_CHECKING

import sympy as sp

from ...algebra.gamma_integrals import NoFormula, PowerTerm, power_terms
from ...algebra.stretches import UnknownSwitch, stretches
from ...algebra.symbols import positive_x as x
from ...algebra.symbols import x as x_or_zero
from ...errors import AoiError, quoted
from ..form import NoClosedForm

if TYPE_CHECKING:
    from .form import DiscreteForm

_MOST_FIRST_VALUES = 500


def expectation(phi: sp.Expr, form: "DiscreteForm") -> sp.Expr:
    try:
        *earlier, last = stretches(phi.xreplace({x_or_zero: x}))
        terms = power_terms(last.piece)
        is_in_reach = last.low.is_number and last.low < _MOST_FIRST_VALUES
        if not (is_in_reach and all(term.is_elementary for term in terms)):
            raise NoFormula
        converges = sp.And(*(form.decays_faster(sp.re(term.rate)) for term in terms))
        if converges == sp.false:
            raise AoiError(f"the expectation of {quoted(phi)} diverges for this law.")
        value = sp.Add(*(_summed(term, form) for term in terms))
        for n in map(sp.Integer, range(sp.floor(last.low) + 1)):
            if (gap := phi.subs(x_or_zero, n) - last.piece.subs(x, n)) != 0:
                mass = form.closed_form("pmf", n).expr if n else form.atom
                value += 0 if mass == 0 else gap * mass
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise NoFormula
    except (NoFormula, UnknownSwitch, NoClosedForm):
        raise form.refusal(
            f"the expectation of {quoted(phi)}",
            "Give powers of x times terms exp(a*x), with any steps at numbers below "
            f"{_MOST_FIRST_VALUES}; or sum it against law.numeric().pmf.",
        ) from None
    value = sp.re(value) if value.has(sp.I) and not phi.has(sp.I) else value
    value = sp.factor(value) if value.is_rational_function() and value.free_symbols else value
    return value if converges == sp.true else sp.Piecewise((value, converges))


def _summed(term: PowerTerm, form: "DiscreteForm") -> sp.Expr:
    if term.rate == 0:
        return term.coefficient * form.moment(int(term.power))
    if term.power and not form.is_rational:
        raise NoFormula
    if not term.power:
        return term.coefficient * form.generating_function(sp.exp(term.rate))
    point = sp.Dummy()
    function = form.generating_function(point)
    for _ in range(term.power):
        function = point * function.diff(point)
    return term.coefficient * function.subs(point, sp.exp(term.rate))
