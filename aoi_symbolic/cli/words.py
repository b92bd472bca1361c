"""What all verbs share: the model and its `key=value` words, the output, and the workers."""

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .. import limits
from ..errors import AoiError, quoted
from ..files import write_files


def split_words(words: Sequence[str]) -> tuple[str | None, dict[str, object]]:
    """The model's name or path, if there is one, and the values."""
    has_model = bool(words) and ("=" not in words[0] or os.path.isfile(words[0]))
    values: dict[str, object] = {}
    for word in words[1:] if has_model else words:
        key, equals, value = (part.strip() for part in word.partition("="))
        if not (key and equals and value):
            raise AoiError(
                f"expected key=value, with no spaces, but found {quoted(word)}. For example: "
                "imax=3 lam=1/2."
            )
        if key in values:
            raise AoiError(f"{key} is given twice; give it once.")
        values[key] = value
    return words[0] if has_model else None, values


def subject_of(words: Sequence[str], lst: str | None) -> tuple[Any, dict[str, object]]:
    model, values = split_words(words)
    if model is not None and lst is not None:
        raise AoiError("--lst stands in for a model; give one of the two.")
    if model is None and lst is None:
        raise AoiError("name a model, as in `window imax=3`; `aoi models` lists them.")
    if lst is None:
        return model, values
    from ..models.typed_transform import TypedTransform

    return TypedTransform(lst), values


def deliver(text: str, out: str | None = None) -> None:
    """Write a result to a file, or else to standard output."""
    if out not in (None, "-"):
        write_files({Path(out or ""): text})
        return
    click.get_current_context().obj.clear()  # The line of progress.
    encoding = sys.stdout.encoding or "utf-8"
    if encoding.lower() != "utf-8":
        text = text.replace("≈", "~").encode(encoding, "backslashreplace").decode(encoding)
    sys.stdout.write(text)
    sys.stdout.flush()


@contextmanager
def workers(jobs: int) -> Iterator[Executor | None]:
    """A pool of processes, which do not outlive the block; None for one job."""
    limits.check("jobs", jobs, f"--jobs {jobs}")
    if jobs == 1:
        yield None
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # Workers inherit the ignored Ctrl-C, so only this process answers it.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        for _ in range(jobs):
            pool.submit(int)
    finally:
        signal.signal(signal.SIGINT, previous)
    try:
        yield pool
    except BaseException:
        for child in multiprocessing.active_children():
            child.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
