"""Finding the running sums of a graph: sets of moves at one rate, each within the next."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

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
    """The same law with one move for each rate. No phase may have the same move twice."""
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
