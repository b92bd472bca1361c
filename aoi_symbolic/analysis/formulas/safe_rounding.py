"""Rounding to N digits so that the value of a formula loses at most one of them.

A function of one variable is compared with its exact form at many points, and each of its terms
gets the digits that it needs. In any other formula a number is rounded only where no values of the
symbols can magnify its error.

The points lie in each piece, on the time scale of each pole, and evenly as far as the CCDF is above
1e-4. The term with the largest error gets more digits until all points pass. A density or a CDF
rises from 0, where no rounded sum keeps a relative accuracy. So an error is measured against the
value, or against a tenth of the greatest later value in the piece if that is more. A polynomial
piece is written in powers of the distance to whichever of its ends needs fewer digits.

Points cannot judge a formula with free parameters, a sum up to floor(x/d), or a transform near its
pole. There, sums of mixed signs and the arguments of functions stay exact. The other numbers get
enough digits for the powers and products in which they occur.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from ...algebra.constants import PolynomialRoot
from ...algebra.evaluation import value_and_size
from ...algebra.formulas.formula import Formula, Piece
from ...algebra.formulas.infix import glyphs
from ...algebra.formulas.term_order import OVER_A_RANGE, Summand
from ...algebra.precision import working_digits
from ...errors import AoiError
from .rounding import Rounding, flat_arguments, terms_to_round

Sampler = Callable[[sp.Expr | None, sp.Expr | None], Sequence[sp.Expr]]
"""The points at which to check a function between two ends. None is no end."""

_SHARE_OF_THE_PEAK = 0.1
"""A density or a cdf rises from 0, where no rounded formula keeps a relative accuracy. So an error
is measured against the value, or against this share of the greatest later value if that is more."""
_NEGLIGIBLE_DIGITS, _MOST_DIGITS = 40, 100_000


class Rounded(NamedTuple):
    formula: Formula
    digits: int
    """The most that one of its numbers has."""
    has_exact_parts: bool = False
    """True if a fraction stayed as it was, because its error could be magnified."""


def _tolerance(digits: int) -> Fraction:
    """One digit, less a margin for the values between the points."""
    return min(Fraction(9, 10**digits), Fraction(1, 20))


def rounded(layout: Formula, digits: int, sampler: Sampler | None) -> Rounded:
    """`sampler` is for a function of one variable. The ends of its pieces stay exact."""
    if not (pieces := layout.pieces()):
        return _rounded_piece(Piece(layout, sp.S.Zero, None, None), digits, sampler)
    parts = [_rounded_piece(piece, digits, sampler) for piece in pieces]
    formula = layout.with_pieces([part.formula for part in parts])
    return Rounded(formula, max(p.digits for p in parts), any(p.has_exact_parts for p in parts))


def _rounded_piece(piece: Piece, digits: int, sampler: Sampler | None) -> Rounded:
    layout = piece.formula
    # The terms of a sum up to floor(x/d) cancel more and more as x grows.
    if sampler is None or not layout.expr.free_symbols or layout.expr.has(*OVER_A_RANGE):
        return _for_all_values(layout, digits)
    samples = _Samples(layout.expr, sampler(piece.low, piece.high), digits)
    gaps = _gaps_to_the_ends(piece)
    forms = list(_about_each_end(layout, gaps)) or [layout]
    found = (_at_the_samples(form, digits, samples, gaps) for form in forms)
    return min(found, key=lambda each: (each.digits, glyphs(each.formula)))


def _joined(layout: Formula, summands: Sequence[Summand], roundings: Sequence[Rounding]) -> Formula:
    return replace(
        layout,
        expr=sp.Add(*(term for term, _ in summands), evaluate=False),
        summands=tuple(summands) if any(decay is not None for _, decay in summands) else (),
        hides_rounding=any(rounding.has_dropped_one for rounding in roundings),
    )


# A function of one variable.


class _Samples:
    """The size against which an error is measured, at each point."""

    def __init__(self, expr: sp.Expr, points: Sequence[sp.Expr], digits: int) -> None:
        (self._variable,), self._points = expr.free_symbols, points
        self._precision = digits + 20
        while self._precision < _MOST_DIGITS:
            values, sizes = zip(*self._values(expr, self._precision), strict=True)
            later = [max(map(abs, values[place:])) for place in range(len(values))]
            least = later[0] / 10**_NEGLIGIBLE_DIGITS
            scales = [
                max(abs(v), _SHARE_OF_THE_PEAK * top) for v, top in zip(values, later, strict=True)
            ]
            lost = (size / max(scale, least) for size, scale in zip(sizes, scales, strict=True))
            if least and max(lost) < 10 ** (self._precision - digits - 8):
                self._expr, self._exact = expr, list(values)
                self._weights = [1 / scale if scale > least else 0 for scale in scales]
                return
            self._precision *= 2
        raise AoiError(
            "the terms of this formula cancel too far to be rounded. Leave --digits out."
        )

    def _values(self, expr: sp.Expr, precision: int) -> list[tuple[Any, Any]]:
        with working_digits(precision) as context:
            places = ({self._variable: context.mpf(p.p) / p.q} for p in self._points)
            return [value_and_size(context, expr, place) for place in places]

    def values(self, expr: sp.Expr, precision: int | None = None) -> list[Any]:
        if expr == self._expr and not precision:
            return self._exact
        return [value for value, _ in self._values(expr, precision or self._precision)]

    def error(self, found: Sequence[Sequence[Any]], exact: Sequence[Sequence[Any]]) -> Any:
        """The worst relative error of a sum, from the values of its terms and the exact ones."""
        with working_digits(self._precision) as context:
            sums = (map(context.fsum, zip(*rows, strict=True)) for rows in (found, exact))
            return max(abs(a - b) * w for a, b, w in zip(*sums, self._weights, strict=True))


def _at_the_samples(
    layout: Formula, digits: int, samples: _Samples, exact_parts: Sequence[sp.Expr]
) -> Rounded:
    terms, tolerance = terms_to_round(layout), _tolerance(digits)
    exact = [samples.values(term) for term, _ in terms]

    def attempt(place: int, count: int) -> tuple[Rounding, list[Summand], list[Any]]:
        rounding = Rounding(layout.variables, count, exact_parts)
        parts = rounding.summands(terms[place])
        return rounding, parts, samples.values(sp.Add(*(t for t, _ in parts), evaluate=False))

    tries = [attempt(place, digits) for place in range(len(terms))]
    while (
        samples.error([row for *_, row in tries], exact) * tolerance.denominator
        > tolerance.numerator
    ):
        errors = [samples.error([row], [own]) for (*_, row), own in zip(tries, exact, strict=True)]
        worst = max(errors)
        for place, error in enumerate(errors):
            excess = error * tolerance.denominator / tolerance.numerator
            if excess > 10 or error == worst:
                more = max(1, int(error.context.log10(excess)))
                if (count := tries[place][0].digits + more) > _MOST_DIGITS:
                    raise AoiError("this formula cannot be rounded safely. Leave --digits out.")
                tries[place] = attempt(place, count)
    roundings = [rounding for rounding, *_ in tries]
    formula = _joined(layout, [part for _, parts, _ in tries for part in parts], roundings)
    return Rounded(formula, max(rounding.digits for rounding in roundings))


def _gaps_to_the_ends(piece: Piece) -> list[sp.Expr]:
    if piece.formula.variables.is_integer_valued:
        return []
    since = [] if piece.low is None else [piece.point - piece.low]
    return since if piece.high is None else [*(since or [piece.point]), piece.high - piece.point]


def _about_each_end(layout: Formula, gaps: Sequence[sp.Expr]) -> Iterator[Formula]:
    """The formula with its polynomial part in powers of each gap, if it has such a part."""
    (x,), y = layout.expr.free_symbols, sp.Dummy()
    terms = sp.Add.make_args(layout.expr)
    powers, others = sp.sift(terms, lambda term: bool(term.is_polynomial(x)), binary=True)
    for gap in gaps if sp.Add(*powers).has(x) else ():
        moved = sp.Add(*powers).xreplace({x: (y - gap.subs(x, 0)) / gap.diff(x)})
        rows = sp.collect(sp.expand(moved), y, evaluate=False)
        in_the_gap = [
            sp.Mul(c, power.xreplace({y: gap}), evaluate=False) if power != 1 else c
            for power, c in sorted(rows.items(), key=lambda row: sp.degree(row[0], y))
        ]
        yield replace(layout, expr=sp.Add(*in_the_gap, *others, evaluate=False), summands=())


def is_safe_in_doubles(layout: Formula, sampler: Sampler) -> bool:
    """True if plain floating point gets about 12 digits of a function of one variable right."""
    expr, variable = layout.expr, sp.Dummy()
    points = sampler(None, layout.end) if expr.free_symbols else [sp.S.One]
    samples = _Samples(
        expr if expr.free_symbols else sp.Mul(expr, variable, evaluate=False), points, 15
    )
    return bool(samples.error([samples.values(expr, 15)], [samples.values(expr)]) < 1e-12)


# Any other formula.


def _could_cancel(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The outermost parts in which a small error may change the value by any factor."""
    if expr.is_Atom or not expr.free_symbols:
        return
    is_one_sided = expr.is_Add and (
        all(term.is_nonnegative for term in expr.args)
        or all(term.is_nonpositive for term in expr.args)
    )
    if is_one_sided or expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational):
        for part in expr.args:
            yield from _could_cancel(part)
    else:
        yield expr


def _error_bound(expr: sp.Expr, exact_parts: set[sp.Expr], rounding: Rounding) -> Fraction:
    """That of its relative error, to first order, once its numbers are rounded."""
    if expr in exact_parts or expr.is_Symbol:
        return Fraction()
    if not expr.free_symbols:
        return rounding.error(expr)
    if expr.is_Pow:
        return abs(Fraction(expr.exp)) * _error_bound(expr.base, exact_parts, rounding)
    varying, numbers = sp.sift(flat_arguments(expr), lambda part: bool(part.free_symbols), True)
    parts = [_error_bound(p, exact_parts, rounding) for p in (*varying, expr.func(*numbers))]
    return max(parts) if expr.is_Add else sum(parts, Fraction())


def _for_all_values(layout: Formula, digits: int) -> Rounded:
    is_complex = layout.expr.free_symbols and layout.expr.has(PolynomialRoot)
    kept = {layout.expr} if is_complex else set(_could_cancel(layout.expr))
    numbers = (number for part in kept for number in part.atoms(sp.Rational))
    has_exact_parts = any(n.q > 1 or abs(n.p) >= 10**digits for n in numbers)
    if layout.expr in kept:
        return Rounded(layout, digits, has_exact_parts)
    rounding = Rounding(layout.variables, digits, kept)
    while _error_bound(layout.expr, kept, rounding) > _tolerance(digits):
        rounding.digits += 1
    parts = [part for term in terms_to_round(layout) for part in rounding.summands(term)]
    return Rounded(_joined(layout, parts, [rounding]), rounding.digits, has_exact_parts)
