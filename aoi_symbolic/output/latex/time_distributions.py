"""A time distribution, such as det(1/mu), in LaTeX math."""

from collections.abc import Sequence

import sympy as sp

from ...spec.syntax.time_distributions import argument_list, terms_of
from .environments import inline
from .notation import Notation


def time_latex(name: str, arguments: Sequence[sp.Expr], notation: Notation) -> str:
    def write(expr: sp.Expr) -> str:
        return inline(expr, True, notation).tex

    terms = terms_of(name, arguments)
    return " + ".join(rf"\mathrm{{{kind}}}{argument_list(kind, own, write)}" for kind, own in terms)
