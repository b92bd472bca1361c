"""The base of a route that makes its laws from those of another."""

from abc import abstractmethod
from collections.abc import Sequence

from ..algebra.ratio import Ratio
from ..printing.sheet import Sheet
from .route import Route, Steps


class WrapperRoute(Route):
    """Unless it says otherwise, it has the ages, the laws and the report of its `inner` route."""

    @property
    @abstractmethod
    def inner(self) -> Route: ...

    @property
    def is_small(self) -> bool:
        return self.inner.is_small

    @property
    def for_every_size(self) -> str:
        return self.inner.for_every_size

    @property
    def rates(self) -> Sequence[Ratio]:
        return self.inner.rates

    @property
    def ages(self) -> Sequence[str]:
        return self.inner.ages

    @property
    def state_variables(self) -> Sequence[str]:
        return self.inner.state_variables

    @property
    def observed_age(self) -> str | None:
        return self.inner.observed_age

    def require_version_age(self) -> None:
        self.inner.require_version_age()

    def law_names(self, first: str) -> list[str]:
        return self.inner.law_names(first)

    def steps(self, sheet: Sheet) -> Steps:
        return self.inner.steps(sheet)
