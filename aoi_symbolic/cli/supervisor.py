"""The command does its work in a child process, so that it can report however that one ends.

FLINT and GMP print a message of their own and abort when memory runs out, the system may kill a
process for the same reason, and neither lets Python answer a signal during a long product.
"""

import io
import os
import re
import select
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from .status import OUT_OF_MEMORY, say

_PATIENCE = 3.0
"""The seconds that the child gets to clean up after a signal."""
_LACK_OF_MEMORY = re.compile(rb"(?i)allocat(e|ion)|bad_alloc|MemoryError")
_MOST_KEPT_BYTES = 10**6


class Stopped(KeyboardInterrupt):
    """A signal asked the command to end. All that cleans up after Ctrl-C does so for it too."""

    def __init__(self, number: int) -> None:
        self.number = number


def report_stop(number: int) -> int:
    """Say that a signal ended the command, and return the usual status for that."""
    say("aoi: interrupted." if number == signal.SIGINT else "aoi: terminated.")
    return 128 + number


def _on_signals(handler: Callable[[int], None]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _: handler(received))


def _stop_at_signals() -> None:
    def stop(number: int) -> NoReturn:
        _on_signals(lambda _: None)  # Ctrl-C comes from the terminal and from the parent.
        raise Stopped(number)

    _on_signals(stop)


def supervised(work: Callable[[], int]) -> int:
    """The status of `work`. The child and the parent both return, each to end its own process."""
    if not hasattr(os, "fork") or sys.stdout is None or sys.stderr is None:
        _stop_at_signals()
        return work()
    (native, to_native), (lifeline, held) = os.pipe(), os.pipe()
    if child := os.fork():
        os.close(to_native)
        os.close(lifeline)
        return _watch(child, native)
    os.close(native)
    os.close(held)
    _stop_at_signals()
    _divert_native_output(to_native)
    with suppress(RuntimeError):  # No memory is left for a thread.
        threading.Thread(target=_end_with_parent, args=[lifeline], daemon=True).start()
    return work()


def _end_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(1)


def _divert_native_output(pipe: int) -> None:
    """Python's streams go where they did. What C libraries and workers print goes to the pipe."""
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        old = getattr(sys, name)
        # A message that could not be written must not wait in a buffer, and fail again at exit.
        raw = open(os.dup(descriptor), "wb", 0 if name == "stderr" else -1)  # noqa: SIM115
        new = io.TextIOWrapper(raw, old.encoding, old.errors, write_through=True)
        setattr(sys, name, new)
        setattr(sys, f"__{name}__", new)
        os.dup2(pipe, descriptor)
    os.close(pipe)


def _watch(child: int, native: int) -> int:
    """Wait until the child and all its workers are gone, which is when the pipe closes."""
    stops: list[tuple[int, float]] = []

    def pass_on(number: int) -> None:
        stops.append((number, time.monotonic() + _PATIENCE))
        with suppress(ProcessLookupError):
            os.kill(child, number)

    _on_signals(pass_on)
    printed = b""
    while True:
        if select.select([native], [], [], 0.2)[0]:
            if not (more := os.read(native, 65536)):
                break
            printed = (printed + more)[-_MOST_KEPT_BYTES:]
        if stops and time.monotonic() > stops[0][1]:
            os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if stops:
        return status if status >= 0 else report_stop(stops[0][0])
    is_out_of_memory = status == -signal.SIGKILL or _LACK_OF_MEMORY.search(printed[-2000:])
    if status < 0 or (status not in (0, 2) and is_out_of_memory):
        crash = f"aoi: error: a library crashed with signal {-status}. Try AOI_ALGEBRA=sympy."
        say(OUT_OF_MEMORY if is_out_of_memory else crash)
        return 2
    if not is_out_of_memory:  # If a worker ran out, the child has said so in our own words.
        with suppress(OSError):
            os.write(2, printed)
    return status
