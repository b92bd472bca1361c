"""Formulas as LaTeX to paste: in a line of text, as whole environments, and in a table's cell."""

import copy
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import (
    Assumption,
    Formula,
    IntegersFrom,
    Printable,
    Relation,
    as_layout,
)
from ...algebra.formulas.repeats import letters_for_parts
from ...algebra.formulas.term_order import Variables
from ...errors import AoiError, choose, quoted
from ..text.identifiers import distinct
from .boxes import Box, Typesetter, join, measured
from .line_breaking import EQUALS_WIDTH, Breaker, NameCounts
from .notation import USUAL, Notation

WIDTHS = {"column": 252.0, "page": 516.0}
"""The widths of a column and of a page of IEEEtran, in points."""

NUMBER_WIDTH = 24.0
"""The room for the number of an equation."""

_IN_LABELS = "A-Za-z0-9:._/+-"
_NARROWEST = 150
_MARGIN = 3.0
_ROWS_AT_ONCE = 300  # TeX holds a whole environment in memory.
_ROWS_UNBROKEN = 10

Equation = tuple[str, Printable]
"""The left side in LaTeX, and the right side."""


class EquationRows(NamedTuple):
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


def read_font_size(size: object) -> int:
    return int(choose("font size", str(size).strip().removesuffix("pt"), ("10", "11", "12")))


def room_at(width: float, font_size: int) -> float:
    """The width in which 10 pt type breaks as this size does in `width`."""
    return width * 10 / font_size


def read_label(label: object) -> str:
    """A user's LaTeX label, checked; empty for None."""
    if label is not None and not (
        isinstance(label, str) and re.fullmatch(f"[{_IN_LABELS}]+", label)
    ):
        raise AoiError(
            f"the label {quoted(label)} cannot be used. Write it with letters, digits and "
            ": . _ / + -, as in eq:age."
        )
    return label or ""


def sublabels(label: str, names: Sequence[str]) -> list[str]:
    """A distinct label for each name; all are empty if `label` is."""
    parts = distinct(names, lambda name: re.sub(f"[^{_IN_LABELS}]+", "-", name).strip("-"), ())
    return [f"{label}:{part}" if label else "" for part in parts]


def inline(
    formula: Printable,
    flat: bool = False,
    notation: Notation = USUAL,
    names: Mapping[sp.Expr, Box] = {},
) -> Box:
    layout = as_layout(formula)
    typesetter = Typesetter(layout.variables, notation.box)
    typesetter.names.update(names)
    return typesetter.terms(layout.terms(), flat)


def environments(
    rows: Sequence[str], named: Sequence[str], label: str = "", conditions: Sequence[str] = ()
) -> str:
    """Complete environments, which need only amsmath. With a label, the last row has a number."""
    lines, kind = [*rows, *conditions, *named], "align" if label else "align*"
    end = " \\displaybreak[0]\\\\\n" if len(lines) > _ROWS_UNBROKEN else " \\\\\n"
    if label:
        lines = [line + r" \notag" for line in lines]
        lines[len(rows) - 1] = rf"{rows[-1]} \label{{{label}}}"
    if named:
        lines[-len(named)] = "\\intertext{where}\n" + lines[-len(named)]
    return "".join(
        f"\\begin{{{kind}}}\n{end.join(lines[start : start + _ROWS_AT_ONCE])}\n\\end{{{kind}}}\n"
        for start in range(0, len(lines), _ROWS_AT_ONCE)
    )


def relation_box(relation: Relation | IntegersFrom, notation: Notation) -> Box:
    if isinstance(relation, IntegersFrom):
        return measured(relation.written(lambda e: inline(e, True, notation).tex, r"\dots"))
    sides = (Formula.of_transform(side) for side in (relation.left, relation.right))
    left, right = (inline(side, flat=True, notation=notation) for side in sides)
    return join([left, Box(relation.sign.replace("!=", r"\ne"), EQUALS_WIDTH), right])


def conditions_latex(conditions: Sequence[Assumption], notation: Notation) -> str:
    """Running text, which TeX breaks by itself."""
    parts = (c if isinstance(c, str) else f"${relation_box(c, notation).tex}$" for c in conditions)
    return "for " + ", ".join(parts)


class LatexWriter:
    """The formulas of one output. It never gives one name to two long parts."""

    def __init__(self, notation: Notation = USUAL, names: Mapping[sp.Expr, Box] = {}) -> None:
        """`names` has the symbols and unknowns that are not to be set by their names."""
        self.notation, self._names = notation, names
        self._given: dict[str, NameCounts] = {}
        """The names so far, for each label."""

    def copy(self) -> "LatexWriter":
        """A copy for a trial, which uses up no names."""
        return copy.copy(self)

    def fitted_rows(
        self, equations: Sequence[Equation], width: float, label: str = ""
    ) -> EquationRows:
        """The names of a formula with a `label` are its own."""
        layouts = [(left, as_layout(right)) for left, right in equations]
        variables = Variables()
        for _, layout in layouts:
            variables |= layout.variables
        taken = {v.name[0] for _, layout in layouts for v in layout.expr.free_symbols}
        taken |= self.notation.letters
        letters = letters_for_parts(layout for _, layout in layouts)
        lefts = {left: measured(left).width for left, _ in equations}
        margin = max((size for size in lefts.values() if size <= width / 2.5), default=0)
        while True:  # The names share the left margin, so a wide one means a second pass.
            given = self._given.get(label, NameCounts())
            breaker = Breaker(variables, self.notation, taken, given, label, letters)
            breaker.names.update(self._names)
            rows, room = EquationRows([], []), width - _MARGIN - margin
            for left, layout in layouts:
                if lefts[left] > margin:  # It gets a row of its own.
                    rows.equations.append(f"& {left}")
                rows.equations.extend(
                    breaker.rows(left if lefts[left] <= margin else "", layout, room)
                )
            for box, expr in breaker.pending:  # A definition may add more names to the list.
                rows.names.extend(breaker.rows(box.tex, Formula(expr, variables), room))
                rows.names.extend([breaker.notes[expr]] if expr in breaker.notes else [])
            if (widest := max((box.width for box, _ in breaker.pending), default=0)) <= margin:
                self._given = {**self._given, label: breaker.given}  # A copy keeps its own.
                return rows
            margin = widest + 2

    def display(self, equations: Sequence[Equation], width: float, label: str = "") -> str:
        """The conditions of the first formula stand under the last."""
        room = width - NUMBER_WIDTH if label else width
        layouts = [(left, as_layout(right).for_people()) for left, right in equations]
        rows, named = self.fitted_rows(layouts, room, label)
        margin = max(measured(row.partition("&")[0]).width for row in (*rows, *named))
        conditions = self.condition_rows(layouts[0][1].conditions, room - margin)
        return environments(rows, named, label, conditions)

    def cell(self, formula: Printable, width: float, label: str = "") -> Box:
        """A formula for a cell of a table, on several lines if it needs them."""
        layout = as_layout(formula).for_people()
        box = inline(layout, bool(layout.expr.is_Rational), self.notation)
        if box.width <= width and not (layout.conditions or layout.roots() or layout.pieces()):
            return box._replace(
                tex=rf"$\displaystyle {box.tex}$" if box.is_tall else f"${box.tex}$"
            )
        (first, *rest), named = self.fitted_rows([("", layout)], width + EQUALS_WIDTH, label)
        rows = [re.sub(r"&(=|\\approx)", "&", first), *rest]
        rows += ["&" + row.replace("&", "") if row[0] != "&" else row for row in named]
        rows += self.condition_rows(layout.conditions, width)
        return Box(
            "$\\begin{aligned}[t]\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$", width, True
        )

    def condition_rows(self, conditions: Sequence[Assumption], width: float) -> list[str]:
        rows: list[Box] = []
        for condition in conditions:
            if isinstance(condition, str):
                boxes = [
                    Box(rf"\text{{{word} }}", 5.3 * len(word) + 4) for word in condition.split()
                ]
            else:
                boxes = [relation_box(condition, self.notation)]
            if rows:
                rows[-1] = Box(rows[-1].tex + r",\;", rows[-1].width + 8)
            else:
                rows.append(Box(r"&\quad \text{for }", 27))
            for box in boxes:
                if rows[-1].width + box.width + 8 > width:
                    rows.append(Box(r"&\qquad", 20))
                rows[-1] = join([rows[-1], box])
        return [row.tex for row in rows]
