"""What a report says of a Markov chain: its diagram, its transitions and its equations."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..algebra.polynomials import short_work
from ..derivation.backward import BackwardWalk
from ..derivation.chain import Chain, Jump
from ..derivation.joint import JointWalk
from ..errors import LimitError
from ..printing.diagram import Diagram, diagram, short_names
from ..printing.latex_boxes import name_box
from ..printing.latex_output import inline
from ..printing.latex_text import escape
from ..printing.plain import printable
from ..printing.sheet import Formulas, Sheet
from ..reading.states import state_name
from ..shortening.signs import as_probabilities
from .route import Steps
from .walk_equations import Walk, WalkEquations

_MOST_LINES = 44
"""Those of the table of transitions."""
_RATE_WIDTH, _LABEL_WIDTH = 130, 45


class Row(NamedTuple):
    """A transition in LaTeX. Each assignment is an age, and the ages whose least it becomes."""

    source: str
    target: str
    rate: str
    assignments: list[tuple[str, list[str]]]


@dataclass(frozen=True)
class ChainDescription(Steps):
    states: int
    variables: list[str]
    """In LaTeX math."""
    symbols: list[tuple[str, str]]
    """Where the diagram has symbols for the states: each with its name."""
    ages: list[str]
    transitions: list[Row]
    transition_count: int
    diagram: Diagram | None
    is_slotted: bool


@dataclass(frozen=True)
class JointSteps(ChainDescription):
    terms: list[tuple[str, list[str]]]
    """Each as its weight in LaTeX math, and the ages whose least it is."""
    term_count: int
    is_greatest: bool
    phases: int


@dataclass(frozen=True)
class ChainSteps(ChainDescription):
    observed: str
    never_jumps_up: bool
    phases: int
    stationary: Formulas
    balance: Formulas
    age: Walk
    delivery: Walk | None
    peak: Walk | None
    """These two are None if they are past the limit on phases."""


def _assignments(chain: Chain, jump: Jump) -> list[tuple[str, list[str]]]:
    return [
        (escape(chain.ages[age]), [escape(chain.ages[source]) for source in sorted(sources)])
        for age, sources in jump.assigns.items()
    ]


def _transitions(
    chain: Chain, sheet: Sheet, is_slotted: bool
) -> tuple[list[Row], list[tuple[int, int, str]]]:
    """The rows of the table, as many as fit a page, and the arrows of the diagram."""
    names, rows, arrows, lines = [escape(state_name(q)) for q in chain.states], [], [], 0
    for number, jump in enumerate(chain.jumps, 1):
        rate, assignments = jump.rate.expr(), _assignments(chain, jump)
        rate = as_probabilities(rate) if is_slotted else rate
        box = inline(rate, flat=True, notation=sheet.notation)
        label = f"${box.tex}$" if box.width < _LABEL_WIDTH else f"no.~{number}"
        arrows.append((jump.source, jump.target, label))
        lengths = [len(names[jump.source]), len(names[jump.target]), box.width / 12]
        lengths.append(sum(len(age) + 4 + len(", ".join(of)) for age, of in assignments) / 3)
        lines += 1 + int(max(lengths) / 12)
        if lines <= _MOST_LINES:
            is_short = box.width < _RATE_WIDTH
            cell = f"${box.tex}$" if is_short else sheet.writer.cell(rate, _RATE_WIDTH).tex
            rows.append(Row(names[jump.source], names[jump.target], cell, assignments))
    return rows, arrows


def _description(chain: Chain, sheet: Sheet, is_slotted: bool) -> dict[str, Any]:
    """The fields of a `ChainDescription`, without its kind."""
    short = short_names(chain.states, sheet.notation)
    names = [escape(state_name(q)) for q in chain.states]
    rows, arrows = _transitions(chain, sheet, is_slotted)
    return {
        "states": len(names),
        "variables": [name_box(name).tex for name in chain.variables],
        "symbols": list(zip(short, names, strict=True))[:_MOST_LINES] if short != names else [],
        "ages": [escape(age) for age in chain.ages],
        "is_slotted": is_slotted,
        "transitions": rows,
        "transition_count": len(chain.jumps),
        "diagram": diagram(
            chain.states, arrows, sheet.notation, has_variables=bool(chain.variables)
        ),
    }


def joint_steps(walk: JointWalk, sheet: Sheet, is_slotted: bool) -> JointSteps:
    chain, terms = walk.chain, []
    for ages, weight in list(walk.observed.weights.items())[:_MOST_LINES]:
        factor = inline(weight.expr(), flat=True, notation=sheet.notation)
        tex = factor.tex if factor.width < _RATE_WIDTH else r"\dots"
        terms.append((tex, [escape(chain.ages[age]) for age in sorted(ages)]))
    return JointSteps(
        kind="joint",
        **_description(chain, sheet, is_slotted),
        terms=terms,
        term_count=len(walk.observed.weights),
        is_greatest=walk.observed.is_greatest,
        phases=len(walk.phases),
    )


def chain_steps(walk: BackwardWalk, sheet: Sheet, is_slotted: bool) -> ChainSteps:
    chain = walk.chain
    short = short_names(chain.states, sheet.notation)
    names = [escape(state_name(q)) for q in chain.states]
    description, has_symbols = _description(chain, sheet, is_slotted), short != names
    subscripts = [name.strip("$") if has_symbols else rf"\text{{{name}}}" for name in short]
    equations = WalkEquations(walk, sheet, subscripts, is_slotted)
    balance = stationary = Formulas("stationary", left_out=1)
    if len(names) > 1:
        balance = equations.balance()
        solved = (
            equations.statement(equations.probability(state), chain.stationary[state].expr())
            for state in range(len(names))
        )
        with short_work():
            stationary = sheet.place_some("stationary", solved, len(names))
    age, delivery, peak = equations.age(), None, None
    with suppress(LimitError):
        delivery, peak = equations.deliveries(is_peak=False), equations.deliveries(is_peak=True)
    if sheet.file and len(names) > 1:
        lines = (f"# pi_({n}): {printable(state_name(q))}" for n, q in enumerate(chain.states, 1))
        sheet.note("the states", lines)
    return ChainSteps(
        kind="slotted" if is_slotted else "chain",
        **description,
        observed=escape(chain.ages[chain.observed]),
        never_jumps_up=walk.never_jumps_up,
        phases=age.size,
        stationary=stationary,
        balance=balance,
        age=age,
        delivery=delivery,
        peak=peak,
    )
