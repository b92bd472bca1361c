"""A model of the catalogue: the parameters that it declares, and how they lead to its route."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..core.model import ModelCore
from ..errors import AoiError
from ..parameters.domain import Condition, Domain
from ..parameters.kinds import NumberedRates, Parameter, Rate, Shape, Value
from ..parameters.origin import Origin, settings_of
from ..reading.arguments import match_keys, read_rate, unknown_parameter
from ..reading.expressions import Formula
from ..routes.route import Route


class Design(NamedTuple):
    """What a builder makes of its parameters."""

    title: str
    route: Route
    conditions: Sequence[Condition] = ()
    """Beyond that each rate is positive."""


def _is_at_edge(rate: Formula) -> bool:
    return rate.is_infinite or not Domain(Ring(rate.symbols)).ratio(rate.expr)


@dataclass(frozen=True)
class Declaration:
    name: str
    parameters: tuple[Parameter, ...]
    builder: Callable[..., Design]
    """It takes each parameter by its name: a rate as a Ratio, and numbered rates as a list."""

    def parameter(self, key: str) -> Parameter | None:
        """The one that a key spells."""
        spelled = (parameter.spelled_by(key) for parameter in self.parameters)
        return next(filter(None, spelled), None)

    def unknown_key(self, key: str) -> AoiError:
        return unknown_parameter(key, [parameter.name for parameter in self.parameters])

    def misuse(self, reason: str) -> AoiError:
        usage = " ".join(parameter.usage for parameter in self.parameters)
        return AoiError(f"{self.name}: {reason}. It takes: {usage}")

    def model(self, values: Mapping[str, Value]) -> ModelCore:
        """The model at values that its parameters have read, under keys in any spelling."""
        for key in values:
            if self.parameter(key) is None:
                raise self.unknown_key(key)

        def given_for(parameter: Parameter) -> dict[str, Value]:
            return {key: value for key, value in values.items() if parameter.spelled_by(key)}

        shapes = [parameter for parameter in self.parameters if isinstance(parameter, Shape)]
        shape = {each.name: self._shape_value(each, given_for(each)) for each in shapes}
        groups = {
            each: each.formulas(given_for(each), shape)
            for each in self.parameters
            if isinstance(each, Rate)
        }
        formulas = {name: rate for group in groups.values() for name, rate in group.items()}
        # A builder sees only positive, finite rates. The others go into the model that it built.
        at_edge = {name: rate for name, rate in formulas.items() if _is_at_edge(rate)}
        formulas |= {name: read_rate(name, None) for name in at_edge}
        domain = Domain.of(formulas)
        rates: dict[str, Ratio | list[Ratio]] = {}
        for each, group in groups.items():
            ratios = [domain.ratio(formulas[name].expr) for name in group]
            rates[each.name] = ratios if isinstance(each, NumberedRates) else ratios[0]

        design = self.builder(**shape, **rates)
        words = [
            each.word(shape[each.name]) for each in shapes if each.is_written(shape[each.name])
        ]
        origin = Origin(design.title, (self.name, *words), settings_of(formulas))
        model = ModelCore(origin, domain.requiring(design.conditions), design.route)
        return model.substituted(at_edge) if at_edge else model

    def _shape_value(self, parameter: Shape, given: Mapping[str, Value]) -> Value:
        value = match_keys(given, [parameter.name]).get(parameter.name, parameter.default)
        if value is None:
            raise self.misuse(f"missing a required argument: {parameter.name!r}")
        return value
