"""The `aoi` command: it runs a verb, and turns each way of ending into a message and a status."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

import click

from ..errors import AoiError, AoiWarning, NoSolution
from .status import say, showing_progress
from .verbs import aoi

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def _run(arguments: Sequence[str] | None) -> int:
    try:
        with showing_progress() as line, warnings.catch_warnings():
            warnings.simplefilter("always", AoiWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"aoi: warning: {message}")
            # Click would hide a closed pipe and Ctrl-C, so its own main loop is not used.
            words = list(sys.argv[1:] if arguments is None else arguments)
            with aoi.make_context("aoi", words, obj=line) as context:
                aoi.invoke(context)
        return 0
    except click.exceptions.Exit as ending:
        return ending.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except NoSolution as error:
        say(f"aoi: {error}")
        return 1
    except AoiError as error:
        say(f"aoi: error: {error}")
    except KeyboardInterrupt:
        say("aoi: interrupted.")
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        say("aoi: the reader closed the pipe, so the output is cut short.")
        return _PIPE_CLOSED
    except OSError as error:
        _drop_output()
        say(f"aoi: error: {str(error.strerror or error).lower()}. Make room, or write elsewhere.")
    except MemoryError:
        say("aoi: error: out of memory. Use a smaller model, or give numbers for its rates.")
    return 2


def _drop_output() -> None:
    """Keep Python from failing once more when it flushes standard output at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> None:
    sys.exit(_run(arguments))
