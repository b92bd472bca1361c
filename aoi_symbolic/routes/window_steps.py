"""What a report says of a window: the steps of Rizk and Le Boudec."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..algebra.ratio import Ratio
from ..derivation.palm_inversion import PalmInversion
from ..printing.diagram import Diagram, diagram
from ..printing.layout import Layout
from ..printing.sheet import Formulas, Sheet
from .route import Steps

_LARGEST_DRAWN = 6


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


def window_steps(palm: PalmInversion, sheet: Sheet) -> WindowSteps:
    size, states = palm.imax, range(palm.imax + 1)
    pairs = [(before, after) for after in range(size) for before in range(after + 1, size + 1)]
    jumps = [(i, j, r"$\mu$" if j < i else r"$\lambda$") for i, j in palm.rates]

    def some(title: str, count: int, values: Iterable[tuple[str, Ratio]]) -> Formulas:
        equations = ((left, Layout.of_transform(value.expr())) for left, value in values)
        return sheet.place_some(title, equations, count)

    return WindowSteps(
        kind="window",
        imax=size,
        diagram=diagram([(n,) for n in states], jumps) if size <= _LARGEST_DRAWN else None,
        stationary=some(
            "The stationary law", size + 1, ((f"p_{{{n}}}", palm.stationary[n]) for n in states)
        ),
        intensity=sheet.place("The intensity", [(r"\hat\lambda", palm.intensity.expr())]),
        reversed_rates=some(
            "The reversed rates",
            len(palm.rates),
            ((f"Q'_{{{i},{j}}}", rate) for (i, j), rate in sorted(palm.reversed_rates.items())),
        ),
        jump_probabilities=some(
            "The Palm probabilities",
            size,
            ((rf"p^\circ_{{{n},n}}", palm.jump_probability(n, 0)) for n in states[1:]),
        ),
        forward=some(
            "The forward parts",
            size + 1,
            ((rf"\tilde h_{{{n}}}(s)", palm.forward[n]) for n in reversed(states)),
        ),
        backward=some(
            "The backward parts",
            len(pairs),
            ((rf"\tilde g_{{{i},{j}}}(s)", palm.backward[j][i]) for i, j in pairs),
        ),
        delivered=some(
            "The sums over deliveries",
            size,
            ((f"A_{{{n}}}(s)", palm.delivered[n]) for n in range(size)),
        ),
    )
