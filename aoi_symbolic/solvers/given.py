"""The solver of a distribution that was given with no model. It has nothing to derive."""

from typing import cast

from ..distributions.base import Distribution
from ..spec.given import GivenDistribution
from ..spec.model import System
from .base import Solver


class GivenSolver(Solver[GivenDistribution]):
    @staticmethod
    def accepts(system: System) -> bool:
        return isinstance(system, GivenDistribution)

    def distribution(self, metric: str) -> Distribution:
        return cast(Distribution, self.system.distribution)

    @property
    def is_small(self) -> bool:
        return not self.distribution("age").uses_phases("formula")
