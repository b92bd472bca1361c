"""`Solver`: one method of deriving distributions from a model record."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Generic, NamedTuple, TypeVar

from ..distributions.base import Distribution
from ..spec.model import System
from ..spec.syntax.quantities import METRICS


class SecondResult(NamedTuple):
    """What an independent `method` gives for a metric: its distribution, or else its mean."""

    method: str
    distribution: Distribution | None = None
    mean: Fraction | None = None


SystemT = TypeVar("SystemT", bound=System)


@dataclass(frozen=True, eq=False)
class Solver(ABC, Generic[SystemT]):
    """A solver only derives. It does not simulate, print or store anything."""

    system: SystemT

    metrics: ClassVar[Collection[str]] = METRICS
    """The metrics that it can derive."""

    for_every_size: ClassVar[str] = ""
    """A sentence on what holds at every size, for a user who gets no formula in the size."""

    @staticmethod
    @abstractmethod
    def accepts(system: System) -> bool:
        """True if the method applies to this system."""

    @abstractmethod
    def distribution(self, metric: str) -> Distribution:
        """Derive the distribution of one of its `metrics`."""

    def second_derivation(self, metrics: Sequence[str]) -> dict[str, SecondResult]:
        """The metrics that an independent method can give, for `verify`. A mean is a number."""
        return {}

    @property
    def is_small(self) -> bool:
        """True if deriving with symbols is about as quick as deriving at a few points."""
        return True
