"""The balance equations of an SHS, and those of its time-reversed chain, for a report."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import Formula
from ...algebra.formulas.term_order import Variables
from ...algebra.inversion import z_of
from ...algebra.polynomials import common_denominator
from ...algebra.rational_function import RationalFunction, summed
from ...algebra.symbols import name_of, s
from ...analysis.short_forms.signs import as_probabilities
from ...errors import printable
from ...solvers.shs.time_reversal import (
    AgeComparison,
    Moves,
    Phase,
    Position,
    ReversedChain,
    speed_at,
)
from ...spec.shs.system import Ages
from ...spec.syntax.states import state_name
from ..latex.boxes import measured
from ..latex.escaping import escape
from .own_letters import own_math
from .page_layout import PageLayout, PlacedFormulas, Statement

_LONGEST_LEGEND = 900
"""The greatest length of a legend, in characters."""


class EquationBlock(NamedTuple):
    """`legend` says in LaTeX what each printed equation belongs to."""

    size: int
    legend: list[str]
    equations: PlacedFormulas
    total: PlacedFormulas


def legend_of(
    equations: PlacedFormulas, meanings: Sequence[str], page: PageLayout, title: str
) -> list[str]:
    """The meanings of the printed unknowns. If the page lacks some, the file gets them all."""
    printed = meanings[: len(meanings) - equations.left_out]
    legend = [*map(escape, printed)] if sum(map(len, printed)) <= _LONGEST_LEGEND else []
    if equations.entry or (equations.tex and not legend):
        page.note(title, (f"# {n}: {printable(text)}" for n, text in enumerate(meanings, 1)))
    return legend


@dataclass(frozen=True)
class ShsEquations:
    reversal: ReversedChain
    page: PageLayout
    subscripts: Sequence[str]
    """The subscripts of the states, in LaTeX."""

    @cached_property
    def _variable(self) -> sp.Symbol:
        return z_of(self.reversal.system.ring) if self.reversal.system.is_slotted else s

    def _unknown(self, name: str, tex: str, *arguments: sp.Symbol) -> sp.Expr:
        """As a function, it stands after its coefficient and differs from every parameter."""
        while name in map(name_of, self.reversal.system.ring.parameters):
            name += "_"
        unknown = sp.Function(name)(*arguments)
        self.page.unknowns[unknown] = measured(tex)
        return unknown

    def probability(self, state: int) -> sp.Expr:
        if len(self.subscripts) == 1:
            return sp.S.One
        pi = self.page.notation.letter(r"\pi", has_subscript=True)
        return self._unknown("pi_", f"{pi}_{{{self.subscripts[state]}}}", sp.Integer(state + 1))

    def _transform(self, letter: str, number: int | None = None) -> sp.Expr:
        index = "" if number is None else f"_{{{number}}}"
        notation = self.page.notation
        tex = f"{own_math(notation, letter + index)}({notation.tex(self._variable.name)})"
        return self._unknown(f"{letter}{number or ''}", tex, self._variable)

    def statement(self, unknown: sp.Expr, right: sp.Expr) -> Statement:
        right = as_probabilities(right) if self.reversal.system.is_slotted else right
        layout = Formula(right, Variables(frequencies=frozenset([self._variable]), is_short=True))
        return Statement(str(unknown), self.page.unknowns[unknown].tex, layout)

    def _solved_for(
        self, unknown: sp.Expr, rate: RationalFunction, inflow: Mapping[sp.Expr, RationalFunction]
    ) -> Statement:
        """From `rate * unknown = inflow`, in which a loop brings the unknown in again."""
        others = {other: r for other, r in inflow.items() if other != unknown}
        net = rate - inflow.get(unknown, 0)
        whole = lcm(*(common_denominator(each.poly) for each in (net, *others.values())))
        number, below = (net * whole).expr().as_coeff_Mul()
        above = _combination({other: r * whole for other, r in others.items()})
        if below.is_Add:  # It is plainer to read with its number multiplied in.
            number, below = sp.S.One, sp.expand(number * below)
        return self.statement(unknown, sp.Mul(1 / number, above, 1 / below))

    def _after_a_slot(
        self,
        unknown: sp.Expr,
        leaving: RationalFunction,
        speed: RationalFunction,
        inflow: Mapping[sp.Expr, RationalFunction],
    ) -> Statement:
        """Solve `unknown = z**speed * (inflow + (1 - leaving) * unknown)` for the unknown."""
        others = {other: r for other, r in inflow.items() if other != unknown}
        staying = (1 - leaving + inflow.get(unknown, 0)).expr()
        z = self._variable ** speed.expr()
        return self.statement(unknown, z * _combination(others) / (1 - staying * z))

    def balance(self) -> PlacedFormulas:
        system = self.reversal.system

        def statements() -> Iterator[Statement]:
            for state, transitions in enumerate(system.entering):
                inflow = summed(
                    (transition.rate, self.probability(transition.source))
                    for transition in transitions
                )
                yield self._solved_for(self.probability(state), system.total_rates[state], inflow)

        return self.page.place_some("balance", statements(), len(system.states), as_written=True)

    @cached_property
    def _phases(self) -> dict[Position, int]:
        running = (phase for phase in self.reversal.phases if phase.ages)
        return {phase: number for number, phase in enumerate(running, 1)}

    def _of_phase(self, phase: Position) -> sp.Expr:
        return (
            self._transform("v", self._phases[phase])
            if phase.ages
            else self.probability(phase.state)
        )

    def age(self) -> EquationBlock:
        one = RationalFunction.constant(self.reversal.system.ring, 1)
        starts = [(one, phase) for phase in self.reversal.starts]
        left = rf"\tilde {self.page.notation.letter('f')}({self.page.notation.tex('s')})"
        whole = (
            self._transform("G")
            if self.reversal.system.is_slotted
            else self._unknown("lst", left, s)
        )
        graph = {phase: self.reversal.phases[phase] for phase in self.reversal.phases if phase.ages}
        return self._block("age-walk", whole, starts, graph.items(), self._of_phase)

    def deliveries(self, is_peak: bool) -> EquationBlock:
        """A comparison that the new value wins ends, or for the peak age traces the old value."""
        starts, comparisons = self.reversal.deliveries
        numbers = {
            position: n
            for n, position in enumerate((position for position in comparisons if position.ages), 1)
        }
        letter = "w" if is_peak else "u"

        def unknown(position: Position) -> sp.Expr:
            assert isinstance(position, AgeComparison)
            if position.ages:
                return self._transform(letter, numbers[position])
            return self._of_phase(Phase(position.state, position.old if is_peak else frozenset()))

        title, graph = (
            "peak-walk" if is_peak else "delivery-walk",
            [(r, comparisons[r]) for r in numbers],
        )
        return self._block(title, self._transform(letter.upper()), starts, graph, unknown)

    def _block(
        self,
        title: str,
        whole: sp.Expr,
        starts: Moves,
        graph: Iterable[tuple[Position, Moves]],
        unknown: Callable[[Position], sp.Expr],
    ) -> EquationBlock:
        rows, system = list(graph), self.reversal.system

        def statements() -> Iterator[Statement]:
            for position, moves in rows:
                own, rate = unknown(position), system.total_rates[position.state]
                inflow = summed((r, unknown(to)) for r, to in moves)
                speed = speed_at(system, position)
                if system.is_slotted:
                    yield self._after_a_slot(own, rate, speed, inflow)
                else:
                    growth = RationalFunction.variable(system.ring) * speed
                    yield self._solved_for(own, growth + rate, inflow)

        equations = self.page.place_some(title, statements(), len(rows), as_written=True)
        meanings = [self._meaning(position) for position, _ in rows]
        legend = legend_of(equations, meanings, self.page, f"{title}: what its unknowns stand for")
        total = self.statement(whole, _combination(summed((r, unknown(to)) for r, to in starts)))
        return EquationBlock(
            len(rows),
            legend,
            equations,
            self.page.place_some(f"{title}-sum", [total], 1, as_written=True),
        )

    def _meaning(self, position: Position) -> str:
        system = self.reversal.system

        def listed(ages: Ages) -> str:
            return "{" + ", ".join(system.ages[age] for age in sorted(ages)) + "}"

        state = [state_name(system.states[position.state])] if len(system.states) > 1 else []
        sets = (
            [position.ages, position.old]
            if isinstance(position, AgeComparison)
            else [position.ages]
        )
        return f"({', '.join([*state, *map(listed, sets)])})"


def _combination(weights: Mapping[sp.Expr, RationalFunction]) -> sp.Expr:
    return sp.Add(*(weight.expr() * unknown for unknown, weight in weights.items()))
