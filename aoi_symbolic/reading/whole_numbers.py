"""Formulas and conditions in whole numbers, such as `min(n + 1, K)` and `0 < n and n < K`.

As in PRISM, a quotient is exact, so a part may be a fraction. A condition in brackets is 1 or 0.
Each is read once into a tree, which then gives its value in any scope. Nothing is executed.
"""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple, TypeAlias

from .. import limits
from ..algebra.symbols import canonical
from ..errors import AoiError, quoted, unknown
from .parser import LOOKALIKES, is_name
from .tokens import TokenReader

Scope: TypeAlias = Mapping[str, int]
"""The value of each size, state variable and index."""

RESERVED = ("and", "or", "not", "min", "max")

_DIGITS = 18
_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?|\w+|\.\.|//|\*\*|[<>=!]=|\S")
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!=", "…": ".."})
_ADVICE = {
    "?": "For c ? a : b, write (c)*a + (not c)*b.",
    **dict.fromkeys(["**", "^"], "Whole numbers have no powers here; write a product."),
    **dict.fromkeys("&|!~", "Write and, or, not."),
    "[": "Only ages and parameters take indices.",
}
_USUAL_ADVICE = "Use numbers, names, + - * / // %, min, max, mod, floor, ceil and brackets."


Number: TypeAlias = int | Fraction


def _product(first: Number, second: Number) -> Number:
    if abs(first * second) >= 10**_DIGITS:
        raise AoiError(f"a product has over {_DIGITS} digits; keep whole numbers below that.")
    return first * second


Operator: TypeAlias = Callable[[Number, Number], Number]
_SUMS: dict[str, Operator] = {"+": operator.add, "-": operator.sub}
_PRODUCTS: dict[str, Operator] = {
    "*": _product,
    "/": Fraction,
    "//": operator.floordiv,
    "%": operator.mod,
}
_EXTREMES: dict[str, Operator] = {"min": min, "max": max}
_OF_ONE: dict[str, Operator] = {
    "floor": lambda number, _: math.floor(number),
    "ceil": lambda number, _: math.ceil(number),
}
FUNCTIONS = (*_EXTREMES, *_OF_ONE, "mod")
_RELATIONS: dict[str, Operator] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True)
class _Number:
    value: Number

    def at(self, scope: Scope) -> Number:
        return self.value


@dataclass(frozen=True)
class _Name:
    name: str

    def at(self, scope: Scope) -> int:
        return scope[self.name]


@dataclass(frozen=True)
class _Operation:
    function: Operator
    left: "Tree"
    right: "Tree"

    def at(self, scope: Scope) -> Number:
        try:
            return self.function(self.left.at(scope), self.right.at(scope))
        except ZeroDivisionError:
            raise AoiError("a formula divides by zero; add a condition with when.") from None


@dataclass(frozen=True)
class _Choice:
    """It stands for `and`, `or` and `not`, so that a second part is worked out only if needed."""

    test: "Tree"
    if_true: "Tree"
    if_false: "Tree"

    def at(self, scope: Scope) -> Number:
        return (self.if_true if self.test.at(scope) else self.if_false).at(scope)


Tree: TypeAlias = _Number | _Name | _Operation | _Choice
"""A formula, or a condition, which is 1 where it holds and 0 elsewhere."""

ALWAYS, _NEVER = _Number(1), _Number(0)


@dataclass(frozen=True)
class Whole:
    """A formula whose value has to be a whole number."""

    tree: Tree
    text: str

    def at(self, scope: Scope) -> int:
        value = self.tree.at(scope)
        if value.denominator > 1:
            raise AoiError(
                f"{quoted(self.text)} gives {value}, which is no whole number. Round the quotient "
                "with floor(...) or ceil(...)."
            )
        return int(value)


class Range(NamedTuple):
    """`low..high`, with both ends. One formula is a range of one value, with no `high`."""

    low: Whole
    high: Whole | None

    def at(self, scope: Scope) -> range:
        low = self.low.at(scope)
        return range(low, 1 + (low if self.high is None else self.high.at(scope)))


def length(values: range) -> int:
    """Unlike `len`, it takes a range of any length."""
    return max(values.stop - values.start, 0)


class _Part(NamedTuple):
    tree: Tree
    is_condition: bool = False
    is_bracketed: bool = False


class _Parser(TokenReader):
    def __init__(self, value: object, names: Collection[str]) -> None:
        if isinstance(value, bool) or not isinstance(value, str | Integral):
            raise AoiError(f"{quoted(value)} is no whole number, and no formula in quotes.")
        if not isinstance(value, str) and abs(int(value)) >= 10**_DIGITS:
            raise AoiError(f"{quoted(value)} has over {_DIGITS} digits; use a smaller number.")
        self.source, self.names = str(value), names
        text = unicodedata.normalize("NFKC", self.source.translate(_SIGNS)).translate(LOOKALIKES)
        self.tokens = [*_TOKEN.findall(text), ""]
        limits.check("size", len(self.tokens), f"the number of signs in {quoted(self.source)}")
        self.place = self.depth = 0

    def remedy(self) -> str:
        return _ADVICE.get(self.token, _USUAL_ADVICE)

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.fail(f"an operator or {token!r}")
        self.advance()

    def finish(self) -> None:
        if self.token:
            raise self.fail("an operator")

    def number(self, part: _Part) -> Tree:
        if part.is_condition and not part.is_bracketed:
            raise AoiError(
                f"{quoted(self.source)} uses a condition as a number. Put it in brackets to count "
                "it as 1 or 0, or write only the new value."
            )
        return part.tree

    def condition(self, part: _Part) -> Tree:
        if not part.is_condition:
            if self.token not in ("", ")", "and", "or"):
                raise self.fail("a comparison")
            raise AoiError(
                f"{quoted(self.source)} uses a number as a condition. Compare it, as in n > 0."
            )
        return part.tree

    def either(self) -> _Part:
        part = self.both()
        while self.token == "or":
            first, _ = self.condition(part), self.advance()
            part = _Part(_Choice(first, ALWAYS, self.condition(self.both())), is_condition=True)
        return part

    def both(self) -> _Part:
        part = self.negation()
        while self.token == "and":
            first, _ = self.condition(part), self.advance()
            part = _Part(_Choice(first, self.condition(self.negation()), _NEVER), is_condition=True)
        return part

    def negation(self) -> _Part:
        if self.token != "not":
            return self.comparison()
        self.advance()
        return _Part(_Choice(self.condition(self.negation()), _NEVER, ALWAYS), is_condition=True)

    def comparison(self) -> _Part:
        """`0 < n < K` is both comparisons."""
        left = self.sum()
        whole: Tree | None = None
        while self.token in _RELATIONS:
            relation, right = _RELATIONS[self.advance()], self.sum()
            test = _Operation(relation, self.number(left), self.number(right))
            whole, left = test if whole is None else _Choice(whole, test, _NEVER), right
        return left if whole is None else _Part(whole, is_condition=True)

    def joined(self, operators: Mapping[str, Operator], operand: Callable[[], _Part]) -> _Part:
        part = operand()
        while self.token in operators:
            function = operators[self.advance()]
            part = _Part(_Operation(function, self.number(part), self.number(operand())))
        return part

    def sum(self) -> _Part:
        return self.joined(_SUMS, lambda: self.joined(_PRODUCTS, self.signed))

    def signed(self) -> _Part:
        self.depth += 1
        limits.check("nesting", self.depth, "the nesting of the formula")
        if self.token in _SUMS:
            function = _SUMS[self.advance()]
            part = _Part(_Operation(function, _Number(0), self.number(self.signed())))
        else:
            part = self.atom()
        self.depth -= 1
        return part

    def atom(self) -> _Part:
        if self.token == "(":
            self.advance()
            part = self.either()
            self.expect(")")
            return part._replace(is_bracketed=True)
        if self.token in (*_OF_ONE, "mod") and self.tokens[self.place + 1] == "(":
            name, _ = self.advance(), self.advance()
            operands = [self.number(self.either()), _NEVER]
            if name == "mod":
                self.expect(",")
                operands[1] = self.number(self.either())
            self.expect(")")
            return _Part(_Operation(_OF_ONE.get(name, operator.mod), *operands))
        if self.token in _EXTREMES:
            function = _EXTREMES[self.advance()]
            if self.token != "(":
                raise self.fail("'('")
            self.advance()
            part = self.joined({",": function}, self.either)
            self.expect(")")
            return _Part(self.number(part))
        if re.fullmatch(f"[0-9]{{1,{_DIGITS}}}", self.token):
            return _Part(_Number(int(self.advance())))
        if re.fullmatch(rf"[0-9]{{1,{_DIGITS}}}\.[0-9]{{1,{_DIGITS}}}", self.token):
            return _Part(_Number(Fraction(self.advance())))
        if not is_name(self.token) or self.token in RESERVED:
            raise self.fail(f"a name, '(' or a whole number of up to {_DIGITS} digits")
        if (name := canonical(self.advance())) not in self.names:
            hint = unknown("size, variable or index", name, self.names)
            raise AoiError(f"{hint} If it is a new one, add it to sizes, state or for.")
        return _Part(_Name(name))

    def range(self) -> Range:
        low = Whole(self.number(self.either()), self.source)
        if self.token != "..":
            return Range(low, None)
        self.advance()
        return Range(low, Whole(self.number(self.either()), self.source))


def read_whole(value: object, names: Collection[str]) -> Whole:
    """A whole number, or the text of a formula in these names."""
    return Whole(read_tree(value, names), str(value))


def read_tree(value: object, names: Collection[str]) -> Tree:
    """A formula whose value may be a fraction."""
    parser = _Parser(value, names)
    part = parser.either()
    parser.finish()
    return parser.number(part)


def read_condition(value: object, names: Collection[str]) -> Tree:
    if isinstance(value, bool) or value in ("true", "false"):
        return ALWAYS if value in (True, "true") else _NEVER
    parser = _Parser(value, names)
    part = parser.either()
    parser.finish()
    return parser.condition(part)


def read_ranges(value: object, names: Collection[str]) -> Sequence[Range]:
    """One or more, with commas between them."""
    parser = _Parser(value, names)
    ranges = [parser.range()]
    while parser.token == ",":
        parser.advance()
        ranges.append(parser.range())
    parser.finish()
    return ranges


def read_range(value: object, names: Collection[str]) -> Range:
    is_text = isinstance(value, str | Integral)
    ranges = read_ranges(value, names) if is_text else ()
    if len(ranges) != 1:
        raise AoiError(f'{quoted(value)} is no range; write one in quotes, such as "1..K".')
    return ranges[0]
