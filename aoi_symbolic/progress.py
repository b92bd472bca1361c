"""What the package is doing right now, for the command line to show."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

Stages = dict[object, str]
"""The labels of the stages in transit, the outermost first."""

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
def stage(label: str) -> Iterator[Callable[[str], None]]:
    """Name the work inside the block. What it yields gives that work another name."""
    stages, key = _followed.get(), object()
    if stages is None:
        stages = {}  # Nobody follows this thread.

    def rename(label: str) -> None:
        stages[key] = label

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
