"""The one parser of formulas. It turns text into a syntax tree, and evaluates nothing.

From the loosest binding to the tightest, the grammar has `..`, `or`, `and`, `not`, comparisons,
sums, products, signs and powers. The first five, `//` and `%` belong to model files alone.
`evaluator.py` turns a tree into SymPy, and `integer_expressions.py` into an integer.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from ... import limits
from ...algebra.symbols import canonical
from ...errors import AoiError, quoted

_TOKEN = re.compile(
    r"(?:[0-9]+(?:\.(?!\.))?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\.\.|//|\*\*|[<>=!]=|\S"
)
_LOOKALIKES = str.maketrans(
    dict(zip("−–×·⋅÷⁄", "--***//", strict=True)) | {"≤": "<=", "≥": ">=", "≠": "!="}
)
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile("[¼-¾⅐-⅞]")
_MATLAB_DOT = re.compile(r"(?<!\.)\.(?=[*/^])")
NOT_NUMBERS = {"nan", "inf", "infinity", "oo", "zoo", "none", "true", "false"}
_USUAL_FACTOR = re.compile(r"s|(lam|mu|nu|rho|alpha)_?[0-9]*")
_FUNCTION_NAMES = {*dir(math), "abs", "ln", "max", "min"} - {"e", "gamma", "pi", "tau"}
_RELATIONS = ("<", "<=", ">", ">=", "==", "=", "!=")
_ADVICE = {
    "?": "For c ? a : b, write (c)*a + (not c)*b.",
    **dict.fromkeys("&|!~", "Write and, or, not."),
}
RATIONAL = "Use numbers, names, + - * / ** and brackets."


T = TypeVar("T")


class Tree(NamedTuple):
    """A node of a syntax tree.

    | kind                        | value                             | parts                   |
    |-----------------------------|-----------------------------------|-------------------------|
    | number, name                | the token                         |                         |
    | call, index                 | the name before the bracket       | the arguments           |
    | sum, product, comparison,   | the operators between the parts,  | two or more             |
    | and, or                     | with "" for a product with no *   |                         |
    | minus, not, bracket         |                                   | one                     |
    | power, range                |                                   | two                     |
    """

    kind: str
    text: str
    value: Any = None
    parts: tuple["Tree", ...] = ()

    def walk(self) -> Iterator["Tree"]:
        """This node and all below it, in the order of the text."""
        yield self
        for part in self.parts:
            yield from part.walk()


def is_name(text: object) -> bool:
    """True if the text can stand for a parameter in a formula."""
    return (
        isinstance(text, str)
        and text.isidentifier()
        and not text.startswith("_")
        and text.lower() not in NOT_NUMBERS
    )


def _is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where each token starts and ends."""
    end = 0
    while match := _TOKEN.search(text, end):
        start, end = match.span()
        if match[0].isidentifier():
            while end < len(text) and ("a" + text[end]).isidentifier():
                end += 1
        yield start, end


def _with_letters_apart(text: str, spans: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """`λμ` is a product where `λ` and `μ` also stand alone."""
    tokens = {text[start:end] for start, end in spans}
    for start, end in spans:
        if all("α" <= letter <= "ω" and letter in tokens for letter in text[start:end]):
            yield from ((place, place + 1) for place in range(start, end))
        else:
            yield start, end


class Parser:
    """A recursive-descent parser of one text.

    A name among the `factors` is a value, even before a bracket. `advice` ends each message.
    """

    def __init__(
        self,
        text: str,
        factors: Collection[str] = (),
        advice: str = RATIONAL,
        has_logic: bool = False,
    ) -> None:
        limits.check("file_bytes", len(text), "the length of the formula")
        self.source, self._factors, self._advice, self._has_logic = text, factors, advice, has_logic
        text = _FRACTION.sub(r"(\g<0>)", _SUPERSCRIPT.sub(r"**(\g<0>)", text))
        self._text = _MATLAB_DOT.sub(
            "", unicodedata.normalize("NFKC", text.replace("…", "..")).translate(_LOOKALIKES)
        )
        self._spans = list(_with_letters_apart(self._text, list(_spans(self._text))))
        self.tokens = [*(self._text[start:end] for start, end in self._spans), ""]
        self._place = self._depth = 0
        pairs = pairwise(self.tokens)
        self._bare_names = {canonical(t) for t, after in pairs if is_name(t) and after != "("}

    def names(self) -> list[str]:
        """Each name in the text, in order."""
        return list(dict.fromkeys(canonical(token) for token in self.tokens if is_name(token)))

    def tree(self) -> Tree:
        """The whole text as one formula."""
        return self._to_the_end(self._formula)

    def ranges(self) -> tuple[Tree, ...]:
        """The whole text as formulas or ranges, with commas between them."""
        return self._to_the_end(lambda: self._listed(self._range))

    def _to_the_end(self, read: Callable[[], T]) -> T:
        try:
            found = read()
        except RecursionError:
            raise AoiError("the formula is nested more deeply than Python can follow.") from None
        if self._token:
            raise self._fail("an operator such as *")
        return found

    @property
    def _token(self) -> str:
        return self.tokens[self._place]

    def _advance(self) -> str:
        self._place += 1
        return self.tokens[self._place - 1]

    def _fail(self, expected: str) -> AoiError:
        found = quoted(self._token) if self._token else "its end"
        advice = _ADVICE.get(self._token, self._advice) if self._has_logic else self._advice
        return AoiError(
            f"cannot read {quoted(self.source)}: expected {expected}, but found {found}. {advice}"
        )

    def _node(self, kind: str, first: int, value: object = None, *parts: Tree) -> Tree:
        """A node for the tokens from the place `first` to the last one that was read."""
        text = self._text[self._spans[first][0] : self._spans[self._place - 1][1]]
        return Tree(kind, text, value, parts)

    def _chain(self, kind: str, operators: Collection[str], operand: Callable[[], Tree]) -> Tree:
        first, between, parts = self._place, [], [operand()]
        while self._token in operators:
            between.append(self._advance())
            parts.append(operand())
        return self._node(kind, first, tuple(between), *parts) if between else parts[0]

    def _listed(self, item: Callable[[], Tree]) -> tuple[Tree, ...]:
        tree = self._chain("list", [","], item)
        return tree.parts if tree.kind == "list" else (tree,)

    def _range(self) -> Tree:
        first, low = self._place, self._formula()
        if self._token != "..":
            return low
        self._advance()
        return self._node("range", first, None, low, self._formula())

    def _formula(self) -> Tree:
        if not self._has_logic:
            return self._sum()
        return self._chain("or", ["or"], lambda: self._chain("and", ["and"], self._negation))

    def _negation(self) -> Tree:
        if self._token != "not":
            return self._chain("comparison", _RELATIONS, self._sum)
        first, _ = self._place, self._advance()
        return self._node("not", first, None, self._negation())

    def _sum(self) -> Tree:
        return self._chain("sum", ["+", "-"], self._product)

    def _product(self) -> Tree:
        operators = ("*", "/", "//", "%") if self._has_logic else ("*", "/")
        first, between, parts = self._place, list[str](), [self._signed()]
        while self._token in (*operators, "(") or self._is_at_a_name:
            if self._token in operators:
                between.append(self._advance())
                parts.append(self._signed())
            elif between[-1:] == ["/"]:
                raise AoiError(
                    f"{quoted(self.source)} can be read in two ways, since a product with no * "
                    "follows a /. Write a/(b*c) or a/b*c."
                )
            else:
                between.append("")
                parts.append(self._adjacent_factor())
        return self._node("product", first, tuple(between), *parts) if between else parts[0]

    @property
    def _is_at_a_name(self) -> bool:
        return is_name(self._token) and not (
            self._has_logic and self._token in ("and", "or", "not")
        )

    def _adjacent_factor(self) -> Tree:
        """A factor with no * before it. `1e`, `0x10` and `1½` are numbers, and no products."""
        start, before = self._place, self.tokens[self._place - 1]
        factor = self._signed()
        if _is_number(before):
            own = self.tokens[start : self._place]
            is_exponent = self.tokens[max(start - 2, 0)] in ("**", "^")
            is_mixed_number = not (is_exponent or any(map(is_name, own)))
            if own in (["e"], ["E"]) or before == "0" or is_mixed_number:
                self._place = start
                raise self._fail("an operator such as *")
        return factor

    def _signed(self) -> Tree:
        self._depth += 1
        limits.check("nesting", self._depth, "the nesting of the formula")
        first, is_negative = self._place, False
        while self._token in ("+", "-"):
            is_negative ^= self._advance() == "-"
        start, tree = self._place, self._atom()
        if self._token in ("**", "^"):
            self._advance()
            tree = self._node("power", start, None, tree, self._signed())
        self._depth -= 1
        return self._node("minus", first, None, tree) if is_negative else tree

    def _atom(self) -> Tree:
        first, token = self._place, self._token
        if not (token == "(" or _is_number(token) or token.isidentifier()):
            raise self._fail("a number, a name or '('")
        self._advance()
        if token == "(":
            return self._closed(")", "bracket", first, None, self._formula())
        if _is_number(token):
            return self._node("number", first, token)
        if self._token == "[":
            has_logic, self._has_logic, _ = self._has_logic, True, self._advance()
            indices, self._has_logic = self._listed(self._range), has_logic
            return self._closed("]", "index", first, token, *indices)
        if self._token == "(" and not self._is_factor(canonical(token)):
            self._advance()
            return self._closed(")", "call", first, token, *self._listed(self._formula))
        return self._node("name", first, token)

    def _closed(self, bracket: str, kind: str, first: int, value: object, *parts: Tree) -> Tree:
        if self._token != bracket:
            raise self._fail(f"an operator or {bracket!r}")
        self._advance()
        return self._node(kind, first, value, *parts)

    def _is_factor(self, name: str) -> bool:
        """True if a name before a bracket is surely a value, as in `s(s + 1)`, and no function."""
        is_known = (
            name in self._factors or name in self._bare_names or _USUAL_FACTOR.fullmatch(name)
        )
        return bool(is_known) and name.lower() not in _FUNCTION_NAMES
