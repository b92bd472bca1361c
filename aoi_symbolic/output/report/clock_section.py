"""What a report says of an SHS with a clock without phases: its Markov renewal equations."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from ...algebra.constants import PolynomialRoot
from ...algebra.formulas.formula import Formula
from ...algebra.formulas.term_order import Variables
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import name_of, s
from ...analysis.formulas.renaming import RENAMED, giving_way
from ...distributions.regenerative.equations import Layer
from ...distributions.regenerative.exact import exactly
from ...distributions.regenerative.graph import RenewalGraph
from ...distributions.regenerative.layout import theorem_form
from ...solvers.regenerative.graphs import renewal_graph
from ...solvers.shs.tracing import Earlier
from ...spec.shs.system import Clock, HybridSystem
from ...spec.syntax.states import state_name
from ...spec.time_distributions.general import General, letters_of, moment_symbol
from ..latex.boxes import OWN, measured
from ..latex.escaping import escape
from ..latex.time_distributions import time_latex
from .own_letters import own_math
from .page_layout import PageLayout, PlacedFormulas, Statement
from .shs_equations import EquationBlock, legend_of
from .shs_section import ShsDescription, description

_MOST_PHASES = 60
"""The equations of more phases are not formed."""


class ClockTransform(NamedTuple):
    """In LaTeX: the name of a transform in the equations, its clock, and its time."""

    function: str
    mean: str
    clock: str
    time: str


@dataclass(frozen=True)
class ClockSection(ShsDescription):
    transforms: list[ClockTransform]
    examples: list[str]
    """What stands for each general time where numbers are needed."""
    tracing: int
    """The number of phases that trace an age."""
    equations: EquationBlock
    has_delays: bool
    has_only_delays: bool


def _generic_clocks(system: HybridSystem) -> list[Clock]:
    """Each clock with a general time. Those that share a name get numbers after it."""
    counts, seen, found = Counter(clock.name for clock in system.clocks), Counter[str](), []
    for name, time in system.clocks:
        seen[name] += 1
        own = f"{name}{seen[name]}" if counts[name] > 1 and time.is_fully_specified else name
        ring = Ring([moment_symbol(own, 1)])
        found.append(Clock(name, General((RationalFunction(ring, ring.generators[1]),), own)))
    return found


class _Equations:
    def __init__(self, graph: RenewalGraph, page: PageLayout, names: Sequence[str]) -> None:
        self._graph, self._page, self._names = graph, page, names

    def _unknown(self, letter: str, phase: int) -> sp.Expr:
        """As a function, it stands after its coefficient and differs from every parameter."""
        name, tex = (
            f"{letter}{phase + 1}",
            own_math(self._page.notation, f"{letter}_{{{phase + 1}}}"),
        )
        while name in self._names:
            name += "_"
        unknown = sp.Function(name)(s)
        self._page.unknowns[unknown] = measured(tex)
        return unknown

    def _statement(self, left: sp.Expr, terms: Sequence[tuple[sp.Expr, sp.Expr]]) -> Statement:
        right = sp.Add(*(weight * unknown for weight, unknown in terms))
        layout = Formula(right, Variables(frequencies=frozenset([s]), is_short=True))
        return Statement(str(left), self._page.unknowns[left].tex, giving_way(layout, self._names))

    def statements(self) -> list[Statement]:
        """For each phase: its inflow if a period can start in it, and its y and k if used."""
        graph, found = self._graph, []
        phases = list(enumerate(graph.phases))
        entries = graph.entries(range(len(phases)))
        kernels, arithmetic = exactly(
            lambda own: [Layer(graph, own, s).kernels(i) for i in entries], keeps_whole=True
        )
        for j, phase in phases:
            if j in entries:
                inflow = [(p.fresh[j], self._unknown("y", i)) for i, p in phases if j in p.fresh]
                inflow += [(p.expiry[j], self._unknown("k", i)) for i, p in phases if j in p.expiry]
                found.append(self._statement(self._unknown("w", j), inflow))
            uses = (
                phase.fresh or phase.over_time or j < graph.states,
                phase.expiry or phase.at_expiry,
            )
            for which, letter in enumerate("yk"):
                rows = (
                    (i, row[j][which]) for i, row in zip(entries, kernels, strict=True) if j in row
                )
                if uses[which]:
                    terms = [(theorem_form(v, arithmetic), self._unknown("w", i)) for i, v in rows]
                    found.append(self._statement(self._unknown(letter, j), terms))
        return found

    def total(self) -> Statement:
        notation, left = self._page.notation, sp.Function("lst")(s)
        self._page.unknowns[left] = measured(rf"\tilde {notation.letter('f')}({notation.tex('s')})")
        phases = enumerate(self._graph.phases)
        return self._statement(left, [(p.over_time, self._unknown("y", i)) for i, p in phases])


def _meanings(system: HybridSystem, positions: Sequence[Earlier]) -> Iterator[str]:
    def state(number: int) -> list[str]:
        return [state_name(system.states[number])] if len(system.states) > 1 else []

    for number in range(len(system.states)):
        yield f"({', '.join([*state(number), '{}'])})"
    for position in positions:
        sets = position.sets if system.combination else [position.ages]
        listed = ("{" + ", ".join(system.ages[age] for age in sorted(ages)) + "}" for ages in sets)
        yield f"({', '.join([*state(position.state), *listed])})"


def _block(
    system: HybridSystem, graph: RenewalGraph, positions: Sequence[Earlier], page: PageLayout
) -> EquationBlock:
    size = len(graph.phases)
    if size > _MOST_PHASES or system.branches or graph.decays.has(PolynomialRoot):
        return EquationBlock(0, [], PlacedFormulas("renewal"), PlacedFormulas("renewal-sum"))
    equations = _Equations(graph, page, [*map(name_of, system.ring.parameters)])
    statements = equations.statements()
    placed = page.place_some("renewal", statements, len(statements), as_written=True, most=560)
    meanings = list(_meanings(system, positions))
    legend = legend_of(placed, meanings, page, "renewal: what its phases stand for")
    total = page.place_some("renewal-sum", [equations.total()], 1, as_written=True)
    return EquationBlock(size, legend, placed, total)


def clock_section(system: HybridSystem, page: PageLayout) -> ClockSection:
    notation, names = page.notation, [*map(name_of, system.ring.parameters)]
    generic, transforms = _generic_clocks(system), []
    pairs = [] if system.branches else zip(system.clocks, generic, strict=True)
    for (name, time), (_, general) in pairs:
        assert isinstance(general, General)
        function = letters_of(general.clock).function
        function = notation.tex(OWN + function + (RENAMED if function in names else ""))
        mean = notation.tex(moment_symbol(general.clock, 1).name)
        tex = time_latex(time.name, time.exprs, notation)
        transforms.append(ClockTransform(function, mean, escape(name), tex))
    graph, positions = renewal_graph(replace(system, clocks=tuple(generic)), "age")
    times = [term for time in system.times.values() for term in time.summands if not term.phases]
    examples = (time.example() for time in times if not time.is_fully_specified)
    bounded = [bool(time.example().ends) for time in times]
    return ClockSection(
        kind="clocks",
        **description(system, page),
        transforms=transforms,
        examples=[time_latex(time.name, time.exprs, notation) for time in examples],
        tracing=len(graph.tracing),
        equations=_block(system, graph, positions, page),
        has_delays=bool(any(bounded) or system.as_written.tests) and system.is_fully_specified,
        has_only_delays=all(bounded) and system.is_fully_specified,
    )
