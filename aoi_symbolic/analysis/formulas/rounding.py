"""The numbers of a formula, rounded to a given count of significant digits."""

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from ...algebra.constants import PolynomialRoot
from ...algebra.evaluation import converged_value
from ...algebra.formulas.digits import as_float, decimal_of, float_text, to_digits
from ...algebra.formulas.formula import Formula, is_plain_compound
from ...algebra.formulas.term_order import Summand, Variables, ordered_summands
from ...algebra.precision import working_digits
from ...algebra.real_modes import real_modes
from ...algebra.root_sums import RootSum


@dataclass
class Rounding:
    variables: Variables
    digits: int
    exact_parts: Collection[sp.Expr] = ()
    """The parts of the formula that are not rounded."""
    has_dropped_one: bool = False

    def _value(self, value: sp.Expr) -> Fraction:
        if value.is_Rational:
            return Fraction(value.p, value.q)
        return Fraction(decimal_of(converged_value(value, self.digits + 15) or sp.Float(0)))

    def number(self, value: sp.Expr) -> sp.Expr:
        """Short integers stay as they are."""
        if value.is_Integer and abs(value) < 10**self.digits:
            return value
        return as_float(self._value(value), self.digits)

    def error(self, value: sp.Expr) -> Fraction:
        """The relative error of that number."""
        exact = self._value(value)
        return abs(Fraction(to_digits(exact, self.digits)) / exact - 1) if exact else exact

    def has_numeric_poles(self, expr: sp.Expr) -> bool:
        """True if it goes by the roots of a polynomial, and has no parameter in it."""
        is_by_roots = isinstance(expr.as_coeff_Mul()[1], RootSum) or expr.has(PolynomialRoot)
        return bool(is_by_roots and expr.free_symbols == {self.variables.time})

    def summands(self, summand: Summand) -> list[Summand]:
        """What has numeric poles gives a term for each."""
        term, decay = summand
        if term in self.exact_parts or not self.has_numeric_poles(term):
            is_number = decay is not None and not decay.free_symbols
            return [Summand(self.expr(term), converged_value(decay, 15) if is_number else decay)]
        degree = max((each.poly.degree() for each in term.atoms(RootSum)), default=0)
        with working_digits(3 * self.digits + 20 * degree + 100) as context:
            if self.variables.is_integer_valued:
                sign, roots = term.as_coeff_Mul()
                return [Summand(self.expr(sign * part)) for part in roots.as_powers(context)]
            modes = real_modes(context, term, self.variables.time)
        return [Summand(self.expr(part), decay) for decay, part in modes]

    def expr(self, expr: sp.Expr) -> sp.Expr:
        if not expr.free_symbols:
            return self.number(expr)
        if expr in self.exact_parts:
            return expr
        if self.has_numeric_poles(expr):
            terms = ordered_summands(self.summands(Summand(expr)), self.variables)
            return sp.Add(*terms, evaluate=False)
        if not is_plain_compound(expr) or isinstance(expr, sp.Heaviside | sp.floor | sp.ceiling):
            return expr
        if expr.is_Pow:
            return sp.Pow(self.expr(expr.base), expr.exp, evaluate=False)
        if expr.is_Mul:
            return self.product(expr)
        if expr.is_Add:
            constant = sp.Add(*(term for term in expr.args if not term.free_symbols))
            varying = (Summand(term) for term in expr.args if term.free_symbols)
            terms = [term for each in varying for term, _ in self.summands(each)]
            return sp.Add(
                *([] if constant == 0 else [self.number(constant)]), *terms, evaluate=False
            )
        return expr.func(*map(self.expr, expr.args), evaluate=False)

    def product(self, expr: sp.Expr) -> sp.Expr:
        """One number leads, and none if it rounds to 1 or -1."""
        factors = flat_arguments(expr)
        number = self.number(sp.Mul(*(factor for factor in factors if not factor.free_symbols)))
        if number.is_Float and float_text(abs(number)) == "1":
            number, self.has_dropped_one = sp.sign(number), True
        rest = [self.expr(factor) for factor in factors if factor.free_symbols]
        return sp.Mul(*([] if number == 1 else [number]), *rest, evaluate=False)


def flat_arguments(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, or the factors of a product with those of each product in it."""
    inner = (flat_arguments(p) if expr.is_Mul and p.is_Mul else [p] for p in expr.args)
    return [part for row in inner for part in row]


def _as_exponentials(summand: Summand, time: sp.Symbol) -> list[Summand]:
    """cosh and sinh keep a square root out of the exponents, which rounding does anyway."""
    term, decay = summand
    waves = term.atoms(sp.cosh, sp.sinh)
    if decay is None or not waves or term.free_symbols != {time}:
        return [summand]
    gap, parts = next(iter(waves)).args[0] / time, []
    for direction in (1, -1):
        halves = {w: sp.Rational(1 if w.func == sp.cosh else direction, 2) for w in waves}
        weight = term.xreplace(halves | dict.fromkeys(term.atoms(sp.exp), sp.S.One))
        powers = sp.collect(sp.expand(weight), time, evaluate=False)
        polynomial = sp.Add(
            *(sp.Mul(c, p, evaluate=False) for p, c in powers.items()), evaluate=False
        )
        rate = decay - direction * gap
        exponential = sp.exp(sp.Mul(-rate, time, evaluate=False), evaluate=False)
        parts.append(Summand(sp.Mul(polynomial, exponential, evaluate=False), rate))
    return parts


def terms_to_round(layout: Formula) -> list[Summand]:
    """The parts of a sum that may each get a count of digits of their own."""
    time = layout.variables.time
    if layout.summands and layout.expr.free_symbols:
        if not (layout.variables.is_short and time is not None):
            return list(layout.summands)
        return [part for summand in layout.summands for part in _as_exponentials(summand, time)]
    if layout.expr.has(PolynomialRoot):  # Its terms are complex, and only their sum is real.
        return [Summand(layout.expr)]
    terms = sp.Add.make_args(layout.expr)
    constant = sp.Add(*(term for term in terms if not term.free_symbols))
    varying = [term for term in terms if term.free_symbols]
    return [
        Summand(term) for term in (varying if varying and constant == 0 else [constant, *varying])
    ]
