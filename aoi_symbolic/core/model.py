"""What a `Model` holds, and what every verb works on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import LimitError
from ..forms.form import Form
from ..parameters.domain import Domain, Rates, infinite_names
from ..parameters.origin import Origin
from ..pickles import from_tagged, reduction, tagged
from ..progress import stage
from ..routes.given import GivenRoute
from ..routes.limit import LimitRoute
from ..routes.route import Route
from .law import LawCore


@dataclass(frozen=True, eq=False)
class ModelCore:
    origin: Origin
    domain: Domain
    route: Route
    derived: dict[str, Form] = field(default_factory=dict)
    """The laws that were asked for so far."""

    @classmethod
    def of_law(cls, law: LawCore) -> "ModelCore":
        """The model that has this one law."""
        return cls(law.origin, law.domain, GivenRoute(law.name, law.form))

    def law_name(self, asked: str) -> str:
        return self.route.law_names(asked)[0]

    def law(self, asked: str) -> LawCore:
        name = self.law_name(asked)
        if name not in self.derived:
            with stage(name.replace("_", " ")):
                self.derived[name] = self.route.form(name)
        return LawCore(self.origin, self.domain, self.derived[name], name, self)

    def laws_within_limits(self, names: Sequence[str]) -> tuple[dict[str, LawCore], list[str]]:
        """The first law, those others that are within the limits, and a sentence on the rest."""
        laws: dict[str, LawCore] = {}
        lacking = []
        for name in names:
            try:
                laws[name or "given"] = self.law(name).in_full()
            except LimitError as error:
                if not laws:
                    raise
                lacking.append(f"The law {name} is left out: {error}")
        return laws, lacking

    def substituted(self, rates: Rates) -> "ModelCore":
        """Finite values go in first, and then the limit for infinite ones is taken."""
        change = self.domain.substitution(rates)
        origin, route = self.origin.with_settings(change.settings), self.route.substituted(change)
        if change.reaches_zero:
            route = route.at_zero_rates(change.place)
        if names := infinite_names(rates, self.domain):
            limit = change.domain.limit(names)
            origin = origin.with_settings(limit.ordering.settings)
            return ModelCore(origin, limit.domain, LimitRoute.of(route, limit))
        return ModelCore(origin, change.domain, route)

    def example(self) -> "ModelCore":
        """With a definite time in the place of a general one."""
        route = self.route.example()
        return self if route is self.route else ModelCore(self.origin, self.domain, route)

    def require_distribution(self) -> None:
        """Refuse a user's own transform if its inverse goes below zero."""
        if not self.law_name("age"):
            self.law("age").require_distribution()

    def to_data(self) -> dict[str, Any]:
        return {
            "origin": self.origin.to_data(),
            "domain": self.domain.to_data(),
            "route": tagged(self.route),
            "derived": {name: tagged(form) for name, form in self.derived.copy().items()},
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "ModelCore":
        domain = Domain.from_data(data["domain"])
        route = from_tagged(Route, domain.ring, data["route"])
        derived = {name: from_tagged(Form, domain.ring, f) for name, f in data["derived"].items()}
        return cls(Origin.from_data(data["origin"]), domain, route, derived)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduction("model core", self.to_data())
