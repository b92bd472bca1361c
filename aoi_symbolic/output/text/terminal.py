"""Formulas for a person at a terminal: a block for each exponential, a line for each power of x."""

import re
from bisect import bisect
from collections.abc import Iterable

import sympy as sp

from ...algebra.formulas.formula import Formula, Piece, Printable, as_layout
from ...algebra.formulas.infix import Writer, as_text, conditions_text
from ...algebra.formulas.repeats import letters_for_parts, repeated_parts
from ...algebra.formulas.term_order import is_negative
from ...errors import printable
from ...spec.syntax.quantities import Quantity


class TerminalWriter:
    """The formulas of one output. It never gives one name to two long parts."""

    def __init__(self, taken: Iterable[str]) -> None:
        """The names that it gives to long parts differ from those that are `taken`."""
        self._initials, self._count = {name[0] for name in taken}, 0

    def lines(self, name: str, layout: Formula) -> list[str]:
        """`name = formula`, the parts that it names, and its conditions."""
        names, layout = {}, layout.for_people()
        stem = next((c for c in letters_for_parts([layout]) if c not in self._initials), "Part_")
        for part in repeated_parts(layout):
            self._count += 1
            names[part] = sp.Symbol(f"{stem}{self._count}")
        lines = [readable(name, layout.replaced(names))]
        if pieces := layout.replaced(names).pieces():
            lines = [_with_its_interval(name, piece) for piece in pieces]
        count = len(lines)
        for part, symbol in names.items():
            others = {other: its_name for other, its_name in names.items() if other != part}
            lead = "  where" if len(lines) == count else "    and"
            lines.append(
                readable(f"{lead} {symbol}", Formula(part, layout.variables).replaced(others))
            )
        if layout.is_approximate:
            lines = [line.replace("=", "≈", 1) for line in lines]
        for note in Writer(layout.variables).root_notes(layout):
            lines.append(
                _wrapped(f"{'  where' if len(lines) == count else '    and'} {note}", 0, 100)
            )
        return [*lines, *([f"  {conditions_text(layout.conditions)}"] if layout.conditions else [])]


def heading(quantity: Quantity, z: sp.Symbol) -> str:
    """The left side of a result. A function gets its variable, which is this `z` for a pgf."""
    name = printable(quantity.name)
    if not quantity.is_function:
        return name
    variable = z if quantity.kind == "pgf" else quantity.variable
    return f"{name[:-1]}, {variable})" if quantity.of else f"{name}({variable})"


def _with_its_interval(name: str, piece: Piece) -> str:
    formula, where = readable(name, piece.formula), f"for {piece.where(as_text, '<=', '>=', '...')}"
    fits = "\n" not in formula and len(formula) + len(where) < 98
    return formula + ("   " if fits else "\n  ") + where


def readable(name: str, formula: Printable, width: int = 100) -> str:
    """`name = formula`, on as many lines as it needs."""
    layout = as_layout(formula)
    line = f"{name} = {as_text(layout)}"
    if len(line) <= width:
        return line
    has_poles = layout.expr.has(sp.exp) or layout.variables.is_integer_valued
    is_short_sum = layout.variables.is_short and not has_poles
    if is_short_sum or not (layout.expr.is_Add or has_poles):
        return _wrapped(line, 0, width)
    return "\n".join([f"{name} =", *_block(layout, 2, width)])


def _block(layout: Formula, indent: int, width: int) -> list[str]:
    lines, variables = [], layout.variables
    for place, term in enumerate(layout.terms()):
        sign = "+ " if place else "  "
        text = Writer(variables).product(term)
        if is_negative(term):
            number, rest = term.as_coeff_Mul()
            sign, term = "- ", sp.Mul(-number, *sp.Mul.make_args(rest), evaluate=False)
        sums = [f for f in sp.Mul.make_args(term) if f.is_Add and variables.holds_time(f)]
        if len(sums) == 1 and indent + len(text) + 2 > width:
            others = [f for f in sp.Mul.make_args(term) if f != sums[0]]
            front = Writer(variables).product(sp.Mul(*others, evaluate=False))
            lines.append(_wrapped(f"{sign}{front} * (", indent, width))
            lines += _block(Formula(sums[0], variables), indent + 4, width)
            lines.append(" " * (indent + 2) + ")")
        else:
            lines.append(_wrapped(sign + text, indent, width))
    return lines


def _breaks(text: str) -> list[tuple[int, int]]:
    """Where a line may start, each with its cost: deep brackets are the last to be split."""
    breaks, depths = [], [0]
    call = r"\b[GAH](?:_\w+)?'*\("  # The transform of a general time is split last of all.
    for match in re.finditer(rf"{call}|[()]|(?<= )[-+](?= )|/|(?<=\))\*(?=\(|{call})", text):
        if match[0] == ")":
            depths = depths[:-1] or [0]
        elif match[0].endswith("("):
            depths.append(depths[-1] + (1 if match[0] == "(" else 3))
        else:
            breaks.append((match.start(), 2 * depths[-1] + (1 if match[0] == "*" else 0)))
    is_sum = any(cost == 0 and text[start] in "+-" for start, cost in breaks)
    return [(at, cost + 1 if is_sum and text[at] == "/" else cost) for at, cost in breaks]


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
