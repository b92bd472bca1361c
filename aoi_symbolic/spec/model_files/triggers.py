"""What makes a transition of a user's model happen: a rate, a slot, a clock, or nothing."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ...algebra.symbols import canonical
from ...errors import AoiError, located, quoted
from ..syntax.indexed import Indexed, read_indexed

TRIGGER_KEYS = ("rate", "probability", "clock", "immediate", "restart")


class Trigger(NamedTuple):
    weight: str
    """The key of its weight, "rate" or "probability"."""
    clock: Indexed | None = None
    is_immediate: bool = False
    restart: Sequence[Indexed] = ()


def read_trigger(table: Mapping[str, Any], is_slotted: bool, names: Collection[str]) -> Trigger:
    """The index of a clock may use the `names`."""
    is_immediate = table.get("immediate", False)
    if not isinstance(is_immediate, bool):
        raise AoiError(f"immediate is true or false, without quotes, not {quoted(is_immediate)}.")
    given = [key for key in ("rate", "clock") if key in table]
    given += ["immediate"] if is_immediate else []
    if is_slotted:
        return _in_a_slot(table, [*given, *table.keys() & {"restart"}])
    if len(given) > 1:
        remedy = "keep one. An outcome's chance goes under the key probability"
        raise AoiError(
            f"a transition has one trigger, and this has {' and '.join(given)}; {remedy}."
        )
    if "probability" in table and given in ([], ["rate"]):
        raise AoiError(
            'a probability needs time = "slotted", a clock, or immediate = true. Add one of them, '
            "or give a rate alone."
        )
    if not given:
        raise AoiError("the key 'rate' is missing; add it, or a clock, or immediate = true.")
    with located("clock"):
        clock = _clock_name(table["clock"], names) if "clock" in table else None
        if clock and clock.is_range:
            raise AoiError(f"name one of {clock.text}; choose it with an index of for.")
    with located("restart"):
        listed = table.get("restart", [])
        listed = listed if isinstance(listed, list | tuple) else [listed]
        restart = [_clock_name(each, names) for each in listed]
    return Trigger("rate" if "rate" in table else "probability", clock, is_immediate, restart)


def _in_a_slot(table: Mapping[str, Any], others: Sequence[str]) -> Trigger:
    if "rate" in others:
        raise AoiError(
            "in slotted time a transition has a probability and no rate. Rename the key rate to "
            "probability."
        )
    if others:
        raise AoiError(
            f"the key {others[0]!r} is for continuous time. In slotted time, count the slots of a "
            "timer in a state variable, and put what happens at once into the transition before."
        )
    if "probability" not in table:
        raise AoiError("the key 'probability' is missing; add it.")
    return Trigger("probability")


def _clock_name(text: object, names: Collection[str]) -> Indexed:
    if not isinstance(text, str):
        raise AoiError(f'{quoted(text)} is not the name of a clock in quotes, such as "service".')
    name = read_indexed(text.strip(), names)
    return name._replace(stem=canonical(name.stem))
