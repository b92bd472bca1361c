"""What a report says of a Markov chain: its diagram, its transitions and its stationary law."""

from dataclasses import dataclass
from typing import NamedTuple

from ..derivation.backward import BackwardWalk
from ..derivation.chain import Chain, Jump
from ..printing.diagram import Diagram, diagram, short_names
from ..printing.latex_output import LatexWriter, inline
from ..printing.latex_text import escape
from ..printing.sheet import Formulas, Sheet
from ..reading.states import state_name
from .route import Steps

_MOST_TRANSITIONS = 400
_RATE_WIDTH, _LABEL_WIDTH = 130, 45


class Row(NamedTuple):
    """A transition in LaTeX. Each assignment is an age, and the ages whose least it becomes."""

    source: str
    target: str
    rate: str
    assignments: list[tuple[str, list[str]]]


@dataclass(frozen=True)
class ChainSteps(Steps):
    states: int
    symbols: list[tuple[str, str]]
    """Where the diagram has symbols for the states: each with its name."""
    ages: list[str]
    observed: str
    transitions: list[Row]
    transition_count: int
    diagram: Diagram | None
    never_jumps_up: bool
    phases: int
    stationary: Formulas


def _assignments(chain: Chain, jump: Jump) -> list[tuple[str, list[str]]]:
    return [
        (escape(chain.ages[age]), [escape(chain.ages[source]) for source in sorted(sources)])
        for age, sources in jump.assigns.items()
    ]


def chain_steps(walk: BackwardWalk, sheet: Sheet) -> ChainSteps:
    chain, writer = walk.chain, LatexWriter()
    short, names = short_names(chain.states), [escape(state_name(q)) for q in chain.states]
    rows, arrows = [], []
    for number, jump in enumerate(chain.jumps, 1):
        rate = jump.rate.expr()
        box = inline(rate, flat=True)
        label = f"${box.tex}$" if box.width < _LABEL_WIDTH else f"no.~{number}"
        arrows.append((jump.source, jump.target, label))
        if number <= _MOST_TRANSITIONS:
            cell = f"${box.tex}$" if box.width < _RATE_WIDTH else writer.cell(rate, _RATE_WIDTH)
            rows.append(
                Row(names[jump.source], names[jump.target], cell, _assignments(chain, jump))
            )
    has_symbols = short != names
    subscripts = [name.strip("$") if has_symbols else rf"\text{{{name}}}" for name in short]
    probabilities = zip(subscripts, chain.stationary, strict=True)
    return ChainSteps(
        kind="chain",
        states=len(names),
        symbols=list(zip(short, names, strict=True)) if has_symbols else [],
        ages=[escape(age) for age in chain.ages],
        observed=escape(chain.ages[chain.observed]),
        transitions=rows,
        transition_count=len(chain.jumps),
        diagram=diagram(chain.states, arrows),
        never_jumps_up=walk.never_jumps_up,
        phases=len(walk.age.moves),
        stationary=sheet.place_some(
            "The stationary law",
            ((rf"\pi_{{{q}}}", p.expr()) for q, p in probabilities),
            len(names),
        ),
    )
