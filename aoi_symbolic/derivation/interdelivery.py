"""The time between informative deliveries in any chain.

Whether a delivery is informative depends on the order of the ages, so that order joins the
state. States that behave alike are then merged, which leaves as much of the order as matters.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from ..algebra.graphs import closed_classes
from ..algebra.partial_fractions import at_infinity
from ..algebra.ratio import Ratio, total
from .backward import BackwardWalk
from .chain import Chain, explore, stationary_law, summed
from .marked import MarkedChain, Move
from .phase_type import PhaseType
from .solvers import masses, transform

Ordered = tuple[int, tuple[int, ...]]
"""A state, and the rank of each age from 0 for the least. Ages that no longer matter have 0."""


def _ordered_chain(chain: Chain) -> MarkedChain:
    def moves(phase: Ordered) -> Iterator[tuple[tuple[Ratio, bool], Ordered]]:
        state, ranks = phase
        for jump in chain.leaving[state]:
            live = {age: ranks[age] for age in chain.live[jump.target]}
            for age, sources in jump.assigns.items():
                if age in live:
                    live[age] = min((ranks[source] for source in sources), default=-1)
            dense = {rank: place for place, rank in enumerate(sorted(set(live.values())))}
            after = tuple(dense[live[age]] if age in live else 0 for age in range(len(ranks)))
            yield (jump.rate, live[chain.observed] < ranks[chain.observed]), (jump.target, after)

    graph = explore([(0, (0,) * len(chain.ages))], moves)
    recurrent = closed_classes({phase: [to for _, to in out] for phase, out in graph.items()})[0]
    number = {phase: place for place, phase in enumerate(recurrent)}
    return [[Move(number[to], *label) for label, to in graph[phase]] for phase in recurrent]


def _lumped(chain: MarkedChain) -> MarkedChain:
    """The smallest chain with the same marked jumps, by refining a partition of the states."""
    block = [0] * len(chain)
    while True:
        merged: dict[Hashable, tuple[int, list[Move]]] = {}
        refined = []
        for state, moves in enumerate(chain):
            rates = summed(
                (m.rate, (block[m.target], m.marked))
                for m in moves
                if m.marked or block[m.target] != block[state]
            )
            signature = frozenset((way, rate.key()) for way, rate in rates.items())
            lumped = [Move(target, rate, marked) for (target, marked), rate in rates.items()]
            refined.append(merged.setdefault((block[state], signature), (len(merged), lumped))[0])
        if refined == block:
            return [moves for _, moves in merged.values()]
        block = refined


def deliveries_marked(chain: Chain) -> MarkedChain:
    """A chain in which the informative deliveries are the marked jumps."""
    return _lumped(_ordered_chain(chain))


def interdelivery_by_order(chain: Chain) -> PhaseType[int]:
    """The walk from one informative delivery to the next, at the rate of such deliveries."""
    ring, marked = chain.ring, deliveries_marked(chain)
    moves = [(state, move) for state, out in enumerate(marked) for move in out]
    stationary = stationary_law(ring, len(marked), [(q, m.target, m.rate) for q, m in moves])
    starts = summed((stationary[q] * m.rate, m.target) for q, m in moves if m.marked)
    return PhaseType(
        start={state: weight.reduced() for state, weight in starts.items()},
        moves={
            state: summed((m.rate, m.target) for m in out if not m.marked)
            for state, out in enumerate(marked)
        },
        exits=summed((m.rate, state) for state, m in moves if m.marked),
        total_rates={state: total(ring, (m.rate for m in out)) for state, out in enumerate(marked)},
        atom=Ratio.constant(ring, 0),
    )


def interdelivery_by_walk(walk: BackwardWalk) -> Ratio:
    """The transform, with no order of the ages. It holds only if `walk.never_jumps_up`.

    Then the last t units of time had no informative delivery if and only if, after t, the walk's
    set holds nothing fresher than the observed age. That gives the law of the time since the last
    delivery, whose density is a multiple of the interdelivery time's ccdf.
    """
    races, stationary = walk.races_with_observed(), walk.chain.stationary
    fresher = masses(walk.won_races(filter(None, races.values())))
    quiet = {
        phase: (stationary[phase.state] - (fresher[race] if race else 0)).reduced()
        for phase, race in races.items()
    }
    s = Ratio.variable(walk.chain.ring)
    since = 1 - s * transform(replace(walk.age, exits=quiet))
    rate = at_infinity((s * since).reduced())
    assert rate is not None
    return (1 - s * since / rate).reduced()
