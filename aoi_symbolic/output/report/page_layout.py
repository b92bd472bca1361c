"""The formulas of a report. Those that can be read are numbered; the others go to a file."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import Formula, Printable, as_layout, term_count
from ...errors import LimitError, printable
from ..latex.boxes import Box, measured
from ..latex.environments import (
    NUMBER_WIDTH,
    EquationRows,
    LatexWriter,
    environments,
    inline,
    room_at,
)
from ..latex.notation import USUAL, Notation
from ..text.exports import export

WIDTH = 460.0
"""The report's text width, in points."""
FILE = "report-formulas.txt"

READABLE, WRITABLE = 300, 6_000
"""The most terms of a formula that is tried on the page, and of one that goes to the file."""

_ALL_FORMULAS, _ONE_DISPLAY, _MAIN_DISPLAY = 4300, 240, 680
"""Heights in points, which keep a report within 12 pages."""
_TALL_ROW, _ROW, _AROUND = 31, 17, 40
_MOST_IN_A_LIST, _MOST_IN_THE_FILE = 24, 2_000
_GAP = 30
_LARGEST = 10**18
"""Nobody reads a longer number."""


class Statement(NamedTuple):
    name: str
    """The left side of the equation in the file."""
    left: str
    """The left side of the equation in LaTeX."""
    right: Printable


class PlacedFormulas(NamedTuple):
    """What a template gets. `tex` is empty if all of them are `left_out`."""

    title: str
    tex: str = ""
    left_out: int = 0
    number: str = ""
    """The label of its equation."""
    entry: str = ""
    """The name under which the file has what was left out, if it has it."""
    height: float = 0


def _height(rows: EquationRows) -> float:
    lines = [*rows.equations, *rows.names]
    heights = (
        _TALL_ROW if measured(line).is_tall else _ROW for row in lines for line in row.split("\\\\")
    )
    return sum(heights) + _AROUND + (_ROW if rows.names else 0)


def _readable(statements: Iterable[Statement]) -> list[Statement]:
    """The first few, up to one that brings too many terms or too long a number."""
    kept, terms = [], 0
    for statement in statements:
        expr = as_layout(statement.right).expr
        terms += term_count(expr, READABLE)
        numbers = (max(abs(number.p), number.q) for number in expr.atoms(sp.Rational))
        if terms > READABLE or max(numbers, default=0) > _LARGEST:
            break
        kept.append(statement)
    return kept


Shorten = Callable[[Sequence[Printable]], Sequence[Printable]]


class PageLayout:
    def __init__(
        self, notation: Notation = USUAL, shorten: Shorten = list, font_size: int = 10
    ) -> None:
        self.notation, self.width = notation, room_at(WIDTH, font_size) - NUMBER_WIDTH
        self.unknowns: dict[sp.Expr, Box] = {}
        """How to set the unknowns of equations."""
        self.writer = LatexWriter(notation, self.unknowns)
        self.file: list[str] = []
        self._shorten, self._room = shorten, _ALL_FORMULAS - 900 * (font_size - 10.0)

    def place(self, title: str, statement: Statement, is_main: bool = False) -> PlacedFormulas:
        """`title` makes its label, and is unique in the report. A main result may fill a page."""
        return self.place_some(
            title, [statement], 1, most=_MAIN_DISPLAY if is_main else _ONE_DISPLAY
        )

    def place_some(
        self,
        title: str,
        statements: Iterable[Statement],
        count: int,
        as_written: bool = False,
        most: float = _ONE_DISPLAY,
    ) -> PlacedFormulas:
        """The first few of `count` statements. If those are not all, the file gets all of them."""
        pending, first = iter(statements), list[Statement]()
        with suppress(LimitError):
            first.extend(islice(pending, _MOST_IN_A_LIST))
        shown = _readable(first)
        rights = [statement.right for statement in shown]
        short = rights if as_written else self._shorten(rights)
        equations = [(statement.left, right) for statement, right in zip(shown, short, strict=True)]
        room = min(most, self._room)
        while equations and _height(self._rows(self.writer.copy(), equations)) > room:
            equations = equations[: len(equations) * 2 // 3]
        placed = PlacedFormulas(title, left_out=count - len(equations))
        if equations:
            rows, number = self._rows(self.writer, equations), f"eq:{title}"
            tex = environments(*rows, number)
            placed = placed._replace(tex=tex, number=number, height=_height(rows))
            self._room -= placed.height
        if placed.left_out and first:
            return placed._replace(entry=self.write(title, chain(first, pending), count))
        return placed

    def _rows(
        self, writer: LatexWriter, equations: Sequence[tuple[str, Printable]]
    ) -> EquationRows:
        """Short equations stand side by side."""
        rows = writer.fitted_rows(equations, self.width)
        if len(rows.equations) != len(equations) or len(equations) < 2 or rows.names:
            return rows
        left = max(measured(left).width for left, _ in equations)
        right = max(inline(r, False, self.notation, self.unknowns).width for _, r in equations)
        most = max(1, min(int(self.width // (left + right + _GAP)), 4))
        abreast = math.ceil(len(equations) / math.ceil(len(equations) / most))
        starts = range(0, len(equations), abreast)
        return EquationRows([" & ".join(rows.equations[i : i + abreast]) for i in starts], [])

    def write(self, title: str, statements: Iterable[Statement], count: int = 1) -> str:
        """Put them into the file, and return their heading there; nothing if they are too long."""
        lines, terms = [], 0
        with suppress(LimitError):
            for name, _, right in statements if count <= _MOST_IN_THE_FILE else ():
                layout: Formula = as_layout(right)
                if (terms := terms + term_count(layout.expr, 5 * WRITABLE)) > 5 * WRITABLE:
                    break
                lines.append(f"{printable(name)} = {export(layout, 'sympy')}")
        if len(lines) < count:
            return ""
        self.note(title, lines)
        return title

    def note(self, title: str, lines: Iterable[str]) -> None:
        self.file += ["", f"# {title}", *lines]
