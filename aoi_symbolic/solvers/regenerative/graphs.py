"""The `RenewalGraph` of each metric of an SHS with clocks.

Its phases are those of the time-reversed chain. Each transition gives an arrow from the position
just before it to the position just after it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction
from ...distributions.regenerative.graph import RenewalGraph
from ...spec.shs.system import Branch, HybridSystem, ShsTransition
from ..shs.interdelivery import ordered_moves
from ..shs.phase_graphs import position_reached
from ..shs.several_ages import JointPhase, joint_speeds, joint_tracer
from ..shs.time_reversal import Phase, ReversedChain, before, speed_at
from ..shs.tracing import STOPPED, Earlier
from .lumping import DraftPhase, as_graph, lumped


class _Observed(NamedTuple):
    """A position at which the traced value is observed."""

    position: Earlier
    weight: RationalFunction
    clock: int | None = None
    """The clock at whose expiry it is observed; None for an arbitrary time."""


_Node = tuple[Earlier, int | None]
"""A position, or the number of a state where nothing is traced, with a clock of that state."""


def _before(transition: ShsTransition, earlier: Earlier, count: int = 1) -> _Observed:
    position = transition.source if earlier is STOPPED else earlier
    return _Observed(position, transition.rate * count, transition.clock)


def renewal_graph(system: HybridSystem, metric: str) -> tuple[RenewalGraph, list[Earlier]]:
    """The graph, and one position for each of its tracing phases."""
    states, one = range(len(system.states)), system.one
    if combination := system.combination:
        starts = [_Observed(JointPhase(state, tuple(combination.weights)), one) for state in states]
        return _traced(system, starts, joint_tracer(), joint_speeds(system, combination))
    if metric == "interdelivery":
        system = with_time_since_delivery(system)
    reversal, is_peak = ReversedChain(system), metric == "peak_age"
    reached = partial(position_reached, system, is_peak=is_peak)
    if metric == "age":
        starts = [_Observed(phase, one) for phase in reversal.starts]
    elif metric == "interdelivery":
        deliveries = (each for each in system.transitions if each.resets)
        starts = [_before(each, Phase(each.source, reversal.observed)) for each in deliveries]
    else:
        starts = [_before(t, reached(reversal.comparison_at(t))) for t in system.transitions]
    return _traced(system, starts, lambda at, t: reached(before(at, t)), partial(speed_at, system))


def counting_graph(
    system: HybridSystem, by_state: Sequence[RationalFunction], by_transition: Sequence[int]
) -> RenewalGraph:
    """The states alone. It observes a reward for the time in each, and for each transition."""
    starts = [_Observed(state, reward) for state, reward in enumerate(by_state) if reward]
    counted = zip(system.transitions, by_transition, strict=True)
    starts += [_before(each, STOPPED, count) for each, count in counted if count]
    return _traced(system, starts, before, partial(speed_at, system))[0]


def with_time_since_delivery(system: HybridSystem) -> HybridSystem:
    """The SHS with the order of the ages in its state. Each informative delivery resets its age."""
    moves = ordered_moves(system)
    transitions = tuple(
        replace(
            each, source=source, target=target, resets={0: frozenset()} if is_informative else {}
        )
        for source, row in enumerate(moves)
        for each, is_informative, target in row
    )
    states = tuple(system.states[row[0][0].source] for row in moves)
    return replace(
        system, states=states, ages=("since",), observed=0, transitions=transitions, speeds={}
    )


def _traced(
    system: HybridSystem,
    starts: Iterable[_Observed],
    back: Callable[[Any, ShsTransition], Earlier],
    speed_of: Callable[[Any], RationalFunction],
) -> tuple[RenewalGraph, list[Earlier]]:
    def nodes(at: Earlier, only: int | None = None) -> list[_Node]:
        running = system.running[at if isinstance(at, int) else at.state]
        return (
            [(at, only)] if only is not None or not running else [(at, c) for c in sorted(running)]
        )

    def steps_to(node: _Node) -> Iterator[tuple[tuple[str, RationalFunction], _Node]]:
        at, clock = node
        is_a_state = isinstance(at, int)
        for each in system.entering[at if is_a_state else at.state]:
            if (earlier := STOPPED if is_a_state else back(at, each)) is not None:
                kind = _kind(system, each, clock)
                own = clock if kind == "within" else each.clock
                for source in nodes(each.source if earlier is STOPPED else earlier, own):
                    yield (kind, each.rate), source

    observed = [
        (node, s) for s in starts if s.position is not None for node in nodes(s[0], s.clock)
    ]
    states = [node for state in range(len(system.states)) for node in nodes(state)]
    found = explore([*states, *(node for node, _ in observed)], steps_to)
    places, drafts, zero = {node: n for n, node in enumerate(found)}, [], system.one * 0
    for at, clock in found:
        state, speed = (at, zero) if isinstance(at, int) else (at.state, speed_of(at))
        drafts.append(DraftPhase(clock, speed, system.total_rates[state], []))
    for node, steps in found.items():
        for (kind, rate), source in steps:
            drafts[places[source]].arrows.append((kind, places[node], rate))
    for node, start in observed:
        kind = "over_time" if start.clock is None else "at_expiry"
        drafts[places[node]].arrows.append((kind, None, start.weight))
    graph, firsts = as_graph(drafts, lumped(drafts, len(states)), len(states), system)
    positions = [at for at, _ in found]
    return graph, [positions[first] for first in firsts[len(states) :]]


def _kind(system: HybridSystem, transition: ShsTransition, clock: int | None) -> str:
    """The field of `RenewalPhase` for its arrow into a phase with this clock."""
    if transition.clock is not None:
        is_late = clock is not None and system.branches.get(clock, Branch()).since is not None
        return "handover" if is_late else "expiry"
    return "within" if clock in system.running[transition.source] - transition.restart else "fresh"
