"""A transform as it was typed. It is judged only once the values of its names are in."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..algebra.formulas.infix import as_text
from ..algebra.symbols import canonical, name_of
from ..distributions.discrete.user_function import read_generating_function
from ..distributions.rational.user_transform import read_transform
from ..distributions.record import LawRecord
from ..errors import AoiError
from ..spec.given import only_metric
from ..spec.model import ModelRecord
from ..spec.parameters.kinds import Parameter, Rate, Size, as_rate, brought_in
from ..spec.parameters.origin import settings_of
from ..spec.sources.base import ModelSource, Values
from ..spec.syntax.arguments import find_key, match_keys, unknown_parameter
from ..spec.syntax.expressions import TypedFormula, read_formula
from ..spec.syntax.parser import Parser


@dataclass(frozen=True)
class _Exponent(Size):
    least, limit = 0, "exponent"


@dataclass(frozen=True)
class TypedTransform(ModelSource):
    text: str
    is_discrete: bool = False
    """True if it is a generating function in z, and no transform in s."""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        names = Parser(self.text).names()
        powers = (node for node in Parser(self.text, names).tree().walk() if node.kind == "power")
        inside = (node for power in powers for node in power.parts[1].walk())
        exponents = {canonical(node.value) for node in inside if node.kind == "name"}
        variable = "z" if self.is_discrete else "s"
        return {n: _Exponent(n) if n in exponents else Rate(n) for n in names if n != variable}

    @property
    def title(self) -> str:
        return "transform"

    @property
    def names(self) -> list[str]:
        return list(self.parameters)

    def declared(self, key: str) -> Parameter | None:
        return self.parameters.get(find_key(key, self.parameters) or "")

    def unknown_key(self, key: str) -> AoiError:
        return unknown_parameter(key, self.parameters)

    def metric_name(self, asked: str) -> str:
        return only_metric("", asked)

    def model(self, values: Values) -> ModelRecord:
        known = list(dict.fromkeys([*self.parameters, *sorted(brought_in(values))]))
        matched = match_keys(values, known)
        given = {name: rate for name in known if (rate := as_rate(matched.get(name)))}
        finite = {name: rate for name, rate in given.items() if not rate.is_infinite}
        images = {name: self._resolved(finite[name], finite) for name in finite}
        read = read_generating_function if self.is_discrete else read_transform
        law = LawRecord(*read(self.text, images))
        law = replace(law, origin=law.origin.with_settings(settings_of(finite)))
        infinite = {name: rate for name, rate in given.items() if rate.is_infinite}
        return (law.substituted(infinite) if infinite else law).as_model()

    def _resolved(self, value: TypedFormula, given: dict[str, TypedFormula]) -> TypedFormula:
        """As in a model, a value may name a number that is given, or a symbol that it brings in."""
        inner = {
            name: self._resolved(given[name], {k: v for k, v in given.items() if k != name})
            for name in map(name_of, value.symbols)
            if name in given and not (name in self.parameters and given[name].symbols)
        }
        return read_formula(as_text(value.expr), inner) if inner else value
