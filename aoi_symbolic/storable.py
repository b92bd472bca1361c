"""The base of the classes whose pickles hold plain data, and so outlast changes to the code."""

from collections.abc import Callable
from typing import Any, ClassVar


class Storable:
    reduction: ClassVar[Callable[["Storable"], tuple[Any, ...]]]
    """The package `pickles`, which stands above these classes, sets this at the first import."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Storable.reduction(self)
