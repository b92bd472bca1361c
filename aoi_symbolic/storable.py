"""The base of the classes whose pickles hold plain data, and so outlast changes to the code."""

import io
import pickle
from collections.abc import Callable
from typing import Any, ClassVar


class Storable:
    """It has no public member, because `Law` and `Model` would inherit that."""

    _reduction: ClassVar[Callable[["Storable"], tuple[Any, ...]]]

    def __reduce__(self) -> tuple[Any, ...]:
        return Storable._reduction(self)


def store_by(reduction: Callable[[Storable], tuple[Any, ...]]) -> None:
    """The package `pickles`, which stands above these classes, calls this at the first import."""
    Storable._reduction = reduction


class _Comparable(pickle.Pickler):
    def persistent_id(self, obj: object) -> object:
        """Equal sets get one order. Python's pickler also fails on many sets when it is `fast`."""
        return sorted(obj) if isinstance(obj, frozenset) else None


def fingerprint(record: Storable) -> bytes:
    """All of a record's stored data, as bytes by which to compare it."""
    pickler = _Comparable(data := io.BytesIO())
    pickler.fast = True  # The memo would tell equal data apart by which objects they share.
    pickler.dump(record)
    return data.getvalue()
