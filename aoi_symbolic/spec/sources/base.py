"""`ModelSource`: a model that waits for the user's values, and reads them."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from ...algebra.symbols import canonical
from ...errors import AoiError, quoted
from ..model import ModelRecord
from ..observation import observing
from ..parameters.kinds import Parameter, Rate, Size, Value, as_rate, brought_in
from ..syntax.arguments import find_key, split_list, unknown_parameter
from ..values import with_values

Values: TypeAlias = Mapping[str, Value]
"""Values that have been read, under the user's own keys."""


class KendallLabel(NamedTuple):
    """What a model is called in Kendall's notation, in a legend or in the row of a table."""

    text: str
    stated: Collection[str]
    """The parameters whose values the text states, so that they need not stand beside it."""


class ModelSource(ABC):
    """A model that still waits for its values."""

    @property
    @abstractmethod
    def title(self) -> str:
        """What it is called beside other models."""

    @property
    @abstractmethod
    def names(self) -> Sequence[str]:
        """The names of the model's own parameters."""

    @abstractmethod
    def declared(self, key: str) -> Parameter | None:
        """The model's own parameter that a key spells."""

    @abstractmethod
    def unknown_key(self, key: str) -> AoiError: ...

    @abstractmethod
    def model(self, values: Values) -> ModelRecord: ...

    def metric_name(self, asked: str) -> str:
        """The name of the metric that a user gets by asking for this one."""
        return asked

    def parameter(self, key: str) -> Parameter:
        """Any other key is a rate that a value brings in, as `lam=rho*mu` does with rho."""
        return self.declared(key) or Rate(canonical(key))

    def is_continuous(self, key: str) -> bool:
        """True if a search or a curve may give it any number, and not only integers."""
        return self.parameter(key).is_rate

    def is_size_named(self, key: str) -> bool:
        """True if a name as its value stands for every size."""
        return isinstance(self.declared(key), Size)

    def unset_sizes(self, keys: Iterable[str]) -> list[str]:
        """The sizes in the model's own name, such as the K of M/M/1/K, that no key sets."""
        return []

    def kendall_label(self, given: Mapping[str, object]) -> KendallLabel | None:
        """The model's name in Kendall's notation at the user's values, if it has one."""
        return None

    def turning_points(self, values: Values) -> set[int]:
        """The numbers around which it may change its rules as a size grows."""
        return {value for value in values.values() if isinstance(value, int)}

    def members(self, key: str) -> list[str]:
        """The first two names of a family of rates, such as mu1 and mu2, if the key names one."""
        names = [f"{key}{place}" for place in (1, 2)]
        return names if self.declared(key) and all(map(self.declared, names)) else []

    def observing(self, quantity: str) -> "ModelSource | None":
        """The same with another observed age, if it has its own way to that."""
        return None

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Read one value for each key."""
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
                    f"{key} gives one value to all members of its family, and {quoted(value)} is a "
                    f"list. Give each member its own, as in {example}"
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


@runtime_checkable
class HasSource(Protocol):
    """A `Model`, a `Law` or a function of `aoi.models`. Each can be the model of a command."""

    def __aoi_source__(self) -> ModelSource: ...


@dataclass(frozen=True)
class BuiltSource(ModelSource):
    """A model that has its states already, so that all its parameters are rates."""

    record: ModelRecord

    @property
    def title(self) -> str:
        return self.record.origin.description.removeprefix("the ")

    @property
    def names(self) -> Sequence[str]:
        return self.record.domain.names

    def declared(self, key: str) -> Parameter | None:
        name = find_key(key, self.record.domain.names)
        return Rate(name) if name else None

    def unknown_key(self, key: str) -> AoiError:
        if key in getattr(self.record.system, "times", ()):
            return AoiError(
                f"the time of {quoted(key)} is fixed once a model is built. Give it where you "
                "build the model, or pass the file or a function that builds it."
            )
        return unknown_parameter(key, self.record.domain.names)

    def model(self, values: Values) -> ModelRecord:
        return with_values(self.record, {key: as_rate(value) for key, value in values.items()})

    def metric_name(self, asked: str) -> str:
        return self.record.metric_name(asked)

    def observing(self, quantity: str) -> ModelSource:
        """At once, so that no value is refused for what it does to the age observed before."""
        return BuiltSource(observing(self.record, quantity))
