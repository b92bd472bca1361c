"""Formulas for Jupyter, whose MathJax knows only part of LaTeX."""

import re
from collections.abc import Sequence

from .latex_output import Equation, LatexWriter

_WIDTH = 560


def displayed(equations: Sequence[Equation], caption: str = "") -> str:
    words = re.sub(r"[^\w ,.=/*+()-]|_", " ", caption)
    rows = [rf"&\text{{{words}}}"] if words else []
    if equations:
        rows += [row for group in LatexWriter().fitted_rows(equations, _WIDTH) for row in group]
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"
