"""What a report says of a window: the steps of Rizk and Le Boudec, and its limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import sympy as sp

from ..algebra.ratio import Ratio
from ..derivation.palm_inversion import PalmInversion
from ..derivation.palm_matrices import Matrix, PalmMatrices
from ..printing.diagram import Diagram, diagram
from ..printing.latex_boxes import Box
from ..printing.latex_output import inline
from ..printing.layout import Layout
from ..printing.numbers import decimal_text
from ..printing.own_letters import own_math
from ..printing.sheet import Formulas, Sheet, Statement
from .route import Steps

_LARGEST_DRAWN = 6
_LARGEST_SOLVED = 4
"""Beyond it, the recursions say more than their solutions would, and those are not formed."""
_LARGEST_MATRIX = 10
_LEFT_SIDE, _COLUMN_GAP = 55, 10


@dataclass(frozen=True)
class WindowSteps(Steps):
    imax: int
    diagram: Diagram | None
    stationary: Formulas
    intensity: Formulas
    reversed_rates: Formulas
    jump_probabilities: Formulas
    forward: Formulas
    backward: Formulas
    delivered: Formulas
    matrices: dict[str, str]
    """In LaTeX, those of the paper's matrices that fit the page."""
    heavy_load: str
    """In LaTeX, the mean age at an infinite rate of updates, in mean delays."""


def _matrices(palm: PalmInversion, sheet: Sheet) -> dict[str, str]:
    if palm.imax >= _LARGEST_MATRIX:
        return {}
    exact, states, fitting = PalmMatrices(palm), range(palm.imax + 1), {}

    def entry(matrix: Matrix, place: tuple[int, int]) -> Box:
        value = matrix[place].expr() if place in matrix else sp.S.Zero
        return inline(Layout.of_transform(value), notation=sheet.notation)

    for name, matrix in {"Phi": exact.system(), "Lambda": exact.undone_arrivals()}.items():
        rows = [[entry(matrix, (i, j)) for j in states] for i in states]
        width = sum(
            max(box.width for box in column) + _COLUMN_GAP for column in zip(*rows, strict=True)
        )
        if width + _LEFT_SIDE <= sheet.width:
            lines = (
                " & ".join(box.tex.replace(r"\frac", r"\dfrac") for box in row) for row in rows
            )
            gap = "[8pt]" if any(box.is_tall for row in rows for box in row) else ""
            fitting[name] = f" \\\\{gap}\n".join(lines)
    return fitting


def _heavy_load(size: int) -> str:
    value = (1 + Fraction(1, size)) ** size / size
    if value.denominator < 10**6:
        return "= " + inline(sp.Rational(value), flat=True).tex
    return r"\approx " + decimal_text(value, 6)


def window_steps(palm: PalmInversion, sheet: Sheet) -> WindowSteps:
    size, states = palm.imax, range(palm.imax + 1)
    lam, mu, s = (sheet.notation.tex(name) for name in ("lam", "mu", "s"))
    own = partial(own_math, sheet.notation)
    pairs = [(before, after) for after in range(size) for before in range(after + 1, size + 1)]
    jumps = [(i, j, f"${mu}$" if j < i else f"${lam}$") for i, j in palm.rates]

    def some(title: str, count: int, values: Iterable[tuple[str, str, Ratio]]) -> Formulas:
        if size > _LARGEST_SOLVED:
            return Formulas(title, left_out=count)
        listed = (Statement(name, left, Layout.of_transform(v.expr())) for name, left, v in values)
        return sheet.place_some(title, listed, count)

    return WindowSteps(
        kind="window",
        imax=size,
        diagram=diagram([(n,) for n in states], jumps, sheet.notation)
        if size <= _LARGEST_DRAWN
        else None,
        stationary=some(
            "stationary",
            size + 1,
            ((f"p{n}", own(f"p_{{{n}}}"), palm.stationary[n]) for n in states),
        ),
        intensity=some(
            "intensity", 1, (("intensity", rf"\hat{{{lam}}}", each.intensity) for each in [palm])
        ),
        reversed_rates=some(
            "reversed-rates",
            len(palm.rates),
            (
                (f"Q_reversed[{j}, {i}]", own(f"Q'_{{{j},{i}}}"), palm.reversed_rates[j, i])
                for i, j in sorted(palm.rates, key=lambda jump: jump[::-1])
            ),
        ),
        jump_probabilities=some(
            "palm-probabilities",
            size,
            (
                (f"palm{n}", own(rf"p^\circ_{{{n},n}}"), palm.jump_probability(n, 0))
                for n in states[1:]
            ),
        ),
        forward=some(
            "forward-parts",
            size + 1,
            (
                (f"h{n}(s)", own(rf"\tilde h_{{{n}}}") + f"({s})", palm.forward[n])
                for n in reversed(states)
            ),
        ),
        backward=some(
            "backward-parts",
            len(pairs),
            (
                (f"g{i}_{j}(s)", own(rf"\tilde g_{{{i},{j}}}") + f"({s})", palm.backward[j][i])
                for i, j in pairs
            ),
        ),
        delivered=some(
            "deliveries",
            size,
            ((f"A{n}(s)", own(f"A_{{{n}}}") + f"({s})", palm.delivered[n]) for n in range(size)),
        ),
        matrices=_matrices(palm, sheet),
        heavy_load=_heavy_load(size),
    )
