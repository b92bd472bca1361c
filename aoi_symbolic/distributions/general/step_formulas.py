"""The formula of a curve by the method of steps: pieces, with a sum for each loop."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import sympy as sp

from ...algebra.evaluation import OwnNumber, value_and_size, value_at
from ...algebra.fields import in_lowest_terms
from ...algebra.precision import Context
from ...algebra.symbols import fresh
from .method_of_steps import DelayedTerms, Orders, StepSeries

_WRITTEN_OUT = 8
"""A sum with a number for its end is written term by term up to this one."""


class LoopSum(OwnNumber, sp.Sum):  # type: ignore[misc]
    """Its `evalf` outlasts the cancellation of its terms. Without an end, they fall factorially."""

    def sized_value(self, context: Context, values: Mapping[sp.Symbol, Any]) -> tuple[Any, Any]:
        *inner, (index, first, last) = self.limits
        summand = LoopSum(self.function, *inner) if inner else self.function
        end = context.inf if last == sp.oo else value_at(context, last, values)
        total = size = before = context.zero
        for k in count(int(first)):
            if k > end:
                break
            value, its_size = value_and_size(context, summand, {**values, index: context.mpf(k)})
            total, size = total + value, size + its_size
            if last == sp.oo and k > first + 2 and 2 * its_size <= min(before, size * context.eps):
                break
            before = its_size
        return total, size


def _inverse(orders: Mapping[sp.Expr, sp.Expr], y: sp.Expr) -> sp.Expr:
    """Of a product of one or two poles. With two it is Kummer's function, 1F1."""
    (decay, _), *others = sorted(orders.items(), key=lambda item: item[0] != 0)
    order = sp.Add(*orders.values())
    result = y ** (order - 1) / sp.factorial(order - 1) * sp.exp(sp.Mul(-1, decay, y))
    for other, its_order in others:
        result *= sp.hyper([its_order], [order], sp.Mul(decay - other, y, evaluate=False))
    return result


def _series(series: StepSeries, point: sp.Expr, sign: int) -> sp.Expr:
    """The formula of one series, for a point from its delay on."""
    (first, weight), *others = series.turn.weights
    around = [point, first, weight, series.delay, *(c for c, _ in series.terms)]
    around += [part for pair in others for part in pair]
    k, j = (fresh(name, *around, integer=True, nonnegative=True) for name in "kj")
    left = point - series.delay
    if others:
        ((second, its_weight),) = others
        turns, left = k + j, left - j * second
        limits = [(k, 0, sp.floor(left / first) if first != 0 else sp.oo)]
        limits.append((j, 0, sp.floor((point - series.delay) / second)))
        factor, y, head = sp.binomial(turns, j) * its_weight**j, left - k * first, sp.S.One
    else:  # The index counts all delays, as an author's would.
        skipped = series.delay / first
        turns, factor, y, head = k - skipped, sp.S.One, point - k * first, weight**-skipped
        limits = [(k, skipped, sp.floor(point / first))]

    def term(coefficient: sp.Expr, orders: Orders) -> sp.Expr:
        grown = {p: orders.get(p, 0) + turns for p in series.turn.decays}
        return in_lowest_terms(sign * coefficient * head) * _inverse({**orders, **grown}, y)

    summand = sp.Add(*(term(*each) for each in series.terms))
    summand = sp.factor_terms(summand) if summand.is_Add else summand
    front, summand = summand.as_independent(k, j, as_Add=False)
    total = LoopSum(sp.Mul(sp.Pow(weight, k, evaluate=False), factor, summand), *limits)
    end = limits[0][2]
    if not others and end.is_Integer and end <= _WRITTEN_OUT:
        total = sp.Add(*(total.function.subs(k, n) for n in range(limits[0][1], end + 1)))
    return front * total


def step_formula(steps: DelayedTerms, name: str, point: sp.Expr) -> sp.Expr:
    curve, sign = steps.curve(name), -1 if name == "cdf" else 1
    if not steps.is_in_order:
        begun = [
            (t, sign * mode.at(point - t)) for t, modes in curve.parts.items() for mode in modes
        ]
        begun += [(each.delay, _series(each, point, sign)) for each in curve.series]
        sums = {t: sp.Add(*(term for start, term in begun if start == t)) for t in steps.delays}
        terms = (term * sp.Heaviside(point - t, 1) if t else term for t, term in sums.items())
        whole = sp.Add(1 if name == "cdf" else 0, *terms)
        return whole if steps.end is None else sp.Piecewise((whole, point < steps.end))
    pieces: list[tuple[sp.Expr, sp.Basic]] = []
    for place, start in enumerate(steps.delays):
        later = steps.delays[place + 1 :]
        where = point < later[0] if later else sp.true if steps.end is None else point < steps.end
        if where != sp.false:
            begun_series = (each for each in curve.series if each.delay not in later)
            loops = sp.Add(*(_series(each, point, sign) for each in begun_series))
            pieces.append((steps.piece(name, start, point) + loops, where))
        if where == sp.true:
            break
    following = [*(piece for piece, _ in pieces[1:]), None]
    pieces = [pair for pair, then in zip(pieces, following, strict=True) if pair[0] != then]
    return pieces[0][0] if pieces[0][1] == sp.true else sp.Piecewise(*pieces, evaluate=False)
