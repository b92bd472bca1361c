"""The long parts that a short form holds more than once, and which so deserve a name."""

from collections import Counter

import sympy as sp

from .formula import Formula, is_plain_compound
from .infix import glyphs

_SHORTEST, _LEAST_SAVING = 8, 12
"""The length in glyphs below which a repeated part gets no name."""


def repeated_parts(layout: Formula) -> list[sp.Expr]:
    """Sums that are free of the time and of any root, in the order in which they are met."""
    if not layout.variables.is_short:
        return []
    counts: Counter[sp.Expr] = Counter()
    bound = {layout.variables.time}

    def visit(expr: sp.Expr) -> None:
        if expr.is_Add:
            counts[expr] += 1
        if isinstance(expr, sp.RootSum):
            bound.update(expr.fun.variables)
            visit(expr.fun.expr)
        elif isinstance(expr, sp.Subs):
            visit(expr.point[0])
        elif is_plain_compound(expr) and counts.get(expr, 1) == 1:
            for argument in expr.args:
                if argument.args:
                    visit(argument)

    for formula in [piece.formula for piece in layout.pieces()] or [layout]:
        for term in formula.terms():
            visit(term)
    repeated = (part for part, count in counts.items() if count > 1)
    sizes = {part: glyphs(part) for part in repeated if bound.isdisjoint(part.free_symbols)}
    return [
        part
        for part, size in sizes.items()
        if size >= _SHORTEST and (counts[part] - 1) * size >= _LEAST_SAVING and part.free_symbols
    ]


def printed_glyphs(layout: Formula) -> int:
    """The length of a short form once its repeated parts have names."""
    names = {part: sp.Symbol(f"P{n}") for n, part in enumerate(repeated_parts(layout))}
    return glyphs(layout.replaced(names)) + sum(glyphs(part) + 2 for part in names)
