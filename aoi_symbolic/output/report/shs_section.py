"""What a report says of an SHS: its state diagram, its transition table and its equations."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

from ...algebra.polynomials import short_work
from ...analysis.short_forms.signs import as_probabilities
from ...errors import LimitError, printable
from ...solvers.shs.several_ages import SeveralAgesSolver
from ...solvers.shs.stationary import stationary_of
from ...solvers.shs.time_reversal import ReversedChain
from ...spec.shs.system import HybridSystem, ShsTransition
from ...spec.syntax.states import state_name
from ..latex.boxes import name_box
from ..latex.environments import inline
from ..latex.escaping import escape
from .page_layout import PageLayout, PlacedFormulas
from .section import ModelSection
from .shs_equations import EquationBlock, ShsEquations
from .state_diagram import Diagram, diagram, short_names

_MOST_LINES = 44
"""The greatest number of lines in the transition table."""
_RATE_WIDTH, _LABEL_WIDTH = 130, 45


class TransitionRow(NamedTuple):
    """A transition in LaTeX. Each assignment is an age, and the ages whose least it becomes."""

    source: str
    target: str
    rate: str
    assignments: list[tuple[str, list[str]]]


@dataclass(frozen=True)
class ShsDescription(ModelSection):
    states: int
    variables: list[str]
    """The state variables in LaTeX math."""
    symbols: list[tuple[str, str]]
    """Where the diagram has symbols for the states: each with its name."""
    ages: list[str]
    transitions: list[TransitionRow]
    transition_count: int
    diagram: Diagram | None
    is_slotted: bool


@dataclass(frozen=True)
class SeveralAgesSection(ShsDescription):
    terms: list[tuple[str, list[str]]]
    """Each as its weight in LaTeX math, and the ages whose least it is."""
    term_count: int
    is_greatest: bool
    phases: int


@dataclass(frozen=True)
class ShsSection(ShsDescription):
    observed: str
    never_jumps_up: bool
    phases: int
    stationary: PlacedFormulas
    balance: PlacedFormulas
    age: EquationBlock
    delivery: EquationBlock | None
    peak: EquationBlock | None
    """The equations of the peak age. Like `delivery`, they are None past the limit on phases."""


def _assignments(system: HybridSystem, transition: ShsTransition) -> list[tuple[str, list[str]]]:
    return [
        (escape(system.ages[age]), [escape(system.ages[source]) for source in sorted(sources)])
        for age, sources in transition.resets.items()
    ]


def _transitions(
    system: HybridSystem, page: PageLayout
) -> tuple[list[TransitionRow], list[tuple[int, int, str]]]:
    """The rows of the table, as many as fit a page, and the arrows of the diagram."""
    names, rows, arrows, lines = [escape(state_name(q)) for q in system.states], [], [], 0
    for number, transition in enumerate(system.transitions, 1):
        rate, assignments = transition.rate.expr(), _assignments(system, transition)
        rate = as_probabilities(rate) if system.is_slotted else rate
        box = inline(rate, flat=True, notation=page.notation)
        label = f"${box.tex}$" if box.width < _LABEL_WIDTH else f"no.~{number}"
        arrows.append((transition.source, transition.target, label))
        lengths = [len(names[transition.source]), len(names[transition.target]), box.width / 12]
        lengths.append(sum(len(age) + 4 + len(", ".join(of)) for age, of in assignments) / 3)
        lines += 1 + int(max(lengths) / 12)
        if lines <= _MOST_LINES:
            is_short = box.width < _RATE_WIDTH
            cell = f"${box.tex}$" if is_short else page.writer.cell(rate, _RATE_WIDTH).tex
            rows.append(
                TransitionRow(names[transition.source], names[transition.target], cell, assignments)
            )
    return rows, arrows


def _description(system: HybridSystem, page: PageLayout) -> dict[str, Any]:
    """The fields of a `ShsDescription`, without its kind."""
    short = short_names(system.states, page.notation)
    names = [escape(state_name(q)) for q in system.states]
    rows, arrows = _transitions(system, page)
    return {
        "states": len(names),
        "variables": [name_box(name).tex for name in system.variables],
        "symbols": list(zip(short, names, strict=True))[:_MOST_LINES] if short != names else [],
        "ages": [escape(age) for age in system.ages],
        "is_slotted": system.is_slotted,
        "transitions": rows,
        "transition_count": len(system.transitions),
        "diagram": diagram(
            system.states, arrows, page.notation, has_variables=bool(system.variables)
        ),
    }


def several_ages_section(system: HybridSystem, page: PageLayout) -> SeveralAgesSection:
    combination, terms = system.combination, []
    assert combination is not None
    for ages, weight in list(combination.weights.items())[:_MOST_LINES]:
        factor = inline(weight.expr(), flat=True, notation=page.notation)
        tex = factor.tex if factor.width < _RATE_WIDTH else r"\dots"
        terms.append((tex, [escape(system.ages[age]) for age in sorted(ages)]))
    return SeveralAgesSection(
        kind="joint",
        **_description(system, page),
        terms=terms,
        term_count=len(combination.weights),
        is_greatest=combination.is_maximum,
        phases=len(SeveralAgesSolver(system).explore("age").graph.phases),
    )


def shs_section(system: HybridSystem, page: PageLayout) -> ShsSection:
    reversal = ReversedChain(system)
    short = short_names(system.states, page.notation)
    names = [escape(state_name(q)) for q in system.states]
    description, has_symbols = _description(system, page), short != names
    subscripts = [name.strip("$") if has_symbols else rf"\text{{{name}}}" for name in short]
    equations = ShsEquations(reversal, page, subscripts)
    balance = stationary = PlacedFormulas("stationary", left_out=1)
    if len(names) > 1:
        balance = equations.balance()
        probabilities = cache(partial(stationary_of, system))  # The page may have no room for them.
        solved = (
            equations.statement(equations.probability(state), probabilities()[state].expr())
            for state in range(len(names))
        )
        with short_work():
            stationary = page.place_some("stationary", solved, len(names))
    age, delivery, peak = equations.age(), None, None
    with suppress(LimitError):
        delivery, peak = equations.deliveries(is_peak=False), equations.deliveries(is_peak=True)
    if page.file and len(names) > 1:
        lines = (f"# pi_({n}): {printable(state_name(q))}" for n, q in enumerate(system.states, 1))
        page.note("the states", lines)
    return ShsSection(
        kind="slotted" if system.is_slotted else "chain",
        **description,
        observed=escape(system.ages[system.observed]),
        never_jumps_up=reversal.never_jumps_up,
        phases=age.size,
        stationary=stationary,
        balance=balance,
        age=age,
        delivery=delivery,
        peak=peak,
    )
