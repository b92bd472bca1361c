"""Rough costs, which choose between the phases and the transform. Either gives the same digits.

The unit is a second, as fitted to the catalogue's models on one machine.
"""

from contextlib import AbstractContextManager

from ... import limits
from ...phases.graph import PhaseGraph

QUICK = 0.3
"""A law whose closed form takes longer gets its values from its phases."""
LARGE = 10
"""Beyond this, an evaluator does without the transform too."""
QUICK_SOLVE = 4000
"""Up to this size of a graph, a moment at numeric rates is exact also where digits would do."""
PRODUCTS_A_SECOND = 1e9
SYMBOLS_COST = 40
"""So many times as long does a transform take with symbols in it, at the least."""


def closed_form_seconds(graph: PhaseGraph) -> float:
    """For the solves along all moves, for the poles that are rates, and for those of cycles."""
    phases, members = len(graph.phases), [0] * len(graph.sums)
    for place, (earlier, _) in enumerate(graph.sums):
        members[place] = 1 if earlier is None else 1 + members[earlier - phases]
    nodes = (node for phase in graph.phases for _, node in phase.moves)
    moves = sum(1 if node < phases else members[node - phases] for node in nodes)
    rates = len({phase.total for phase in graph.phases})
    cycles = sum((len(block) / 45) ** 3 for block in graph.blocks if len(block) > 1)
    return (moves / 16_000) ** 2 + (rates / 100) ** 3 + cycles


def modest_work(terms: int) -> AbstractContextManager[None]:
    """In this block, a product of polynomials that has more terms raises a LimitError."""
    return limits.lowered(length=terms)
