"""The stationary distribution of a CTMC, from its global balance equations p Q = 0."""

from collections.abc import Iterable

from ...algebra.linear import LinearSystem
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction, total
from ...spec.shs.system import HybridSystem


def stationary_distribution(
    ring: Ring, count: int, moves: Iterable[tuple[int, int, RationalFunction]]
) -> list[RationalFunction]:
    """The stationary distribution of the irreducible CTMC with these (source, target, rate)."""
    outflow = dict.fromkeys(range(count), RationalFunction.constant(ring, 0))
    inflow: dict[int, dict[int, RationalFunction]] = {state: {} for state in range(count)}
    for source, target, rate in moves:
        outflow[source] += rate
        inflow[target][source] = rate + inflow[target].get(source, 0)
    # One balance equation follows from the others. In its place, the first weight is 1.
    inflow[0] = {}
    weights = LinearSystem(ring, outflow, inflow).solve({0: outflow[0]})
    scale = total(ring, weights.values()) ** -1
    return [(weights[state] * scale).reduced() for state in range(count)]


def stationary_of(system: HybridSystem) -> list[RationalFunction]:
    """The stationary probability of each discrete state of an SHS."""
    moves = [(each.source, each.target, each.rate) for each in system.transitions]
    return stationary_distribution(system.ring, len(system.states), moves)
