"""The covariance, the correlation and the joint transform of several ages of one model.

Each follows from the distribution of a weighted sum: Cov(a, b) = (Var(a + b) - Var a - Var b)/2.
"""

from collections.abc import Callable, Mapping

import sympy as sp

from ..algebra.evaluation import converged_value
from ..algebra.fields import Field, StandIns
from ..algebra.polynomials import constant_value
from ..algebra.rational_function import RationalFunction
from ..algebra.signs import can_vanish
from ..algebra.symbols import fresh
from ..errors import AoiError, Divergent, quoted, warn_of
from ..solvers.selection import construct
from ..spec.model import ModelRecord
from ..spec.observation import UNIT_WEIGHT, read_observation, with_observed
from ..spec.syntax.expressions import TypedFormula
from ..spec.syntax.observed import Least, WrittenQuantity


def _one_term(model: ModelRecord, text: object) -> Least:
    (least, weight), *others = read_observation(model, text).weights.items()
    if others or weight != UNIT_WEIGHT:
        raise AoiError(f"{quoted(text)} is not a single age; name one, or the min(...) of several.")
    return least


def _second_moments(
    model: ModelRecord, first: object, second: object
) -> tuple[RationalFunction, RationalFunction, Callable[[RationalFunction], sp.Expr]]:
    """The covariance, the product of the variances, and how to write them as expressions."""

    def variance(*terms: Least) -> sp.Expr:
        law = construct(
            with_observed(model, WrittenQuantity(dict.fromkeys(terms, UNIT_WEIGHT))), "age"
        )
        return law.distribution.variance()

    a, b = _one_term(model, first), _one_term(model, second)
    exprs = [variance(a)] if a == b else [variance(a), variance(b), variance(a, b)]
    ratio: Callable[[sp.Expr], RationalFunction] = model.domain.ratio
    written: Callable[[RationalFunction], sp.Expr] = RationalFunction.expr
    if model.as_shs().clocks:
        field = Field(exprs)
        ratio, written = field.ratio, field.expr
    if a == b:
        return ratio(exprs[0]), ratio(exprs[0]) ** 2, written
    of_a, of_b, of_both = map(ratio, exprs)
    return ((of_both - of_a - of_b) / 2).reduced(), of_a.factored() * of_b.factored(), written


def covariance(model: ModelRecord, first: object, second: object) -> sp.Expr:
    value, _, written = _second_moments(model, first, second)
    return written(value)


def correlation(model: ModelRecord, first: object, second: object) -> sp.Expr:
    """A fraction over one square root, from which each square of a positive factor is taken out."""
    above, square, written = _second_moments(model, first, second)
    if not square:
        raise AoiError("an age that is always 0 has no correlation; give finite rates.")
    square, ring = square.factored(), square.ring
    is_plain = ring is model.domain.ring  # A value of a clock's transform may be negative.
    halves = {f: n // 2 for f, n in square.powers.items() if is_plain and not can_vanish(f.poly)}
    number = constant_value(square.poly)
    root = RationalFunction(ring, ring.one, {f: half for f, half in halves.items() if half})
    rest = written(square / root**2 / abs(number))
    return written(above / root) / sp.sqrt(sp.Rational(abs(number))) / _square_root(rest)


def _square_root(expr: sp.Expr) -> sp.Expr:
    """SymPy would split it into one root for each factor."""
    return sp.sqrt(expr, evaluate=not expr.is_Mul)


def joint_transform(model: ModelRecord, points: Mapping[str, sp.Expr]) -> sp.Expr:
    """E[exp(-sum of point * age)], which is the transform of that weighted sum at 1."""
    merged: dict[Least, sp.Expr] = {}
    for text, point in points.items():
        least = _one_term(model, text)
        merged[least] = point + merged.get(least, 0)
    weights, meanings = {}, dict[sp.Symbol, sp.Expr]()
    for least, point in merged.items():
        if point.is_Rational and point > 0:
            weights[least] = TypedFormula(point, ())
        elif point != 0:  # A weight has to be positive and rational, so a symbol stands in.
            taken = (*model.domain.ring.symbols, *meanings)
            stand_in = fresh(f"point{len(meanings)}", *taken, positive=True)
            weights[least], meanings[stand_in] = TypedFormula.of_symbol(stand_in), point
    if not weights:
        return sp.S.One
    law = construct(with_observed(model, WrittenQuantity(weights)), "age")
    transform = law.distribution.transform(sp.S.One)
    if model.as_shs().clocks and any(sp.re(point).is_negative for point in meanings.values()):
        raise AoiError(
            "with a clock that is not phase-type, the joint transform is not available at a "
            "negative point. Give points from 0 up."
        )
    _require_convergence(transform, meanings)
    value = transform.xreplace(meanings)
    if value.has(sp.zoo, sp.nan):
        raise AoiError("the joint transform has no finite value there; choose other points.")
    return value


def _require_convergence(transform: sp.Expr, points: Mapping[sp.Symbol, sp.Expr]) -> None:
    """Let the negative points fall from 0 to their values. It diverges from the first pole on."""
    real = {stand_in: sp.re(point) for stand_in, point in points.items()}
    if not any(point.is_negative for point in real.values()):
        return
    share = sp.Dummy()
    on_the_way = {v: point * share if point.is_negative else point for v, point in real.items()}
    function = transform.xreplace(on_the_way)
    if function.free_symbols - {share}:
        warn_of(["the joint transform diverges unless its negative points are near enough to 0."])
        return
    stand_ins = StandIns([function])
    numbers = {v: sp.Rational(converged_value(c, 60)) for v, c in stand_ins.meanings.items()}
    below = sp.denom(sp.cancel(stand_ins.rational(function).xreplace(numbers)))
    if sp.Poly(below, share).count_roots(0, 1):
        raise Divergent(
            "the joint transform diverges: the tails of these ages fall too slowly. Choose points "
            "nearer to 0."
        )
