"""A transform as it was typed. It is judged only once the values of its names are in."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..algebra.symbols import name_of
from ..core.law import LawCore
from ..core.model import ModelCore
from ..errors import AoiError
from ..forms.discrete.user_function import read_generating_function
from ..forms.rational.user_transform import read_transform
from ..parameters.kinds import Parameter, Rate, Size, as_rate, brought_in
from ..parameters.origin import settings_of
from ..printing.text import as_text
from ..reading.arguments import find_key, match_keys, unknown_parameter
from ..reading.expressions import Formula, read_formula
from ..reading.parser import Parser
from ..routes.given import only_law
from .sources import Source, Values


@dataclass(frozen=True)
class _Exponent(Size):
    least, limit = 0, "exponent"


@dataclass(frozen=True)
class TypedTransform(Source):
    text: str
    is_discrete: bool = False
    """Whether it is a generating function in z, and no transform in s."""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        parser = Parser(self.text)
        exponents, names = parser.names_in_exponents(), parser.names()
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

    def law_name(self, asked: str) -> str:
        return only_law("", asked)

    def model(self, values: Values) -> ModelCore:
        known = list(dict.fromkeys([*self.parameters, *sorted(brought_in(values))]))
        matched = match_keys(values, known)
        given = {name: rate for name in known if (rate := as_rate(matched.get(name)))}
        finite = {name: rate for name, rate in given.items() if not rate.is_infinite}
        images = {name: self._resolved(finite[name], finite) for name in finite}
        read = read_generating_function if self.is_discrete else read_transform
        law = LawCore(*read(self.text, images))
        law = replace(law, origin=law.origin.with_settings(settings_of(finite)))
        infinite = {name: rate for name, rate in given.items() if rate.is_infinite}
        return ModelCore.of_law(law.substituted(infinite) if infinite else law)

    def _resolved(self, value: Formula, given: dict[str, Formula]) -> Formula:
        """As in a model, a value may name a number that is given, or a symbol that it brings in."""
        inner = {
            name: self._resolved(given[name], {k: v for k, v in given.items() if k != name})
            for name in map(name_of, value.symbols)
            if name in given and not (name in self.parameters and given[name].symbols)
        }
        return read_formula(as_text(value.expr), inner) if inner else value
