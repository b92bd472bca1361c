"""Rational formulas, from text, from Python's numbers and from SymPy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

import sympy as sp

from ...algebra.symbols import name_of, rank
from ...errors import AoiError, quoted
from .evaluator import ExpressionEvaluator, not_rational
from .irrationals import with_rounded_constants
from .parser import RATIONAL, is_name
from .size_limits import check_size, exact_decimal


@dataclass(frozen=True)
class TypedFormula:
    """A rational expression, and its symbols in the order in which they were written."""

    expr: sp.Expr
    symbols: tuple[sp.Symbol, ...]
    has_decimals: bool = field(default=False, compare=False)
    """True if it came with floats or decimals, which may have been rounded before we got them."""
    is_rounded: bool = field(default=False, compare=False)
    """True if we rounded an irrational constant in it."""

    @classmethod
    def of_number(cls, number: int | Fraction) -> "TypedFormula":
        return cls(sp.Rational(number.numerator, number.denominator), ())

    @classmethod
    def of_symbol(cls, parameter: sp.Symbol) -> "TypedFormula":
        return cls(parameter, (parameter,))

    @property
    def number(self) -> Fraction | None:
        """The value, if the formula is a plain number."""
        return Fraction(self.expr.p, self.expr.q) if self.expr.is_Rational else None

    @property
    def is_infinite(self) -> bool:
        return self.expr is sp.oo


INFINITE = TypedFormula(sp.oo, ())
"""A rate that grows without bound. It is the one formula that is not rational."""


def read_formula(
    value: object, values: Mapping[str, TypedFormula] = {}, rounds: bool = False
) -> TypedFormula:
    """Text, a Python number or a SymPy expression, exactly. A decimal means what was typed.

    In text, a name that is among `values` stands for its value. An irrational constant is an
    error, unless it `rounds` those.
    """
    if isinstance(value, sp.Expr):
        formula = _from_sympy(value, rounds)
    elif isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise AoiError(f"{quoted(value)} is not a number or a formula. {RATIONAL}")
    elif isinstance(value, Integral | Rational):
        formula = TypedFormula(sp.Rational(int(value.numerator), int(value.denominator)), ())
    else:
        return _from_text(str(value), values, rounds)
    check_size(formula.expr)
    return formula


def _from_text(text: str, values: Mapping[str, TypedFormula], rounds: bool) -> TypedFormula:
    exprs = {name: value.expr for name, value in values.items()}
    reader = ExpressionEvaluator(text, exprs, "of constants" if rounds else "none")
    expr = reader.read()
    parts = [values.get(name_of(v)) or TypedFormula.of_symbol(v) for v in reader.symbols]
    symbols = dict.fromkeys(v for part in parts for v in part.symbols)
    has_decimals = reader.has_decimals or any(part.has_decimals for part in parts)
    return TypedFormula(expr, tuple(symbols), has_decimals, reader.has_rounded)


def read_number(value: object, what: str) -> Fraction:
    """A value that must be a plain number."""
    number = read_formula(value, rounds=True).number
    if number is None:
        raise AoiError(f"{what} must be a number, not {quoted(value)}.")
    return number


def rationalised(expr: sp.Expr) -> sp.Expr:
    """The expression with each Float replaced by the decimal that it prints as."""
    return expr.xreplace({f: exact_decimal(float_as_typed(f)) for f in expr.atoms(sp.Float)})


def float_as_typed(number: sp.Float) -> str:
    return repr(float(number)) if number._prec == 53 and float(number) == number else str(number)


def _from_sympy(expr: sp.Expr, rounds: bool) -> TypedFormula:
    has_floats, exact = expr.has(sp.Float), rationalised(expr)
    expr = exact
    if rounds and not expr.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.I):
        expr = with_rounded_constants(expr)
    for part in sp.preorder_traversal(expr):
        if part.func == sp.exp:
            raise not_rational("exp", str(part))
        if part.is_Symbol:
            if not is_name(name_of(part)) or part.is_positive is False:
                raise AoiError(f"the symbol {quoted(part.name)} needs a plain name, and to be > 0.")
        elif not (part.is_Rational or part.is_Add or part.is_Mul) and not (
            part.is_Pow and part.exp.is_Integer
        ):
            raise AoiError(
                f"{quoted(part)} is not a finite rational expression. Give it a symbol of its own, "
                "and substitute that in the result."
            )
    return TypedFormula(expr, tuple(sorted(expr.free_symbols, key=rank)), has_floats, expr != exact)
