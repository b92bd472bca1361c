"""`aoi.Model`: four metrics, each derived when it is first asked for."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import sympy as sp

from ..analysis.joint_moments import correlation, covariance, joint_transform
from ..analysis.short_forms.formulas import short_form
from ..errors import AoiError, quoted
from ..output.size_budget import model_display
from ..solvers.selection import construct
from ..spec.model import ModelRecord
from ..spec.observation import observing
from ..spec.sources.base import BuiltSource, ModelSource
from ..spec.syntax.arguments import VERSION_RATE, read_rate, read_rates
from ..spec.syntax.quantities import VERSION_AGE
from ..spec.values import point_for, with_values
from ..spec.version_rate import with_versions
from ..storable import Storable
from .law import Law


class FourMetrics(Storable, ABC):
    """The distributions of whatever can derive them."""

    @cached_property
    def age(self) -> Law:
        """The age at an arbitrary time."""
        return self._derive("age")

    @cached_property
    def delivery_age(self) -> Law:
        """The age just after an informative delivery, which is one that lowers the age."""
        return self._derive("delivery_age")

    @cached_property
    def peak_age(self) -> Law:
        """The age just before an informative delivery."""
        return self._derive("peak_age")

    @cached_property
    def interdelivery(self) -> Law:
        """The time between two informative deliveries."""
        return self._derive("interdelivery")

    @abstractmethod
    def _derive(self, name: str) -> Law: ...


@dataclass(frozen=True, eq=False, repr=False)
class Model(FourMetrics):
    """A queue or a network. Get one from `aoi.models`, `aoi.load` or `aoi.markov_model`."""

    _core: ModelRecord

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters that are still free."""
        return self._core.domain.names

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """For each free parameter's name, the symbol that results use."""
        return self._core.domain.symbols

    def subs(self, /, **values: object) -> Self:
        """The model at these values of its parameters."""
        return type(self)(with_values(self._core, read_rates(values, self.parameters)))

    def observing(self, quantity: str) -> Self:
        """The model whose `age` is another age, "min(a, b)", "max(a, b)" or a sum, as "2*a + w*b".

        A new name in a weight is a new parameter.
        """
        return type(self)(observing(self._core, quantity))

    def version_age(self, rate: object = None) -> Law:
        """The distribution of the number of versions by which the monitor is behind.

        It assumes that versions arise as a Poisson process of this rate, independently of the
        network, and that an update carries the version at its birth. Without a rate, that is the
        symbol `version_rate`.
        """
        model = with_versions(self._core, read_rate(VERSION_RATE, rate))
        return Law(construct(with_values(model, {}), VERSION_AGE))

    def covariance(self, first: str, second: str) -> sp.Expr:
        """The covariance of two ages at an arbitrary time, factored."""
        return covariance(self._core, first, second)

    def correlation(self, first: str, second: str) -> sp.Expr:
        """Pearson's coefficient of two ages at an arbitrary time, in its short form."""
        exact = correlation(self._core, first, second)
        return short_form(exact, self._core.domain).expr

    def joint_lst(self, points: Mapping[str, object]) -> sp.Expr:
        """E[exp(-s1*a - s2*b)] for `{"a": s1, "b": s2}`, and likewise for more ages."""
        if not isinstance(points, Mapping):
            raise AoiError(f'joint_lst takes {{"age": point, ...}}, and not {quoted(points)}.')
        read = {age: point_for(self._core, point) for age, point in points.items()}
        return joint_transform(self._core, read)

    def _derive(self, name: str) -> Law:
        return Law(construct(self._core, name))

    def __aoi_source__(self) -> ModelSource:
        return BuiltSource(self._core)

    def __repr__(self) -> str:
        return f"<Model: {self._core.origin.description}>"

    def _repr_latex_(self) -> str:
        return model_display(self._core)
