"""Exact solvers of phase-type records. They know nothing of the walk that made one."""

from collections.abc import Iterable, Mapping

from ..algebra.graphs import Node
from ..algebra.linear import System
from ..algebra.ratio import Ratio, total
from .phase_type import PhaseType


def _diagonal(walk: PhaseType[Node], phases: Iterable[Node]) -> dict[Node, Ratio]:
    s = Ratio.variable(walk.atom.ring)
    return {phase: s + walk.total_rates[phase] for phase in phases}


def _combined(atom: Ratio, weights: Mapping[Node, Ratio], values: Mapping[Node, Ratio]) -> Ratio:
    parts = (weight * values[phase] for phase, weight in weights.items())
    return (total(atom.ring, parts) + atom).reduced()


def transforms_by_phase(
    walk: PhaseType[Node], solved: Mapping[Node, Ratio] = {}
) -> dict[Node, Ratio]:
    """For each phase, the transform of the measure that starts there with the weight 1.

    `solved` has those of some phases that this walk shares with an earlier one.
    """
    ring, weights, sources = walk.atom.ring, {}, dict(walk.exits)
    for phase, moves in walk.moves.items():
        if phase not in solved:
            weights[phase] = {to: rate for to, rate in moves.items() if to not in solved}
            if known := [rate * solved[to] for to, rate in moves.items() if to in solved]:
                sources[phase] = total(ring, known) + sources.get(phase, 0)
    return {**solved, **System(ring, _diagonal(walk, weights), weights).solve(sources)}


def transform(walk: PhaseType[Node], solved: Mapping[Node, Ratio] = {}) -> Ratio:
    """The transform of the measure, solved from the exits toward the start."""
    return _combined(walk.atom, walk.start, transforms_by_phase(walk, solved))


def transforms_from_start(walks: Mapping[str, PhaseType[Node]]) -> dict[str, Ratio]:
    """The same in the other direction, for walks that differ only in their exits and atoms."""
    walk = next(iter(walks.values()))
    arrivals: dict[Node, dict[Node, Ratio]] = {phase: {} for phase in walk.moves}
    for phase, moves in walk.moves.items():
        for successor, rate in moves.items():
            arrivals[successor][phase] = rate
    visits = System(walk.atom.ring, _diagonal(walk, arrivals), arrivals).solve(walk.start)
    return {name: _combined(each.atom, each.exits, visits) for name, each in walks.items()}


def masses(walk: PhaseType[Node]) -> dict[Node, Ratio]:
    """For each phase, the mass of the measure that starts there with the weight 1."""
    return System(walk.atom.ring, walk.total_rates, walk.moves).solve(walk.exits)


def normalised(measure: Ratio) -> Ratio:
    """The transform of a measure, over its mass."""
    return (measure / measure.at(0)).reduced()
