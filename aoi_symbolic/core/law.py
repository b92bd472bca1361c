"""What a `Law` holds."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..forms.form import Form
from ..parameters.domain import Domain, Rates
from ..parameters.origin import Origin
from ..pickles import from_tagged, reduction, tagged
from ..printing.layout import Layout

_BELOW_ZERO = {"pdf": 0, "cdf": 0, "ccdf": 1}
_AT_INFINITY = {"pdf": 0, "cdf": 1, "ccdf": 0}


@dataclass(frozen=True, eq=False)
class LawCore:
    origin: Origin
    domain: Domain
    form: Form
    name: str = ""
    """Which law of its model it is; empty for a user's own transform."""

    @property
    def description(self) -> str:
        return f"{self.name.replace('_', ' ') or 'law'} of {self.origin.description}"

    def substituted(self, rates: Rates) -> "LawCore":
        change = self.domain.substitution(rates)
        origin = self.origin.with_settings(change.settings)
        return LawCore(origin, change.domain, self.form.substituted(change), self.name)

    def formula(self, curve: str, point: sp.Expr) -> Layout:
        """The "pdf", the "cdf" or the "ccdf" at any point."""
        if point.is_extended_negative:
            return Layout(sp.Integer(_BELOW_ZERO[curve]))
        if point == sp.oo:
            return Layout(sp.Integer(_AT_INFINITY[curve]))
        return self.form.closed_form(curve, point)

    def to_data(self) -> dict[str, Any]:
        return {
            "origin": self.origin.to_data(),
            "domain": self.domain.to_data(),
            "form": tagged(self.form),
            "name": self.name,
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "LawCore":
        domain = Domain.from_data(data["domain"])
        form = from_tagged(Form, domain.ring, data["form"])
        return cls(Origin.from_data(data["origin"]), domain, form, data["name"])

    def __reduce__(self) -> tuple[Any, ...]:
        return reduction("law core", self.to_data())
