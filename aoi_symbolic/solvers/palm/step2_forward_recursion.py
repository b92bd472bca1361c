"""The forward component: the time from each state to the next informative delivery.

With q[n] the total rate out of n, the transform f[n, k] of the time to the kth downward transition
of a CTMC satisfies

    (s + q[n]) f[n, k] = Σ_{j > n} Q[n, j] f[j, k] + Σ_{j < n} Q[n, j] f[j, k - 1],   f[n, 0] = 1.

This is the paper's second lemma. Its first lemma is the case k = 1.
"""

from collections.abc import Iterator

from ...algebra.linear import LinearSystem
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from .step1_markov_chain import Generator, MessageChain


def times_to_downward_transitions(ring: Ring, rates: Generator) -> Iterator[list[RationalFunction]]:
    """Yield f[., k] for k = 1, 2, ... Each k is one more solve with the same matrix."""
    states = range(1 + max(map(max, rates)))
    rows: list[dict[int, RationalFunction]] = [{} for _ in states]
    for (n, j), rate in rates.items():
        rows[n][j] = rate
    diagonal = {n: total(ring, rows[n].values()) + RationalFunction.variable(ring) for n in states}
    upward = {n: {j: rate for j, rate in rows[n].items() if j > n} for n in states}
    system = LinearSystem(ring, diagonal, upward)
    times = [RationalFunction.constant(ring, 1)] * len(states)
    while True:
        solution = system.solve(
            {n: total(ring, (q * times[j] for j, q in rows[n].items() if j < n)) for n in states}
        )
        times = [solution[n] for n in states]
        yield times


def forward_transforms(chain: MessageChain) -> list[RationalFunction]:
    """The transform f̃ for each state. Each downward transition is an informative delivery."""
    return next(times_to_downward_transitions(chain.lam.ring, chain.rates))
