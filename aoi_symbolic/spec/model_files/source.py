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
from ..values import with_values
from .builder import build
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
        return [*(size.name for size in self.specification.sizes), *dict.fromkeys(stems)]

    @property
    def _stems(self) -> list[str]:
        """The stems of the families of parameters. A value for a stem sets its whole family."""
        plain = {each.stem for each in self.specification.parameters if not each.indices}
        return [each.stem for each in self.specification.parameters if each.stem not in plain]

    def declared(self, key: str) -> Parameter | None:
        if name := find_key(key, self.names):
            return next(
                (size for size in self.specification.sizes if size.name == name), Rate(name)
            )
        spelling = canonical(key)
        stem = spelling.rstrip("0123456789_")
        families = [each.stem for each in self.specification.parameters if each.indices]
        if any(is_numbered(spelling, family) for family in families):
            return Rate(spelling)
        if family := find_key(stem, families):
            return Rate(family + spelling[len(stem) :].lstrip("_"))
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
        model = build(self.specification, sizes, self.observe)
        given = {
            k: _at_sizes(k, as_rate(v), sizes) for k, v in values.items() if k not in for_sizes
        }
        stems = {key: each.name for key, each in own.items() if each and each.name in self._stems}
        # A stem gives way to its members, and is itself a parameter only where a weight names it.
        rates = {k: v for k, v in given.items() if k not in stems or stems[k] in model.domain.names}
        are_set = {find_key(key, model.domain.names) for key in rates}
        for key, stem in stems.items():
            members = (name for name in model.domain.names if is_numbered(name, stem))
            rates |= {name: given[key] for name in members if name not in are_set}
        for key in rates:
            if not (find_key(key, model.domain.names) or canonical(key) in brought_in(given)):
                raise unknown_parameter(key, [*sizes, *model.domain.names])
        return with_values(model, rates, given)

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
