"""Work on many items, in this process or on an executor. One failure does not stop the others."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from typing import Any, TypeVar

from ...errors import AoiError
from ...progress import track
from .grid import Failure

T = TypeVar("T")

_MOST_TASKS = 64
_NO_MEMORY = "out of memory. Use a smaller model, fewer jobs, or numbers for the rates."
_LOST_WORKER = f"a worker failed, most likely as it ran {_NO_MEMORY}"


def attempt(work: Callable[[Any], T], item: object) -> T | Failure:
    try:
        return work(item)
    except AoiError as error:
        return Failure(error)
    except MemoryError:
        return Failure(AoiError(_NO_MEMORY))
    except ArithmeticError as error:
        return Failure(AoiError(f"{error}."))


def _attempt_all(work: Callable[[Any], T], items: Sequence[object]) -> list[T | Failure]:
    return [attempt(work, item) for item in items]


def mapped(
    work: Callable[[Any], T], items: Sequence[object], executor: Executor | None, label: str
) -> list[T | Failure]:
    """The result for each item, in order."""
    if executor is None:
        return [attempt(work, item) for item in track(items, label)]
    if not callable(getattr(executor, "submit", None)):
        raise AoiError("executor must be a concurrent.futures executor, or a Dask client.")
    size = len(items) // _MOST_TASKS + 1
    chunks = [items[start : start + size] for start in range(0, len(items), size)]
    try:
        futures = [executor.submit(_attempt_all, work, chunk) for chunk in chunks]
    except BrokenExecutor:
        raise AoiError(_LOST_WORKER) from None

    def outcomes() -> Iterator[T | Failure]:
        for future, chunk in zip(futures, chunks, strict=True):
            try:
                yield from future.result()
            except Exception as error:  # A worker may be killed, or fail in a way of its own.
                lost = AoiError(f"its worker failed ({type(error).__name__}: {error}).")
                if isinstance(error, BrokenExecutor):
                    lost = AoiError(_LOST_WORKER)
                yield from [Failure(lost)] * len(chunk)

    try:
        return [outcome for _, outcome in zip(track(items, label), outcomes(), strict=True)]
    finally:
        for future in futures:
            future.cancel()
