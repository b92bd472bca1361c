"""`PhaseSource`: what a law in phase-type form needs of its model."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

from ...algebra.ratio import Ratio
from ...parameters.domain import Substitution
from ...phases.exact import ExactSolution
from ...phases.graph import Phased
from .effort import exact_seconds


class PhaseSource(ABC):
    """A route whose laws are of phase type. It gives each in two independent ways."""

    kind: ClassVar[str]

    @abstractmethod
    def transform(self, law: str) -> Ratio:
        """In lowest terms."""

    @abstractmethod
    def phased(self, law: str) -> Phased | None:
        """None if only the transform can be had."""

    @abstractmethod
    def substituted(self, change: Substitution) -> Any: ...

    @abstractmethod
    def to_data(self) -> Any: ...

    def seconds(self, phased: Phased) -> float:
        """Roughly, what the exact way takes for the law with these phases."""
        return exact_seconds(phased)

    @property
    def has_mean_by_terms(self) -> bool:
        """Whether `scaled_moment` finds the mean without the phases, which would be too many."""
        return False

    def scaled_moment(self, law: str, order: int) -> Ratio:
        """E[X**order] / order!, exactly, for a law that has its phases and an order from 1 up."""
        return self.exact_solution(law).scaled_moment(order)

    def exact_solution(self, law: str) -> ExactSolution:
        if law not in self._solutions:
            phased = self.phased(law)
            assert phased is not None
            self._solutions[law] = ExactSolution(phased)
        return self._solutions[law]

    @cached_property
    def _solutions(self) -> dict[str, ExactSolution]:
        return {}
