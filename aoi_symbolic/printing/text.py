"""Expressions on one line: for SymPy, for our own parser, for Mathematica and for MATLAB."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import sympy as sp

from ..algebra.symbols import name_of
from ..integers import integer_text
from .identifiers import is_python_keyword, mathematica_name, matlab_name
from .layout import Printable, as_layout
from .numbers import float_text
from .order import Variables, is_negative, ordered_terms, split_fraction


def _call(name: str, argument: str) -> str:
    return f"{name}({argument})"


@dataclass(frozen=True)
class Language:
    """How one language spells the few things that our formulas hold."""

    name: Callable[[sp.Symbol], str]
    root_sum: str = "RootSum({poly}, Lambda({z}, {summand}), {z})"
    call: Callable[[str, str], str] = _call
    integer: Callable[[int], str] = integer_text
    real: Callable[[str], str] = str
    infinity: str = "inf"
    operators: Mapping[str, str] = field(default_factory=lambda: {"*": "*", "/": "/", "^": "**"})

    def __call__(self, formula: Printable) -> str:
        layout = as_layout(formula)
        return _Writer(self, layout.variables).terms(layout.terms())


@dataclass(frozen=True)
class _Writer:
    language: Language
    variables: Variables

    def terms(self, terms: Sequence[sp.Expr]) -> str:
        first, *others = terms
        parts = ["-" if is_negative(first) else "", self.product(first)]
        for term in others:
            parts += [" - " if is_negative(term) else " + ", self.product(term)]
        return "".join(parts)

    def sum(self, expr: sp.Expr) -> str:
        return self.terms(ordered_terms(expr, self.variables))

    def product(self, term: sp.Expr) -> str:
        """The term without its sign. Functions, and powers of the time, go after the fraction."""
        _, above, below = split_fraction(term, self.variables)
        times, over = self.language.operators["*"], self.language.operators["/"]
        last = [f for f in above if below and (f.is_Function or self.is_power_of_time(f))]
        text = times.join(self.factor(f) for f in above if f not in last)
        if below and not text and last:
            text, last = times.join(map(self.factor, last)), []
        if below:
            under = times.join(map(self.factor, below))
            text = (text or "1") + over + (f"({under})" if len(below) > 1 else under)
        return times.join([text or "1", *map(self.factor, last)])

    def is_power_of_time(self, factor: sp.Expr) -> bool:
        return bool(factor.as_base_exp()[0] == self.variables.time)

    def factor(self, expr: sp.Expr) -> str:
        language = self.language
        if expr.is_Integer and expr >= 0:
            return language.integer(expr.p)
        if expr.is_Float and expr >= 0:
            return language.real(float_text(expr))
        if expr.is_Symbol:
            return language.name(expr)
        if expr is sp.oo:
            return language.infinity
        if expr == sp.E:
            return language.call("exp", "1")
        if isinstance(expr, sp.RootSum):
            (z,), poly, summand = expr.fun.variables, self.sum(expr.expr), self.sum(expr.fun.expr)
            return language.root_sum.format(poly=poly, z=language.name(z), summand=summand)
        if expr.is_Function:
            return language.call(expr.func.__name__, self.sum(expr.args[0]))
        if expr.is_Pow and expr.exp == sp.S.Half:
            return language.call("sqrt", self.sum(expr.base))
        if expr.is_Pow and expr.exp > 0:
            return self.factor(expr.base) + language.operators["^"] + self.factor(expr.exp)
        return f"({self.sum(expr)})"


@cache
def _sympy_name(symbol: sp.Symbol) -> str:
    """A name that SymPy would read as something else, such as gamma or E, is spelled out."""
    name = symbol.name
    taken = hasattr(sp, name) or is_python_keyword(name) or not name.isascii()
    return f"Symbol({name!r})" if taken else str(name)


as_text = Language(name_of)
"""As a user would type it: a rational expression reads back with our own parser."""

LANGUAGES = {
    "sympy": Language(_sympy_name),
    "mathematica": Language(
        lambda symbol: mathematica_name(name_of(symbol)),
        root_sum="RootSum[Function[{z}, {poly}], Function[{z}, {summand}]]",
        call=lambda name, argument: f"{name.capitalize()}[{argument}]",
        real=lambda text: re.sub(r"e\+?", "*10^", text),
        operators={"*": "*", "/": "/", "^": "^"},
    ),
    "matlab": Language(
        lambda symbol: matlab_name(name_of(symbol)),
        root_sum="sum(subs({summand}, {z}, root({poly}, {z})))",
        # MATLAB would round a longer literal to a double without a word.
        integer=lambda n: str(n) if n <= 2**53 else f"sym('{integer_text(n)}')",
        operators={"*": ".*", "/": "./", "^": ".^"},
    ),
}
