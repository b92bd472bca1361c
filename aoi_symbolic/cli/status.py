"""Standard error: messages, and on a terminal the progress of long work and a quicker request."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .. import progress
from ..errors import printable

OUT_OF_MEMORY = "aoi: error: out of memory. Use a smaller model, or give numbers for its rates."

_PATIENCE, _BEFORE_ADVICE, _REFRESH = 1.0, 4.0, 0.1


class ProgressLine:
    """A thread that shows the stages on a terminal. Elsewhere it does nothing."""

    def __init__(self, stages: progress.Stages) -> None:
        self._stages, self._finished = stages, threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        if sys.stderr is not None and sys.stderr.isatty():
            self._watcher.start()

    def _watch(self) -> None:
        start = time.monotonic()
        if self._finished.wait(_PATIENCE):
            return
        from rich.console import Console
        from rich.text import Text

        console, is_advised = Console(stderr=True), False
        with console.status("") as status:
            while not self._finished.wait(_REFRESH):
                stages, seconds = list(self._stages.values()), time.monotonic() - start
                work = " > ".join([each.label for each in stages if each.label][:3]) or "working"
                status.update(Text(f"{work} ({seconds:.0f} s)", no_wrap=True))
                advice = [each.cheaper for each in stages if each.cheaper]
                if advice and seconds > _BEFORE_ADVICE and not is_advised:
                    console.print(Text(f"aoi: this is taking a while. {printable(advice[-1])}"))
                    is_advised = True

    def clear(self) -> None:
        """Take the line away, so that results are not mixed with it."""
        self._finished.set()
        if self._watcher.is_alive():
            self._watcher.join()


@contextmanager
def showing_progress() -> Iterator[ProgressLine]:
    with progress.following() as stages:
        line = ProgressLine(stages)
        try:
            yield line
        finally:
            line.clear()


def say(message: str) -> None:
    """Print a message. Of its control characters only the line ends are kept."""
    with suppress(OSError):
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)
