"""Formulas for notebooks, in the part of LaTeX that both MathJax and KaTeX know."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp

from ...algebra.formulas.formula import as_layout
from ...algebra.symbols import name_of
from .boxes import Box, name_box
from .environments import Equation, LatexWriter
from .notation import Notation

_WIDTH, _MOST_ROWS = 560, 16


def _as_words(name: str) -> Box:
    r"""A browser has the glyphs of every script, but takes no command inside \text."""
    parts = (rf"\text{{{part}}}" if part else "" for part in name.split("_"))
    return Box(r"\_".join(parts), 10.0 * len(name))


def fits_a_cell(equations: Sequence[Equation]) -> bool:
    return sum(map(len, LatexWriter().fitted_rows(equations, _WIDTH))) <= _MOST_ROWS


def notation_in_a_cell(symbols: Iterable[sp.Symbol]) -> Notation:
    """A notebook cannot ask for another notation, so names that would look alike stay as typed."""
    boxes: dict[str, Box] = {}
    for name in map(name_of, symbols):
        box = name_box(name, _as_words)
        boxes[name] = _as_words(name) if box in boxes.values() else box
    return Notation(boxes, names=frozenset(boxes))


def displayed(equations: Sequence[Equation], caption: str, notation: Notation) -> str:
    words = re.sub(r"[^\w ,.=/*+()-]|_", " ", caption)
    rows = [rf"&\text{{{words}}}"] if words else []
    if equations := [(left, as_layout(right).for_people()) for left, right in equations]:
        writer = LatexWriter(notation)
        rows += [row for group in writer.fitted_rows(equations, _WIDTH) for row in group]
        rows += writer.condition_rows(as_layout(equations[-1][1]).conditions, _WIDTH)
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"
