"""The rate of a transition that stands for many, such as `min(n, c)*mu` or `p[i]*lam`."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import sympy as sp

from ..algebra.symbols import canonical, symbol
from ..errors import AoiError, unknown
from .expressions import read_formula
from .indexed import IndexedParser, read_indexed
from .parser import RATIONAL, Parser, is_name
from .sizes import check_size
from .whole_numbers import Scope, read_whole


class _RateParser(IndexedParser):
    advice = f"{RATIONAL} A part with // or % needs brackets of its own, as in (n % 2)*mu."

    def __init__(self, text: str, scope: Scope, parameters: Collection[str]) -> None:
        super().__init__(text, {name: sp.Integer(value) for name, value in scope.items()})
        self.scope, self.parameters = scope, parameters

    def atom(self) -> sp.Expr:
        if self.is_at_indexed_name:
            return self.indexed_parameter()
        if self.token in ("min", "max") and self.tokens[self.place + 1] == "(":
            return self.whole_number(self.closing(self.place + 1))
        if self.token == "(" and self.divides_whole_numbers():
            return self.whole_number(self.closing(self.place))
        name = canonical(self.token) if is_name(self.token) else ""
        value = super().atom()
        if name and name not in self.scope and name not in self.parameters:
            hint = unknown("parameter", name, [*self.parameters, *self.scope])
            raise AoiError(f"{hint} If it is a new one, add it to parameters.")
        return value

    def divides_whole_numbers(self) -> bool:
        """Whether the bracket that opens here has // or %, outside any inner one."""
        place, end = self.place + 1, self.closing(self.place)
        while place < end:
            if self.tokens[place] == "%" or self.tokens[place : place + 2] == ["/", "/"]:
                return True
            place = 1 + (self.closing(place) if self.tokens[place] in ("(", "[") else place)
        return False

    def whole_number(self, last: int) -> sp.Expr:
        return sp.Integer(read_whole(self.take_through(last), self.scope).at(self.scope))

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


def read_indexed_rate(value: object, names: Collection[str]) -> IndexedRate:
    """A number, or a formula of the parameters and of these whole numbers."""
    if not isinstance(value, str):
        read_formula(value)
    return IndexedRate(str(value), [name for name in Parser(str(value)).names() if name in names])
