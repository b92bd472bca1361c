"""Our own indices, roots, functions and constants take other names where the user has theirs."""

from collections.abc import Collection

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.constants import NamedRoot
from ...algebra.formulas.formula import Formula
from ...algebra.formulas.term_order import OVER_A_RANGE, Summand
from ...algebra.root_sums import root_sum
from ...algebra.symbols import fresh

RENAMED = "_1"
"""The suffix of one of our function names that clashes with a user's name."""


def giving_way(layout: Formula, names: Collection[str]) -> Formula:
    """The same formula, in which these names stand only for the user's symbols."""
    taken = [sp.Symbol(name) for name in names]

    def bound(part: sp.Basic) -> list[sp.Symbol]:
        if isinstance(part, NamedRoot | sp.RootSum):
            variables = part.args[0 if isinstance(part, NamedRoot) else 1].variables
        else:
            variables = part.variables if isinstance(part, OVER_A_RANGE) else ()
        return [v for v in variables if v.name in names]

    def clashes(part: sp.Basic) -> bool:
        if isinstance(part, AppliedUndef) or part is sp.pi:
            return str(part.func if part.args else part) in names
        return bool(bound(part))

    def renamed(part: sp.Expr) -> sp.Expr:
        if part is sp.pi:
            return sp.acos(-1, evaluate=False)
        if isinstance(part, AppliedUndef):
            return sp.Function(f"{part.func}{RENAMED}")(*part.args)
        new = {
            v: fresh(v.name, *taken, *part.atoms(sp.Symbol), **v.assumptions0) for v in bound(part)
        }
        if isinstance(part, sp.RootSum):
            return root_sum(part.expr.xreplace(new), part.fun.xreplace(new))
        return part.xreplace(new)

    binders = NamedRoot, sp.RootSum, AppliedUndef, sp.NumberSymbol, *OVER_A_RANGE
    if not (layout.expr.has(*binders) and any(map(clashes, layout.expr.atoms(*binders)))):
        return layout
    terms = layout.summands or [Summand(layout.expr)]
    changed = [Summand(term.replace(clashes, renamed), decay) for term, decay in terms]
    if layout.summands:
        return Formula.of_summands(changed, layout.variables)
    return Formula(changed[0].term, layout.variables)
