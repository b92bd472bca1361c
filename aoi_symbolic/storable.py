"""The base of the classes whose pickles hold plain data, and so outlast changes to the code."""

import io
import pickle
from collections.abc import Callable
from typing import Any, ClassVar


class Storable:
    reduction: ClassVar[Callable[["Storable"], tuple[Any, ...]]]
    """The package `pickles`, which stands above these classes, sets this at the first import."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Storable.reduction(self)

    def fingerprint(self) -> bytes:
        """All of its stored data, as bytes by which to compare it."""
        pickler = pickle.Pickler(data := io.BytesIO())
        pickler.fast = True  # The memo would tell equal data apart by which objects they share.
        pickler.dump(self)
        return data.getvalue()
