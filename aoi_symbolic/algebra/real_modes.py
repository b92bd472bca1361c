"""A sum of polynomials times exponentials with complex poles, as real terms in Floats."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from typing import Any

import sympy as sp

from .evaluation import value_at
from .precision import Context
from .root_sums import RootSum

Terms = list[tuple[Any, int, Any]]
"""The c, k and r of each term c * x**k * exp(r*x)."""


def _product(first: Terms, second: Terms) -> Terms:
    return [(a * b, j + k, p + q) for a, j, p in first for b, k, q in second]


def _terms(context: Context, expr: sp.Expr, x: sp.Symbol, at: Mapping[sp.Symbol, Any]) -> Terms:
    if not expr.has(x):
        return [(value_at(context, expr, at), 0, context.zero)]
    if expr == x:
        return [(context.one, 1, context.zero)]
    if isinstance(expr, RootSum):
        (z,), roots = expr.fun.variables, expr.roots(context, at)
        return [t for root in roots for t in _terms(context, expr.fun.expr, x, {**at, z: root})]
    if expr.func == sp.exp:
        start, end = (value_at(context, expr.args[0], {**at, x: context.mpf(t)}) for t in (0, 1))
        return [(context.exp(start), 0, end - start)]
    if expr.is_Function:  # A sine or a cosine, or a hyperbolic one.
        return _terms(context, expr.rewrite(expr.func, sp.exp, deep=False), x, at)
    arguments = [expr.base] * int(expr.exp) if expr.is_Pow else expr.args
    parts = [_terms(context, argument, x, at) for argument in arguments]
    return [term for part in parts for term in part] if expr.is_Add else reduce(_product, parts)


def real_modes(context: Context, expr: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Float, sp.Expr]]:
    """The decay and the term of each real pole and each pair, for a function that is real."""
    noise = context.mpf(10) ** (-context.dps // 2)
    by_pole: dict[Any, dict[int, list[Any]]] = {}
    for c, power, rate in _terms(context, expr, x, {}):
        pole = next((p for p in by_pole if abs(p - rate) <= noise * abs(p)), rate)
        by_pole.setdefault(pole, defaultdict(list))[power].append(c)

    def real(value: Any) -> sp.Float:
        return sp.Float(value, context.dps)

    modes = []
    for pole, parts in by_pole.items():
        sums = {
            k: c
            for k, row in parts.items()
            if abs(c := context.fsum(row)) > noise * context.fsum(row, absolute=True)
        }
        wave = sp.Add(*(real(c.real) * x**k for k, c in sums.items()))
        if abs(pole.imag) > noise * abs(pole):  # The upper pole stands for its conjugate too.
            odd = sp.Add(*(real(-2 * c.imag) * x**k for k, c in sums.items()))
            angle = real(pole.imag) * x
            wave = 2 * wave * sp.cos(angle) + odd * sp.sin(angle) if pole.imag > 0 else 0
        if wave != 0:
            modes.append((real(-pole.real), wave * sp.exp(real(pole.real) * x)))
    return modes
