"""Rough costs, which choose between the phases and the transform. Either gives the same digits.

The unit is a second, as fitted to the catalogue's models on one machine.
"""

from ...phases.graph import Phased, PhaseGraph

QUICK = 0.3
"""A law whose closed form takes longer gets its values from its phases."""
LARGE = 10
"""Beyond this, an evaluator does without the transform too."""
QUICK_SOLVE = 4000
"""Up to this size of a graph, a moment at numeric rates is exact also where digits would do."""
PRODUCTS_A_SECOND = 1e9
MEAN_IN_REACH = 200
"""Up to this, the mean is still quick to find with symbols in it."""


def _without_cycles(graph: PhaseGraph) -> float:
    """For the solves along all moves, and for the poles that are rates."""
    phases, members = len(graph.phases), [0] * len(graph.sums)
    for place, (earlier, _) in enumerate(graph.sums):
        members[place] = 1 if earlier is None else 1 + members[earlier - phases]
    nodes = (node for phase in graph.phases for _, node in phase.moves)
    moves = sum(1 if node < phases else members[node - phases] for node in nodes)
    rates = len({phase.total for phase in graph.phases})
    return (moves / 16_000) ** 2 + (rates / 100) ** 3


def exact_seconds(phased: Phased) -> float:
    """For the closed form at numeric rates. With symbols it is for the transform alone."""
    graph, symbols = phased.graph, len(phased.ring.parameters)
    cycles = [block for block in graph.blocks if len(block) > 1]
    if not symbols:
        return _without_cycles(graph) + sum((len(block) / 45) ** 3 for block in cycles)
    seconds = 10 * _without_cycles(graph)
    for block in cycles:
        rates = {graph.phases[node].total for node in block if node < len(graph.phases)}
        # A few rates, as in a row of stages, keep the polynomials of a long cycle short.
        variety = len(rates) if len(rates) <= 5 else len(block)
        seconds += (variety * (symbols + 1) / 36) ** 3 + (len(block) / 150) ** 3
    return seconds
