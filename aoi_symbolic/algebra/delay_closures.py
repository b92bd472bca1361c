"""A formula with delays, as a quick function whose values are series in those delays."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp

from .closures import closure, remembering
from .delay_series import DelaySeries
from .evaluation import value_at
from .precision import Context
from .symbols import s

SeriesFunction = Callable[[Any], DelaySeries]

DELAY = sp.Function("delay")
"""DELAY(t) stands for exp(-s*t)."""


def delayed_sum(parts: Iterable[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """The sum of each weight times its delay."""
    return sp.Add(*(DELAY(t) * weight if t else weight for t, weight in parts))


def delay_closure(
    expr: sp.Expr,
    context: Context,
    step: Fraction,
    end: int,
    values: Mapping[sp.Symbol, Any] = {},
    known: Mapping[sp.Expr, SeriesFunction] = {},
) -> SeriesFunction:
    """A function of s, up to `end` times the `step`. The `known` parts are series themselves.

    A part that is free of s is worked out only once.
    """

    @cache
    def build(part: sp.Expr) -> SeriesFunction:
        function = known.get(part) or compound(part)
        if part.has(s):
            return remembering(function)
        constant = function(context.one)
        return lambda z: constant

    def compound(part: sp.Expr) -> SeriesFunction:
        if part.func == DELAY:
            return lambda z: DelaySeries({Fraction(part.args[0]) // step: context.one}, end)
        if not part.has(DELAY, *known):
            plain = closure(part, s, context, values)
            return lambda z: DelaySeries({0: plain(z)}, end)
        if part.is_Add or part.is_Mul:
            # The factors with few terms come first, which keeps the products short.
            terms = [*map(build, sorted(part.args, key=lambda each: each.count(DELAY)))]
            operation = add if part.is_Add else mul
            return lambda z: reduce(operation, (term(z) for term in terms))
        inner = build(part.args[0])
        if part.func == sp.exp:
            return lambda z: inner(z).exponential(context)
        if part.exp.is_Integer:
            return lambda z: inner(z) ** int(part.exp)
        exponent = value_at(context, part.exp, values)
        return lambda z: inner(z).real_power(exponent)

    return build(expr)
