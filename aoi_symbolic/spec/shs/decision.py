"""What a slotted SHS with actions has beside its transitions, and a policy that picks the actions.

Such an SHS is a Markov decision process. It has no distribution until a policy is put into it.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

NO_ACTION = ""
"""The action of a transition that is always possible, and the choice where there is no other."""


class WrittenRow(NamedTuple):
    """Where one transition of the SHS comes from."""

    action: str
    number: int
    """That of its rule in the user's model, from 1."""
    scope: Mapping[str, int]
    """The values of the state variables and of the rule's indices."""
    probability: sp.Expr
    """As a formula of the parameters, whatever values they have got since."""


class Decision(NamedTuple):
    rows: tuple[WrittenRow, ...]
    """One for each transition of the SHS."""
    document: Mapping[str, Any]
    """The user's model at its sizes, as the plain data of a model file. A policy rewrites it."""

    @property
    def actions(self) -> list[str]:
        return list(dict.fromkeys(row.action for row in self.rows if row.action))

    def choices(self, enabled: Iterable[int]) -> list[str]:
        """What a policy can pick where these transitions are enabled."""
        actions = dict.fromkeys(self.rows[place].action for place in enabled)
        return [action for action in actions if action] or [NO_ACTION]

    def possible(self, enabled: Iterable[int], action: str) -> list[int]:
        """Those of the enabled transitions that can happen once the action is picked."""
        return [place for place in enabled if self.rows[place].action in (action, NO_ACTION)]


class IntegerInterval(NamedTuple):
    """The integers from `low` to `high` that an age or a variable may be. None is no end."""

    name: str
    low: int | None
    high: int | None

    def __str__(self) -> str:
        name, low, high = self
        if low is None or high is None:
            return f"{name} <= {high}" if low is None else f"{name} >= {low}"
        return f"{name} == {low}" if low == high else f"{low} <= {name} <= {high}"


Box: TypeAlias = tuple[IntegerInterval, ...]
"""It holds where all its intervals do, so an empty box holds everywhere."""

Choice: TypeAlias = tuple[tuple[str, Fraction], ...]
"""The actions that are picked, each with its probability. There are several if it is randomised."""

Rule: TypeAlias = tuple[tuple[Box, Choice], ...]
"""What a policy picks in one state. The boxes are disjoint, and cover all readings of the ages."""

Policy: TypeAlias = Mapping[int, Rule]
"""A rule for each discrete state that the policy can reach."""


def intersection(first: Box, second: Box) -> Box | None:
    """None if they have no common point."""
    found = {interval.name: interval for interval in first}
    for name, low, high in second:
        _, other_low, other_high = found.get(name, (name, None, None))
        low = max((end for end in (low, other_low) if end is not None), default=None)
        high = min((end for end in (high, other_high) if end is not None), default=None)
        if low is not None and high is not None and low > high:
            return None
        found[name] = IntegerInterval(name, low, high)
    return tuple(found.values())
