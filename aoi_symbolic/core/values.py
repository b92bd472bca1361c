"""Putting values into a law or a model, where one value may name another."""

from collections.abc import Mapping
from typing import TypeVar

import sympy as sp

from ..algebra.symbols import canonical, name_of, z
from ..parameters.domain import Rates
from ..parameters.kinds import Value, as_rate
from ..reading.arguments import find_key, read_rate, unknown_parameter
from ..reading.expressions import Formula
from ..reading.points import read_point
from .law import LawCore
from .model import ModelCore

Core = TypeVar("Core", LawCore, ModelCore)


def with_values(core: Core, rates: Rates, earlier: Mapping[str, Value] = {}) -> Core:
    """So `lam=rho*mu rho=2 mu=3` is lam = 6.

    A number that a name got, now or before, goes in once more wherever another value has brought
    that name back. `earlier` adds those that the origin does not record, such as sizes.
    """
    pending, known = dict(rates), dict.fromkeys(core.domain.names)
    while pending:
        ready = {k: v for k, v in pending.items() if find_key(k, core.domain.names)}
        if not ready:
            raise unknown_parameter(next(iter(pending)), known)
        core = core.substituted(ready)
        known |= dict.fromkeys(core.domain.names)
        pending = {key: value for key, value in pending.items() if key not in ready}
    before = final_values(core) if core.domain.names else {}
    known_values = {**earlier, **rates, **{k: v for k, v in before.items() if not v.is_infinite}}
    again = {
        canonical(key): rate
        for key, value in known_values.items()
        if canonical(key) in core.domain.names and (rate := as_rate(value)) and not rate.symbols
    }
    return core.substituted(again) if again else core


def at_given_values(expr: sp.Expr, core: LawCore | ModelCore) -> sp.Expr:
    """A point or a function, in which the name of a parameter stands for the value that it got."""
    for name, value in core.origin.settings:
        if name not in core.domain.names:
            expr = expr.xreplace({v: value for v in expr.free_symbols - {z} if name_of(v) == name})
    return expr


def point_for(core: LawCore | ModelCore, given: object, *variables: sp.Symbol) -> sp.Expr:
    """A user's point, which may name the parameters and these variables."""
    return at_given_values(read_point(given, (*variables, *core.domain.ring.parameters)), core)


def final_values(model: LawCore | ModelCore) -> dict[str, Formula]:
    """The first value of each name, with the later values of its symbols put into it."""
    values: dict[str, sp.Expr] = {}
    for name, expr in model.origin.settings:
        # After `lam=2*mu mu=a` the symbol mu is still free, so a did not go into 2*mu.
        went_in = name in values or name not in model.domain.names
        if went_in and not expr.is_infinite:
            values = {key: _with(old, name, expr) for key, old in values.items()}
        values.setdefault(name, expr)
    return {name: read_rate(name, expr) for name, expr in values.items()}


def _with(expr: sp.Expr, name: str, value: sp.Expr) -> sp.Expr:
    return expr.xreplace({v: value for v in expr.free_symbols if name_of(v) == name})
