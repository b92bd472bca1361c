"""A time distribution, such as det(1/mu), in LaTeX math."""

from collections.abc import Sequence

import sympy as sp

from ...spec.syntax.time_distributions import argument_list
from .environments import inline
from .notation import Notation


def time_latex(name: str, arguments: Sequence[sp.Expr], notation: Notation) -> str:
    brackets = argument_list(name, arguments, lambda expr: inline(expr, True, notation).tex)
    return rf"\mathrm{{{name}}}{brackets}"
