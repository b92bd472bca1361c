"""A model of the catalogue: the parameters that it declares, and how they lead to its solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from ...algebra.polynomials import Ring
from ...algebra.symbols import canonical
from ...errors import AoiError
from ..model import ModelRecord, System
from ..parameters.domain import Condition, Domain
from ..parameters.kinds import (
    NumberedRates,
    Parameter,
    Probability,
    Rate,
    Shape,
    Value,
    as_rate,
    brought_in,
)
from ..parameters.origin import Origin, settings_of
from ..parameters.probabilities import at_most_one
from ..syntax.arguments import match_keys, read_rate, unknown_parameter
from ..syntax.expressions import TypedFormula
from ..syntax.time_distributions import WrittenTime
from ..time_parameter import TimeParameter
from ..values import with_values


class Design(NamedTuple):
    """What a builder makes of its parameters."""

    title: str
    system: System
    conditions: Sequence[Condition] = ()
    """Beyond that each rate is positive."""


def _is_at_edge(rate: TypedFormula, is_probability: bool) -> bool:
    if rate.is_infinite:
        return True
    value = Domain(Ring(rate.symbols)).ratio(rate.expr)
    return not value or (is_probability and value.equals(1))


@dataclass(frozen=True)
class Declaration:
    name: str
    parameters: tuple[Parameter, ...]
    builder: Callable[..., Design]
    """It takes each parameter by its name: a RationalFunction, a list of numbered rates, a Time, or
    None. Its docstring describes the model to users, and ends with an example.
    """
    kendall: str = ""
    """What the model is called in Kendall's notation; empty if it has no such name."""
    papers: Mapping[str, str] = field(default_factory=dict)
    """Each paper that analysed the model, with the cases that it covers."""

    @property
    def summary(self) -> str:
        """The first paragraph of the model's description."""
        return " ".join((self.builder.__doc__ or "").partition("\n\n")[0].split())

    @property
    def references(self) -> tuple[str, ...]:
        return tuple(f"{p} ({cases})." if cases else f"{p}." for p, cases in self.papers.items())

    def parameter(self, key: str) -> Parameter | None:
        """The one that a key spells."""
        spelled = (parameter.spelled_by(key) for parameter in self.parameters)
        return next(filter(None, spelled), None)

    def unknown_key(self, key: str) -> AoiError:
        return unknown_parameter(key, [parameter.name for parameter in self.parameters])

    def misuse(self, reason: str) -> AoiError:
        usage = " ".join(parameter.usage for parameter in self.parameters)
        return AoiError(f"{self.name}: {reason}. Its parameters are: {usage}")

    def replaced(self, values: Mapping[str, Value]) -> dict[str, str]:
        """For each parameter that these values leave no meaning, the one that takes its place."""
        given = (self.parameter(key) for key, value in values.items() if value is not None)
        return {name: each.name for each in given if each for name in each.replaces}

    def model(self, values: Mapping[str, Value]) -> ModelRecord:
        """The model at values that have been read. One value may name another."""
        later = {key: as_rate(values[key]) for key in values if self._is_for_symbol(key, values)}
        first = {key: value for key, value in values.items() if key not in later}
        # The shape decides whether a gamma time is phase-type, so its number goes in at once.
        times = {key: time for key, time in first.items() if isinstance(time, WrittenTime)}
        numbers = {canonical(key): rate for key, rate in later.items() if rate and rate.number}
        shapes = {
            n: numbers[n] for time in times.values() for n in time.shape_names & numbers.keys()
        }
        first |= {key: time.at(shapes) for key, time in times.items() if shapes}
        model = self._built(first)
        gone = shapes.keys() - model.domain.names
        return with_values(
            model, {k: v for k, v in later.items() if canonical(k) not in gone}, first
        )

    def _is_for_symbol(self, key: str, values: Mapping[str, Value]) -> bool:
        """In `lam=2*Mu Mu=3`, the key is that symbol and no spelling of mu.

        Nor does a time take its name from a symbol: `mu=1/service service=2`.
        """
        declared = self.parameter(key)
        if canonical(key) not in brought_in(values) or isinstance(values[key], WrittenTime):
            return False
        return declared is None or declared.name != canonical(key) or bool(declared.replaces)

    def _built(self, values: Mapping[str, Value]) -> ModelRecord:
        """The model at the values of its own parameters, under keys in any spelling."""
        own = self._by_parameter(values)
        shapes = [parameter for parameter in self.parameters if isinstance(parameter, Shape)]
        shape = {each.name: self._shape_value(each, own[each.name]) for each in shapes}
        replaced = self.replaced(values)
        written = {
            each: each.written(value)
            for each in self.parameters
            if isinstance(each, TimeParameter)
            and (value := match_keys(own[each.name], [each.name]).get(each.name)) is not None
        }
        for given in written:
            self._require_its_rate(given, own)
        groups = {
            each: each.formulas(own[each.name], shape)
            for each in self.parameters
            if isinstance(each, Rate) and each.name not in replaced
        }
        formulas = {name: rate for group in groups.values() for name, rate in group.items()}
        # A builder sees only positive, finite rates. The others go into the model that it built.
        chances = [each.name for each in groups if isinstance(each, Probability)]
        at_edge = {n: rate for n, rate in formulas.items() if _is_at_edge(rate, n in chances)}
        formulas |= {name: read_rate(name, None) for name in at_edge}
        domain = Domain.of(formulas, self._symbols(groups, formulas, written))

        domain = domain.requiring(
            at_most_one(
                domain.ratio(formulas[name].expr), f"the probability {name} must be at most 1"
            )
            for name in chances
        )
        arguments: dict[str, object] = {**dict.fromkeys(own), **shape}
        for each, group in groups.items():
            ratios = [domain.ratio(formulas[name].expr) for name in group]
            arguments[each.name] = (
                ratios if isinstance(each, NumberedRates) else next(iter(ratios), None)
            )
        words = [
            each.word(shape[each.name]) for each in shapes if each.is_written(shape[each.name])
        ]
        for parameter, text in written.items():
            time = arguments[parameter.name] = parameter.time(text, domain)
            domain = domain.requiring(time.conditions())
            words.append(f"{parameter.name}={time.text.replace(' ', '')}")
        left_over = self._left_over(replaced, own, domain)

        design = self.builder(**arguments)
        origin = Origin(design.title, (self.name, *words), settings_of(formulas))
        model = ModelRecord(origin, domain.requiring(design.conditions), design.system)
        return with_values(model.substituted(at_edge) if at_edge else model, left_over)

    def _require_its_rate(self, given: Parameter, own: Mapping[str, Mapping[str, Value]]) -> None:
        rate = self.parameter(given.needs) if given.needs else None
        if isinstance(rate, Rate) and rate.is_optional and not any(own[rate.name].values()):
            raise AoiError(
                f"{given.name} has no effect without a value for {rate.name}. Add a number, or "
                f"{rate.name}={rate.name} to keep it a symbol."
            )

    def _by_parameter(self, values: Mapping[str, Value]) -> dict[str, dict[str, Value]]:
        """For each parameter, the values whose keys spell it."""
        own: dict[str, dict[str, Value]] = {parameter.name: {} for parameter in self.parameters}
        for key, value in values.items():
            owner = next((each for each in self.parameters if each.spelled_by(key)), None)
            if owner is None:
                raise self.unknown_key(key)
            own[owner.name][key] = value
        return own

    def _symbols(
        self,
        groups: Mapping[Rate, Mapping[str, TypedFormula]],
        formulas: Mapping[str, TypedFormula],
        written: Mapping[TimeParameter, WrittenTime],
    ) -> list[sp.Symbol]:
        """In the order of the rates. Those of a time stand in the place of the rate it replaces."""
        in_place = {(*each.replaces, each.name)[0]: time.symbols for each, time in written.items()}
        symbols: list[sp.Symbol] = []
        for each in self.parameters:
            names = groups.get(each, ()) if isinstance(each, Rate) else ()
            symbols += [
                *in_place.get(each.name, ()),
                *(v for n in names for v in formulas[n].symbols),
            ]
        return symbols

    def _left_over(
        self, replaced: Mapping[str, str], own: Mapping[str, Mapping[str, Value]], domain: Domain
    ) -> dict[str, TypedFormula | None]:
        """The values of replaced rates that live on as symbols, as mu does in service=det(1/mu)."""
        rates = {}
        for name, time in replaced.items():
            parameter, value = self.parameter(name), next(iter(own.get(name, {}).values()), None)
            if value is None or (isinstance(parameter, Shape) and value == parameter.default):
                continue
            if name not in domain.names:
                hint = (
                    ""
                    if isinstance(parameter, Shape)
                    else f", or use it, as in {time}=det(1/{name})"
                )
                raise AoiError(f"the {time} distribution replaces {name}. Leave {name} out{hint}.")
            rates[name] = as_rate(value)
        return rates

    def _shape_value(self, parameter: Shape, given: Mapping[str, Value]) -> Value:
        value = match_keys(given, [parameter.name]).get(parameter.name, parameter.default)
        if value is None:
            raise self.misuse(f"give a value for {parameter.name}")
        return value


DECLARATIONS: dict[str, Declaration] = {}
"""Filled once, as the modules of the catalogue are imported."""
