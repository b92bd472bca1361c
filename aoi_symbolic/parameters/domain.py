"""The parameters that are still free, what they must satisfy, and how values go into them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..algebra.signs import sign
from ..algebra.symbols import name_of
from ..errors import AoiError
from ..printing.text import as_text
from ..reading.arguments import match_keys
from ..reading.expressions import Formula
from .origin import Settings, assignments, settings_of

Rates = Mapping[str, Formula | None]
"""Values under their keys in any spelling. None leaves a parameter as it is."""


@dataclass(frozen=True)
class Condition:
    """`value` has to be positive; `demand` says so in the user's terms."""

    value: Ratio
    demand: str


@dataclass(frozen=True)
class Domain:
    """The positive values of the ring's parameters at which all conditions hold."""

    ring: Ring
    conditions: tuple[Condition, ...] = ()

    @classmethod
    def of(cls, rates: Mapping[str, Formula]) -> "Domain":
        """The symbols of these formulas, confined to where each formula is positive."""
        ring = Ring({name_of(v): v for rate in rates.values() for v in rate.symbols}.values())
        free = cls(ring)
        return free.requiring(
            Condition(free.ratio(expr), f"{name} must be positive, but it is {as_text(expr)[:80]}")
            for name, expr in settings_of(rates)
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(name_of, self.ring.parameters))

    def ratio(self, expr: sp.Expr) -> Ratio:
        """Convert an expression. Symbols of one name are one parameter."""
        own = {name_of(symbol): symbol for symbol in self.ring.symbols}
        with _no_division_by_zero("the formula divides by zero."):
            return Ratio.from_expr(
                self.ring, expr.xreplace({v: own[name_of(v)] for v in expr.free_symbols})
            ).reduced()

    def requiring(self, conditions: Iterable[Condition]) -> "Domain":
        """Refuse a condition that cannot hold, and keep those that depend on the parameters."""
        kept = {condition.value.expr(): condition for condition in self.conditions}
        for condition in conditions:
            if (verdict := sign(condition.value)) is None:
                kept.setdefault(condition.value.expr(), condition)
            elif verdict <= 0:
                raise AoiError(condition.demand + ".")
        return replace(self, conditions=tuple(kept.values()))

    def require_numbers(self, purpose: str) -> None:
        if self.names:
            example = " ".join(f"{name}=1" for name in self.names)
            raise AoiError(f"{purpose} needs a number for each parameter, such as {example}.")

    def substitution(self, rates: Rates) -> "Substitution":
        """Put these values in, all at once."""
        given = match_keys(rates, self.names)
        formulas = {
            name: given.get(name) or Formula.of_symbol(parameter)
            for name, parameter in zip(self.names, self.ring.parameters, strict=True)
        }
        domain, settings = Domain.of(formulas), settings_of(formulas)
        images = [Ratio.variable(domain.ring), *(domain.ratio(f.expr) for f in formulas.values())]
        change = Substitution(domain, settings, images, ", ".join(assignments(settings))[:200])
        for condition in self.conditions:
            value = change(condition.value)
            if sign(value) in (0, -1):
                raise AoiError(f"{condition.demand}. That fails at {change.place}.")
            domain = domain.requiring([replace(condition, value=value)])
        return replace(change, domain=domain)

    def to_data(self) -> dict[str, Any]:
        conditions = [(each.value.to_data(), each.demand) for each in self.conditions]
        return {"parameters": self.ring.parameters, "conditions": conditions}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Domain":
        ring = Ring(data["parameters"])
        conditions = (Condition(Ratio.from_data(ring, *v), text) for v, text in data["conditions"])
        return cls(ring, tuple(conditions))


@dataclass(frozen=True)
class Substitution:
    """Values for some parameters, as a map from functions of the old domain to the new one."""

    domain: Domain
    settings: Settings
    images: Sequence[Ratio]
    """Those of s and of each old parameter."""
    place: str
    """The values, for messages."""

    def __call__(self, function: Ratio) -> Ratio:
        with _no_division_by_zero(f"at {self.place} a denominator is zero; choose other values."):
            return function.compose(self.images)


@contextmanager
def _no_division_by_zero(message: str) -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise AoiError(message) from None
