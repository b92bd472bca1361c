"""The key `action`: from a user's slotted model with actions to its Markov decision process."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...algebra.formulas.infix import as_text
from ...algebra.graphs import explore
from ...errors import AoiError, quoted
from ..shs.decision import NO_ACTION, Decision, WrittenRow
from ..shs.system import DECISION, HybridSystem
from ..syntax.states import read_name
from .specification import TransitionRule
from .state_space import Firing, StateSpace
from .transient_states import warnings_about


def with_decision(
    written: HybridSystem, state_space: StateSpace, firings: Sequence[Firing]
) -> tuple[HybridSystem, list[str]]:
    """The SHS with its actions, and warnings about named states to which no policy returns.

    It keeps all its states, because the policy decides which of them recur.
    """
    rows = tuple(_row(state_space, firing) for firing in firings)
    transitions = tuple(replace(each, trigger=DECISION) for each in written.transitions)
    decision = Decision(rows, _document(state_space, rows))
    system = replace(written, transitions=transitions, decision=decision)
    _check_names(state_space.specification.rules, decision)
    if state_space.ranges:
        return system, []
    graph = explore([0], lambda state: ((None, each.target) for each in system.leaving[state]))
    entered = sorted({target for moves in graph.values() for _, target in moves})
    kept = replace(system, states=tuple(system.states[state] for state in entered))
    return system, warnings_about(system, kept, (row.number for row in rows))


def _row(state_space: StateSpace, firing: Firing) -> WrittenRow:
    rule, scope = firing.rule, firing.scope
    try:
        action = rule.action.at(scope)[0] if rule.action else NO_ACTION
        if "-" in action:
            raise AoiError(f"the action {quoted(action)} has a negative index; start from 0 or 1.")
    except AoiError as error:
        raise state_space.placed(error, rule, scope) from None
    own = {name: scope[name] for name in (*state_space.ranges, *rule.loops)}
    return WrittenRow(action, rule.number, own, state_space.rate(rule, scope))


def _check_names(rules: Sequence[TransitionRule], decision: Decision) -> None:
    """`rate(send)` has to mean one thing."""
    taken = {*decision.actions, *(rule.action.stem for rule in rules if rule.action)}
    for rule in rules:
        if name := next((name for name in rule.names if name in taken), None):
            raise AoiError(
                f"transition {rule.number}: {quoted(name)} names an action already, and "
                f"rate({name}) counts the slots in which that is picked. Give the transition "
                "another name, or none."
            )


def _document(state_space: StateSpace, rows: Collection[WrittenRow]) -> dict[str, Any]:
    """A model from Python becomes a file of format 2 too."""
    specification = state_space.specification
    document = {"format": 2, "name": specification.title, **_plain(specification.document)}
    document |= {"format": 2} | ({"sizes": dict(state_space.sizes)} if state_space.sizes else {})
    tables = document.pop("transition")
    if specification.is_literal:
        document["parameters"] = list(state_space.parameters)
        for row in rows:
            given = specification.document["transition"][row.number - 1]
            tables[row.number - 1] |= {key: read_name(given[key]) for key in ("from", "to")}
            tables[row.number - 1]["probability"] = as_text(row.probability)
    return document | {"transition": tables}


def _plain(value: Any) -> Any:
    """What TOML can hold. A key that has no value, or an empty one, is left out."""
    if isinstance(value, Mapping):
        pairs = ((str(key), _plain(each)) for key, each in value.items() if each is not None)
        return {key: each for key, each in pairs if each not in ({}, [])}
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    return value if isinstance(value, int) else str(value)
