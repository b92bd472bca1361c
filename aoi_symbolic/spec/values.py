"""Putting values into a distribution or a model, where one value may name another."""

from collections.abc import Mapping
from typing import Protocol, Self, TypeVar

import sympy as sp

from ..algebra.symbols import canonical, name_of, z
from .parameters.domain import Domain, Rates
from .parameters.kinds import Value, as_rate
from .parameters.origin import Origin
from .syntax.arguments import find_key, read_rate, unknown_parameter
from .syntax.expressions import TypedFormula
from .syntax.points import read_point


class Parameterised(Protocol):
    """A model record or a distribution record."""

    @property
    def origin(self) -> Origin: ...

    @property
    def domain(self) -> Domain: ...

    def substituted(self, rates: Rates) -> Self: ...


Core = TypeVar("Core", bound=Parameterised)


def with_values(core: Core, rates: Rates, earlier: Mapping[str, Value] = {}) -> Core:
    """Put in values that may name each other, so that `lam=rho*mu rho=2 mu=3` is lam = 6.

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


def at_given_values(expr: sp.Expr, core: Parameterised) -> sp.Expr:
    """A point or a function, in which the name of a parameter stands for the value that it got."""
    for name, value in core.origin.settings:
        if name not in core.domain.names:
            expr = expr.xreplace({v: value for v in expr.free_symbols - {z} if name_of(v) == name})
    return expr


def point_for(core: Parameterised, given: object, *variables: sp.Symbol) -> sp.Expr:
    """A user's point, which may name the parameters and these variables."""
    return at_given_values(read_point(given, (*variables, *core.domain.ring.parameters)), core)


def final_values(model: Parameterised) -> dict[str, TypedFormula]:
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
