"""A second derivation for any chain, which follows one update forward from its birth.

Each age is labelled by whether its value was born before the followed update, with it, or after
it. The age has the density x where the observed age carries the followed update at time x.
Nothing here shares a phase or an equation with the backward walk, so each checks the other.
"""

from collections.abc import Iterator
from dataclasses import replace

from ..algebra.ratio import Ratio, total
from .chain import Chain, Jump, explore, summed
from .phase_type import PhaseType

OLDER, FOLLOWED, NEWER = range(3)
Phase = tuple[int, tuple[int, ...]]


def _after(chain: Chain, jump: Jump, labels: tuple[int, ...], newborn: int) -> Phase:
    live = chain.live[jump.target]
    return jump.target, tuple(
        max((labels[source] for source in jump.assigns.get(age, (age,))), default=newborn)
        if age in live
        else OLDER
        for age in range(len(labels))
    )


def forward_walks(chain: Chain) -> dict[str, PhaseType[Phase]]:
    """The three ages, which differ only in their exits.

    The two at deliveries have the rate of informative deliveries as their mass.
    """
    ring, observed = chain.ring, chain.observed

    def moves(phase: Phase) -> Iterator[tuple[Ratio, Phase]]:
        for jump in chain.leaving[phase[0]]:
            successor = _after(chain, jump, phase[1], NEWER)
            if FOLLOWED in successor[1]:
                yield jump.rate, successor

    births = summed(
        (chain.stationary[jump.source] * jump.rate, phase)
        for jump in chain.jumps
        if FOLLOWED in (phase := _after(chain, jump, (OLDER,) * len(chain.ages), FOLLOWED))[1]
    )
    graph = explore(births, moves)

    def flow(before: int, after: int) -> dict[Phase, Ratio]:
        """The rate at which the observed age changes its label in this way."""
        return summed(
            (jump.rate, (state, labels))
            for state, labels in graph
            for jump in chain.leaving[state]
            if labels[observed] == before
            and _after(chain, jump, labels, NEWER)[1][observed] == after
        )

    carrying = [(state, labels) for state, labels in graph if labels[observed] == FOLLOWED]
    age = PhaseType(
        start=births,
        moves={phase: summed(successors) for phase, successors in graph.items()},
        exits=dict.fromkeys(carrying, Ratio.constant(ring, 1)),
        total_rates={phase: chain.total_rates[phase[0]] for phase in graph},
        atom=Ratio.constant(ring, 0),
    )
    delivered_at_birth = total(ring, (births[phase] for phase in carrying if phase in births))
    return {
        "age": age,
        "delivery_age": replace(age, exits=flow(OLDER, FOLLOWED), atom=delivered_at_birth),
        "peak_age": replace(age, exits=flow(FOLLOWED, NEWER)),
    }
