"""Readers of what users hand to a law: a point, or a function of x."""

import math
from collections.abc import Callable, Iterable

import sympy as sp

from .. import limits
from ..algebra.symbols import name_of, s, x
from ..errors import AoiError, quoted, unknown
from .expressions import rationalised, read_formula
from .parser import Parser
from .sizes import check_size

_FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")},
    "ln": sp.log,
    "abs": sp.Abs,
    "heaviside": sp.Heaviside,
    "max": sp.Max,
    "min": sp.Min,
}


class FunctionParser(Parser):
    """It also reads any exponent, and the usual functions in any case."""

    advice = f"Use numbers, names, + - * / **, brackets, and {', '.join(_FUNCTIONS)}."

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if exponent.is_Integer:
            return super().power(base, exponent)
        self.check_exponent(exponent)
        check_size(base, max(int(abs(part)) for part in (1, *exponent.atoms(sp.Rational))))
        return base**exponent

    def check_exponent(self, exponent: sp.Expr) -> None:
        for number in exponent.atoms(sp.Rational):
            limits.check("exponent", abs(number), f"the exponent {quoted(exponent)}")

    def call(self, name: str) -> sp.Expr:
        if name.lower() not in _FUNCTIONS:
            hint = unknown("function", name, _FUNCTIONS)
            raise AoiError(f"{hint} If it is a product, put * before the bracket.")
        self.advance()
        arguments = [self.sum()]
        while self.token == "," and name.lower() in ("max", "min"):
            self.advance()
            arguments.append(self.sum())
        self.close()
        if name.lower() == "exp" and arguments[0].has(sp.log):  # SymPy makes that a power.
            self.check_exponent(arguments[0])
        try:
            return _FUNCTIONS[name.lower()](*arguments)
        except ValueError:
            raise AoiError(f"in {quoted(self.source)}, {name} needs real arguments.") from None


def _in_own_symbols(expr: sp.Expr, symbols: Iterable[sp.Symbol]) -> sp.Expr:
    own = {name_of(v): v for v in symbols}
    return expr.xreplace({v: own.get(name_of(v), v) for v in expr.free_symbols})


def read_function(value: object, parameters: Iterable[sp.Symbol]) -> sp.Expr:
    """An expression in `x` and the law's parameters, which it may name in any spelling."""
    if isinstance(value, sp.Expr):
        expr = rationalised(value)
    elif isinstance(value, str):
        expr = FunctionParser(value, {"x": x}).formula()
        check_size(expr)
    else:
        expr = read_formula(value).expr
    return _in_own_symbols(expr, (x, s, *parameters))


def read_point(value: object, parameters: Iterable[sp.Symbol]) -> sp.Expr:
    """A point, which may be infinite. A SymPy expression keeps its own symbols."""
    if isinstance(value, float) and math.isinf(value):
        return sp.oo if value > 0 else -sp.oo
    if isinstance(value, sp.Expr):
        if value.has(sp.nan, sp.zoo):
            raise AoiError(f"{quoted(value)} is not a point at which a law has a value.")
        return rationalised(value)
    return _in_own_symbols(read_formula(value).expr, (x, s, *parameters))
