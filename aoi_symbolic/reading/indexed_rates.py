"""The rate of a transition that stands for many, such as `min(n, c)*mu` or `p[i]*lam`."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from ..algebra.symbols import canonical, symbol
from ..errors import AoiError, unknown
from .expressions import read_formula
from .functions import ConstantParser
from .indexed import IndexedParser, read_indexed
from .parser import RATIONAL, Parser, is_name
from .sizes import check_size
from .whole_numbers import FUNCTIONS, Scope, read_tree

_IN_WHOLE_NUMBERS = {*"%<>=≤≥≠", "and", "or", "not"}


class _RateParser(IndexedParser, ConstantParser):
    advice = (
        f"{RATIONAL} A condition, or a part with // or %, needs brackets of its own, as in "
        "(n % 2)*mu. For c ? a : b, write (c)*a + (not c)*b."
    )

    def __init__(self, text: str, scope: Scope, parameters: Collection[str]) -> None:
        super().__init__(text, {name: sp.Integer(value) for name, value in scope.items()})
        self.scope, self.parameters = scope, parameters

    def atom(self) -> sp.Expr:
        if self.is_at_indexed_name:
            return self.indexed_parameter()
        if part := self.part_in_whole_numbers():
            return sp.Rational(Fraction(read_tree(part, self.scope).at(self.scope)))
        name = canonical(self.token) if is_name(self.token) else ""
        is_a_call = name and self.tokens[self.place + 1] == "(" and not self.is_factor(name)
        value = super().atom()
        if name and not is_a_call and name not in self.scope and name not in self.parameters:
            hint = unknown("parameter", name, [*self.parameters, *self.scope])
            raise AoiError(f"{hint} If it is a new one, add it to parameters.")
        return value

    def part_in_whole_numbers(self) -> str:
        """The text of a call such as min(n, c) or of a bracket such as (n > 0), if one is next."""
        is_a_function = self.token in FUNCTIONS and self.token not in self.parameters
        if is_a_function and self.tokens[self.place + 1] == "(":
            return self.take_through(self.closing(self.place + 1))
        if self.token == "(" and self.is_in_whole_numbers():
            return self.take_through(self.closing(self.place))
        return ""

    def is_in_whole_numbers(self) -> bool:
        """Whether the bracket that opens here has a condition, // or %, outside any inner one."""
        place, end = self.place + 1, self.closing(self.place)
        while place < end:
            if self.tokens[place] in _IN_WHOLE_NUMBERS or self.tokens[place : place + 2] == [
                "/",
                "/",
            ]:
                return True
            place = 1 + (self.closing(place) if self.tokens[place] in ("(", "[") else place)
        return False

    def indexed_parameter(self) -> sp.Expr:
        indexed = read_indexed(self.take_through(self.closing(self.place + 1)), self.scope)
        if indexed.is_range:
            raise AoiError(f"a rate takes one of {indexed.text}; choose it with an index of for.")
        spelled = indexed._replace(stem=canonical(indexed.stem))
        return symbol(spelled.among(self.parameters, "parameter", self.scope)[0])


class IndexedRate(NamedTuple):
    text: str
    names: Sequence[str]
    """The sizes, variables and indices that it uses."""

    def at(self, scope: Scope, parameters: Collection[str]) -> sp.Expr:
        expr = _RateParser(self.text, {n: scope[n] for n in self.names}, parameters).formula()
        check_size(expr)
        return expr

    def parts_in_whole_numbers(self) -> Iterator[str]:
        """Only through these can it change its rule at some size."""
        parser = _RateParser(self.text, {}, ())
        with suppress(AoiError):  # A bracket that is not closed is reported where it is read.
            while parser.token:
                if part := parser.part_in_whole_numbers():
                    yield part
                else:
                    parser.advance()


def read_indexed_rate(value: object, names: Collection[str]) -> IndexedRate:
    """A number, or a formula of the parameters and of these whole numbers."""
    if not isinstance(value, str):
        read_formula(value)
    return IndexedRate(str(value), [name for name in Parser(str(value)).names() if name in names])
