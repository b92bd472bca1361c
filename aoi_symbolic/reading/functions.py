"""Parsers of formulas that may hold functions, such as exp and sqrt, and any exponent."""

from collections.abc import Callable

import sympy as sp

from .. import limits
from ..algebra.constants import power
from ..algebra.evaluation import settled_value
from ..errors import AoiError, quoted, unknown
from .irrationals import with_rounded_constants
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


class ConstantParser(FunctionParser):
    """It reads a rational formula in which an irrational constant, such as 10^0.3, is rounded."""

    advice = Parser.advice
    has_rounded = False

    def formula(self) -> sp.Expr:
        rounded = with_rounded_constants(exact := super().formula())
        self.has_rounded = rounded != exact
        return rounded

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if exponent.is_Integer or not (base.is_number and exponent.is_number):
            return Parser.power(self, base, exponent)
        if not base.is_positive:
            raise AoiError(f"in {quoted(self.source)}, a fractional power needs a positive base.")
        limits.check("exponent", _size(exponent), f"the exponent {quoted(exponent)}")
        return self._checked(power(base, exponent))

    def call(self, name: str) -> sp.Expr:
        start, symbols = self.place, len(self.symbols)
        value = super().call(name) if name.lower() in _FUNCTIONS else None
        if value is None or value.free_symbols or len(self.symbols) > symbols:
            self.place = start
            return Parser.call(self, name)
        return self._checked(value)

    def _checked(self, constant: sp.Expr) -> sp.Expr:
        if constant.has(sp.nan) or constant.is_real is False:
            raise AoiError(f"{quoted(self.source)} is no finite real number; check its arguments.")
        for call in constant.atoms(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh):
            limits.check("digits", _size(call.args[0]), f"the size of {quoted(call)}")
        return constant


def _size(number: sp.Expr) -> int:
    return int(min(abs(settled_value(number, 15)), 10**18))
