"""Putting values into a law or a model, where one value may name another."""

from collections.abc import Mapping
from typing import TypeVar

from ..algebra.symbols import canonical
from ..parameters.domain import Rates
from ..parameters.kinds import Value, as_rate
from ..reading.arguments import find_key, unknown_parameter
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
