"""The processes of `--jobs`."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from .. import limits

_MOST_ON_WINDOWS = 61
"""Windows cannot wait for more processes at once."""


def _follow_parent(thresholds: tuple[int, int, int]) -> None:
    """A worker collects garbage as its parent does, and ends with it, even if that is killed."""
    gc.set_threshold(*thresholds)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def workers(jobs: int) -> Iterator[Executor | None]:
    """A pool of processes, which do not outlive the block; None for one job."""
    limits.check("jobs", jobs, f"--jobs {jobs}")
    if jobs == 1:
        yield None
        return
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _follow_parent, (gc.get_threshold(),))
    try:
        # Workers inherit the ignored Ctrl-C, so only this process answers it.
        previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            for _ in range(jobs):
                pool.submit(int)
        finally:
            signal.signal(signal.SIGINT, previous)
        yield pool
    except BaseException:
        for child in multiprocessing.active_children():
            child.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
