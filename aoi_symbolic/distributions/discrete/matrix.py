"""A discrete distribution as a chain that ends after so many steps. Evaluators use its powers."""

from typing import NamedTuple

from ...algebra.linear import LinearSystem
from ...algebra.rational_function import RationalFunction, summed, total
from ..phase_type.exact import ExactSolution
from ..phase_type.graph import Link, RatedGraph

END = -1
Row = dict[int, RationalFunction]
"""The chance, or the rate, of going to each phase and to `END`."""


class Absorbing(NamedTuple):
    start: Row
    rows: dict[int, Row]

    def delayed(self) -> "Absorbing":
        """The same chain with one more step before all others."""
        first = max(self.rows, default=END) + 1
        one = next(iter(self.start.values())) ** 0
        return Absorbing({first: one}, {**self.rows, first: self.start})


def _in_rates(rated: RatedGraph) -> Absorbing:
    """The time-reversed chain, given that it ends. Its phases then have no weights of their own."""
    graph, solution = rated.graph, ExactSolution(rated)
    masses, dot = solution.masses, solution.arithmetic.dot
    members = [[phase] for phase in range(len(graph.phases))]
    for earlier, phase in graph.sums:
        members.append([phase] if earlier is None else [*members[earlier], phase])

    def row(links: list[Link], ending: RationalFunction, mass: RationalFunction) -> Row:
        flows = summed((rated.rates[r] * masses[to], to) for r, n in links for to in members[n])
        return {to: (flow / mass).reduced() for to, flow in {**flows, END: ending}.items() if flow}

    rows = {
        i: row([*phase.moves], dot(solution.exits(i)), masses[i])
        for i, phase in enumerate(graph.phases)
        if masses[i]
    }
    return Absorbing(row([*graph.starts], solution.atom * solution.whole, solution.whole), rows)


def in_slots(rated: RatedGraph) -> Absorbing:
    """The chain in slots, in which each rate is the probability of its move in one slot."""
    start, rows = _in_rates(rated)
    for i, row in rows.items():
        if staying := 1 - rated.rates[rated.graph.phases[i].total]:
            row[i] = staying.reduced()
    return Absorbing(start, rows)


def in_versions(rated: RatedGraph, rate: RationalFunction) -> Absorbing:
    """A step leads from the phase at one version to that at the next."""
    ring, (start, rows) = rated.ring, _in_rates(rated)
    diagonal = {i: rate + rated.rates[rated.graph.phases[i].total] for i in rows}
    moves = {i: {to: flow for to, flow in row.items() if to != END} for i, row in rows.items()}
    system = LinearSystem(ring, diagonal, moves)
    columns = {to: system.solve({to: rate}) for to in rows}
    columns[END] = system.solve({i: row[END] for i, row in rows.items() if END in row})

    def first(to: int) -> RationalFunction:
        later = total(ring, (weight * columns[to][i] for i, weight in start.items() if i != END))
        return (later + (start.get(END, 0) if to == END else 0)).reduced()

    steps = {i: {to: column[i] for to, column in columns.items() if column[i]} for i in rows}
    return Absorbing({to: weight for to in columns if (weight := first(to))}, steps)
