"""What a report says of a window: the steps of Rizk and Le Boudec, and its limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import sympy as sp

from ...algebra.formulas.digits import decimal_text
from ...algebra.formulas.formula import Formula
from ...algebra.rational_function import RationalFunction
from ...solvers.palm.matrix_form import Matrix, PalmMatrices
from ...solvers.palm.step4_palm_inversion import PalmInversion
from ..latex.boxes import Box
from ..latex.environments import inline
from .own_letters import own_math
from .page_layout import PageLayout, PlacedFormulas, Statement
from .section import ModelSection
from .state_diagram import Diagram, diagram

_LARGEST_DRAWN = 6
_LARGEST_SOLVED = 4
"""Beyond it, the recursions say more than their solutions would, and those are not formed."""
_LARGEST_MATRIX = 10
_LEFT_SIDE, _COLUMN_GAP = 55, 10


@dataclass(frozen=True)
class PalmSection(ModelSection):
    imax: int
    diagram: Diagram | None
    stationary: PlacedFormulas
    intensity: PlacedFormulas
    reversed_rates: PlacedFormulas
    jump_probabilities: PlacedFormulas
    forward: PlacedFormulas
    backward: PlacedFormulas
    delivered: PlacedFormulas
    matrices: dict[str, str]
    """Those of the paper's matrices that fit the page, in LaTeX."""
    heavy_load: str
    """In LaTeX, the mean age at an infinite rate of updates, in mean delays."""


def _matrices(palm: PalmInversion, page: PageLayout) -> dict[str, str]:
    if palm.imax >= _LARGEST_MATRIX:
        return {}
    exact, states, fitting = PalmMatrices(palm), range(palm.imax + 1), {}

    def entry(matrix: Matrix, place: tuple[int, int]) -> Box:
        value = matrix[place].expr() if place in matrix else sp.S.Zero
        return inline(Formula.of_transform(value), notation=page.notation)

    for name, matrix in {"Phi": exact.system(), "Lambda": exact.undone_arrivals()}.items():
        rows = [[entry(matrix, (i, j)) for j in states] for i in states]
        width = sum(
            max(box.width for box in column) + _COLUMN_GAP for column in zip(*rows, strict=True)
        )
        if width + _LEFT_SIDE <= page.width:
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


def palm_section(palm: PalmInversion, page: PageLayout) -> PalmSection:
    size, states = palm.imax, range(palm.imax + 1)
    lam, mu, s = (page.notation.tex(name) for name in ("lam", "mu", "s"))
    own = partial(own_math, page.notation)
    pairs = [(before, after) for after in range(size) for before in range(after + 1, size + 1)]
    jumps = [(i, j, f"${mu}$" if j < i else f"${lam}$") for i, j in palm.rates]

    def some(
        title: str, count: int, values: Iterable[tuple[str, str, RationalFunction]]
    ) -> PlacedFormulas:
        if size > _LARGEST_SOLVED:
            return PlacedFormulas(title, left_out=count)
        listed = (Statement(name, left, Formula.of_transform(v.expr())) for name, left, v in values)
        return page.place_some(title, listed, count)

    return PalmSection(
        kind="window",
        imax=size,
        diagram=diagram([(n,) for n in states], jumps, page.notation)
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
        matrices=_matrices(palm, page),
        heavy_load=_heavy_load(size),
    )
