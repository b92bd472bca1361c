"""Readers of what users hand to a law: a point, or a function of x."""

import math
from collections.abc import Iterable

import sympy as sp

from ..algebra.symbols import name_of, s, x
from ..errors import AoiError, quoted
from .expressions import rationalised, read_formula


def read_function(value: object, parameters: Iterable[sp.Symbol]) -> sp.Expr:
    """An expression in our own x and the law's parameters, which it may name in any spelling."""
    expr = rationalised(value) if isinstance(value, sp.Expr) else read_formula(value).expr
    own = {name_of(v): v for v in (x, s, *parameters)}
    return expr.xreplace({v: own.get(name_of(v), v) for v in expr.free_symbols})


def read_point(value: object, parameters: Iterable[sp.Symbol]) -> sp.Expr:
    """A point, which may be infinite. A SymPy expression keeps its own symbols."""
    if isinstance(value, float) and math.isinf(value):
        return sp.oo if value > 0 else -sp.oo
    if isinstance(value, sp.Expr):
        if value.has(sp.nan, sp.zoo):
            raise AoiError(f"{quoted(value)} is not a point at which a law has a value.")
        return rationalised(value)
    return read_function(value, parameters)
