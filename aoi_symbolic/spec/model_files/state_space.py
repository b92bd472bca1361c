"""State-space exploration: the reachable states, and each transition rule that fires in them."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import sympy as sp

from ... import limits
from ...errors import AoiError, located, quoted
from ..syntax.guards import Clauses, clauses_at
from ..syntax.integer_expressions import Scope, length
from ..syntax.states import State
from .specification import ModelSpecification, TransitionRule

ONLY: State = (0,)
"""The state of a model that has no others."""


class Firing(NamedTuple):
    """A rule in one state, at one value of each index."""

    rule: TransitionRule
    scope: Scope
    source: State
    target: State
    clauses: Clauses
    """What its condition still asks of the ages; nothing if it is enabled at any ages."""


def values_text(names: Collection[str], scope: Scope) -> str:
    return ", ".join(f"{name} = {scope[name]}" for name in names if name in scope)[:200]


class StateSpace:
    """It counts its work as it goes, so that a slip meets a limit early."""

    def __init__(
        self, specification: ModelSpecification, sizes: Scope, parameters: Collection[str]
    ) -> None:
        self.specification, self.sizes, self.parameters = specification, sizes, parameters
        self.ranges = {name: self._range(name) for name in specification.variables}
        self._immediate_first = sorted(
            specification.rules, key=lambda r: not r.trigger.is_immediate
        )
        self._rates: dict[tuple[int, ...], sp.Expr] = {}
        self._tries, self._most_tries = 0, limits.limit("loops")

    def _range(self, name: str) -> range:
        with located(f"state: {name}"):
            values = self.specification.variables[name].at(self.sizes)
        if not length(values):
            raise AoiError(
                f"state: the range of {name} is empty, since it is {_text(values)}. Put its low "
                "end first, or give a larger size."
            )
        return values

    def place(self, rule: TransitionRule, scope: Scope) -> str:
        """The words for a rule, with all the integers that it has here."""
        groups = {"state": self.ranges, "index": rule.loops, "size": self.sizes}
        parts = [f"{kind} {text}" for kind, g in groups.items() if (text := values_text(g, scope))]
        if self.specification.is_literal:
            parts = ["from {} to {}".format(*(quoted(end.name.text, 30) for end in rule.ends))]
        return f"transition {rule.number}" + (f" ({'; '.join(parts)})" if parts else "")

    def placed(self, error: AoiError, rule: TransitionRule, scope: Scope) -> AoiError:
        return type(error)(f"{self.place(rule, scope)}: {error}")

    def rate(self, rule: TransitionRule, scope: Scope) -> sp.Expr:
        key = (rule.number, *(scope[name] for name in rule.rate.names))
        if key not in self._rates:
            with located(rule.trigger.weight):
                self._rates[key] = rule.rate.at(scope, self.parameters)
        return self._rates[key]

    def firings(self) -> list[Firing]:
        """From the least value of each variable on. Some may turn out to have the rate 0."""
        start: tuple[Any, ...] = tuple(values.start for values in self.ranges.values()) or ONLY
        reached, pending, found = {start}, [start], list[Firing]()
        most_states, most_jumps = limits.limit("states"), limits.limit("transitions")
        for state in pending:
            here = {**self.sizes, **dict(zip(self.ranges, state, strict=False))}
            for firing in self._leaving(state, here, reached):
                found.append(firing)
                if self.ranges and firing.target not in reached:
                    reached.add(firing.target)
                    pending.append(firing.target)
                if len(reached) > most_states:
                    raise limits.exceeded("states", "the number of states")
                if len(found) > most_jumps:
                    what = f"with transition {firing.rule.number}, the number of transitions"
                    raise limits.exceeded("transitions", what)
        return found

    def _leaving(self, state: State, here: Scope, reached: Collection[State]) -> Iterator[Firing]:
        is_vanishing = False
        for rule in self._immediate_first:
            is_preempted = is_vanishing and not rule.trigger.is_immediate
            for scope in self._scopes(rule, here):
                try:
                    firing = self._firing(rule, scope, state, reached, is_preempted)
                except AoiError as error:
                    raise self.placed(error, rule, scope) from None
                if firing:
                    is_sure = not (rule.ends or firing.clauses)
                    is_vanishing |= rule.trigger.is_immediate and is_sure
                    yield firing

    def _scopes(self, rule: TransitionRule, here: Scope) -> list[Scope]:
        """One for each combination of the indices. A range may use the indices before it."""
        scopes = [here]
        for index, written in rule.loops.items():
            ranges = []
            for scope in scopes:
                try:
                    ranges.append(written.at(scope))
                except AoiError as error:
                    raise self.placed(error, rule, scope) from None
            self._count(sum(map(length, ranges)), rule, here)
            pairs = zip(scopes, ranges, strict=True)
            scopes = [{**scope, index: value} for scope, values in pairs for value in values]
        self._count(1, rule, here)
        return scopes

    def _count(self, tries: int, rule: TransitionRule, here: Scope) -> None:
        self._tries += tries
        if self._tries > self._most_tries:
            error = limits.exceeded("loops", "the number of transitions that are tried")
            raise self.placed(error, rule, here)

    def _firing(
        self,
        rule: TransitionRule,
        scope: Scope,
        state: State,
        reached: Collection[State],
        is_preempted: bool,
    ) -> Firing | None:
        """A rate takes long to read, so that waits wherever it cannot change what is reached."""
        if not (clauses := clauses_at(rule.when, scope)):
            return None
        clauses = clauses if clauses[0] else ()
        if rule.ends:
            source, target = (end.at(scope) for end in rule.ends)
            return Firing(rule, scope, source, target, clauses)
        # A clock runs where its transition is enabled, even if that cannot happen there. An
        # action can be picked there too.
        stays = None
        if rule.trigger.clock or rule.action:
            stays = Firing(rule, scope, state, state, clauses)
        if is_preempted:
            return stays
        if (stays or rule.trigger.is_immediate) and self.rate(rule, scope) == 0:
            return stays
        after = {name: scope[name] for name in self.ranges}
        try:
            for name, formula in rule.next.items():
                after[name] = self._within_range(name, formula.at(scope))
        except AoiError:
            if self.rate(rule, scope) == 0:
                return None
            raise
        target = tuple(after.values()) or ONLY
        if target not in reached and self.rate(rule, scope) == 0:
            return None
        return Firing(rule, scope, state, target, clauses)

    def _within_range(self, name: str, value: int) -> int:
        if value not in self.ranges[name]:
            raise AoiError(
                f"next: the variable {name} would be {value}, which is out of its range "
                f"{_text(self.ranges[name])}. Add a condition with when, or use min or max."
            )
        return value


def _text(values: range) -> str:
    return f"{values.start}..{values.stop - 1}"
