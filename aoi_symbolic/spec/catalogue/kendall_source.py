"""A model of the catalogue that the user has named in Kendall's notation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...algebra.symbols import canonical
from ...errors import AoiError, located
from ..model import ModelRecord
from ..parameters.kinds import Parameter, brought_in
from ..sources.base import KendallLabel, ModelSource, Values
from ..syntax.arguments import find_key, match_keys, unknown_parameter
from ..syntax.parser import is_name
from ..time_parameter import OTHER_SERVICE
from ..values import with_values
from .kendall_notation import SIZES, KendallQueue, time_for
from .registry import CatalogueSource


@dataclass(frozen=True)
class KendallSource(ModelSource):
    """The name fixes some parameters of the catalogue's model, and leaves the others to the user.

    G leaves its time distribution open, and a name such as the K of M/M/1/K leaves the size open.
    """

    queue: KendallQueue

    def __post_init__(self) -> None:
        namesake = self._size and self._inner.declared(self._size.name)
        if namesake and namesake.name != self._size_key:
            raise AoiError(f"{self.title}: {self.queue.size} is taken. Call the size K or c.")

    @property
    def title(self) -> str:
        return self.queue.name

    @property
    def _inner(self) -> CatalogueSource:
        return CatalogueSource(self.queue.model)

    @property
    def _size_key(self) -> str:
        return SIZES[self.queue.model]

    @property
    def _size(self) -> Parameter | None:
        """The size that the name leaves open, called as the name calls it."""
        size = self._inner.declared(self._size_key) if is_name(self.queue.size) else None
        if size is None or size.spelled_by(self.queue.size):
            return size
        return replace(size, name=canonical(self.queue.size), latex="")

    @property
    def _open_times(self) -> list[Parameter]:
        return [time for time, letter in self.queue.letters.items() if letter.startswith("G")]

    def _is_fixed(self, key: str) -> bool:
        """True for a parameter of the catalogue's model that the name has decided."""
        own = self._inner.declared(key)
        if own is None or own in (*self._open_times, self._size, OTHER_SERVICE):
            return False
        return not own.is_rate

    @property
    def names(self) -> Sequence[str]:
        size = [self._size.name] if self._size else []
        return list(dict.fromkeys([*size, *filter(self.declared, self._inner.names)]))

    def declared(self, key: str) -> Parameter | None:
        if self._size and self._size.spelled_by(key):
            return self._size
        own = self._inner.declared(key)
        is_replaced = own and any(own.name in time.replaces for time in self._open_times)
        return None if is_replaced or self._is_fixed(key) else own

    def unknown_key(self, key: str) -> AoiError:
        if not self._is_fixed(key):
            return unknown_parameter(key, self.names)
        is_a_time = self._inner.parameter(key) in self.queue.letters
        remedy = "write G for its letter" if is_a_time else f"use the model {self.queue.model}"
        return AoiError(f"the name {self.title} already fixes {key}. Leave it out, or {remedy}.")

    def unset_sizes(self, keys: Iterable[str]) -> list[str]:
        size = self._size
        return [size.name] if size and not any(map(size.spelled_by, keys)) else []

    def kendall_label(self, given: Mapping[str, object]) -> KendallLabel:
        return KendallLabel(self.queue.name_at(self._inner.single_values(given)), stated=())

    def model(self, values: Values) -> ModelRecord:
        given = {key: value for key, value in values.items() if value is not None}
        for key in given:
            is_known = self.declared(key) or self._inner.declared(key)
            if self._is_fixed(key) or not (is_known or find_key(key, brought_in(given))):
                raise self.unknown_key(key)
        if unset := self.unset_sizes(given):
            raise AoiError(f"{self.title} needs a value for {unset[0]}, such as {unset[0]}=3.")
        stated: dict[str, object] = {
            time.name: text
            for time, letter in self.queue.letters.items()
            if (text := time_for(letter, time)) and not any(map(time.spelled_by, given))
        }
        if size := self._size:
            spellings = {key: given.pop(key) for key in list(given) if size.spelled_by(key)}
            stated[self._size_key] = match_keys(spellings, [size.name])[size.name]
        elif self._size_key:
            stated[self._size_key] = self.queue.size
        with located(self.title):
            read = self._inner.read(stated)
        return with_values(self._inner.model({**read, **given}), {}, values)
