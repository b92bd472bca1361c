"""The order in which terms and factors are written: as an author would, and cheap to compute."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..symbols import rank

OVER_A_RANGE = sp.Sum, sp.Product, sp.Integral


@dataclass(frozen=True)
class Variables:
    """The symbols of a formula that are no parameters. A name never makes a symbol one of them."""

    time: sp.Symbol | None = None
    """The x of a density: its powers rise, and stand after their coefficients."""
    frequencies: frozenset[sp.Symbol] = frozenset()
    """The s of a transform, and the z of a sum over roots: their powers fall."""
    is_short: bool = False
    """A short form's sums go from simple terms to fractions, and start with a positive one."""
    is_integer_valued: bool = False
    """True if x is an integer; with no time, whether it is a generating function."""
    leading: str = ""
    """The name of a parameter that comes first, as lam does."""

    def __or__(self, other: "Variables") -> "Variables":
        frequencies = self.frequencies | other.frequencies
        is_short, is_integer_valued = (
            self.is_short or other.is_short,
            self.is_integer_valued or other.is_integer_valued,
        )
        leading = self.leading or other.leading
        return Variables(self.time or other.time, frequencies, is_short, is_integer_valued, leading)

    def holds_time(self, expr: sp.Expr) -> bool:
        return self.time is not None and bool(expr.has(self.time))


class Summand(NamedTuple):
    """A term of a sum, with the rate at which it decays if it is a polynomial times an exp."""

    term: sp.Expr
    decay: sp.Expr | None = None


def _speed(decay: sp.Expr) -> float:
    """A size by which to sort poles, whose true order depends on the parameters."""
    at_one = decay.xreplace(dict.fromkeys(decay.free_symbols, sp.S.One))
    return abs(float(at_one)) if at_one.is_Number and at_one.is_finite else 0.0


def _rank(symbol: sp.Symbol, variables: Variables) -> tuple[bool, str]:
    """In a short form, mu2 comes before mu10."""
    is_other, name = rank(symbol)
    is_other &= name != variables.leading
    stem = name.rstrip("0123456789")
    return is_other, stem + name[len(stem) :].rjust(9) if variables.is_short else name


def is_geometric(factor: sp.Expr, variables: Variables) -> bool:
    return variables.is_integer_valued and bool(factor.is_Pow) and variables.holds_time(factor.exp)


_PLAIN, _WAVE, _EXPONENTIAL, _ROOT_SUM, _SUM = range(5)


def _term_key(summand: Summand, variables: Variables) -> tuple[Any, ...]:
    kind, place, rising, falling, powers = _PLAIN, 0.0, 0, 0, []
    factors = sp.Mul.make_args(summand.term)
    if any(isinstance(factor, sp.Sum | sp.Product) for factor in factors):
        return (_SUM,)  # A term that followed it would seem to be under its sign.
    for factor in factors:
        base, exponent = factor.as_base_exp()
        if isinstance(factor, sp.RootSum):
            kind, place = _ROOT_SUM, factor.poly.degree()
        elif factor.func == sp.exp:
            if summand.decay is None:  # With no pole to go by, exponentials stay as they came.
                return (_EXPONENTIAL,)
            kind, place = _EXPONENTIAL, _speed(summand.decay)
            if variables.is_short:  # Of poles that are equally slow, that of lam comes first.
                return (
                    kind,
                    place,
                    0,
                    0,
                    [(r, 0) for r in sorted(map(rank, summand.decay.free_symbols))],
                )
        elif is_geometric(factor, variables):
            ranks = sorted(_rank(symbol, variables) for symbol in base.free_symbols)
            size = -abs(float(factor.base)) if factor.base.is_Number else 0.0
            return _EXPONENTIAL, size, 0, 0, [(each, 0) for each in ranks]
        elif factor.is_Function and kind <= _WAVE:
            kind, place = _WAVE, 1 if factor.func in (sp.sin, sp.sinh) else 0
        elif base.is_symbol and exponent.is_Integer:
            if base == variables.time:
                rising = exponent.p
            elif base in variables.frequencies:
                falling = -exponent.p
            else:
                powers.append((_rank(base, variables), -exponent.p))
    return kind, place, rising, falling, [*sorted(powers), ((True, "\uffff"), 0)]


def ordered_summands(summands: Iterable[Summand], variables: Variables) -> list[sp.Expr]:
    """Slow poles first; rising powers of the time; falling powers of s and of the parameters."""
    listed = sorted(summands, key=lambda item: _term_key(item, variables))
    terms = [term for term, _ in listed]
    if variables.is_short and not any(decay or variables.holds_time(t) for t, decay in listed):
        return _as_an_author_would(terms)
    is_a_shift = variables.is_integer_valued and len(terms) == 2 and terms[0].is_Number
    if variables.time in terms and (is_a_shift or is_negative(terms[0])):  # As in x - a - b.
        return [variables.time, *(term for term in terms if term != variables.time)]
    if any(is_geometric(factor, variables) for t in terms for factor in sp.Mul.make_args(t)):
        return _positive_first(terms)
    if len(terms) == 2 and is_negative(terms[0]) and not is_negative(terms[1]):
        return terms if terms[0].has(sp.exp) else terms[::-1]
    return terms


def _bases_below(term: sp.Expr) -> list[sp.Expr]:
    return [f.base for f in sp.Mul.make_args(term) if f.is_Pow and f.exp.is_negative]


def sums_below(term: sp.Expr) -> list[sp.Expr]:
    return [base for base in _bases_below(term) if base.is_Add]


def _as_an_author_would(terms: list[sp.Expr]) -> list[sp.Expr]:
    def place(term: sp.Expr) -> tuple[int, int]:
        """As in 1 + 1/p, and in 1/p + 1/m - 1."""
        among_its_like = -sp.sign(term) if term.is_Number else 0
        return sum(len(base.args) for base in sums_below(term)), among_its_like

    if any(map(_bases_below, terms)):
        terms = sorted(terms, key=place)
    elif all(factor.is_Atom for term in terms for factor in sp.Mul.make_args(term)):
        terms = sorted(terms, key=is_negative)
    return _positive_first(terms)


def _positive_first(terms: list[sp.Expr]) -> list[sp.Expr]:
    lead = next((term for term in terms if not is_negative(term)), terms[0])
    return [lead, *(term for term in terms if term is not lead)]


def ordered_terms(expr: sp.Expr, variables: Variables) -> list[sp.Expr]:
    """The terms of a sum that has no poles to go by."""
    if not expr.is_Add:
        return [expr]
    return list(_ordered_terms(expr, variables))


@lru_cache(maxsize=256)
def _ordered_terms(expr: sp.Add, variables: Variables) -> list[sp.Expr]:
    return ordered_summands(map(Summand, expr.args), variables)


def is_negative(term: sp.Expr) -> bool:
    number = term.as_coeff_Mul()[0]
    return bool((number.p if number.is_Rational else number) < 0)


@lru_cache(maxsize=2048)
def _factor_key(factor: sp.Expr, variables: Variables) -> tuple[Any, ...]:
    base = factor.base if factor.is_Pow else factor
    if factor.is_Number:
        return (0,)
    if isinstance(base, OVER_A_RANGE):
        return (6,)
    if factor.is_Function or isinstance(factor, sp.RootSum):
        return 5, factor.func == sp.exp
    if is_geometric(factor, variables):
        return 5, True
    if base.is_symbol:
        return (
            (3 if base == variables.time else 1),
            base in variables.frequencies,
            _rank(base, variables),
        )
    terms = ordered_terms(base, variables)
    sizes = [abs(term.as_coeff_Mul()[0]) for term in terms[:3]]
    return (4 if variables.holds_time(base) else 2), len(terms), sizes


def ordered_factors(expr: sp.Expr, variables: Variables) -> list[sp.Expr]:
    """The number, symbols, brackets from short to long, what holds the time, exponentials last."""
    return sorted(sp.Mul.make_args(expr), key=lambda factor: _factor_key(factor, variables))


def stays_a_fraction(
    above: Sequence[sp.Expr], below: Sequence[sp.Expr], variables: Variables
) -> bool:
    """True if its functions are constants that an author would leave above the line."""
    if variables.time is not None or any(f.has(*OVER_A_RANGE) for f in above):
        return False
    is_bare = variables.is_short and all(factor.func == sp.exp for factor in above)
    return is_bare or any(f.has(sp.exp) for f in below) or any(f.has(AppliedUndef) for f in above)


def split_fraction(
    expr: sp.Expr, variables: Variables
) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """True if a product is negative, and the factors above and below its fraction line."""
    number, rest = expr.as_coeff_Mul()
    above, below = [], []
    if not number.is_Rational:
        above.append(abs(number))
    else:
        if abs(number.p) != 1:
            above.append(sp.Integer(abs(number.p)))
        if number.q != 1:
            below.append(sp.Integer(number.q))
    for factor in ordered_factors(rest, variables) if rest != 1 else ():
        if is_geometric(factor, variables) and factor.base.is_Integer and factor.base > 1:
            above.append(sp.Pow(1 / factor.base, -factor.exp, evaluate=False))  # Not 2**(-x).
        elif not (factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0):
            above.append(factor)
        elif factor.exp == -1:
            below.append(factor.base)
        else:
            below.append(sp.Pow(factor.base, -factor.exp, evaluate=False))
    return is_negative(number), above, below
