"""What the package is doing right now, for the command line to show."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Stage(NamedTuple):
    label: str
    cheaper: str = ""
    """A sentence that names a quicker request, for a user who has been waiting."""


Stages = dict[object, Stage]
"""The stages that have begun and not ended, the outermost first."""

_followed: ContextVar[Stages | None] = ContextVar("stages", default=None)


@contextmanager
def following() -> Iterator[Stages]:
    """Keep the stages of the work that this thread does inside the block."""
    stages: Stages = {}
    token = _followed.set(stages)
    try:
        yield stages
    finally:
        _followed.reset(token)


@contextmanager
def stage(label: str, cheaper: str = "") -> Iterator[Callable[[str], None]]:
    """Name the work inside the block. What it yields gives that work another name."""
    stages, key = _followed.get(), object()
    if stages is None:
        stages = {}  # Nobody follows this thread.

    def rename(label: str) -> None:
        stages[key] = Stage(label, cheaper)

    rename(label)
    try:
        yield rename
    finally:
        del stages[key]


def track(items: Collection[T], label: str) -> Iterator[T]:
    """Yield the items, and count them off under `label`."""
    with stage(label) as rename:
        for done, item in enumerate(items):
            rename(f"{label} {done + 1}/{len(items)}")
            yield item
