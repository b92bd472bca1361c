"""The running sums of a graph: sets of moves at one rate, each within the next."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from .graph import Link, PhaseGraph, sum_nodes

Group = frozenset[int]


def _groups(moves: Sequence[Link]) -> list[tuple[int, Group]]:
    """Each rate with the phases that it leads to."""
    targets: dict[int, set[int]] = {}
    for rate, phase in moves:
        targets.setdefault(rate, set()).add(phase)
    return [(rate, frozenset(phases)) for rate, phases in targets.items()]


def _runs_through(groups: Iterable[Group]) -> list[list[Group]]:
    """Chains of groups, in which each lies within the next. The longest run comes first."""
    chains: dict[int, list[list[Group]]] = {}  # Under a member of their first group.
    for group in sorted(groups, key=len):
        inside = (chain for phase in group for chain in chains.get(phase, ()) if chain[-1] < group)
        if longest := max(inside, key=lambda chain: len(chain[-1]), default=None):
            longest.append(group)
        else:
            chains.setdefault(min(group), []).append([group])
    found = [chain for listed in chains.values() for chain in listed]
    return sorted(found, key=lambda chain: -len(chain[-1]))


def with_runs(graph: PhaseGraph) -> PhaseGraph:
    """The same distribution with one move for each rate. No phase may have the same move twice."""
    rows = [_groups(phase.moves) for phase in graph.phases]
    chains = _runs_through(dict.fromkeys(g for row in rows for _, g in row if len(g) > 1))
    runs = [[*dict.fromkeys(p for group in chain for p in sorted(group))] for chain in chains]
    node_of = {
        group: nodes[len(group) - 1]
        for chain, nodes in zip(chains, sum_nodes(len(rows), runs), strict=True)
        for group in chain
    }
    phases = [
        phase._replace(moves=[(rate, node_of.get(group, min(group))) for rate, group in row])
        for phase, row in zip(graph.phases, rows, strict=True)
    ]
    return replace(graph, phases=phases, runs=runs)


def restricted(graph: PhaseGraph, kept: Sequence[int]) -> PhaseGraph:
    """The moves and the starts among these phases alone, which are numbered anew."""
    number = {phase: place for place, phase in enumerate(kept)}
    runs = [[number[phase] for phase in run if phase in number] for run in graph.runs]
    order = sorted((which for which, run in enumerate(runs) if run), key=lambda i: -len(runs[i]))
    old_nodes, node_of = sum_nodes(len(graph.phases), graph.runs), dict(number)
    for which, new in zip(order, sum_nodes(len(kept), [runs[i] for i in order]), strict=True):
        lengths = accumulate(1 if phase in number else 0 for phase in graph.runs[which])
        pairs = zip(old_nodes[which], lengths, strict=True)
        node_of |= {node: new[length - 1] for node, length in pairs if length}

    def among_them(links: Sequence[Link]) -> list[Link]:
        return [(rate, node_of[node]) for rate, node in links if node in node_of]

    phases = [graph.phases[i]._replace(moves=among_them(graph.phases[i].moves)) for i in kept]
    return PhaseGraph(phases, among_them(graph.starts), runs=[runs[i] for i in order])
