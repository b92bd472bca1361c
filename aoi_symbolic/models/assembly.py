"""From named states and ages to a numbered chain. The catalogue and users' models both use it."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from .. import limits
from ..algebra.ratio import Ratio
from ..derivation.chain import Chain, Jump
from ..derivation.recurrence import recurrent_part
from ..reading.states import State
from ..routes.chain import ChainRoute


class Edge(NamedTuple):
    """A transition. Each age in `assigns` becomes the least of a set of ages, all at once."""

    source: State
    target: State
    rate: Ratio
    assigns: Mapping[str, Set[str]] = {}


def numbered(
    ages: Sequence[str], edges: Iterable[Edge], observed: str, first: Iterable[State] = ()
) -> Chain:
    """The chain with all these transitions, of which there is at least one.

    The states come in the order of `first`, and then in that of the transitions.
    """
    limits.check("states", len(ages), "the number of ages")
    states = {state: place for place, state in enumerate(first)}
    places, jumps = {age: place for place, age in enumerate(ages)}, list[Jump]()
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
        assigns = {places[age]: numbers(sources) for age, sources in edge.assigns.items()}
        jumps.append(Jump(source, target, edge.rate, assigns))
        check_size(len(states), len(jumps))
    return Chain(jumps[0].rate.ring, tuple(states), tuple(ages), places[observed], tuple(jumps))


def assemble(ages: Sequence[str], edges: Iterable[Edge], observed: str) -> ChainRoute:
    """The route of the chain on the closed class of these transitions."""
    return ChainRoute(recurrent_part(numbered(ages, edges, observed)))


def check_size(states: int, transitions: int) -> None:
    """Refuse a model that has at least so many, before they are listed one by one."""
    limits.check("states", states, "the number of states")
    limits.check("transitions", transitions, "the number of transitions")
