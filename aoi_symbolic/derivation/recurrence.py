"""The part of a chain in which it stays for ever."""

from dataclasses import replace

from ..algebra.graphs import closed_classes
from ..errors import AoiError, nearest, quoted
from ..reading.states import state_text
from .chain import Chain


class DeadEnd(AoiError):
    """The chain comes to a stop."""


def recurrent_part(chain: Chain) -> Chain:
    """The chain without its jumps of rate 0, on its one closed class."""
    names = [state_text(state, chain.variables) for state in chain.states]
    jumps = [jump for jump in chain.jumps if jump.rate]
    if not jumps:
        raise DeadEnd("a model needs at least one transition.")
    graph: dict[int, list[int]] = {}
    for jump in jumps:
        graph.setdefault(jump.source, []).append(jump.target)
        graph.setdefault(jump.target, [])
    classes = closed_classes(graph)
    for state, *_ in classes:
        if not graph[state]:
            near = nearest(names[state], (name for name in names if name != names[state]))
            raise DeadEnd(
                f"no transition leaves the state {quoted(names[state])}, so the chain stops there. "
                + (f"Did you mean {quoted(near)}? " if near else "")
                + "Check its spelling, or add a transition from it."
            )
    if len(classes) > 1:
        first, second = (quoted([names[state] for state in each], 80) for each in classes[:2])
        raise AoiError(
            f"the chain has {len(classes)} closed classes, such as {first} and {second}, so its "
            "stationary law is not unique. It needs a transition that joins them, with a positive "
            "rate."
        )
    places = {state: place for place, state in enumerate(sorted(classes[0]))}
    kept = (
        replace(jump, source=places[jump.source], target=places[jump.target])
        for jump in jumps
        if jump.source in places
    )
    return replace(chain, states=tuple(chain.states[state] for state in places), jumps=tuple(kept))
