"""Formulas for SymPy, Mathematica and MATLAB, written so that the reader keeps their digits."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from ...algebra.constants import NamedRoot
from ...algebra.formulas.digits import decimal_of, decimal_text, digits_of, float_text
from ...algebra.formulas.formula import Formula, Piece
from ...algebra.formulas.infix import Writer
from ...algebra.formulas.integers import integer_text
from ...algebra.symbols import name_of, rank
from ...analysis.formulas.renaming import RENAMED
from ...errors import AoiError
from ...spec.time_distributions.general import USUAL_TRANSFORMS
from .identifiers import is_python_keyword, mathematica_name, matlab_name

DOUBLE_DIGITS = 15
"""A reader takes a short decimal for a double, which holds this many digits."""

_LARGEST_EXACT_INTEGER = 2**53
_ELEMENTARY = ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")
_IN_MATLAB = {name: name for name in (*_ELEMENTARY, "acos", "floor")} | {"ceiling": "ceil"}
_IN_MATHEMATICA = {
    **{name: name.capitalize() for name in (*_ELEMENTARY, "gamma", "erf", "erfc", "re", "pi")},
    **{name: name for name in ("Abs", "Max", "Min", "I", "EulerGamma")},
    "ceiling": "Ceiling",
    "acos": "ArcCos",
    "Ei": "ExpIntegralEi",
    "uppergamma": "Gamma",
    **{name: name.capitalize() for name in ("floor", "factorial", "binomial")},
    **{name: name for name in USUAL_TRANSFORMS},
    "LambertW": "ProductLog",
}
_RANGES = {sp.Sum: "Sum", sp.Product: "Product", sp.Integral: "Integrate"}


def _lacking(part: str, format: str) -> AoiError:
    return AoiError(f"the formula holds {part}, which the format {format} lacks. Choose sympy.")


def _padded(number: sp.Float, digits: int) -> str:
    """SymPy and Mathematica take the precision of a decimal from its length."""
    return decimal_text(decimal_of(number), digits, pad=True)


@cache
def _sympy_name(symbol: sp.Symbol) -> str:
    """A name that SymPy would read as something else, such as gamma or E, is spelled out."""
    name = symbol.name
    taken = (
        hasattr(sp, name) or is_python_keyword(name) or not (name.isascii() and name.isidentifier())
    )
    return f"Symbol({name!r})" if taken else str(name)


@dataclass(frozen=True)
class _SymPy(Writer):
    digits: int

    infinity = "oo"

    def name(self, symbol: sp.Symbol) -> str:
        return _sympy_name(symbol)

    def member(self, stem: str, index: sp.Expr) -> str:
        return f"IndexedBase({stem!r})[{self.sum(index)}]"

    def real(self, number: sp.Float) -> str:
        return _padded(number, self.digits) if self.digits > DOUBLE_DIGITS else float_text(number)

    def derivative(self, function: str, order: int, point: sp.Expr) -> str:
        return f"Subs(Derivative({function}(s), (s, {order})), s, {self.sum(point)})"


@dataclass(frozen=True)
class _Mathematica(_SymPy):
    to_the, infinity, comment = "^", "Infinity", "(* {} *)"

    def name(self, symbol: sp.Symbol) -> str:
        return mathematica_name(name_of(symbol))

    def member(self, stem: str, index: sp.Expr) -> str:
        return f"{mathematica_name(stem)}[{self.sum(index)}]"

    def real(self, number: sp.Float) -> str:
        mantissa, _, power = super().real(number).partition("e")
        if power:
            mantissa += f"*10^({power})" if power.startswith("-") else f"*10^{power}"
        return mantissa

    def call(self, function: str, *arguments: sp.Expr) -> str:
        if function == "lowergamma":
            return self.call("uppergamma", arguments[0], sp.S.Zero, arguments[1])
        if function == "Heaviside" and arguments[1] == 1:
            return f"UnitStep[{self.sum(arguments[0])}]"
        return f"{self._function(function)}[{', '.join(map(self.sum, arguments))}]"

    def _function(self, name: str) -> str:
        """No symbol here has a capital name that ends without $, so ours need not give way."""
        if name.removesuffix(RENAMED) in _IN_MATHEMATICA:
            return _IN_MATHEMATICA[name.removesuffix(RENAMED)]
        if curve := {"F_": "cdf", "f_": "pdf"}.get(name[:2]):
            return mathematica_name(curve + name[2:].removesuffix(RENAMED)).removesuffix("$")
        if not name.startswith("G_"):
            raise _lacking(name, "mathematica")
        return mathematica_name(name).removesuffix("$")

    def other(self, expr: sp.Expr) -> str:
        if str(expr) not in _IN_MATHEMATICA:
            raise _lacking(type(expr).__name__, "mathematica")
        return _IN_MATHEMATICA[str(expr)]

    def derivative(self, function: str, order: int, point: sp.Expr) -> str:
        return f"Derivative[{order}][{self._function(function)}][{self.sum(point)}]"

    def over_a_range(self, expr: sp.Expr) -> str:
        limits = (f"{{{', '.join(map(self.sum, each))}}}" for each in expr.limits[::-1])
        name = next(name for kind, name in _RANGES.items() if isinstance(expr, kind))
        return f"{name}[{', '.join([self.sum(expr.function), *limits])}]"

    def kummer(self, top: sp.Expr, bottom: sp.Expr, argument: sp.Expr) -> str:
        return f"Hypergeometric1F1[{', '.join(map(self.sum, (top, bottom, argument)))}]"

    def piecewise(self, pieces: Sequence[Piece]) -> str:
        bounded = [piece for piece in pieces if piece.high is not None]
        last = self.sum(pieces[-1].formula.expr) if pieces[-1].high is None else "Indeterminate"
        rows = (
            f"{{{self.sum(p.formula.expr)}, {self.sum(p.point)} < {self.sum(p.high)}}}"
            for p in bounded
        )
        return f"Piecewise[{{{', '.join(rows)}}}, {last}]"

    def root_sum(self, expr: sp.RootSum) -> str:
        z, poly = self.name(expr.fun.variables[0]), self.sum(expr.expr)
        return f"RootSum[Function[{z}, {poly}], Function[{z}, {self.sum(expr.fun.expr)}]]"


@dataclass(frozen=True)
class _Matlab(Writer):
    times, over, to_the, infinity, comment = ".*", "./", ".^", "Inf", "% {}"

    def name(self, symbol: sp.Symbol) -> str:
        return matlab_name(name_of(symbol))

    def member(self, stem: str, index: sp.Expr) -> str:
        raise _lacking("the members of a family", "matlab")

    def call(self, function: str, *arguments: sp.Expr) -> str:
        if function not in _IN_MATLAB:
            raise _lacking(function, "matlab")
        return f"{_IN_MATLAB[function]}({self.argument(arguments[0])})"

    def argument(self, expr: sp.Expr) -> str:
        return self.sum(expr)

    def special(self, expr: sp.Expr) -> str:
        if isinstance(expr, NamedRoot) or (self.variables.is_integer_valued and expr.is_Piecewise):
            return super().special(expr)
        if self.variables.is_integer_valued and expr == sp.pi:
            return f"acos({self.argument(sp.S.NegativeOne)})"
        raise _lacking(type(expr).__name__, "matlab")

    def piecewise(self, pieces: Sequence[Piece]) -> str:
        """For an integer x. Unlike a comparison, `sign` takes symbolic numbers too."""

        def side(gap: sp.Expr) -> str:
            return f"sign({self.sum(2 * gap + 1)})"

        def one(piece: Piece) -> str:
            after = "1" if piece.low is None else side(piece.point - piece.low)
            before = "+ 1" if piece.high is None else f"- {side(piece.point - piece.high)}"
            return f"({after} {before})./2.*({self.sum(piece.formula.expr)})"

        return f"({' + '.join(one(piece) for piece in pieces if piece.formula.expr != 0)})"


@dataclass(frozen=True)
class _PlainMatlab(_Matlab):
    """It needs no toolbox, and it is exact if its variables are symbolic.

    For that no operation may be among numbers alone, since MATLAB would do it in doubles. So a
    fraction takes its variable before it divides, and a constant is written with x.^0.
    """

    anchor: sp.Symbol

    @property
    def one(self) -> str:
        return f"{self.name(self.anchor)}.^0"

    def argument(self, expr: sp.Expr) -> str:
        return f"{self.sum(expr)}.*{self.one}" if expr.is_Integer else self.sum(expr)

    def quotient(
        self, above: Sequence[sp.Expr], below: Sequence[sp.Expr], last: Sequence[sp.Expr]
    ) -> str:
        if not below or not all(factor.is_Integer for factor in (*above, *below)):
            return super().quotient(above, below, last)
        if last:
            return super().quotient([*above, *last], below, [])
        top = self.times.join([*map(self.factor, above), self.one])
        return top + self.over + self.factor(below[0])


@dataclass(frozen=True)
class _SymbolicMatlab(_Matlab):
    """Each number is an object of the Symbolic Math Toolbox, or of Octave's package `symbolic`."""

    digits: int
    roots: frozenset[sp.Symbol]

    def name(self, symbol: sp.Symbol) -> str:
        return f"sym('{super().name(symbol)}')" if symbol in self.roots else super().name(symbol)

    def integer(self, number: int) -> str:
        return f"sym({number})" if number < 10**DOUBLE_DIGITS else f"sym('{integer_text(number)}')"

    def real(self, number: sp.Float) -> str:
        return f"vpa('{float_text(number)}', {max(self.digits, 32)})"

    def argument(self, expr: sp.Expr) -> str:
        text = self.sum(expr)
        return text if re.search("(sym|vpa)[(]", text) else f"sym({text})"

    def root_sum(self, expr: sp.RootSum) -> str:
        """The roots are the eigenvalues of the companion matrix, which Octave finds too."""
        leading, *rest = expr.poly.all_coeffs()
        row = ", ".join(f"({self.sum(-c / leading)})" for c in rest)
        roots = f"eig([{row}; sym(eye({len(rest) - 1}, {len(rest)}))])"
        z = self.name(expr.fun.variables[0])
        return f"real(sum(subs({self.sum(expr.fun.expr)}, {z}, {roots})))"


def _matlab_writer(formula: Formula, digits: int, cancels: Callable[[], bool]) -> Writer:
    expr = formula.expr
    roots = frozenset(part.fun.variables[0] for part in expr.atoms(sp.RootSum))
    is_long = any(max(abs(n.p), n.q) > _LARGEST_EXACT_INTEGER for n in expr.atoms(sp.Rational))
    is_beyond_doubles = any(n and not 1e-300 < abs(n) < 1e300 for n in expr.atoms(sp.Float))
    if roots or is_long or is_beyond_doubles or digits > DOUBLE_DIGITS or cancels():
        return _SymbolicMatlab(formula.variables, digits, roots)
    if digits or not expr.free_symbols:
        return _Matlab(formula.variables)
    anchor = formula.variables.time
    if anchor not in expr.free_symbols:
        anchor = min(expr.free_symbols, key=rank)
    return _PlainMatlab(formula.variables, anchor)


def export(
    formula: Formula, format: str, digits: int = 0, cancels: Callable[[], bool] = lambda: False
) -> str:
    """One line of "sympy", "mathematica" or "matlab". A comment defines each named root.

    `digits` is what the formula was rounded to, if it was; some numbers may have kept more.
    `cancels` tells whether a sum of it in
    doubles would lose its digits.
    """
    digits = max([digits, *map(digits_of, formula.expr.atoms(sp.Float) if digits else ())])
    if format == "matlab":
        writer = _matlab_writer(formula, digits, cancels)
    else:
        writer = {"sympy": _SymPy, "mathematica": _Mathematica}[format](formula.variables, digits)
    spelled: dict[str, sp.Symbol] = {}
    for symbol in sorted((v for v in formula.expr.free_symbols if v.is_Symbol), key=rank):
        if (other := spelled.setdefault(writer.name(symbol), symbol)) != symbol:
            raise AoiError(
                f"{other} and {symbol} would both be written {writer.name(symbol)} in the format "
                f"{format}. Rename one of them."
            )
    text, notes = writer.terms(formula.terms()), writer.root_notes(formula)
    return f"{text}  {writer.comment.format('; '.join(notes))}" if notes else text
