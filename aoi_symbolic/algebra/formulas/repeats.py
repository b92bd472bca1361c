"""The long parts that a short form holds more than once, and which so deserve a name."""

from collections import Counter
from collections.abc import Iterable

import sympy as sp

from .formula import Formula, is_plain_compound
from .infix import glyphs

_SHORTEST, _LEAST_SAVING = 8, 12
"""The length in glyphs below which a repeated part gets no name."""


def is_over_members(expr: sp.Expr) -> bool:
    return isinstance(expr, sp.Sum | sp.Product) and expr.has(sp.Indexed)


def letters_for_parts(layouts: Iterable[Formula]) -> str:
    """The letters from which long parts get their names. Authors call a sum over members S."""
    return "SCPQUV" if any(layout.expr.has(sp.Indexed) for layout in layouts) else "PQRUV"


def repeated_parts(layout: Formula) -> list[sp.Expr]:
    """Sums that are free of the time and of any root, in the order in which they are met.

    A sum over members also gets a name if it is one of several in a product, where a reader could
    not tell how far its sign reaches.
    """
    if not layout.variables.is_short:
        return []
    counts: Counter[sp.Expr] = Counter()
    crowded: set[sp.Expr] = set()
    bound = {layout.variables.time}

    def visit(expr: sp.Expr) -> None:
        if expr.is_Add or is_over_members(expr):
            counts[expr] += 1
        if expr.is_Mul:
            sums = [factor.as_base_exp() for factor in expr.args]
            for is_below in (False, True):
                own = [b for b, e in sums if is_over_members(b) and e.is_negative == is_below]
                crowded.update(own if len(own) > 1 else ())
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
    repeated = (part for part, count in counts.items() if count > 1 or part in crowded)
    sizes = {part: glyphs(part) for part in repeated if bound.isdisjoint(part.free_symbols)}
    return [
        part
        for part, size in sizes.items()
        if is_over_members(part)
        or (size >= _SHORTEST and (counts[part] - 1) * size >= _LEAST_SAVING and part.free_symbols)
    ]


def printed_glyphs(layout: Formula) -> int:
    """The length of a short form once its repeated parts have names."""
    names = {part: sp.Symbol(f"P{n}") for n, part in enumerate(repeated_parts(layout))}
    return glyphs(layout.replaced(names)) + sum(glyphs(part) + 2 for part in names)
