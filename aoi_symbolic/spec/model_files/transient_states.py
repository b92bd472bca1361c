"""States that a user's chain leaves for ever. Often that is a slip in a state's name."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

from ...errors import AoiError, nearest, quoted
from ..shs.system import HybridSystem
from ..syntax.states import state_name

_MOST_NAMED = 5


def _loosely(name: str) -> str:
    return "".join(name.casefold().split())


def _is_near_miss(name: str, other: str) -> bool:
    """True if a slip of one letter, or of two in a long name, turns one into the other.

    Names that differ only in their digits, as s0 and s1 do, are meant to differ.
    """
    first, second = _loosely(name), _loosely(other)
    alike = sum(block.size for block in SequenceMatcher(None, first, second).get_matching_blocks())
    longest, letters = max(len(first), len(second)), {re.sub(r"\d", "", n) for n in (first, second)}
    return len(letters) == 2 and alike >= max(2, longest - (2 if longest >= 8 else 1))


def warnings_about(written: HybridSystem, kept: HybridSystem, numbers: Iterable[int]) -> list[str]:
    """A sentence on each state that was dropped. What looks like a slip is an error.

    `numbers` has that of the transition behind each row of the SHS, but for the last rows, which
    are expiries that change nothing.
    """
    names = dict.fromkeys(map(state_name, kept.states))
    alike = {_loosely(name): name for name in names}
    dropped, entered = (
        {},
        {
            transition.target
            for transition in written.transitions
            if transition.target != transition.source
        },
    )
    for number, transition in zip(numbers, written.transitions, strict=False):
        if (name := state_name(written.states[transition.source])) in names or name in dropped:
            continue
        if twin := alike.get(_loosely(name)):
            raise AoiError(
                f"transition {number}: the states {quoted(name)} and {quoted(twin)} "
                "differ only in case or spaces, and the chain never returns to the first. Spell "
                "them alike, or give it a name of its own."
            )
        if transition.source not in entered and (
            twin := next((other for other in names if _is_near_miss(name, other)), None)
        ):
            raise AoiError(
                f"transition {number}: nothing leads to the state {quoted(name)}. Did you mean "
                f"{quoted(twin)}? If it is meant, remove it or give it a more distinct name."
            )
        dropped[name] = number
    warnings = []
    for name, number in list(dropped.items())[:_MOST_NAMED]:
        near = nearest(name, names)
        warnings.append(
            f"the chain never returns to the state {quoted(name)} of transition {number}, so that "
            "state is dropped. "
            + (f"Did you mean {quoted(near)}?" if near else "Check its spelling, or remove it.")
        )
    if len(dropped) > _MOST_NAMED:
        warnings.append(f"{len(dropped) - _MOST_NAMED} more states are dropped for that reason.")
    return warnings
