"""Integer formulas and conditions of model files, such as `min(n + 1, K)` and `0 < n and n < K`.

As in PRISM, a quotient is exact, so a part may be a fraction. A condition in brackets counts as 1
or 0. A syntax tree is checked once, and `value_in` then gives its value in any scope.
"""

import math
import operator
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple, TypeAlias, cast

from ... import limits
from ...algebra.symbols import canonical
from ...errors import AoiError, quoted, unknown
from .parser import Parser, Tree

Scope: TypeAlias = Mapping[str, int]
"""The value of each size, state variable and index."""
Number: TypeAlias = int | Fraction

RESERVED = ("and", "or", "not", "min", "max")
CONDITIONS = ("comparison", "and", "or", "not")
ALWAYS, NEVER = Tree("number", "true", 1), Tree("number", "false", 0)

_DIGITS = 18
_NUMBER = re.compile(rf"[0-9]{{1,{_DIGITS}}}(\.[0-9]{{1,{_DIGITS}}})?")
_ADVICE = "Use numbers, names, + - * / // %, min, max, mod, floor, ceil and brackets."
_REFUSALS = {
    "power": "An integer formula cannot contain a power; write a product.",
    "index": "Only ages and parameters take indices.",
    "number": f"Write an integer of up to {_DIGITS} digits.",
    "product": "Write * between the factors.",
}


def _product(first: Number, second: Number) -> Number:
    if abs(first * second) >= 10**_DIGITS:
        raise AoiError(f"a product has over {_DIGITS} digits; use smaller numbers.")
    return first * second


_OPERATORS: dict[str, Callable[[Number, Number], Number]] = {
    **{"+": operator.add, "-": operator.sub, "*": _product, "/": Fraction},
    **{"//": operator.floordiv, "%": operator.mod},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "=": operator.eq, "!=": operator.ne},
}
FUNCTIONS: dict[str, Callable[..., Number]] = {
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "floor": math.floor,
    "ceil": math.ceil,
    "mod": operator.mod,
}
_ARGUMENTS = {"floor": 1, "ceil": 1, "mod": 2}


def value_in(tree: Tree, scope: Scope) -> Number:
    """The value of a checked tree. A condition is 1 where it holds, and 0 elsewhere."""
    kind, _, value, parts = tree
    if kind == "name":
        return scope[value]
    if kind == "number":
        return cast(Number, value)
    if kind in ("and", "or"):  # A second part is evaluated only if it is needed.
        return (all if kind == "and" else any)(value_in(part, scope) for part in parts)
    left = value_in(parts[0], scope)
    if kind in ("minus", "not"):
        return -left if kind == "minus" else not left
    try:
        if kind == "call":
            return FUNCTIONS[value](left, *[value_in(part, scope) for part in parts[1:]])
        for place, sign in enumerate(value, 1):
            right = value_in(parts[place], scope)
            result = _OPERATORS[sign](left, right)
            if kind != "comparison":
                left = result
            elif result:  # `0 < n < K` is both comparisons.
                left = right
            else:
                return False
    except ZeroDivisionError:
        raise AoiError("a formula divides by zero; add a condition with when.") from None
    return kind == "comparison" or left


def checked(tree: Tree, names: Collection[str], is_condition: bool = False) -> Tree:
    """The tree as `value_in` takes it, if it is a formula or a condition in these names."""
    inner = tree
    while inner.kind == "bracket":
        inner = inner.parts[0]
    kind, text, value, parts = inner
    if is_condition and kind not in CONDITIONS:
        raise AoiError(f"{quoted(text)} uses a number as a condition. Compare it, as in n > 0.")
    if not is_condition and tree.kind in CONDITIONS:
        raise AoiError(
            f"{quoted(text)} uses a condition as a number. Put it in brackets to count it as 1 or "
            "0, or write only the new value."
        )
    if kind == "name":
        if canonical(value) not in names:
            hint = unknown("size, variable or index", value, names)
            raise AoiError(f"{hint} If it is a new one, add it to sizes, state or for.")
        return inner._replace(value=canonical(value))
    if kind == "number" and _NUMBER.fullmatch(value):
        return inner._replace(value=int(value) if value.isdigit() else Fraction(value))
    is_known_call = (
        kind == "call" and value in FUNCTIONS and _ARGUMENTS.get(value) in (None, len(parts))
    )
    if is_known_call or kind in (*CONDITIONS, "sum", "minus") or (kind == "product" and all(value)):
        of_conditions = kind in ("and", "or", "not")
        return inner._replace(parts=tuple(checked(part, names, of_conditions) for part in parts))
    raise AoiError(f"cannot read {quoted(text)}. {_REFUSALS.get(kind, _ADVICE)}")


@dataclass(frozen=True)
class IntegerExpression:
    """A formula whose value has to be an integer."""

    tree: Tree

    def at(self, scope: Scope) -> int:
        value = value_in(self.tree, scope)
        if value.denominator > 1:
            raise AoiError(
                f"{quoted(self.tree.text)} gives {value}, which is not an integer. Round the "
                "quotient with floor(...) or ceil(...)."
            )
        return int(value)


class Range(NamedTuple):
    """`low..high`, with both ends. One formula is a range of one value, with no `high`."""

    low: IntegerExpression
    high: IntegerExpression | None

    def at(self, scope: Scope) -> range:
        low = self.low.at(scope)
        return range(low, 1 + (low if self.high is None else self.high.at(scope)))


def length(values: range) -> int:
    """Unlike `len`, it takes a range of any length."""
    return max(values.stop - values.start, 0)


def _parser(value: object) -> Parser:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise AoiError(f"{quoted(value)} is neither an integer nor a formula in quotes.")
    if not isinstance(value, str) and abs(int(value)) >= 10**_DIGITS:
        raise AoiError(f"{quoted(value)} has over {_DIGITS} digits; use a smaller number.")
    parser = Parser(str(value), advice=_ADVICE, has_logic=True)
    limits.check("size", len(parser.tokens), f"the number of operators in {quoted(parser.source)}")
    return parser


def read_integer(value: object, names: Collection[str]) -> IntegerExpression:
    """An integer, or the text of a formula in these names."""
    return IntegerExpression(checked(_parser(value).tree(), names))


def condition_tree(value: object) -> Tree:
    """Its text is parsed and not yet checked. `true` and `false` need no check."""
    if isinstance(value, bool) or value in ("true", "false"):
        return ALWAYS if value in (True, "true") else NEVER
    return _parser(value).tree()


def range_of(tree: Tree, names: Collection[str]) -> Range:
    ends = [
        IntegerExpression(checked(end, names))
        for end in (tree.parts if tree.kind == "range" else [tree])
    ]
    return Range(ends[0], ends[1] if ends[1:] else None)


def read_ranges(value: object, names: Collection[str]) -> Sequence[Range]:
    """One or more ranges, with commas between them."""
    return [range_of(tree, names) for tree in _parser(value).ranges()]


def read_range(value: object, names: Collection[str]) -> Range:
    ranges = read_ranges(value, names) if isinstance(value, str | Integral) else ()
    if len(ranges) != 1:
        raise AoiError(f'{quoted(value)} is not a range; write one in quotes, such as "1..K".')
    return ranges[0]
