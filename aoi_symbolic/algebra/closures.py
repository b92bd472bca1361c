"""A formula as a quick function of mpmath numbers, for sums and integrals of many values."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp

from .evaluation import mpmath_function, value_at
from .precision import Context

Function = Callable[[Any], Any]


def closure(
    expr: sp.Expr,
    variable: sp.Symbol,
    context: Context,
    values: Mapping[sp.Symbol, Any] = {},
    known: Mapping[sp.Expr, Function] = {},
) -> Function:
    """It holds for the context's present precision, and knows nothing of its own rounding error.

    The `known` parts have functions of their own.
    """
    shared = {part: remembering(function) for part, function in known.items()}

    def build(part: sp.Expr) -> Function:
        if part == variable:
            return lambda point: point
        if variable not in part.free_symbols:
            constant = value_at(context, part, values)
            return lambda point: constant
        if part not in shared:
            is_cheap = part.is_Add or part.is_Mul
            shared[part] = compound(part) if is_cheap else remembering(compound(part))
        return shared[part]

    def compound(part: sp.Expr) -> Function:
        if part.is_Add or part.is_Mul:
            constant, rest = part.as_independent(variable, as_Add=part.is_Add)
            own = [*part.make_args(rest), *([] if constant == part.identity else [constant])]
            operation, parts = add if part.is_Add else mul, [*map(build, own)]
            return lambda point: reduce(operation, [each(point) for each in parts])
        if part.is_Pow and part.exp.is_Integer:
            base, exponent = build(part.base), int(part.exp)
            return lambda point: base(point) ** exponent
        is_plain_call = part.is_Pow or part.is_Function or isinstance(part, sp.Max)
        if not is_plain_call or isinstance(part, sp.hyper):
            return lambda point: value_at(context, part, {**values, variable: point})
        function, parts = mpmath_function(context, part), [*map(build, part.args)]
        return lambda point: function(*[each(point) for each in parts])

    return build(expr)


def remembering(function: Function) -> Function:
    """A part that stands in several places is worked out once for each point."""
    last: list[Any] = [None, None]

    def call(point: Any) -> Any:
        if point is not last[0]:
            last[:] = point, function(point)
        return last[1]

    return call
