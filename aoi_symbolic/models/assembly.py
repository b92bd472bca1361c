"""From named states and ages to a numbered chain. The catalogue and users' models both use it."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from .. import limits
from ..algebra.graphs import closed_classes
from ..algebra.ratio import Ratio
from ..derivation.chain import Chain, Jump
from ..errors import AoiError, quoted
from ..reading.states import State, state_name
from ..routes.chain import ChainRoute

NEW: Set[str] = frozenset()
"""What an age is assigned from when it becomes 0."""


class Edge(NamedTuple):
    """A transition. Each age in `assigns` becomes the least of a set of ages, all at once."""

    source: State
    target: State
    rate: Ratio
    assigns: Mapping[str, Set[str]] = {}


def assemble(ages: Sequence[str], edges: Iterable[Edge], observed: str) -> ChainRoute:
    """The route of the chain on the closed class of these transitions."""
    limits.check("states", len(ages), "the number of ages")
    graph: dict[State, list[State]] = {}
    listed = []
    for edge in edges:
        listed.append(edge)
        graph.setdefault(edge.source, []).append(edge.target)
        graph.setdefault(edge.target, [])
        check_size(len(graph), len(listed))
    states = {state: place for place, state in enumerate(_recurrent(graph))}
    places = {age: place for place, age in enumerate(ages)}

    def jump(edge: Edge) -> Jump:
        assigns = {
            places[age]: frozenset(places[source] for source in sources)
            for age, sources in edge.assigns.items()
        }
        return Jump(states[edge.source], states[edge.target], edge.rate, assigns)

    jumps = tuple(jump(edge) for edge in listed if edge.source in states)
    return ChainRoute(
        Chain(jumps[0].rate.ring, tuple(states), tuple(ages), places[observed], jumps)
    )


def check_size(states: int, transitions: int) -> None:
    """Refuse a model that has at least so many, before they are listed one by one."""
    limits.check("states", states, "the number of states")
    limits.check("transitions", transitions, "the number of transitions")


def _recurrent(graph: Mapping[State, list[State]]) -> list[State]:
    if not graph:
        raise AoiError("a model needs at least one transition.")
    classes = closed_classes(graph)
    for state, *_ in classes:
        if not graph[state]:
            raise AoiError(
                f"no transition leaves the state {quoted(state_name(state))}, so the chain stops "
                "there. Check its spelling, or add a transition from it."
            )
    if len(classes) > 1:
        first, second = (quoted([*map(state_name, members)], 80) for members in classes[:2])
        raise AoiError(
            f"the chain has {len(classes)} closed classes, such as {first} and {second}, so its "
            "stationary law is not unique. Add a transition that joins them, or remove one."
        )
    members = set(classes[0])
    return [state for state in graph if state in members]
