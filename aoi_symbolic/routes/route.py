"""`Route`: all that depends on the kind of a model."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..derivation.chain import Chain
from ..errors import AoiError, NotALaw
from ..forms.form import Form
from ..parameters.domain import Domain, Substitution
from ..printing.sheet import Sheet
from ..reading.quantities import LAWS
from ..simulators.log import Log


class SecondResult(NamedTuple):
    """What another `method` gives for a law: the whole of it, or else its mean."""

    method: str
    form: Form | None = None
    mean: Fraction | None = None


@dataclass(frozen=True)
class Steps:
    """What a report says of a model and its derivation.

    The template `latex/KIND.tex.j2` gets the record, with any fields that a route adds, as `model`.
    """

    kind: str


class NoSimulator(AoiError):
    """There is nothing to simulate. `verify` goes on without, and adds the `note`."""

    note = "This model has no simulator."


class Route(ABC):
    """Immutable. The members that are not abstract have a default, or refuse by name."""

    kind: ClassVar[str]
    """Its name in messages and in pickles. It never changes once it is released."""

    @abstractmethod
    def form(self, law: str) -> Form:
        """Derive one of its laws."""

    @abstractmethod
    def substituted(self, change: Substitution) -> "Route":
        """The route with values for some parameters."""

    @abstractmethod
    def to_data(self) -> Any:
        """What a pickle holds: built-in types, Fractions and SymPy expressions."""

    @classmethod
    @abstractmethod
    def from_data(cls, ring: Ring, data: Any) -> "Route":
        """The inverse of `to_data`, for the data of every release."""

    @property
    def is_small(self) -> bool:
        """Whether deriving with symbols is about as quick as deriving at a few points."""
        return True

    @property
    def for_every_size(self) -> str:
        """A sentence on what holds at every size, for a user who gets no formula in the size."""
        return ""

    @property
    def rates(self) -> Sequence[Ratio]:
        """Those of its transitions. A formula in a size looks among them for the q of its q**K."""
        return ()

    def example(self) -> "Route":
        """A route with definite times, which may stand for it in checks and figures."""
        return self

    def at_zero_rates(self, place: str) -> "Route":
        """What is left after a substitution that made a rate 0. `place` has the values."""
        raise AoiError(
            f"a model of the kind {self.kind} cannot have a rate of 0, as at {place}. Give a small "
            "positive one."
        )

    @property
    def ages(self) -> Sequence[str]:
        """The names of those that can be observed."""
        return ("monitor",)

    @property
    def state_variables(self) -> Sequence[str]:
        """The user's names for the parts of a state."""
        return ()

    @property
    def observed_age(self) -> str | None:
        """None if it observes a quantity made of several."""
        return self.ages[0]

    def with_its_chain(self, build: Callable[[Chain], "Route"]) -> "Route":
        """The route that `build` makes of the chain which carries all its `ages`."""
        raise AoiError(
            f"a model of the kind {self.kind} observes its one age, and nothing else. For other "
            "ages, or for a weight, write it as a model file."
        )

    def require_version_age(self) -> None:
        """Refuse, unless its age is the time since one update was made, in continuous time."""
        return

    def law_names(self, first: str) -> list[str]:
        """The laws that it has, led by the one that a user gets by asking for `first`."""
        return [first, *(name for name in LAWS if name != first)]

    def second_derivation(self, laws: Sequence[str]) -> dict[str, SecondResult]:
        """Those of the laws that another method can give. A mean has to be a number."""
        return {}

    def simulate(self, messages: int, rng: random.Random) -> Log:
        """A run of so many updates."""
        raise NoSimulator(f"a model of the kind {self.kind} has no simulator; leave that out.")

    def steps(self, sheet: Sheet) -> Steps:
        raise AoiError(f"a model of the kind {self.kind} has no report; use derive and plot.")


def never_refreshed(place: str, weight: str = "rate") -> NotALaw:
    return NotALaw(
        f"at {place} the age is never refreshed, so it grows without bound. A {weight} on the "
        "way of the updates must be positive."
    )


def only_the_age(asked: str) -> AoiError:
    return AoiError(
        f"{asked} needs the deliveries to one age, so a least, a greatest or a weighted sum of "
        "ages has none. Leave the law out, or observe one age."
    )


def simulated_rate(rate: Ratio) -> float:
    Domain(rate.ring).require_numbers("a simulation")
    number = rate.number()
    if number is None or not 1e-100 < number < 1e100:
        raise AoiError("a simulation needs rates from 1e-100 to 1e100; change the unit of time.")
    return float(number)
