"""States that a user's chain leaves for ever. Often that is a slip in a state's name."""

from collections.abc import Iterable

from ..derivation.chain import Chain
from ..errors import AoiError, nearest, quoted
from ..reading.states import state_name

_MOST_NAMED = 5


def _loosely(name: str) -> str:
    return "".join(name.casefold().split())


def doubts_about(written: Chain, kept: Chain, numbers: Iterable[int]) -> list[str]:
    """A sentence on each state that was dropped. A slip in case or spaces alone is an error.

    `numbers` has that of the transition behind each jump.
    """
    names = dict.fromkeys(map(state_name, kept.states))
    alike = {_loosely(name): name for name in names}
    dropped = {}
    for number, jump in zip(numbers, written.jumps, strict=True):
        if (name := state_name(written.states[jump.source])) in names or name in dropped:
            continue
        if twin := alike.get(_loosely(name)):
            raise AoiError(
                f"transition {number}: the states {quoted(name)} and {quoted(twin)} "
                "differ only in case or spaces, and the chain never returns to the first. Spell "
                "them alike, or give it a name of its own."
            )
        dropped[name] = number
    doubts = []
    for name, number in list(dropped.items())[:_MOST_NAMED]:
        near = nearest(name, names)
        doubts.append(
            f"the chain never returns to the state {quoted(name)} of transition {number}, so that "
            "state is dropped. "
            + (f"Did you mean {quoted(near)}?" if near else "Check its spelling, or remove it.")
        )
    if len(dropped) > _MOST_NAMED:
        doubts.append(f"{len(dropped) - _MOST_NAMED} more states are dropped for that reason.")
    return doubts
