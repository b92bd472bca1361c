"""Putting values into a law or a model, where one value may name another."""

from collections.abc import Mapping
from typing import TypeVar

import sympy as sp

from ..algebra.symbols import canonical, name_of
from ..parameters.domain import Rates
from ..parameters.kinds import Value, as_rate
from ..reading.arguments import find_key, read_rate, unknown_parameter
from ..reading.expressions import Formula
from .law import LawCore
from .model import ModelCore

Core = TypeVar("Core", LawCore, ModelCore)


def with_values(core: Core, rates: Rates, earlier: Mapping[str, Value] = {}) -> Core:
    """So `lam=rho*mu rho=2 mu=3` is lam = 6.

    `earlier` are the values that went in before. A number among them goes in once more wherever
    another value has brought its name back.
    """
    pending, known = dict(rates), dict.fromkeys(core.domain.names)
    while pending:
        ready = {k: v for k, v in pending.items() if find_key(k, core.domain.names)}
        if not ready:
            raise unknown_parameter(next(iter(pending)), known)
        core = core.substituted(ready)
        known |= dict.fromkeys(core.domain.names)
        pending = {key: value for key, value in pending.items() if key not in ready}
    again = {
        key: rate
        for key, value in {**earlier, **rates}.items()
        if canonical(key) in core.domain.names and (rate := as_rate(value)) and not rate.symbols
    }
    return core.substituted(again) if again else core


def final_values(model: ModelCore) -> dict[str, Formula]:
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
