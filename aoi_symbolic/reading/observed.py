"""What is observed of a model: an age, `min(a, b)`, `max(a, b)`, or a sum such as `2*a + w*b`."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

import sympy as sp

from ..algebra.symbols import name_of
from ..errors import AoiError, quoted, unknown
from .arguments import check_parameter_names, split_list
from .expressions import Formula
from .indexed import IndexedParser, read_indexed
from .sizes import check_size
from .whole_numbers import Scope

Least = frozenset[str]
"""The least of these ages. Often there is just one."""

_FORMS = 'Observe an age, "min(a, b)", "max(a, b)", or a sum with positive weights, as "2*a + b".'
_CALL = re.compile(r"(min|max|sum)\s*\((.*)\)", re.DOTALL)


class WrittenQuantity(NamedTuple):
    """The sum of the terms with these weights; or, if it `is_greatest`, the greatest of them."""

    weights: Mapping[Least, Formula]
    is_greatest: bool = False


class _Parser(IndexedParser):
    """A symbol of its own stands for each term, so that SymPy collects the weights."""

    advice = _FORMS

    def __init__(self, text: str, ages: Collection[str], values: Mapping[str, Formula]) -> None:
        super().__init__(text, {name: value.expr for name, value in values.items()})
        self.ages = {unicodedata.normalize("NFKC", age): age for age in ages}
        self.scope: Scope = {name: int(v) for name, v in self.values.items() if v.is_Integer}
        self.terms: dict[Least, sp.Dummy] = {}

    def refusal(self, reason: str) -> AoiError:
        return AoiError(f"{quoted(self.source)} cannot be observed: {reason}. {_FORMS}")

    def term(self, least: Least) -> sp.Expr:
        return self.terms.setdefault(least, sp.Dummy())

    def atom(self) -> sp.Expr:
        if self.is_at_indexed_name:
            leasts = self.listed(self.take_through(self.closing(self.place + 1)))
            if len(leasts) != 1:
                raise self.refusal("a range has to stand inside min, max or sum")
            return self.term(leasts[0])
        if self.token in ("min", "max", "sum") and self.tokens[self.place + 1] == "(":
            if self.token == "max":
                raise self.refusal("max has to stand alone")
            return sp.Add(*map(self.term, self.listed(self.whole_call())))
        if self.token in self.ages:
            return self.term(frozenset([self.ages[self.advance()]]))
        return super().atom()

    def whole_call(self) -> str:
        return self.take_through(self.closing(self.place + 1))

    def listed(self, text: str, outer: str = "") -> list[Least]:
        """The terms that an age, a range or a call stands for. `outer` is the call around it."""
        if text in self.ages or not (call := _CALL.fullmatch(text)):
            return [frozenset([age]) for age in self.named(text)]
        if outer and (call[1], outer) not in (("min", "max"), ("min", "sum")):
            raise self.refusal(f"{call[1]} cannot stand inside {outer}")
        leasts = [least for part in split_list(call[2]) for least in self.listed(part, call[1])]
        if not leasts:
            raise self.refusal(f"its {call[1]} holds no age")
        return [frozenset().union(*leasts)] if call[1] == "min" else leasts

    def named(self, text: str) -> list[str]:
        if text in self.ages:
            return [self.ages[text]]
        indexed = read_indexed(text, self.scope)
        if indexed.indices:
            return [self.ages[name] for name in indexed.among(self.ages, "age", self.scope)]
        if text.isidentifier():
            raise unknown("age", text, self.ages.values())
        raise self.refusal(f"min, max and sum take ages, and not {quoted(text)}")

    def quantity(self) -> WrittenQuantity:
        if self.tokens[:2] == ["max", "("] and self.closing(1) == len(self.spans) - 1:
            leasts = self.listed(self.whole_call())
            return WrittenQuantity(dict.fromkeys(leasts, Formula.of_number(1)), is_greatest=True)
        expr = self.formula()
        check_size(expr)
        terms = set(self.terms.values())
        weights = {least: expr.diff(term) for least, term in self.terms.items()}
        if any(weight.free_symbols & terms for weight in weights.values()):
            raise self.refusal("it multiplies or divides ages")
        if (rest := sp.cancel(expr.xreplace(dict.fromkeys(terms, sp.S.Zero)))) != 0:
            strays = [name_of(v) for v in self.symbols if v in rest.free_symbols]
            if strays:
                raise unknown("age", strays[-1], self.ages.values())
            raise self.refusal("a term of it holds no age")
        return WrittenQuantity({least: self.weight(w) for least, w in weights.items()})

    def weight(self, expr: sp.Expr) -> Formula:
        check_parameter_names(map(name_of, expr.free_symbols))
        if expr.has(sp.oo, sp.zoo, sp.nan):
            raise self.refusal("a weight is infinite")
        in_order = dict.fromkeys([*self.symbols, *sorted(expr.free_symbols, key=name_of)])
        return Formula(expr, tuple(v for v in in_order if v in expr.free_symbols))


def read_observed(
    text: object, ages: Collection[str], values: Mapping[str, Formula]
) -> WrittenQuantity:
    """A name among `values` stands for its value, in a weight or an index. An age comes first."""
    if not isinstance(text, str):
        raise AoiError(f"{quoted(text)} is no text. {_FORMS}")
    if (name := unicodedata.normalize("NFC", text)) in ages:
        return WrittenQuantity({frozenset([name]): Formula.of_number(1)})
    return _Parser(text, ages, values).quantity()
