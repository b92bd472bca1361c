"""A model file of format 2 as the first argument of a command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from ...algebra.symbols import canonical, name_of
from ...errors import AoiError, located
from ..model import ModelRecord
from ..parameters.kinds import Parameter, Rate, Size, as_rate, brought_in
from ..sources.base import ModelSource, Values
from ..syntax.arguments import find_key, match_keys, unknown_parameter
from ..syntax.expressions import TypedFormula, read_formula
from ..syntax.indexed import is_numbered
from ..syntax.time_distributions import WrittenTime
from ..time_parameter import TimeParameter
from ..values import with_values
from .builder import build
from .clocks import without_unused
from .specification import ModelSpecification


@dataclass(frozen=True)
class ModelFileSource(ModelSource):
    specification: ModelSpecification
    observe: object = None

    @property
    def title(self) -> str:
        return self.specification.title

    @property
    def names(self) -> Sequence[str]:
        """A family such as lam[1..N] is listed by its stem."""
        stems = (parameter.stem for parameter in self.specification.parameters)
        sizes = (size.name for size in self.specification.sizes)
        return [*sizes, *dict.fromkeys(stems), *self._clocks]

    @property
    def _clocks(self) -> list[str]:
        return list(dict.fromkeys(clock.names.stem for clock in self.specification.clocks))

    def _parameter(self, name: str, stem: str) -> Parameter:
        return TimeParameter(name) if stem in self._clocks else Rate(name)

    @property
    def _stems(self) -> list[str]:
        """The stems of the families of parameters. A value for a stem sets its whole family."""
        plain = {each.stem for each in self.specification.parameters if not each.indices}
        return [each.stem for each in self.specification.parameters if each.stem not in plain]

    def declared(self, key: str) -> Parameter | None:
        if name := find_key(key, self.names):
            sizes = (size for size in self.specification.sizes if size.name == name)
            return next(sizes, self._parameter(name, name))
        spelling = canonical(key)
        stem = spelling.rstrip("0123456789_")
        listed = [*self.specification.parameters, *(c.names for c in self.specification.clocks)]
        families = [each.stem for each in listed if each.indices]
        if family := next((family for family in families if is_numbered(spelling, family)), None):
            return self._parameter(spelling, family)
        if family := find_key(stem, families):
            return self._parameter(family + spelling[len(stem) :].lstrip("_"), family)
        return None

    def unknown_key(self, key: str) -> AoiError:
        return unknown_parameter(key, self.names)

    @property
    def _defaults(self) -> dict[str, int]:
        return {s.name: s.default for s in self.specification.sizes if isinstance(s.default, int)}

    def turning_points(self, values: Values) -> set[int]:
        sizes = self._defaults | {find_key(k, self._defaults) or k: v for k, v in values.items()}
        return {*self.specification.constants, *super().turning_points(sizes)}

    def members(self, key: str) -> list[str]:
        sizes = {name: max(size, 2) for name, size in self._defaults.items()}
        families = (each for each in self.specification.parameters if each.indices)
        return [name for each in families if find_key(key, [each.stem]) for name in each.at(sizes)][
            :2
        ]

    def observing(self, quantity: str) -> ModelSource:
        return replace(self, observe=quantity)

    def model(self, values: Values) -> ModelRecord:
        own = {key: self.declared(key) for key in values if not self._is_for_symbol(key, values)}
        for_sizes = {key: values[key] for key, each in own.items() if isinstance(each, Size)}
        chosen = self._defaults | match_keys(for_sizes, self._defaults)
        sizes = {name: value for name, value in chosen.items() if isinstance(value, int)}
        for_clocks = {key: each for key, each in own.items() if isinstance(each, TimeParameter)}
        times = self._times(for_clocks, values, sizes)
        others = (key for key in values if key not in for_sizes and key not in for_clocks)
        given = {key: _at_sizes(key, as_rate(values[key]), sizes) for key in others}
        numbers = {
            canonical(key): rate for key, rate in given.items() if rate and rate.number is not None
        }
        for family in (each for each in self.specification.parameters if each.indices):
            if (stem := find_key(family.stem, numbers)) and family.stem in self._stems:
                numbers = dict.fromkeys(map(canonical, family.at(sizes)), numbers[stem]) | numbers
        model = build(self.specification, sizes, self.observe, times, numbers)
        stems = {key: each.name for key, each in own.items() if each and each.name in self._stems}
        # A stem gives way to its members, and is itself a parameter only where a weight names it.
        rates = {k: v for k, v in given.items() if k not in stems or stems[k] in model.domain.names}
        are_set = {find_key(key, model.domain.names) for key in rates}
        for key, stem in stems.items():
            members = (name for name in model.domain.names if is_numbered(name, stem))
            rates |= {name: given[key] for name in members if name not in are_set}
        for key in rates:
            if not (find_key(key, model.domain.names) or canonical(key) in brought_in(values)):
                raise unknown_parameter(key, [*sizes, *model.domain.names])
        defaults = (v for clock in self.specification.clocks for v in clock.symbols)
        unset = {name_of(v) for v in defaults if not any(find_key(k, [name_of(v)]) for k in values)}
        return with_values(without_unused(model, unset) if times else model, rates, given)

    def _times(
        self, parameters: Mapping[str, TimeParameter], values: Values, sizes: Mapping[str, int]
    ) -> dict[str, WrittenTime]:
        """The times that replace the defaults, by the name of a clock or of a family."""
        members = [name for clock in self.specification.clocks for name in clock.names.at(sizes)]
        given = match_keys({key: values[key] for key in parameters}, [*self._clocks, *members])
        return {n: TimeParameter(n).written(time) for n, time in given.items() if time is not None}

    def _is_for_symbol(self, key: str, values: Values) -> bool:
        """In `lam=2*n n=3`, the key is that symbol and no spelling of the size N."""
        return canonical(key) not in self.names and canonical(key) in brought_in(values)


def _at_sizes(key: str, rate: TypedFormula | None, sizes: Mapping[str, int]) -> TypedFormula | None:
    """A value may name a size, as in `lam=1/N`."""
    if rate is None or not (named := [v for v in rate.symbols if name_of(v) in sizes]):
        return rate
    with located(key):
        expr = read_formula(rate.expr.xreplace({v: sp.Integer(sizes[name_of(v)]) for v in named}))
    return replace(expr, symbols=tuple(v for v in rate.symbols if v in expr.symbols))
