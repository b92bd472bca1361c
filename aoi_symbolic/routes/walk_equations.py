"""A chain's own equations for a report: those of balance, and those of its backward walks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import NamedTuple

import sympy as sp

from ..algebra.inversion import z_of
from ..algebra.polynomials import common_denominator
from ..algebra.ratio import Ratio
from ..algebra.symbols import name_of, s
from ..derivation.backward import BackwardWalk, Moves, Phase, Position, Race
from ..derivation.chain import Ages, summed
from ..printing.latex_boxes import measured
from ..printing.latex_text import escape
from ..printing.layout import Layout
from ..printing.order import Variables
from ..printing.own_letters import own_math
from ..printing.plain import printable
from ..printing.sheet import Formulas, Sheet, Statement
from ..reading.states import state_name
from ..shortening.signs import as_probabilities

_LONGEST_LEGEND = 900
"""In characters."""


class Walk(NamedTuple):
    """`legend` says in LaTeX what each printed equation belongs to."""

    size: int
    legend: list[str]
    equations: Formulas
    total: Formulas


@dataclass(frozen=True)
class WalkEquations:
    walk: BackwardWalk
    sheet: Sheet
    subscripts: Sequence[str]
    """Those of the states, in LaTeX."""
    is_slotted: bool

    @cached_property
    def _variable(self) -> sp.Symbol:
        return z_of(self.walk.chain.ring) if self.is_slotted else s

    def _unknown(self, name: str, tex: str, *arguments: sp.Symbol) -> sp.Expr:
        """As a function, it stands after its coefficient and differs from every parameter."""
        while name in map(name_of, self.walk.chain.ring.parameters):
            name += "_"
        unknown = sp.Function(name)(*arguments)
        self.sheet.unknowns[unknown] = measured(tex)
        return unknown

    def probability(self, state: int) -> sp.Expr:
        if len(self.subscripts) == 1:
            return sp.S.One
        pi = self.sheet.notation.letter(r"\pi", has_subscript=True)
        return self._unknown("pi_", f"{pi}_{{{self.subscripts[state]}}}", sp.Integer(state + 1))

    def _transform(self, letter: str, number: int | None = None) -> sp.Expr:
        index = "" if number is None else f"_{{{number}}}"
        notation = self.sheet.notation
        tex = f"{own_math(notation, letter + index)}({notation.tex(self._variable.name)})"
        return self._unknown(f"{letter}{number or ''}", tex, self._variable)

    def statement(self, unknown: sp.Expr, right: sp.Expr) -> Statement:
        right = as_probabilities(right) if self.is_slotted else right
        layout = Layout(right, Variables(frequencies=frozenset([self._variable]), is_short=True))
        return Statement(str(unknown), self.sheet.unknowns[unknown].tex, layout)

    def _solved_for(
        self, unknown: sp.Expr, rate: Ratio, inflow: Mapping[sp.Expr, Ratio]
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
        self, unknown: sp.Expr, leaving: Ratio, inflow: Mapping[sp.Expr, Ratio]
    ) -> Statement:
        """From `unknown = z * (inflow + (1 - leaving) * unknown)`."""
        others = {other: r for other, r in inflow.items() if other != unknown}
        staying = (1 - leaving + inflow.get(unknown, 0)).expr()
        z = self._variable
        return self.statement(unknown, z * _combination(others) / (1 - staying * z))

    def balance(self) -> Formulas:
        chain = self.walk.chain

        def statements() -> Iterator[Statement]:
            for state, jumps in enumerate(chain.entering):
                inflow = summed((jump.rate, self.probability(jump.source)) for jump in jumps)
                yield self._solved_for(self.probability(state), chain.total_rates[state], inflow)

        return self.sheet.place_some("balance", statements(), len(chain.states), as_written=True)

    @cached_property
    def _phases(self) -> dict[Position, int]:
        running = (phase for phase in self.walk.phases if phase.ages)
        return {phase: number for number, phase in enumerate(running, 1)}

    def _of_phase(self, phase: Position) -> sp.Expr:
        return (
            self._transform("v", self._phases[phase])
            if phase.ages
            else self.probability(phase.state)
        )

    def age(self) -> Walk:
        one = Ratio.constant(self.walk.chain.ring, 1)
        starts = [(one, phase) for phase in self.walk.starts]
        left = rf"\tilde {self.sheet.notation.letter('f')}({self.sheet.notation.tex('s')})"
        whole = self._transform("G") if self.is_slotted else self._unknown("lst", left, s)
        graph = {phase: self.walk.phases[phase] for phase in self.walk.phases if phase.ages}
        return self._walk("age-walk", whole, starts, graph.items(), self._of_phase)

    def deliveries(self, is_peak: bool) -> Walk:
        """A race that is won stops, or for the peak age goes on as the walk of the old value."""
        starts, races = self.walk.deliveries
        numbers = {race: n for n, race in enumerate((race for race in races if race.ages), 1)}
        letter = "w" if is_peak else "u"

        def unknown(race: Position) -> sp.Expr:
            assert isinstance(race, Race)
            if race.ages:
                return self._transform(letter, numbers[race])
            return self._of_phase(Phase(race.state, race.old if is_peak else frozenset()))

        title, graph = "peak-walk" if is_peak else "delivery-walk", [(r, races[r]) for r in numbers]
        return self._walk(title, self._transform(letter.upper()), starts, graph, unknown)

    def _walk(
        self,
        title: str,
        whole: sp.Expr,
        starts: Moves,
        graph: Iterable[tuple[Position, Moves]],
        unknown: Callable[[Position], sp.Expr],
    ) -> Walk:
        rows, chain = list(graph), self.walk.chain

        def statements() -> Iterator[Statement]:
            for position, moves in rows:
                own, rate = unknown(position), chain.total_rates[position.state]
                inflow = summed((r, unknown(to)) for r, to in moves)
                if self.is_slotted:
                    yield self._after_a_slot(own, rate, inflow)
                else:
                    yield self._solved_for(own, Ratio.variable(chain.ring) + rate, inflow)

        equations = self.sheet.place_some(title, statements(), len(rows), as_written=True)
        meanings = [self._meaning(position) for position, _ in rows]
        legend = [escape(meaning) for meaning in meanings[: len(rows) - equations.left_out]]
        if sum(map(len, meanings[: len(legend)])) > _LONGEST_LEGEND:
            legend = []
        if equations.entry or (equations.tex and not legend):
            lines = (f"# {number}: {printable(text)}" for number, text in enumerate(meanings, 1))
            self.sheet.note(f"{title}: what its unknowns stand for", lines)
        total = self.statement(whole, _combination(summed((r, unknown(to)) for r, to in starts)))
        return Walk(
            len(rows),
            legend,
            equations,
            self.sheet.place_some(f"{title}-sum", [total], 1, as_written=True),
        )

    def _meaning(self, position: Position) -> str:
        chain = self.walk.chain

        def listed(ages: Ages) -> str:
            return "{" + ", ".join(chain.ages[age] for age in sorted(ages)) + "}"

        state = [state_name(chain.states[position.state])] if len(chain.states) > 1 else []
        sets = [position.ages, position.old] if isinstance(position, Race) else [position.ages]
        return f"({', '.join([*state, *map(listed, sets)])})"


def _combination(weights: Mapping[sp.Expr, Ratio]) -> sp.Expr:
    return sp.Add(*(weight.expr() * unknown for unknown, weight in weights.items()))
