"""A function with steps and hinges, as the smooth pieces that it has between them."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from .symbols import positive_x as x

_SWITCHES = (sp.Heaviside, sp.Abs, sp.sign, sp.Max, sp.Min, sp.core.relational.Relational)


class Interval(NamedTuple):
    """The function is `piece` from `low` to `high`. With symbols, the two may be equal."""

    low: sp.Expr
    high: sp.Expr
    piece: sp.Expr


class UnknownSwitch(ArithmeticError):
    """The points at which a function changes its formula cannot be listed."""


def intervals(
    function: sp.Expr, low: sp.Expr = sp.S.Zero, high: sp.Expr = sp.oo
) -> Iterator[Interval]:
    """The pieces of a function of x, from left to right."""
    inner_first = sp.postorder_traversal(function)
    switch = next((p for p in inner_first if isinstance(p, _SWITCHES) and p.has(x)), None)
    if switch is None:
        if any(part.has(x) for part in function.atoms(sp.floor, sp.ceiling, sp.Mod, sp.frac)):
            raise UnknownSwitch
        yield Interval(low, high, function)
        return
    decider, below, above = _branches(switch)
    cuts, is_above = _sign_changes(decider)
    for cut in (*cuts, sp.oo):
        end = sp.Min(sp.Max(cut, low), high)
        if end != low:
            yield from intervals(
                function.xreplace({switch: above if is_above else below}), low, end
            )
        low, is_above = end, not is_above


def _branches(switch: sp.Basic) -> tuple[sp.Expr, sp.Basic, sp.Basic]:
    """A function of x, and what the switch is where that is negative and where it is positive."""
    if switch.is_Relational:
        return switch.lhs - switch.rhs, switch.func(-1, 0), switch.func(1, 0)
    if isinstance(switch, sp.Max | sp.Min):
        varying, fixed = sp.sift(switch.args, lambda part: part.has(x), binary=True)
        first, second, *others = [*varying, switch.func(*fixed)] if fixed else varying
        lead = first - second if isinstance(switch, sp.Max) else second - first
        return lead, switch.func(second, *others), switch.func(first, *others)
    argument = switch.args[0]
    if isinstance(switch, sp.Abs):
        return argument, -argument, argument
    return argument, switch.func(-1), switch.func(1)


def _sign_changes(function: sp.Expr) -> tuple[list[sp.Expr], bool]:
    """Where it changes its sign, in rising order, and whether it is positive before all those."""
    if function.is_positive or function.is_negative:
        return [], bool(function.is_positive)
    if function.is_rational_function(x) and function.free_symbols == {x}:
        above, below = sp.fraction(sp.together(function))
        poly = sp.Poly(above * below, x)
        if poly.domain.is_ZZ or poly.domain.is_QQ:
            cuts = [root for root, order in poly.real_roots(multiple=False) if order % 2]
            return cuts, bool(poly.LC() * (-1) ** len(cuts) > 0)
    constant, rest = sp.expand(function).as_independent(x, as_Add=True)
    slope, shape = sp.collect(rest, x).as_independent(x, as_Add=False)
    if not _is_signed_constant(slope):
        raise UnknownSwitch
    level, (base, exponent) = -constant / slope, shape.as_base_exp()
    if shape == x:
        cut, rises = level, True
    elif shape == sp.log(x):
        cut, rises = sp.exp(level), True
    elif base == x and exponent.is_positive:
        cut, rises = sp.Max(level, 0) ** (1 / exponent), True
    elif base == x and exponent.is_negative and level.is_positive:
        cut, rises = level ** (1 / exponent), False
    elif base == sp.E and level.is_positive and _is_signed_constant(exponent / x):
        cut, rises = sp.log(level) / (exponent / x), (exponent / x).is_positive
    else:
        raise UnknownSwitch
    return [cut], bool(slope.is_positive) != bool(rises)


def _is_signed_constant(value: sp.Expr) -> bool:
    return not value.has(x) and bool(value.is_positive or value.is_negative)
