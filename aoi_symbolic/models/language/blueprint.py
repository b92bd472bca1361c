"""A model file of format 2, read and checked as far as that goes without its sizes."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ...algebra.symbols import canonical
from ...errors import AoiError, choose, quoted
from ...parameters.kinds import Size
from ...reading.age_changes import Assignment, read_set
from ...reading.arguments import located, names_in, read_count
from ...reading.indexed import Indexed, is_numbered, read_indexed
from ...reading.indexed_rates import IndexedRate, read_indexed_rate
from ...reading.states import State, read_name, read_state
from ...reading.whole_numbers import (
    ALWAYS,
    RESERVED,
    Range,
    Scope,
    Tree,
    Whole,
    read_condition,
    read_range,
    read_ranges,
    read_whole,
)
from ..own_chain import parameter_name, plain_name, read_ages, read_names, read_title
from ..slots import read_time, weight_key

_SEARCHED_UP_TO = 20


@dataclass(frozen=True)
class OwnSize(Size):
    """It may be 0, and as large as a model's number of states."""

    least, limit = 0, "states"


class StateName(NamedTuple):
    """A `from` or a `to`. With `for` it may be `busy[i]`, or formulas such as `i + 1`."""

    name: Indexed
    formulas: Sequence[Range] = ()

    def at(self, scope: Scope) -> State:
        if self.formulas:
            return tuple(formula.low.at(scope) for formula in self.formulas)
        return read_state(self.name.at(scope)[0])


class Rule(NamedTuple):
    """One [[transition]]. It stands for a jump in each state, at each value of its indices."""

    number: int
    loops: Mapping[str, Range]
    when: Tree
    rate: IndexedRate
    next: Mapping[str, Whole]
    ends: Sequence[StateName]
    """Its `from` and its `to`, or neither."""
    assignments: Sequence[Assignment]


@dataclass(frozen=True, eq=False)
class Blueprint:
    path: str
    title: str
    sizes: Sequence[OwnSize]
    parameters: Sequence[Indexed]
    ages: Sequence[Indexed]
    variables: Mapping[str, Range]
    rules: Sequence[Rule]
    observe: object
    """None for the first age."""
    is_slotted: bool
    constants: frozenset[int]
    """The numbers in its formulas around which it may change its rules as a size grows."""


def read_blueprint(
    path: str, title: object, document: Mapping[str, Any], tables: Sequence[Mapping[str, Any]]
) -> Blueprint:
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
    plain_ages = {age.stem for age in ages if not age.indices}
    is_slotted = read_time(document.get("time", "continuous"))
    reader = _RuleReader(taken, variables, plain_ages, has_ends, weight_key(is_slotted))
    rules = []
    for number, table in enumerate(tables, 1):
        with located(f"transition {number}"):
            rules.append(reader.rule(number, table))
    name, observe = read_title(title), document.get("observe")
    texts = [*document.get("state", {}).values(), *listed]
    texts += [text for rule in rules for text in rule.rate.parts_in_whole_numbers()]
    for table in tables:
        texts += [table.get("when", ""), *table.get("for", {}).values()]
        texts += [*table.get("next", {}).values(), *table.get("set", {}).items()]
    constants = frozenset(number for text in texts for number in _constants(str(text)))
    return Blueprint(
        path, name, sizes, parameters, ages, variables, rules, observe, is_slotted, constants
    )


def _constants(text: str) -> Iterator[int]:
    """Each number, and a bound on what each comparison makes of its numbers, as in N/8 > 16."""
    for part in re.split(r"\band\b|\bor\b", text):
        typed = re.findall(r"(?<![^\W\d])(?<!\d)\d{1,18}(?:\.\d{1,18})?", part)
        numbers = [math.ceil(max(n, 1 / n)) for n in map(Fraction, typed) if n]
        yield from (*numbers, sum(numbers), math.prod(numbers) if re.search("[*/]", part) else 0)


def _table(value: object, example: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise AoiError(f"{quoted(value)} is no table; write one as in {example}.")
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
        """Those of the sizes and the state variables."""

    def checked(self, kind: str, written: str) -> str:
        name = plain_name(kind, written)
        if name in RESERVED:
            raise AoiError(f"{name!r} is a word of formulas; give the {kind} another name.")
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
        """Whether two parameters clash shows only at given sizes."""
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
    plain_ages: Collection[str]
    has_ends: bool
    """Whether the file names its states, with `from` and `to`."""
    weight: str
    """The key "rate", or "probability"."""

    def rule(self, number: int, table: Mapping[str, Any]) -> Rule:
        names, loops = dict(self.taken.whole), {}
        with located("for"):
            for key, value in _table(table.get("for", {}), 'for = { i = "1..N" }').items():
                index = self.taken.checked("index", key)
                loops[index] = read_range(value, names)
                names[index] = None
        with located("when"):
            when = read_condition(table["when"], names) if "when" in table else ALWAYS
        with located(self.weight):
            rate = read_indexed_rate(table[self.weight], names)
        with located("next"):
            changes = _table(table.get("next", {}), 'next = { n = "n + 1" }')
            after = {self.variable(key): read_whole(changes[key], names) for key in changes}
        assignments = read_set(table.get("set", {}), self.plain_ages, names)
        return Rule(number, loops, when, rate, after, self.ends(table, loops, names), assignments)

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
            raise AoiError("a file with state has no from and to; use when and next.")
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
