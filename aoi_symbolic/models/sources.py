"""`Source`: a model that waits for the user's values, and reads them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..algebra.symbols import canonical
from ..core.joint import observing
from ..core.model import ModelCore
from ..core.values import with_values
from ..errors import AoiError, quoted
from ..parameters.kinds import Parameter, Rate, Size, Value, as_rate, brought_in
from ..reading.arguments import find_key, split_list, unknown_parameter
from .declaration import DECLARATIONS

Values: TypeAlias = Mapping[str, Value]
"""Values that have been read, under the user's own keys."""


class Source(ABC):
    """A model that still waits for its values."""

    @property
    @abstractmethod
    def title(self) -> str:
        """What it is called beside other models."""

    @property
    @abstractmethod
    def names(self) -> Sequence[str]:
        """Those of its own parameters."""

    @abstractmethod
    def declared(self, key: str) -> Parameter | None:
        """The model's own parameter that a key spells."""

    @abstractmethod
    def unknown_key(self, key: str) -> AoiError: ...

    @abstractmethod
    def model(self, values: Values) -> ModelCore: ...

    def law_name(self, asked: str) -> str:
        """The name of the law that a user gets by asking for this one."""
        return asked

    def parameter(self, key: str) -> Parameter:
        """Any other key is a rate that a value brings in, as `lam=rho*mu` does with rho."""
        return self.declared(key) or Rate(canonical(key))

    def is_continuous(self, key: str) -> bool:
        """Whether a search or a curve may give it any number, and not only whole ones."""
        return self.parameter(key).is_rate

    def is_size_named(self, key: str) -> bool:
        """Whether a name as its value stands for every size."""
        return isinstance(self.declared(key), Size)

    def turning_points(self, values: Values) -> set[int]:
        """The numbers around which it may change its rules as a size grows."""
        return {value for value in values.values() if isinstance(value, int)}

    def members(self, key: str) -> list[str]:
        """The first two names of a family of rates, such as mu1 and mu2, if the key names one."""
        names = [f"{key}{place}" for place in (1, 2)]
        return names if self.declared(key) and all(map(self.declared, names)) else []

    def observing(self, quantity: str) -> "Source | None":
        """The same with another observed age, if it has its own way to that."""
        return None

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        """One value for each key."""
        values: dict[str, Value] = {}
        errors: dict[str, AoiError] = {}
        for key, value in given.items():
            is_several = isinstance(value, str) and len(split_list(value)) > 1
            is_a_list = isinstance(value, list | tuple) or quoted(value).startswith(
                ("'[", "array(")
            )
            if (is_several or is_a_list) and self.parameter(key).is_rate and self.members(key):
                example = " ".join(f"{name}=..." for name in self.members(key))
                raise AoiError(
                    f"{key} sets a whole family to one value, and {quoted(value)} is a list. Give "
                    f"each member its own, as in {example}"
                )
            if is_several or (isinstance(value, str) and ".." in value):
                raise AoiError(
                    f"{key} takes one value here, such as 0.5, not {quoted(value)}. Lists and "
                    "ranges are for aoi table and aoi plot."
                )
            try:
                values[key] = self.parameter(key).read(value)
            except AoiError as error:
                errors[key] = error
        if errors:
            raise self.blame(errors, values)
        return values

    def blame(self, errors: Mapping[str, AoiError], values: Values) -> AoiError:
        """Of values that cannot be read, the one to report. It may be the key that is wrong."""
        key = min(errors, key=lambda key: self.declared(key) is None)
        is_known = self.declared(key) or find_key(key, brought_in(values))
        return errors[key] if is_known else self.unknown_key(key)


@dataclass(frozen=True)
class Listed(Source):
    """A model of the catalogue. A worker process finds it by its name."""

    name: str

    @property
    def title(self) -> str:
        return self.name

    @property
    def names(self) -> Sequence[str]:
        return [parameter.name for parameter in DECLARATIONS[self.name].parameters]

    def declared(self, key: str) -> Parameter | None:
        return DECLARATIONS[self.name].parameter(key)

    def unknown_key(self, key: str) -> AoiError:
        return DECLARATIONS[self.name].unknown_key(key)

    def model(self, values: Values) -> ModelCore:
        return DECLARATIONS[self.name].model(values)


@dataclass(frozen=True)
class Built(Source):
    """A model that has its states already, so that all its parameters are rates."""

    core: ModelCore

    @property
    def title(self) -> str:
        return self.core.origin.description.removeprefix("the ")

    @property
    def names(self) -> Sequence[str]:
        return self.core.domain.names

    def declared(self, key: str) -> Parameter | None:
        name = find_key(key, self.core.domain.names)
        return Rate(name) if name else None

    def unknown_key(self, key: str) -> AoiError:
        return unknown_parameter(key, self.core.domain.names)

    def model(self, values: Values) -> ModelCore:
        return with_values(self.core, {key: as_rate(value) for key, value in values.items()})

    def law_name(self, asked: str) -> str:
        return self.core.law_name(asked)

    def observing(self, quantity: str) -> Source:
        """At once, so that no value is refused for what it does to the age observed before."""
        return Built(observing(self.core, quantity))
