"""What a report says of an SHS: its state diagram, its transition table and its equations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

from ... import limits
from ...algebra.polynomials import short_work
from ...algebra.rational_function import RationalFunction
from ...analysis.short_forms.signs import as_probabilities
from ...errors import LimitError, printable
from ...solvers.shs.several_ages import SeveralAgesSolver
from ...solvers.shs.stationary import stationary_of
from ...solvers.shs.time_reversal import ReversedChain
from ...spec.shs.immediate import vanishing_order
from ...spec.shs.live_ages import live_levels
from ...spec.shs.system import IMMEDIATE, Guard, HybridSystem, ShsTransition
from ...spec.syntax.states import state_name
from ..latex.boxes import name_box
from ..latex.environments import inline
from ..latex.escaping import escape
from ..latex.time_distributions import time_latex
from .page_layout import PageLayout, PlacedFormulas
from .section import ModelSection
from .shs_equations import EquationBlock, ShsEquations
from .state_diagram import Diagram, diagram, short_names

_MOST_SOLVED_STATES = 300
_MOST_MOVES = 300_000
"""The equations of a time-reversed chain with more moves are left out."""
_MOST_LINES = 44
"""The greatest number of lines in the transition table."""
_RATE_WIDTH, _LABEL_WIDTH, _LABEL_LETTERS = 130, 45, 12
_RELATIONS = {"<=": r"\le", ">=": r"\ge"}


class TransitionRow(NamedTuple):
    """A transition in LaTeX. Each assignment is an age, and the ages whose least it becomes."""

    source: str
    target: str
    rate: str
    assignments: list[tuple[str, list[str]]]


class Reduction(NamedTuple):
    """The SHS that the solvers read, where that differs from the one that was written."""

    states: int
    staged: list[str]
    """The clocks whose stages it has in its states."""
    live: list[str]
    """The ages that guards read, which it has in its states too."""
    has_overlaps: bool
    symbols: list[tuple[str, str]]


@dataclass(frozen=True)
class ShsDescription(ModelSection):
    states: int
    variables: list[str]
    """The state variables in LaTeX math."""
    symbols: list[tuple[str, str]]
    """Where the diagram has symbols for the states: each with its name."""
    ages: list[str]
    observed: str
    terms: list[tuple[str, list[str]]]
    """Those of a combination: each as its weight in LaTeX math, and the ages whose least it is."""
    term_count: int
    is_greatest: bool
    transitions: list[TransitionRow]
    transition_count: int
    names: list[tuple[str, list[int]]]
    """Each name of a transition, with its rows in the table."""
    clocks: list[tuple[str, str]]
    """Each clock, with its time in LaTeX math."""
    guards: list[tuple[str, list[int]]]
    """Each condition on the ages in LaTeX, with its rows in the table."""
    speeds: list[tuple[str, str, list[str]]]
    """Each age and each speed other than 1 in LaTeX math, with the states in which it has that."""
    has_immediate: bool
    reduction: Reduction | None
    diagram: Diagram | None
    is_slotted: bool


@dataclass(frozen=True)
class SeveralAgesSection(ShsDescription):
    phases: int


@dataclass(frozen=True)
class ShsSection(ShsDescription):
    never_jumps_up: bool
    phases: int
    stationary: PlacedFormulas
    balance: PlacedFormulas
    age: EquationBlock | None
    delivery: EquationBlock | None
    peak: EquationBlock | None
    """The equations of the peak age. Like the two before, they are None if they are too many."""


def _assignments(system: HybridSystem, transition: ShsTransition) -> list[tuple[str, list[str]]]:
    """A clock that restarts is reset to 0, as an age is."""
    ages, clocks = system.ages, [clock.name for clock in system.clocks]
    rows = [(ages[age], [ages[i] for i in sorted(of)]) for age, of in transition.resets.items()]
    rows += [(clocks[clock], []) for clock in sorted(transition.restart)]
    rows += [(clocks[clock], [clocks[other]]) for clock, other in transition.takes_over.items()]
    return [(escape(name), [*map(escape, sources)]) for name, sources in rows]


def _trigger(system: HybridSystem, transition: ShsTransition) -> str:
    """The name of its clock, or "immediate"; empty if it has a rate or happens in a slot."""
    if transition.clock is None:
        return IMMEDIATE if transition.trigger == IMMEDIATE else ""
    return system.clocks[transition.clock].name


def _transitions(
    system: HybridSystem, transitions: Sequence[ShsTransition], page: PageLayout
) -> tuple[list[TransitionRow], list[tuple[int, int, str]]]:
    """The rows of the table, as many as fit a page, and the arrows of the diagram."""
    names, rows, arrows, lines = [escape(state_name(q)) for q in system.states], [], [], 0
    for number, transition in enumerate(transitions, 1):
        rate, assignments = transition.rate.expr(), _assignments(system, transition)
        trigger = _trigger(system, transition)
        rate = as_probabilities(rate) if system.is_slotted or trigger else rate
        box = inline(rate, flat=True, notation=page.notation)
        lengths = [len(names[transition.source]), len(names[transition.target]), box.width / 12]
        lengths.append(sum(len(age) + 4 + len(", ".join(of)) for age, of in assignments) / 3)
        lines += 1 + int(max(lengths) / 12)
        is_broken = box.width >= _RATE_WIDTH and lines <= _MOST_LINES
        cell = page.writer.cell(rate, _RATE_WIDTH).tex if is_broken else f"${box.tex}$"
        if trigger:
            cell = rf"\emph{{{escape(trigger)}}}" + ("" if rate == 1 else f" ({cell})")
        is_short = (
            box.width < _LABEL_WIDTH and len(trigger) <= _LABEL_LETTERS and not transition.guard
        )
        arrows.append((transition.source, transition.target, cell if is_short else f"no.~{number}"))
        if lines <= _MOST_LINES:
            rows.append(
                TransitionRow(names[transition.source], names[transition.target], cell, assignments)
            )
    return rows, arrows


def _short_names(system: HybridSystem, page: PageLayout) -> tuple[list[str], list[tuple[str, str]]]:
    """For each state, and the legend if they are symbols. Those of a reduced SHS have a prime."""
    is_reduced = system.written is not None and system.written.states != system.states
    short = short_names(system.states, page.notation, "'" if is_reduced else "")
    names = [escape(state_name(q)) for q in system.states]
    return short, list(zip(short, names, strict=True))[:_MOST_LINES] if short != names else []


def _terms(system: HybridSystem, page: PageLayout) -> list[tuple[str, list[str]]]:
    terms, weights = [], system.combination.weights if system.combination else {}
    for ages, weight in list(weights.items())[:_MOST_LINES]:
        factor = inline(weight.expr(), flat=True, notation=page.notation)
        tex = factor.tex if factor.width < _RATE_WIDTH else r"\dots"
        terms.append((tex, [escape(system.ages[age]) for age in sorted(ages)]))
    return terms


def _guard(system: HybridSystem, guard: Guard, page: PageLayout) -> str:
    def test(age: int, relation: str, threshold: RationalFunction) -> str:
        limit = inline(threshold.expr(), flat=True, notation=page.notation)
        tex = limit.tex if limit.width < _RATE_WIDTH else r"\dots"
        return rf"\emph{{{escape(system.ages[age])}}}~${_RELATIONS.get(relation, relation)} {tex}$"

    return ", or ".join(
        " and ".join(test(*each) for each in clause) for clause in guard[:_MOST_LINES]
    )


def _speeds(system: HybridSystem, page: PageLayout) -> list[tuple[str, str, list[str]]]:
    found: dict[tuple[int, str], list[str]] = {}
    for state in system.states:
        for age, speed in system.speeds.get(state, {}).items():
            tex = inline(speed.expr(), flat=True, notation=page.notation).tex
            found.setdefault((age, tex), []).append(escape(f"({state_name(state)})"))
    rows = sorted(found.items())[:_MOST_LINES]
    return [(escape(system.ages[age]), tex, states[:_MOST_LINES]) for (age, tex), states in rows]


def description(reduced: HybridSystem, page: PageLayout) -> dict[str, Any]:
    """The fields of a `ShsDescription` of the SHS as it was written, without its kind."""
    system, notation = reduced.as_written, page.notation
    vanishing = set(vanishing_order(system))
    possible = [
        t for t in system.transitions if t.clock is None or (t.rate and t.source not in vanishing)
    ]
    rows, arrows = _transitions(system, possible, page)
    names: dict[str, list[int]] = {}
    guards: dict[str, list[int]] = {}
    for number, transition in enumerate(possible[: len(rows)], 1):
        for name in transition.names:
            names.setdefault(escape(name), []).append(number)
        guards.setdefault(_guard(system, transition.guard, page), []).append(number)
    staged = [escape(name) for name, time in system.clocks if time.stage_count > 1]
    live = sorted({age for row in live_levels(system, lambda _: 1) for age in row})
    ages, symbols = [escape(system.ages[age]) for age in live], _short_names(reduced, page)[1]
    reduction = Reduction(len(reduced.states), staged, ages, bool(reduced.branches), symbols)
    return {
        "states": len(system.states),
        "variables": [name_box(name).tex for name in system.variables],
        "symbols": _short_names(system, page)[1],
        "ages": [escape(age) for age in system.ages],
        "observed": escape(system.ages[system.observed]),
        "terms": _terms(system, page),
        "term_count": len(system.observed_terms),
        "is_greatest": bool(system.combination and system.combination.is_maximum),
        "is_slotted": system.is_slotted,
        "transitions": rows,
        "transition_count": len(possible),
        "names": [(name, numbers) for name, numbers in names.items() if name],
        "clocks": [
            (escape(name), time_latex(t.name, t.exprs, notation)) for name, t in system.clocks
        ],
        "guards": [(guard, numbers) for guard, numbers in guards.items() if guard],
        "speeds": _speeds(system, page),
        "has_immediate": IMMEDIATE in system.triggers,
        "reduction": reduction if reduced.written else None,
        "diagram": diagram(system.states, arrows, notation, has_variables=bool(system.variables)),
    }


def several_ages_section(system: HybridSystem, page: PageLayout) -> SeveralAgesSection:
    phases = len(SeveralAgesSolver(system).explored("age")[0].graph.phases)
    return SeveralAgesSection(kind="joint", **description(system, page), phases=phases)


def shs_section(system: HybridSystem, page: PageLayout) -> ShsSection:
    reversal, described = ReversedChain(system), description(system, page)
    names, has_symbols = _short_names(system, page)
    subscripts = [name.strip("$") if has_symbols else rf"\text{{{name}}}" for name in names]
    equations = ShsEquations(reversal, page, subscripts)
    balance = stationary = PlacedFormulas("stationary", left_out=1)
    if len(names) > 1:
        balance = equations.balance()
    if 1 < len(names) <= _MOST_SOLVED_STATES:
        probabilities = cache(partial(stationary_of, system))  # The page may have no room for them.
        solved = (
            equations.statement(equations.probability(state), probabilities()[state].expr())
            for state in range(len(names))
        )
        with short_work():
            stationary = page.place_some("stationary", solved, len(names))
    age = delivery = peak = None
    with suppress(LimitError), limits.lowered(phases=_MOST_MOVES * len(names) // len(system.rates)):
        age = equations.age()
        if not system.speeds:
            delivery, peak = (equations.deliveries(is_peak) for is_peak in (False, True))
    if page.file and len(names) > 1:
        lines = (f"# pi_({n}): {printable(state_name(q))}" for n, q in enumerate(system.states, 1))
        page.note("the states", lines)
    return ShsSection(
        kind="slotted" if system.is_slotted else "chain",
        **described,
        never_jumps_up=not system.speeds and reversal.never_jumps_up,
        phases=age.size if age else 0,
        stationary=stationary,
        balance=balance,
        age=age,
        delivery=delivery,
        peak=peak,
    )
