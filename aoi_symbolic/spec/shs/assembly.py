"""The assembly of an SHS from named states and ages, for the catalogue and for users' models."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple

from ... import limits
from ...algebra.rational_function import RationalFunction
from ..syntax.states import State
from .recurrence import recurrent_part
from .system import CLOCK, IMMEDIATE, RATE, Guard, HybridSystem, ShsTransition


class Edge(NamedTuple):
    """A transition. Each age in `resets` becomes the least of a set of ages, all at once."""

    source: State
    target: State
    rate: RationalFunction
    resets: Mapping[str, Set[str]] = {}
    clock: int | None = None
    is_immediate: bool = False
    restart: frozenset[int] = frozenset()
    takes_over: Mapping[int, int] = {}
    names: tuple[str, ...] = ()
    guard: Guard = ()

    @property
    def trigger(self) -> str:
        return IMMEDIATE if self.is_immediate else RATE if self.clock is None else CLOCK


def numbered(
    ages: Sequence[str], edges: Iterable[Edge], observed: str, first: Iterable[State] = ()
) -> HybridSystem:
    """The chain with all these transitions, of which there is at least one.

    The states come in the order of `first`, and then in that of the transitions.
    """
    limits.check("states", len(ages), "the number of ages")
    states = {state: place for place, state in enumerate(first)}
    places, transitions = {age: place for place, age in enumerate(ages)}, list[ShsTransition]()
    alone = {age: frozenset([place]) for age, place in places.items()}

    def numbers(sources: Set[str]) -> frozenset[int]:
        """A large model has millions of single sources, which share their sets."""
        return (
            alone[min(sources)]
            if len(sources) == 1
            else frozenset(map(places.__getitem__, sources))
        )

    for edge in edges:
        source, target = (states.setdefault(end, len(states)) for end in edge[:2])
        resets = {places[age]: numbers(sources) for age, sources in edge.resets.items()}
        timing = edge.trigger, edge.clock, edge.restart, edge.takes_over
        transitions.append(
            ShsTransition(source, target, edge.rate, resets, *timing, edge.names, edge.guard)
        )
        check_size(len(states), len(transitions))
    return HybridSystem(
        transitions[0].rate.ring, tuple(states), tuple(ages), places[observed], tuple(transitions)
    )


def assemble(ages: Sequence[str], edges: Iterable[Edge], observed: str) -> HybridSystem:
    """The SHS on the closed class of these transitions."""
    return recurrent_part(numbered(ages, edges, observed))


def expanded(
    system: HybridSystem,
    graph: Mapping[Any, Sequence[tuple[ShsTransition, Any]]],
    variables: Sequence[str],
    values: Callable[[Any], Iterable[int]],
) -> HybridSystem:
    """The SHS whose states are the nodes of the graph, each a tuple that starts with an old state.

    The `values` of these further `variables` join the name of that state.
    """
    added = {node: tuple(values(node)) for node in graph}
    places = {node: n for n, node in enumerate(sorted(graph, key=lambda q: (q[0], added[q])))}
    transitions = (
        replace(each, source=place, target=places[after])
        for node, place in places.items()
        for each, after in graph[node]
    )
    return replace(
        system,
        states=tuple((*system.states[node[0]], *added[node]) for node in places),
        variables=(*system.variables, *variables) if system.variables else (),
        added=system.added + len(variables),
        transitions=tuple(transitions),
    )


def check_size(states: int, transitions: int) -> None:
    """Refuse a model that has at least so many, before they are listed one by one."""
    limits.check("states", states, "the number of states")
    limits.check("transitions", transitions, "the number of transitions")
