"""A law with no model behind it. As a route of one law, it goes wherever a model does."""

import random
from dataclasses import dataclass
from typing import Any

from ..algebra.polynomials import Ring
from ..errors import AoiError
from ..forms.form import Form
from ..parameters.domain import Substitution
from ..pickles import from_tagged, tagged
from ..printing.sheet import Sheet
from ..simulators.log import Log
from .route import NoSimulator, Route, Steps


class NoEvents(NoSimulator):
    note = "A transform has no model behind it, so only its inversion is checked."


def only_law(name: str, asked: str) -> str:
    if asked not in ("age", name):  # Every verb asks for the age by default.
        raise AoiError(f"a transform is one law, so it has no {asked}; leave the law out.")
    return name


@dataclass(frozen=True, eq=False)
class GivenRoute(Route):
    name: str
    """Which law of a model it once was; empty for a user's own transform."""
    given: Form

    kind = "given law"

    @property
    def is_small(self) -> bool:
        return not self.given.is_large

    def law_names(self, first: str) -> list[str]:
        return [only_law(self.name, first)]

    def require_version_age(self) -> None:
        if self.name not in ("", "age") or self.given.is_discrete:
            raise AoiError("the version age needs the age in continuous time; give a model.")

    def form(self, law: str) -> Form:
        return self.given

    def example(self) -> "GivenRoute":
        return self if self.given.is_definite else GivenRoute(self.name, self.given.example())

    def substituted(self, change: Substitution) -> "GivenRoute":
        return GivenRoute(self.name, self.given.substituted(change))

    def at_zero_rates(self, place: str) -> "GivenRoute":
        return GivenRoute(self.name, self.given.at_zero_rates(place))

    def simulate(self, messages: int, rng: random.Random) -> Log:
        raise NoEvents("a transform has no events to simulate; give a model.")

    def steps(self, sheet: Sheet) -> Steps:
        return Steps("transform")

    def to_data(self) -> Any:
        return {"name": self.name, "form": tagged(self.given)}

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "GivenRoute":
        return cls(data["name"], from_tagged(Form, ring, data["form"]))
