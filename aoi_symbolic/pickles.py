"""Pickles of laws and models. Each is a call of `restore` on a format number and plain data.

So `restore` must keep its name and this module, and all other code can move.
"""

from collections.abc import Iterator
from typing import Any, ClassVar, Protocol

from .errors import AoiError, quoted

FORMAT = 2


class Stored(Protocol):
    """A route or a form."""

    kind: ClassVar[str]

    def to_data(self) -> Any: ...


def reduction(what: str, data: object) -> tuple[Any, ...]:
    """What `__reduce__` returns."""
    return restore, (FORMAT, what, data)


def restore(format: int, what: str, data: Any) -> object:
    if format != FORMAT:
        raise _too_new(f"has format {quoted(format)}, and this release reads up to {FORMAT}")
    from .models.restoring import READERS  # It loads every route and every form.

    if what not in READERS:
        raise _too_new(f"holds a {quoted(what)}, which this release does not know")
    return READERS[what](data)


def tagged(part: Stored) -> tuple[str, Any]:
    return part.kind, part.to_data()


def from_tagged(base: type, ring: object, stored: tuple[str, Any]) -> Any:
    """The inverse of `tagged`. A subclass of `base` is known as soon as its module is imported."""
    kind, data = stored
    for candidate in _descendants(base):
        if vars(candidate).get("kind") == kind:
            return candidate.from_data(ring, data)
    raise _too_new(f"holds the {base.__name__.lower()} {quoted(kind)}, which this release lacks")


def _descendants(base: type[Any]) -> Iterator[Any]:
    for child in base.__subclasses__():
        yield child
        yield from _descendants(child)


def _too_new(reason: str) -> AoiError:
    return AoiError(f"the pickle {reason}. Upgrade aoi-symbolic.")
