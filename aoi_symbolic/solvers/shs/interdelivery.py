"""The time between informative deliveries in any SHS.

Whether a delivery is informative depends on the order of the ages, so that order joins the
state. States that behave alike are then merged, which leaves as much of the order as matters.
"""

from collections.abc import Hashable, Iterator, Mapping

from ...algebra.graphs import closed_classes, coarsest_partition, explore
from ...algebra.partial_fractions import at_infinity
from ...algebra.rational_function import RationalFunction, summed
from ...distributions.phase_type.exact import ExactSolution
from ...spec.shs.system import HybridSystem, ShsTransition
from .phase_graphs import (
    MarkedChain,
    MarkedMove,
    age_graph,
    traced_graph,
    tracing_of,
    with_unit_weights,
)
from .time_reversal import ReversedChain, comparison

Ordered = tuple[int, tuple[int, ...]]
"""A state, and the rank of each age from 1 up. Ages that are 0, or no longer matter, have 0."""


def ordered_moves(system: HybridSystem) -> list[list[tuple[ShsTransition, bool, int]]]:
    """For each state with an order: each transition, whether it is informative, and its target."""

    def moves(phase: Ordered) -> Iterator[tuple[tuple[ShsTransition, bool], Ordered]]:
        state, ranks = phase
        for transition in system.leaving[state]:
            live = {age: ranks[age] for age in system.live[transition.target]}
            for age, sources in transition.resets.items():
                if age in live:
                    live[age] = min((ranks[source] for source in sources), default=0)
            zero = () if system.speed(transition.target, live) else (0,)
            values = enumerate(sorted({*zero, *live.values()}), 1 - len(zero))
            dense = {rank: place for place, rank in values}
            after = tuple(dense[live[age]] if age in live else 0 for age in range(len(ranks)))
            yield (
                (transition, live[system.observed] < ranks[system.observed]),
                (transition.target, after),
            )

    first = tuple(int(age in system.live[0]) for age in range(len(system.ages)))
    graph = explore([(0, first)], moves)
    recurrent = closed_classes({phase: [to for _, to in out] for phase, out in graph.items()})[0]
    number = {phase: place for place, phase in enumerate(recurrent)}
    return [[(*label, number[to]) for label, to in graph[phase]] for phase in recurrent]


def _lumped(system: MarkedChain) -> MarkedChain:
    """The smallest CTMC with the same marked transitions, by partition refinement."""

    def moves_of(state: int, classes: Mapping[int, int]) -> list[MarkedMove]:
        rates = summed(
            (move.rate, (classes[move.target], move.marked))
            for move in system[state]
            if move.marked or classes[move.target] != classes[state]
        )
        return [MarkedMove(target, rate, marked) for (target, marked), rate in rates.items()]

    def signature(state: int, classes: Mapping[int, int]) -> Hashable:
        return frozenset((m.target, m.marked, m.rate.key()) for m in moves_of(state, classes))

    classes = coarsest_partition(dict.fromkeys(range(len(system))), signature)
    firsts = {number: state for state, number in reversed(classes.items())}
    return [moves_of(firsts[number], classes) for number in range(len(firsts))]


def deliveries_marked(system: HybridSystem) -> MarkedChain:
    """A chain in which the informative deliveries are the marked transitions."""
    rows = ordered_moves(system)
    return _lumped(
        [[MarkedMove(to, each.rate, is_new) for each, is_new, to in row] for row in rows]
    )


def interdelivery_by_tracing(reversal: ReversedChain) -> RationalFunction:
    """The transform, with no order of the ages. It holds only if `reversal.never_jumps_up`.

    Then the last t units of time had no informative delivery if and only if, t units back, the
    traced set holds nothing fresher than the observed age. That gives the distribution of the time
    since the last delivery, whose density is a multiple of the interdelivery time's CCDF.
    """
    system, (graph, phases) = reversal.system, age_graph(reversal, "age")
    age, tracing = ExactSolution(graph), tracing_of(reversal)
    comparisons = (comparison(phase.state, phase.ages, reversal.observed) for phase in phases)
    against = [at and tracing.canonical(at) for at in comparisons]
    starts = with_unit_weights(system.ring, dict.fromkeys(filter(None, against)))
    compared, positions = traced_graph(tracing, starts)
    fresher = dict(zip(positions, ExactSolution(compared).masses, strict=False))
    quiet = [
        (age.stationary[phase.state] - (fresher[at] if at else 0)).reduced()
        for phase, at in zip(phases, against, strict=True)
    ]
    s = RationalFunction.variable(system.ring)
    since = 1 - s * age.from_start(age.by_phase(lambda i: [(quiet[i], age.arithmetic.one)]))
    rate = at_infinity((s * since).reduced())
    assert rate is not None
    return (1 - s * since / rate).reduced()
