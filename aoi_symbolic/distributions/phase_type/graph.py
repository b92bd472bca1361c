"""`PhaseGraph`: a phase-type distribution in terms of the model's own rates, with nothing solved
yet.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...algebra.graphs import components
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction

Link = tuple[int, int]
"""The number of a rate, and that of a node or a state."""


class PhaseRow(NamedTuple):
    """With p the stationary distribution of the chain, the transform y of a phase has

        (s + total) y = sum of rate * y[node] over `moves` + sum of rate * p[state] over `exits`.

    The `losses` are the ways out that count for nothing. With them as exits too, y = p[state]
    would solve this at s = 0. That gives each pivot as a sum, so that no solver has to subtract.
    """

    state: int
    total: int
    moves: Sequence[Link]
    exits: Sequence[Link] = ()
    losses: Sequence[Link] = ()


@dataclass(frozen=True, eq=False)
class PhaseGraph:
    """A distribution whose transform is a multiple of the sum over `starts` and `atom`.

    Rates are numbered.

    The nodes are the phases, and then the running sums along the `runs`. A move to such a sum
    stands for a move to each of its members, so a step of the window costs no more than its phases.
    """

    phases: Sequence[PhaseRow]
    starts: Sequence[Link]
    """The initial vector, as (rate index, phase index) pairs."""
    atom: Sequence[Link] = ()
    """The mass at 0, as (rate index, state index) pairs."""
    jumps: Sequence[tuple[int, int, int]] = ()
    """The chain, as source, target and rate. Without any it has one state."""
    runs: Sequence[Sequence[int]] = ()
    """Lists of phases, the longest first."""

    @cached_property
    def sums(self) -> list[tuple[int | None, int]]:
        """For each node after the phases: the sum before it in its run, and the phase it adds."""
        nodes = sum_nodes(len(self.phases), self.runs)
        found = {
            node: (row[place - 1] if place else None, run[place])
            for row, run in zip(nodes, self.runs, strict=True)
            for place, node in enumerate(row)
        }
        return [found[node] for node in sorted(found)]

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The nodes that lead to each other, each block after all those that it leads to."""
        successors = [[node for _, node in phase.moves] for phase in self.phases]
        successors += [[node for node in pair if node is not None] for pair in self.sums]
        return components(dict(enumerate(successors)))

    @cached_property
    def stepping_rates(self) -> set[int]:
        """The indices of the rates of the moves, and of the total rates."""
        moves = {rate for phase in self.phases for rate, _ in phase.moves}
        return moves | {phase.total for phase in self.phases}

    @property
    def longest_run(self) -> int:
        return len(self.runs[0]) if self.runs else 1

    @cached_property
    def fan(self) -> int:
        """A bound on the phases that one phase leads to, itself included."""
        return 1 + self.longest_run * max(len(phase.moves) for phase in self.phases)

    @cached_property
    def size(self) -> int:
        """The number of operations in one step."""
        return len(self.sums) + sum(1 + len(phase.moves) for phase in self.phases)


class RatedGraph(NamedTuple):
    """A graph with its rates. Only these change when values go in."""

    graph: PhaseGraph
    rates: Sequence[RationalFunction]

    @property
    def ring(self) -> Ring:
        return self.rates[0].ring

    def with_rates(self, image: Callable[[RationalFunction], RationalFunction]) -> "RatedGraph":
        return RatedGraph(self.graph, [*map(image, self.rates)])


def run_widths(runs: Sequence[Sequence[int]]) -> list[int]:
    """How many runs have a first member, how many a second, and so on."""
    longest = len(runs[0]) if runs else 0
    return [sum(len(run) > place for run in runs) for place in range(longest)]


def sum_nodes(phases: int, runs: Sequence[Sequence[int]]) -> list[list[int]]:
    """The nodes of each run. All first sums come first, so that a slice of an array holds them."""
    firsts = [phases]
    for width in run_widths(runs):
        firsts.append(firsts[-1] + width)
    return [[first + which for first in firsts[: len(run)]] for which, run in enumerate(runs)]


class RateList:
    """A list of rates in which equal ones share one index."""

    def __init__(self) -> None:
        self.rates: list[RationalFunction] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, rate: RationalFunction) -> int:
        key = rate.key()
        if key not in self._numbers:
            self._numbers[key] = len(self.rates)
            self.rates.append(rate)
        return self._numbers[key]


def in_series(mixture: Iterable[tuple[RationalFunction, Sequence[RationalFunction]]]) -> RatedGraph:
    """Sums of exponential times, each as its weight and its rates. Equal ends share phases."""
    listed, rows = RateList(), dict[tuple[int, ...], PhaseRow]()
    starts, atom = [], []
    for weight, rates in mixture:
        numbers = tuple(map(listed.number, rates))
        for first in reversed(range(len(numbers))):
            rate, rest = numbers[first], numbers[first + 1 :]
            moves, exits = ([(rate, [*rows].index(rest))], []) if rest else ([], [(rate, 0)])
            rows.setdefault(numbers[first:], PhaseRow(0, rate, moves, exits))
        if numbers:
            starts.append((listed.number(weight), [*rows].index(numbers)))
        else:
            atom.append((listed.number(weight), 0))
    return RatedGraph(PhaseGraph([*rows.values()], starts, atom), listed.rates)
