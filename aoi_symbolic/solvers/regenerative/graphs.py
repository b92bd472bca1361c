"""The `RenewalGraph` of each metric of an SHS with clocks.

Its phases are those of the time-reversed chain. Each transition gives an arrow from the position
just before it to the position just after it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from ...algebra.graphs import explore
from ...algebra.rational_function import RationalFunction
from ...distributions.regenerative.graph import RenewalGraph
from ...spec.shs.system import HybridSystem, ShsTransition
from ..shs.interdelivery import ordered_moves
from ..shs.phase_graphs import STOPPED, Earlier, position_reached
from ..shs.several_ages import JointPhase, growth_rate, joint_phase_before
from ..shs.time_reversal import Phase, ReversedChain, before
from .lumping import DraftPhase, as_graph, lumped

Start = tuple[ShsTransition | None, Earlier]
"""A position, with the transition just before which it is observed; None for an arbitrary time."""


def renewal_graph(system: HybridSystem, metric: str) -> tuple[RenewalGraph, list[Earlier]]:
    """The graph, and one position for each of its tracing phases."""
    states, one = range(len(system.states)), system.rates[0] ** 0
    if combination := system.combination:
        starts: Iterable[Start]
        starts = ((None, JointPhase(state, tuple(combination.weights))) for state in states)
        speed = cache(lambda traced: growth_rate(combination, traced))
        return _traced(system, starts, joint_phase_before, lambda at: speed((*map(bool, at.sets),)))
    if metric == "interdelivery":
        system = with_time_since_delivery(system)
    reversal, is_peak = ReversedChain(system), metric == "peak_age"
    if metric == "age":
        starts = ((None, phase) for phase in reversal.starts)
    elif metric == "interdelivery":
        starts = ((t, Phase(t.source, reversal.observed)) for t in system.transitions if t.resets)
    else:
        starts = (
            (t, position_reached(reversal.comparison_at(t), is_peak)) for t in system.transitions
        )
    return _traced(
        system, starts, lambda at, t: position_reached(before(at, t), is_peak), lambda at: one
    )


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
    return replace(system, states=states, ages=("since",), observed=0, transitions=transitions)


def _traced(
    system: HybridSystem,
    starts: Iterable[Start],
    back: Callable[[Any, ShsTransition], Earlier],
    speed_of: Callable[[Any], RationalFunction],
) -> tuple[RenewalGraph, list[Earlier]]:
    """A phase of the graph is a position, or the number of a state where nothing is traced."""

    def phase(earlier: Earlier, transition: ShsTransition) -> Earlier:
        return transition.source if earlier is STOPPED else earlier

    def steps_to(at: Earlier) -> Iterator[tuple[ShsTransition, Earlier]]:
        is_a_state = isinstance(at, int)
        for transition in system.entering[at if is_a_state else at.state]:
            if (earlier := STOPPED if is_a_state else back(at, transition)) is not None:
                yield transition, phase(earlier, transition)

    observed = [(t, phase(at, t) if t else at) for t, at in starts if at is not None]
    found = explore([*range(len(system.states)), *(at for _, at in observed)], steps_to)
    places, one = {at: place for place, at in enumerate(found)}, system.rates[0] ** 0
    drafts, zero = [], one * 0
    for at in found:
        state, speed = (at, zero) if isinstance(at, int) else (at.state, speed_of(at))
        clock = min(system.running[state], default=None)
        drafts.append(DraftPhase(clock, speed, system.total_rates[state], []))
    for at, steps in found.items():
        for transition, earlier in steps:
            drafts[places[earlier]].arrows.append(
                (_kind(system, transition), places[at], transition.rate)
            )
    for each, at in observed:
        kind = "over_time" if each is None or each.clock is None else "at_expiry"
        drafts[places[at]].arrows.append((kind, None, each.rate if each else one))
    classes = lumped(drafts, len(system.states))
    graph, firsts = as_graph(drafts, classes, system)
    positions = list(found)
    return graph, [positions[first] for first in firsts[len(system.states) :]]


def _kind(system: HybridSystem, transition: ShsTransition) -> str:
    if transition.clock is not None:
        return "expiry"
    running = system.running[transition.source] & system.running[transition.target]
    return "within" if running - transition.restart else "fresh"
