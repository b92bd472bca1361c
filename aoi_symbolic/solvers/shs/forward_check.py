"""A second derivation for any SHS, which follows one update forward from its birth.

Each age is labelled by whether its value was born before the followed update, with it, or after
it. The age has the density x where the observed age carries the followed update at time x.
Nothing here shares a phase or an equation with the time-reversed chain, so each checks the other.
"""

from collections.abc import Iterator, Mapping

from ...algebra.graphs import explore
from ...algebra.linear import LinearSystem
from ...algebra.rational_function import RationalFunction, summed, total
from ...spec.shs.system import HybridSystem, ShsTransition
from .stationary import stationary_of

OLDER, FOLLOWED, NEWER = range(3)
Labelled = tuple[int, tuple[int, ...]]


def _after(
    system: HybridSystem, transition: ShsTransition, labels: tuple[int, ...], newborn: int
) -> Labelled:
    live = system.live[transition.target]
    return transition.target, tuple(
        max((labels[source] for source in transition.resets.get(age, (age,))), default=newborn)
        if age in live
        else OLDER
        for age in range(len(labels))
    )


def forward_measures(system: HybridSystem) -> dict[str, RationalFunction]:
    """The transforms of the three ages, which differ only in their exits.

    The two at deliveries have the rate of informative deliveries as their mass.
    """
    ring, observed, stationary = system.ring, system.observed, stationary_of(system)

    def moves(phase: Labelled) -> Iterator[tuple[RationalFunction, Labelled]]:
        for transition in system.leaving[phase[0]]:
            successor = _after(system, transition, phase[1], NEWER)
            if FOLLOWED in successor[1]:
                yield transition.rate, successor

    births = summed(
        (stationary[transition.source] * transition.rate, phase)
        for transition in system.transitions
        if FOLLOWED
        in (phase := _after(system, transition, (OLDER,) * len(system.ages), FOLLOWED))[1]
    )
    graph = explore(births, moves)

    def flow(before: int, after: int) -> dict[Labelled, RationalFunction]:
        """The rate at which the observed age changes its label in this way."""
        return summed(
            (transition.rate, (state, labels))
            for state, labels in graph
            for transition in system.leaving[state]
            if labels[observed] == before
            and _after(system, transition, labels, NEWER)[1][observed] == after
        )

    arrivals: dict[Labelled, dict[Labelled, RationalFunction]] = {phase: {} for phase in graph}
    for phase, successors in graph.items():
        for successor, rate in summed(successors).items():
            arrivals[successor][phase] = rate
    diagonal = {at: RationalFunction.variable(ring) + system.total_rates[at[0]] for at in graph}
    visits = LinearSystem(ring, diagonal, arrivals).solve(births)

    def through(exits: Mapping[Labelled, RationalFunction]) -> RationalFunction:
        return total(ring, (rate * visits[phase] for phase, rate in exits.items()))

    carrying = [(state, labels) for state, labels in graph if labels[observed] == FOLLOWED]
    delivered_at_birth = total(ring, (births[phase] for phase in carrying if phase in births))
    return {
        "age": total(ring, (visits[phase] for phase in carrying)).reduced(),
        "delivery_age": (through(flow(OLDER, FOLLOWED)) + delivered_at_birth).reduced(),
        "peak_age": through(flow(FOLLOWED, NEWER)).reduced(),
    }
