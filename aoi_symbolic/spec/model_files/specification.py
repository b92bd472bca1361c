"""`ModelSpecification`: a user's model, read and checked as far as that goes without its sizes.

Both file formats and `markov_model` are read into it, and `builder.py` turns it into an SHS.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from ... import limits
from ...algebra.symbols import canonical, name_of, symbol
from ...errors import AoiError, choose, located, quoted
from ..parameters.kinds import Size
from ..syntax.arguments import check_parameter_names, names_in, read_count
from ..syntax.expressions import read_formula
from ..syntax.guards import ConditionReader, tests_in
from ..syntax.indexed import Indexed, is_numbered, read_indexed
from ..syntax.indexed_rates import IndexedRate, PlainRate, names_of, read_indexed_rate
from ..syntax.integer_expressions import (
    RESERVED,
    IntegerExpression,
    Range,
    Scope,
    read_integer,
    read_range,
    read_ranges,
)
from ..syntax.parser import Tree
from ..syntax.resets import Assignment, read_set
from ..syntax.state_formulas import STATE, read_state_formula
from ..syntax.states import State, read_name, read_state
from .clocks import ClockDeclaration, read_clocks
from .names import (
    parameter_name,
    plain_name,
    read_action,
    read_ages,
    read_names,
    read_title,
    read_transition_names,
)
from .slotted_time import read_time
from .triggers import Trigger, read_trigger

_SEARCHED_UP_TO = 20


@dataclass(frozen=True)
class OwnSize(Size):
    """A size of a model file. It may be 0, and as large as the limit on states."""

    least, limit = 0, "states"


class StateName(NamedTuple):
    """A `from` or a `to`. With `for` it may be `busy[i]`, or formulas such as `i + 1`."""

    name: Indexed
    formulas: Sequence[Range] = ()

    def at(self, scope: Scope) -> State:
        if self.formulas:
            return tuple(formula.low.at(scope) for formula in self.formulas)
        return read_state(self.name.at(scope)[0])


class TransitionRule(NamedTuple):
    """One [[transition]] of a file. It fires in each state, at each value of its indices."""

    number: int
    loops: Mapping[str, Range]
    when: Tree
    rate: IndexedRate | PlainRate
    next: Mapping[str, IntegerExpression]
    ends: Sequence[StateName]
    """The rule's `from` and `to`, or neither."""
    assignments: Sequence[Assignment]
    trigger: Trigger
    names: tuple[str, ...]
    action: Indexed | None


@dataclass(frozen=True, eq=False)
class ModelSpecification:
    path: str
    title: str
    sizes: Sequence[OwnSize]
    parameters: Sequence[Indexed]
    ages: Sequence[Indexed]
    variables: Mapping[str, Range]
    rules: Sequence[TransitionRule]
    observe: object
    """What is observed; None for the first age."""
    is_slotted: bool
    document: Mapping[str, Any]
    """What the user wrote."""
    constants: frozenset[int] = frozenset()
    """The numbers in its formulas around which it may change its rules as a size grows."""
    is_literal: bool = False
    """True for format 1 and for Python, where any text is a plain name and a rate may well be 0."""
    symbols: Mapping[str, sp.Symbol] = field(default_factory=dict)
    """The user's own SymPy symbols, by the names of the parameters."""
    clocks: Sequence[ClockDeclaration] = ()
    speeds: Sequence[tuple[Indexed, Tree]] = ()
    """Ages, each with the formula of its growth rate."""

    @property
    def has_actions(self) -> bool:
        return any(rule.action for rule in self.rules)


def read_specification(
    path: str, title: object, document: Mapping[str, Any], tables: Sequence[Mapping[str, Any]]
) -> ModelSpecification:
    """`tables` are the transitions. The keys of all have been checked."""
    taken = _Names()
    with located("sizes"):
        table = _table(document.get("sizes", {}), "sizes = { K = 3 }")
        sizes = [_size(taken.add("size", parameter_name(key)), table[key]) for key in table]
    in_sizes = [size.name for size in sizes]
    with located("parameters"):
        listed = read_names("parameters", document.get("parameters", []))
        written = [read_indexed(text, in_sizes) for text in listed]
        parameters = [each._replace(stem=parameter_name(each.stem)) for each in written]
        for parameter in parameters:
            taken.add_parameter(parameter)
    with located("clocks"):
        clocks = read_clocks(document.get("clocks", {}), in_sizes)
        for stem in dict.fromkeys(clock.names.stem for clock in clocks):
            taken.kinds[taken.checked("clock", stem)] = "clock"
    listed = read_ages(document["ages"])
    with located("ages"):
        ages = [read_indexed(text, in_sizes) for text in listed]
    variables = {}
    for key, value in _table(document.get("state", {}), 'state = { n = "0..K" }').items():
        with located(f"state: {quoted(key)}"):
            variables[taken.add("state variable", key)] = read_range(value, in_sizes)
    if not tables:
        raise AoiError("a model needs at least one transition.")
    has_ends = any("from" in table or "to" in table for table in tables)
    is_slotted = read_time(document.get("time", "continuous"))
    reader = _RuleReader(taken, variables, ages, has_ends, is_slotted)
    rules = []
    for number, table in enumerate(tables, 1):
        with located(f"transition {number}"):
            rules.append(reader.rule(number, table))
    name, observe = read_title(title), document.get("observe")
    texts = [*document.get("state", {}).values(), *listed]
    texts += [text for rule in rules for text in rule.rate.integer_parts()]
    speeds = _read_speeds(document, in_sizes)
    texts += [formula.text for _, formula in speeds]
    for table in tables:
        texts += [table.get("when", ""), *table.get("for", {}).values()]
        texts += [*table.get("next", {}).values(), *table.get("set", {}).items()]
    constants = frozenset(number for text in texts for number in _constants(str(text)))
    return ModelSpecification(
        path,
        name,
        sizes,
        parameters,
        ages,
        variables,
        rules,
        observe,
        is_slotted,
        {**document, "transition": tables},
        constants,
        clocks=clocks,
        speeds=speeds,
    )


def read_literal_specification(
    path: str, title: object, document: Mapping[str, Any], tables: Sequence[Mapping[str, Any]]
) -> ModelSpecification:
    """For format 1 and for Python. If `parameters` is None, they are the names in the rates."""
    if not tables:
        raise AoiError("a model needs at least one transition.")
    limits.check("transitions", len(tables), "the number of transitions")
    ages, is_slotted = read_ages(document["ages"]), read_time(document.get("time", "continuous"))
    with located("observe"):
        observe = document.get("observe")
        observe = observe if observe is None else choose("age", read_name(observe), ages)
    with located("clocks"):
        clocks = read_clocks(document.get("clocks", {}), ())
    known_ages, rules, speeds = dict.fromkeys(ages), [], _read_speeds(document, ())
    plain_ages, others = [Indexed(name, name) for name in ages], list[str]()
    symbols: dict[str, sp.Symbol] = {}
    for number, table in enumerate(tables, 1):
        with located(
            f"transition {number} (from {quoted(table['from'], 30)} to {quoted(table['to'], 30)})"
        ):
            called = read_transition_names(table), read_action(table, is_slotted, ())
            trigger = read_trigger(table, is_slotted, ())
            with located(trigger.weight):
                rate = read_formula(table.get(trigger.weight, 1), rounds=True)
            names = [read_name(table[key]) for key in ("from", "to")]
            ends = [StateName(Indexed(name, name)) for name in names]
            resets = read_set(table.get("set", {}), known_ages)
            with located("when"):
                when = ConditionReader((), plain_ages, is_slotted).read(table.get("when", True))
        others += [name for test in tests_in(when) for name in names_of(test.threshold.tree)]
        rules.append(
            TransitionRule(number, {}, when, PlainRate(rate), {}, ends, resets, trigger, *called)
        )
        symbols |= {name_of(v): v for v in rate.symbols if name_of(v) not in symbols}
    symbols |= {name_of(v): v for c in clocks for v in c.symbols if name_of(v) not in symbols}
    states = {STATE, *(canonical(end.name.text) for rule in rules for end in rule.ends)}
    others += [name for _, tree in speeds for name in names_of(tree) if name not in states]
    symbols |= {name: symbol(name) for name in others if name not in symbols}
    check_parameter_names(symbols)
    listed = document.get("parameters", [])
    names = (
        [*symbols] if listed is None else [*map(parameter_name, read_names("parameters", listed))]
    )
    parameters = [Indexed(name, name) for name in names]
    return ModelSpecification(
        path,
        read_title(title),
        (),
        parameters,
        plain_ages,
        {},
        rules,
        observe,
        is_slotted,
        {**document, "transition": tables},
        is_literal=True,
        symbols=symbols,
        clocks=clocks,
        speeds=speeds,
    )


def _read_speeds(document: Mapping[str, Any], sizes: Collection[str]) -> list[tuple[Indexed, Tree]]:
    with located("speed"):
        table = _table(document.get("speed", {}), 'speed = { error = "wrong" }')
        return [(read_indexed(read_name(k), sizes), read_state_formula(table[k])) for k in table]


def _constants(text: str) -> Iterator[int]:
    """Each number, and a bound on what each comparison makes of its numbers, as in N/8 > 16."""
    for part in re.split(r"\band\b|\bor\b", text):
        typed = re.findall(r"(?<![^\W\d])(?<!\d)\d{1,18}(?:\.\d{1,18})?", part)
        numbers = [math.ceil(max(n, 1 / n)) for n in map(Fraction, typed) if n]
        yield from (*numbers, sum(numbers), math.prod(numbers) if re.search("[*/]", part) else 0)


def _table(value: object, example: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise AoiError(f"{quoted(value)} is not a table; write one as in {example}.")
    return value


def _size(name: str, default: object) -> OwnSize:
    value = read_count(name, default, OwnSize.limit, OwnSize.least)
    least, most = min(value, 1), max(_SEARCHED_UP_TO, 2 * value)
    return OwnSize(name, value, searched_from=least, searched_up_to=most)


class _Names:
    """Sizes, parameters, variables and indices all stand in formulas, so no two share a name."""

    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        self.stems: set[str] = set()
        self.whole: dict[str, None] = {}
        """The names of the sizes and of the state variables."""

    def checked(self, kind: str, written: str) -> str:
        name = plain_name(kind, written)
        if name in RESERVED:
            raise AoiError(
                f"{name!r} is a reserved word in formulas; give the {kind} another name."
            )
        is_parameter = any(name == stem or is_numbered(name, stem) for stem in self.stems)
        if name in self.kinds or is_parameter:
            earlier = self.kinds.get(name, "parameter")
            raise AoiError(
                f"{quoted(name)} names a {earlier} already; give the {kind} its own name."
            )
        return name

    def add(self, kind: str, written: str) -> str:
        name = self.checked(kind, written)
        self.kinds[name], self.whole[name] = kind, None
        return name

    def add_parameter(self, parameter: Indexed) -> None:
        """True if two parameters clash shows only at given sizes."""
        stem = parameter.stem
        for size in self.whole:
            if size == stem or (parameter.indices and is_numbered(size, stem)):
                raise AoiError(f"{quoted(size)} names a size already; rename it or the parameter.")
        self.kinds[stem] = "parameter"
        if parameter.indices:
            self.stems.add(stem)


@dataclass(frozen=True)
class _RuleReader:
    taken: _Names
    variables: Mapping[str, Range]
    ages: Sequence[Indexed]
    has_ends: bool
    """True if the file names its states, with `from` and `to`."""
    is_slotted: bool

    def rule(self, number: int, table: Mapping[str, Any]) -> TransitionRule:
        names, loops = dict(self.taken.whole), {}
        with located("for"):
            for key, value in _table(table.get("for", {}), 'for = { i = "1..N" }').items():
                index = self.taken.checked("index", key)
                loops[index] = read_range(value, names)
                names[index] = None
        with located("when"):
            when = ConditionReader(names, self.ages, self.is_slotted).read(table.get("when", True))
        action = read_action(table, self.is_slotted, names)
        trigger = read_trigger(table, self.is_slotted, names)
        with located(trigger.weight):
            rate = read_indexed_rate(table.get(trigger.weight, 1), names)
        with located("next"):
            changes = _table(table.get("next", {}), 'next = { n = "n + 1" }')
            after = {self.variable(key): read_integer(changes[key], names) for key in changes}
        plain_ages = {age.stem for age in self.ages if not age.indices}
        assignments = read_set(table.get("set", {}), plain_ages, names)
        return TransitionRule(
            number,
            loops,
            when,
            rate,
            after,
            self.ends(table, loops, names),
            assignments,
            trigger,
            read_transition_names(table),
            action,
        )

    def variable(self, key: str) -> str:
        if not self.variables:
            raise AoiError(
                f'the file has no state variable; add state = {{ {key[:20]} = "0..K" }}.'
            )
        return choose("state variable", canonical(key), self.variables)

    def ends(
        self, table: Mapping[str, Any], loops: Collection[str], names: Collection[str]
    ) -> list[StateName]:
        if self.variables and ("from" in table or "to" in table):
            raise AoiError("a file with the key state cannot use from and to. Use when and next.")
        if self.variables or not self.has_ends:
            return []
        for key in ("from", "to"):
            if key not in table:
                raise AoiError(f"the key {key!r} is missing; add it.")
        return [_state_name(read_name(table[key]), loops, names) for key in ("from", "to")]


def _state_name(text: str, loops: Collection[str], names: Collection[str]) -> StateName:
    """Any text that is no indexed name, and no formula with an index of `for`, is just a name."""
    with suppress(AoiError):
        if (name := read_indexed(text, names)).indices and not name.is_range:
            return StateName(name)
        formulas = read_ranges(text, names)
        has_index = any(each in loops for each in names_in([text]))
        if has_index and all(formula.high is None for formula in formulas):
            return StateName(Indexed(text, text), formulas)
    return StateName(Indexed(text, text))
