"""Formulas as LaTeX to paste: in a line of text, as whole environments, and in a table's cell."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from ..errors import AoiError, quoted
from .latex_boxes import Box, Typesetter, plain
from .latex_lines import EQUALS_WIDTH, Breaker, NameCounts
from .layout import Layout, Printable, as_layout
from .order import Variables

WIDTHS = {"column": 252.0, "page": 516.0}
"""Those of IEEEtran, in points."""

_NARROWEST = 150
_MARGIN = 3.0
_ROWS_AT_ONCE = 300  # TeX holds a whole environment in memory.
_ROWS_UNBROKEN = 10

Equation = tuple[str, Printable]
"""The left side in LaTeX, and the right side."""


class Rows(NamedTuple):
    """The rows of some equations, and the rows that define the names which they use."""

    equations: list[str]
    names: list[str]


def read_width(width: object) -> float:
    text = str(width).strip().lower()
    match = re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]*)?) ?(?:pt)?", text)
    if text not in WIDTHS and not (match and float(match[1]) >= _NARROWEST):
        raise AoiError(
            f"the width {quoted(width)} cannot be used. Give column, page, or a length from "
            f"{_NARROWEST}pt to 9999pt."
        )
    return float(match[1]) if match else WIDTHS[text]


def inline(formula: Printable, flat: bool = False) -> Box:
    layout = as_layout(formula)
    return Typesetter(layout.variables).terms(layout.terms(), flat)


def environments(rows: Sequence[str], named: Sequence[str]) -> str:
    """Complete `align*` environments, which need only amsmath."""
    end = " \\displaybreak[0]\\\\\n" if len(rows) + len(named) > _ROWS_UNBROKEN else " \\\\\n"
    lines = [*rows, *named]
    if named:
        lines[len(rows)] = "\\intertext{where}\n" + named[0]
    return "".join(
        f"\\begin{{align*}}\n{end.join(lines[start : start + _ROWS_AT_ONCE])}\n\\end{{align*}}\n"
        for start in range(0, len(lines), _ROWS_AT_ONCE)
    )


def _left_width(tex: str) -> float:
    with_relations = re.sub(r"\\(le|mid)\b", "=", tex)
    return plain(re.sub(r"\\(mathrm|text|tilde|hat|bar|circ)\b", "", with_relations)).width


class LatexWriter:
    """The formulas of one output. It never gives one name to two long parts."""

    def __init__(self, names: Mapping[sp.Symbol, Box] = {}) -> None:
        """`names` has the symbols that are not to be set in the usual way."""
        self._given, self._names = NameCounts(), names

    def fitted_rows(self, equations: Sequence[Equation], width: float) -> Rows:
        layouts = [(left, as_layout(right)) for left, right in equations]
        variables = Variables()
        for _, layout in layouts:
            variables |= layout.variables
        taken = {v.name[0] for _, layout in layouts for v in layout.expr.free_symbols}
        margin = max(_left_width(left) for left, _ in equations)
        while True:  # The names share the left margin, so a wide one means a second pass.
            breaker, room = Breaker(variables, taken, self._given), width - _MARGIN - margin
            breaker.names.update(self._names)
            rows = Rows([], [])
            for left, layout in layouts:
                rows.equations.extend(breaker.rows(left, layout, room))
            for box, expr in breaker.pending:  # A definition may add more names to the list.
                rows.names.extend(breaker.rows(box.tex, Layout(expr, variables), room))
            if (widest := max((box.width for box, _ in breaker.pending), default=0)) <= margin:
                self._given = breaker.given
                return rows
            margin = widest + 2

    def display(self, equations: Sequence[Equation], width: float) -> str:
        return environments(*self.fitted_rows(equations, width))

    def cell(self, formula: Printable, width: float) -> str:
        """A formula for a cell of a table, on several lines if it needs them."""
        box = inline(formula, flat=bool(as_layout(formula).expr.is_Rational))
        if box.width <= width:
            return rf"$\displaystyle {box.tex}$" if box.is_tall else f"${box.tex}$"
        (first, *rest), named = self.fitted_rows([("", formula)], width + EQUALS_WIDTH)
        rows = [re.sub(r"&(=|\\approx)", "&", first), *rest]
        rows += ["&" + row.replace("&", "") if row[0] != "&" else row for row in named]
        return "$\\begin{aligned}[t]\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$"
