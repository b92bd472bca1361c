"""The formulas of a report: short ones stand where they belong, long ones in the appendix."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from ..errors import LimitError
from .latex_output import Equation, LatexWriter, environments, inline
from .layout import Printable, as_layout

WIDTH = 460.0
"""The report's text width, in points."""

_ROWS_IN_PLACE = 16
_ROWS_IN_A_STEP = 160
_BESIDE = 85
"""The room for a left side and a gap, where short equations stand side by side."""
_MOST_TERMS = 8_000
"""A formula with more terms would fill dozens of pages that nobody reads."""


class Formulas(NamedTuple):
    """`tex` is empty if they are in the appendix, under `label`, or if all are `left_out`."""

    title: str
    tex: str
    label: str
    left_out: int


def _terms(formula: Printable) -> int:
    expr = as_layout(formula).expr
    return sum(len(part.args) for part in sp.preorder_traversal(expr) if part.is_Add) + sum(
        (abs(number.p).bit_length() + number.q.bit_length()) // 100
        for number in expr.atoms(sp.Rational)
    )


class Sheet:
    def __init__(self) -> None:
        self.appendix: list[Formulas] = []

    def place(self, title: str, equations: Sequence[Equation], left_out: int = 0) -> Formulas:
        """`title` is LaTeX, and heads the formulas if they go to the appendix."""
        kept = [equation for equation in equations if _terms(equation[1]) <= _MOST_TERMS]
        left_out += len(equations) - len(kept)
        if not kept:
            return Formulas(title, "", "", left_out)
        rows, named = LatexWriter().fitted_rows(kept, WIDTH)
        if len(rows) == len(kept) > 2 and not named and "\\text" not in "".join(rows):
            abreast = min(int(WIDTH // (max(inline(e).width for _, e in kept) + _BESIDE)), 4) or 1
            rows = [" & ".join(rows[i : i + abreast]) for i in range(0, len(rows), abreast)]
        tex = environments(rows, named)
        if len(rows) + len(named) <= _ROWS_IN_PLACE:
            return Formulas(title, tex, "", left_out)
        self.appendix.append(Formulas(title, tex, f"long:{len(self.appendix) + 1}", 0))
        return self.appendix[-1]._replace(tex="", left_out=left_out)

    def place_some(self, title: str, equations: Iterable[Equation], count: int) -> Formulas:
        """As many of `count` equations as fit a few pages. The others are never formed."""
        kept, rows = [], 0
        with suppress(LimitError):
            for equation in equations:
                kept.append(equation)
                rows += 1 + _terms(equation[1]) // 5
                if rows > _ROWS_IN_A_STEP:
                    break
        return self.place(title, kept, count - len(kept))
