"""A parser for numbers, names, + - * / ** ^ and brackets. It builds SymPy objects directly."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import comb
from numbers import Integral, Rational, Real

import sympy as sp

from .. import limits
from ..algebra.symbols import name_of, rank, symbol
from ..errors import AoiError, quoted

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\*\*|\S")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "⁄": "/"})
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile("[¼-¾⅐-⅞]")
_NOT_NUMBERS = {"nan", "inf", "infinity", "oo", "zoo", "none", "true", "false"}
_RATIONAL = "Use numbers, names, + - * / ** and brackets."


@dataclass(frozen=True)
class Formula:
    """A rational expression, and its symbols in the order in which they were written."""

    expr: sp.Expr
    symbols: tuple[sp.Symbol, ...]

    @classmethod
    def of_number(cls, number: int | Fraction) -> "Formula":
        return cls(sp.Rational(number.numerator, number.denominator), ())

    @classmethod
    def of_symbol(cls, parameter: sp.Symbol) -> "Formula":
        return cls(parameter, (parameter,))

    @property
    def number(self) -> Fraction | None:
        """Its value, if it is a plain number."""
        return Fraction(self.expr.p, self.expr.q) if self.expr.is_Rational else None


def is_name(text: object) -> bool:
    """Whether the text can stand for a parameter in a formula."""
    return (
        isinstance(text, str)
        and text.isidentifier()
        and not text.startswith("_")
        and text.lower() not in _NOT_NUMBERS
    )


def read_formula(value: object) -> Formula:
    """Text, a Python number or a SymPy expression, exactly. A decimal means what was typed."""
    if isinstance(value, sp.Expr):
        formula = _from_sympy(value)
    elif isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise AoiError(f"{quoted(value)} is not a number or a formula. {_RATIONAL}")
    elif isinstance(value, Integral | Rational):
        formula = Formula(sp.Rational(int(value.numerator), int(value.denominator)), ())
    else:
        formula = _Parser(str(value)).formula()
    _measure(formula.expr)
    return formula


def read_number(value: object, what: str) -> Fraction:
    """A value that must be a plain number."""
    number = read_formula(value).number
    if number is None:
        raise AoiError(f"{what} must be a number, not {quoted(value)}.")
    return number


def rationalised(expr: sp.Expr) -> sp.Expr:
    """The expression with each Float replaced by the decimal that it prints as."""
    return expr.xreplace({f: _decimal(_float_text(f)) for f in expr.atoms(sp.Float)})


def _float_text(number: sp.Float) -> str:
    return repr(float(number)) if number._prec == 53 and float(number) == number else str(number)


def _from_sympy(expr: sp.Expr) -> Formula:
    expr = rationalised(expr)
    for part in sp.preorder_traversal(expr):
        if part.func == sp.exp:
            raise _not_rational("exp", str(part))
        if part.is_Symbol:
            if not is_name(name_of(part)) or part.is_positive is False:
                raise AoiError(f"the symbol {quoted(part.name)} needs a plain name, and to be > 0.")
        elif not (part.is_Rational or part.is_Add or part.is_Mul) and not (
            part.is_Pow and part.exp.is_Integer
        ):
            raise AoiError(
                f"{quoted(part)} is not a finite rational expression. For an irrational constant, "
                "use a symbol and substitute it in the result."
            )
    return Formula(expr, tuple(sorted(expr.free_symbols, key=rank)))


def _not_rational(function: str, call: str) -> AoiError:
    if function == "exp":
        return AoiError(
            f"{quoted(call)} is a delay factor, which is not rational. Approximate a fixed delay d "
            "by k Erlang stages: (k/(k + d*s))**k."
        )
    return AoiError(
        f"{quoted(call)} is not rational: functions cannot be used, and a product needs its *. "
        + _RATIONAL
    )


def _decimal(text: str) -> sp.Rational:
    mantissa, _, exponent = text.lower().partition("e")
    limits.check("digits", len(mantissa), f"the length of {quoted(text)}")
    if len(exponent.lstrip("+-0")) > 9 or abs(int(Decimal(exponent or 0))) > limits.limit("digits"):
        raise limits.exceeded("digits", f"the size of {quoted(text)}")
    return sp.Rational(*Decimal(text).as_integer_ratio())


def _measure(expr: sp.Expr, power: int = 1) -> None:
    """Refuse an expression whose `power` would be too large once multiplied out."""
    degree, bits, terms = _growth(sp.Pow(expr, power, evaluate=False))
    limits.check("exponent", degree, "the degree of the formula")
    limits.check("digits", bits * 3 // 10, "the length of the formula's numbers")
    names = len(expr.free_symbols)
    limits.check("terms", min(terms, comb(degree + names, names)), "the formula, multiplied out,")


def _growth(expr: sp.Expr) -> tuple[int, int, int]:
    """Estimates of the degree, of the bits of a coefficient, and of the number of terms."""
    if expr.is_Rational:
        return 0, max(abs(expr.p), expr.q).bit_length(), 1
    if expr.is_Symbol:
        return 1, 0, 1
    if expr.is_Pow:
        (degree, bits, terms), power = _growth(expr.base), abs(int(expr.exp))
        if degree:
            limits.check("exponent", power, f"the exponent {quoted(power)}")
        return degree * power, bits * power, min(comb(terms + power - 1, terms - 1), 10**18)
    degrees, sizes, counts = zip(*map(_growth, expr.args), strict=True)
    if expr.is_Add and all(p.exp > 0 for p in expr.atoms(sp.Pow)):
        return max(degrees), max(sizes) + 1, sum(counts)
    product = 1
    for count in counts:
        product = min(product * (count + 1 if expr.is_Add else count), 10**18)
    if expr.is_Mul:
        return sum(degrees), sum(sizes), product
    below: dict[sp.Expr, int] = {}  # A sum of fractions grows by their common denominator.
    for part in expr.atoms(sp.Pow):
        if part.exp < 0:
            below[part.base] = max(below.get(part.base, 0), _growth(part)[0])
    return max(*degrees, sum(below.values())), max(sizes) + 1, product


class _Parser:
    def __init__(self, text: str) -> None:
        limits.check("file_bytes", len(text), "the length of the formula")
        self.source = text
        text = _FRACTION.sub(r"(\g<0>)", _SUPERSCRIPT.sub(r"**(\g<0>)", text))
        self.text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
        self.start = self.end = self.depth = 0
        self.token = ""
        self.symbols: dict[sp.Symbol, None] = {}
        self.advance()

    def advance(self) -> str:
        """Return the present token, and move on to the next one."""
        token, text = self.token, self.text
        match = _TOKEN.search(text, self.end)
        self.start, self.end = match.span() if match else (len(text), len(text))
        if text[self.start : self.end].isidentifier():
            while self.end < len(text) and ("a" + text[self.end]).isidentifier():
                self.end += 1
        self.token = text[self.start : self.end]
        return token

    def fail(self, expected: str) -> AoiError:
        found = quoted(self.token) if self.token else "its end"
        return AoiError(
            f"cannot read {quoted(self.source)}: expected {expected}, but found {found}. "
            + _RATIONAL
        )

    def formula(self) -> Formula:
        try:
            expr = self.sum()
        except RecursionError:
            raise AoiError("the formula is nested more deeply than Python can follow.") from None
        if self.token:
            raise self.fail("an operator such as *")
        return Formula(expr, tuple(self.symbols))

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.token in ("+", "-"):
            terms.append(self.product())
        limits.check(
            "digits", sum(t.q.bit_length() - 1 for t in terms if t.is_Rational) // 4, "a sum"
        )
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        factors = [self.signed()]
        while self.token in ("*", "/"):
            factors.append(
                self.raised(self.signed(), -1) if self.advance() == "/" else self.signed()
            )
        bits = sum(_growth(factor.as_coeff_Mul()[0])[1] - 1 for factor in factors)
        limits.check("digits", bits * 3 // 20, "the length of a product")
        return sp.Mul(*factors)

    def signed(self) -> sp.Expr:
        self.depth += 1
        limits.check("nesting", self.depth, "the nesting of the formula")
        negative = False
        while self.token in ("+", "-"):
            negative ^= self.advance() == "-"
        value = self.atom()
        if self.token in ("**", "^"):
            self.advance()
            exponent = self.signed()
            if not exponent.is_Integer:
                raise AoiError(f"{quoted(self.source)} is not rational: use whole exponents.")
            limits.check("exponent", abs(exponent.p), f"the exponent {quoted(exponent.p)}")
            if not value.is_Symbol:
                _measure(value, exponent.p)
            value = self.raised(value, exponent.p)
        self.depth -= 1
        return -value if negative else value

    def raised(self, base: sp.Expr, exponent: int) -> sp.Expr:
        if base == 0 and exponent < 0:
            raise AoiError(f"{quoted(self.source)} divides by zero.")
        return base**exponent

    def atom(self) -> sp.Expr:
        if self.token == "(":
            self.advance()
            value = self.sum()
            if self.token != ")":
                raise self.fail("an operator or ')'")
            self.advance()
            return value
        if re.match(r"\.?[0-9]", self.token):
            return _decimal(self.advance())
        if self.token.lower() in _NOT_NUMBERS:
            raise AoiError(f"{quoted(self.token)} is not a finite number.")
        if not is_name(self.token):
            raise self.fail("a number, a name or '('")
        start, name = self.start, self.advance()
        if self.token == "(":
            raise _not_rational(name, "".join(self.text[start:].partition(")")[:2]))
        self.symbols[symbol(name)] = None
        return symbol(name)
