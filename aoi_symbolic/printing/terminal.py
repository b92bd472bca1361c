"""Formulas for a person at a terminal: a block for each exponential, a line for each power of x."""

import re
from bisect import bisect

import sympy as sp

from .layout import Layout, Printable, as_layout
from .order import is_negative
from .text import as_text


def readable(name: str, formula: Printable, width: int = 100) -> str:
    """`name = formula`, on as many lines as it needs."""
    layout = as_layout(formula)
    line = f"{name} = {as_text(layout)}"
    if len(line) <= width:
        return line
    if not layout.expr.is_Add and not layout.expr.has(sp.exp):
        return _wrapped(line, 0, width)
    return "\n".join([f"{name} =", *_block(layout, 2, width)])


def _block(layout: Layout, indent: int, width: int) -> list[str]:
    lines, variables = [], layout.variables
    for place, term in enumerate(layout.terms()):
        sign = "+ " if place else "  "
        if is_negative(term):
            sign, term = "- ", -term
        text = as_text(Layout(term, variables))
        sums = [f for f in sp.Mul.make_args(term) if f.is_Add and variables.holds_time(f)]
        if len(sums) == 1 and indent + len(text) + 2 > width:
            rest = Layout(sp.Mul(*(f for f in term.args if f != sums[0])), variables)
            lines.append(_wrapped(f"{sign}{as_text(rest)} * (", indent, width))
            lines += _block(Layout(sums[0], variables), indent + 4, width)
            lines.append(" " * (indent + 2) + ")")
        else:
            lines.append(_wrapped(sign + text, indent, width))
    return lines


def _breaks(text: str) -> list[tuple[int, int]]:
    """Where a line may start, each with its cost: deep brackets are the last to be split."""
    breaks, depth = [], 0
    for match in re.finditer(r"[()]|(?<= )[-+](?= )|/|(?<=\))\*(?=\()", text):
        if match[0] in "()":
            depth += 1 if match[0] == "(" else -1
        else:
            breaks.append((match.start(), 2 * depth + (1 if match[0] == "*" else 0)))
    return breaks


def _wrapped(text: str, indent: int, width: int) -> str:
    """Break before an operator, and never inside a number."""
    breaks, lines, start, margin = _breaks(text), [], 0, indent
    while len(text) - start + margin > width:
        first = bisect(breaks, (start + width // 4, 0))
        last = bisect(breaks, (start + width - margin, 0))
        if not (choices := breaks[first : max(last, first + 1)]):
            break
        end, _ = min(reversed(choices), key=lambda choice: choice[1])
        lines.append(" " * margin + text[start:end].rstrip())
        start, margin = end, indent + 6
    return "\n".join([*lines, " " * margin + text[start:]])
