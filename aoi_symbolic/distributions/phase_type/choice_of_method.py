"""The choice between the two numerical methods for a phase-type distribution.

The *transform* method inverts the exact rational transform by partial fractions. The *phases*
method solves linear systems on the phase graph, and uniformises it or integrates along a contour.
Both give the same digits, so the choice rests on rough costs. Their unit is a second, as fitted to
the catalogue's models on one machine.
"""

from typing import Literal, Protocol

from ..base import Task
from .graph import PhaseGraph, RatedGraph

_QUICK = 0.3
"""A distribution whose closed form takes longer gets its values from its phases."""
_LARGE = 10
"""Beyond this, an evaluator does without the transform too."""
_A_MINUTE, _FEW_PHASES = 60, 500
"""Beyond both, `verify` and `report` do without it."""
_QUICK_SOLVE = 4000
"""Up to this size of a graph, a moment at numeric rates is exact also where digits would do."""
_BITS_OF_A_SHORT_RATE = 20
PRODUCTS_A_SECOND = 1e9
MEAN_BUDGET = 200
"""Up to this, the mean is still quick to find with symbols in it."""


class Costs(Protocol):
    """What the choice needs to know of a `PhaseTypeDistribution`."""

    @property
    def graph(self) -> RatedGraph | None: ...

    @property
    def exact(self) -> object | None: ...

    @property
    def seconds(self) -> float: ...

    @property
    def has_own_recursion(self) -> bool: ...

    @property
    def has_long_polynomials(self) -> bool: ...


def choose_method(costs: Costs, task: Task) -> Literal["phases", "transform"]:
    """The method for a task. For a task that is exact, "phases" means: do without."""
    if costs.graph is None:
        return "transform"
    graph, has_symbols = costs.graph.graph, costs.graph.ring.parameters
    has_many_moves = graph.size > _QUICK_SOLVE
    is_on_the_graph = has_many_moves and not costs.has_own_recursion
    match task:
        case "moment":  # Once there is a transform, its series is the quicker way.
            is_slow = costs.exact is None
        case "moment digits":
            is_slow = has_many_moves
        case "exact moment":
            is_slow = is_on_the_graph and _is_huge(graph)
        case "checks":
            is_huge = is_on_the_graph and _is_huge(graph)
            is_slow = is_huge or (len(graph.phases) > _FEW_PHASES and costs.seconds > _A_MINUTE)
        case "value" | "lst digits":
            is_slow = costs.seconds > _QUICK
        case "transform" if not has_many_moves:
            is_slow = False
        case "formula" | "transform":
            is_slow = costs.seconds > _LARGE or (bool(has_symbols) and costs.has_long_polynomials)
    return "phases" if is_slow else "transform"


def most_terms(rated: RatedGraph) -> int:
    """Of a polynomial in a transform. In many symbols, one that is long early ends far longer."""
    is_hopeless = len(rated.ring.parameters) > 2 and len(rated.graph.phases) > 100
    return 12_000 if is_hopeless else 30_000


def _is_huge(graph: PhaseGraph) -> bool:
    """True if the exact fractions of its moments have thousands of digits."""
    return len(graph.phases) > 15_000 or max(phase.state for phase in graph.phases) > 300


def _without_cycles(graph: PhaseGraph) -> float:
    """For the solves along all moves, and for the poles that are rates."""
    phases, members = len(graph.phases), [0] * len(graph.sums)
    for place, (earlier, _) in enumerate(graph.sums):
        members[place] = 1 if earlier is None else 1 + members[earlier - phases]
    nodes = (node for phase in graph.phases for _, node in phase.moves)
    moves = sum(1 if node < phases else members[node - phases] for node in nodes)
    rates = len({phase.total for phase in graph.phases})
    return (moves / 16_000) ** 2 + (rates / 100) ** 3


def exact_seconds(rated: RatedGraph) -> float:
    """For the closed form at numeric rates. With symbols it is for the transform alone."""
    graph, symbols = rated.graph, len(rated.ring.parameters)
    cycles = [block for block in graph.blocks if len(block) > 1]
    if not symbols:
        longest = max(rate.length(_BITS_OF_A_SHORT_RATE) for rate in rated.rates)
        return longest * _without_cycles(graph) + sum((len(block) / 45) ** 3 for block in cycles)
    seconds = 10 * _without_cycles(graph)
    for block in cycles:
        rates = {graph.phases[node].total for node in block if node < len(graph.phases)}
        # A few rates, as in a row of stages, keep the polynomials of a long cycle short.
        variety = len(rates) if len(rates) <= 5 else len(block)
        seconds += (variety * (symbols + 1) / 36) ** 3 + (len(block) / 150) ** 3
    return seconds
