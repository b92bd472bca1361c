"""Several ages of one model: another observed quantity, and their joint moments and transform."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from ..algebra.evaluation import settled_value
from ..algebra.fields import StandIns
from ..algebra.polynomials import constant_value
from ..algebra.ratio import Ratio
from ..algebra.signs import can_vanish
from ..algebra.symbols import fresh, name_of
from ..derivation.joint import Observed
from ..errors import AoiError, Divergent, quoted, warn_of
from ..parameters.domain import Condition
from ..printing.text import as_text
from ..reading.expressions import Formula
from ..reading.observed import Least, WrittenQuantity, read_observed
from ..routes.joint import route_observing
from .model import ModelCore
from .values import final_values

_ONE = Formula.of_number(1)


def _read(model: ModelCore, text: object) -> WrittenQuantity:
    """A name in it stands for the model's parameter of that name, or for the value that it got."""
    values = {name: Formula.of_symbol(v) for name, v in model.domain.symbols.items()}
    return read_observed(text, model.route.ages, final_values(model) | values)


def observing(model: ModelCore, text: object) -> ModelCore:
    """The model whose `age` is the law of this quantity. A new name in a weight is a parameter."""
    found = _observing(model, _read(model, text))
    return replace(found, origin=replace(model.origin, observed=str(text).strip()))


def _observing(model: ModelCore, quantity: WrittenQuantity) -> ModelCore:
    domain, route = model.domain, model.route
    if quantity.weights == {frozenset([route.observed_age]): _ONE}:
        return model
    brought = {name_of(v): v for weight in quantity.weights.values() for v in weight.symbols}
    if new := [v for name, v in brought.items() if name not in domain.names]:
        change = domain.widening(new)
        domain, route = change.domain, route.substituted(change)
    places, weights = {age: place for place, age in enumerate(route.ages)}, {}
    for least, formula in quantity.weights.items():
        weight = domain.ratio(formula.expr)
        demand = f"the weight {as_text(formula.expr)[:80]} must be positive"
        domain = domain.requiring([Condition(weight, demand, may_be_zero=True)])
        if weight:
            weights[frozenset(places[age] for age in least)] = weight
    if not weights:
        raise AoiError("each weight of the observed sum is 0; make one positive.")
    observed = Observed(weights, quantity.is_greatest)
    route = route.with_its_chain(partial(route_observing, observed=observed))
    return ModelCore(model.origin, domain, route)


def _one_term(model: ModelCore, text: object) -> Least:
    (least, weight), *others = _read(model, text).weights.items()
    if others or weight != _ONE:
        raise AoiError(f"{quoted(text)} is no single age; name one, or the min(...) of several.")
    return least


def _second_moments(model: ModelCore, first: object, second: object) -> tuple[Ratio, Ratio]:
    """The covariance, and the product of the variances."""

    def variance(*terms: Least) -> Ratio:
        law = _observing(model, WrittenQuantity(dict.fromkeys(terms, _ONE))).law("age")
        return model.domain.ratio(law.form.variance())

    a, b = _one_term(model, first), _one_term(model, second)
    of_a = variance(a)
    if a == b:
        return of_a, of_a * of_a
    of_b = variance(b)
    return ((variance(a, b) - of_a - of_b) / 2).reduced(), of_a.factored() * of_b.factored()


def covariance(model: ModelCore, first: object, second: object) -> sp.Expr:
    return _second_moments(model, first, second)[0].expr()


def correlation(model: ModelCore, first: object, second: object) -> sp.Expr:
    """A fraction over one square root, from which each square of a positive factor is taken out."""
    above, square = _second_moments(model, first, second)
    if not square:
        raise AoiError("an age that is always 0 has no correlation; give finite rates.")
    square, ring = square.factored(), square.ring
    halves = {f: power // 2 for f, power in square.powers.items() if not can_vanish(f.poly)}
    number = constant_value(square.poly)
    root = Ratio(ring, ring.one, {f: half for f, half in halves.items() if half})
    rest = (square / root**2 / abs(number)).expr()
    return (above / root).expr() / sp.sqrt(sp.Rational(abs(number))) / _square_root(rest)


def _square_root(expr: sp.Expr) -> sp.Expr:
    """SymPy would split it into one root for each factor."""
    return sp.sqrt(expr, evaluate=not expr.is_Mul)


def joint_transform(model: ModelCore, points: Mapping[str, sp.Expr]) -> sp.Expr:
    """E[exp(-sum of point * age)], which is the transform of that weighted sum at 1."""
    merged: dict[Least, sp.Expr] = {}
    for text, point in points.items():
        least = _one_term(model, text)
        merged[least] = point + merged.get(least, 0)
    weights, meanings = {}, dict[sp.Symbol, sp.Expr]()
    for least, point in merged.items():
        if point.is_Rational and point > 0:
            weights[least] = Formula(point, ())
        elif point != 0:  # A weight has to be positive and rational, so a symbol stands in.
            taken = (*model.domain.ring.symbols, *meanings)
            stand_in = fresh(f"point{len(meanings)}", *taken, positive=True)
            weights[least], meanings[stand_in] = Formula.of_symbol(stand_in), point
    if not weights:
        return sp.S.One
    law = _observing(model, WrittenQuantity(weights)).law("age")
    transform = law.form.transform(sp.S.One)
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
    numbers = {v: sp.Rational(settled_value(c, 60)) for v, c in stand_ins.meanings.items()}
    below = sp.denom(sp.cancel(stand_ins.rational(function).xreplace(numbers)))
    if sp.Poly(below, share).count_roots(0, 1):
        raise Divergent(
            "the joint transform diverges: the tails of these ages fall too slowly. Choose points "
            "nearer to 0."
        )
