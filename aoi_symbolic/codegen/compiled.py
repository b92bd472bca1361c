"""The C target, compiled with the system's compiler and called as the NumPy module is."""

import ctypes
import os
import shlex
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import AoiError
from ..files import write_files
from ..programs import run
from ..progress import stage
from ..reading.quantities import QUANTILES
from ..runtime.exact import Transform, exact_moments
from ..runtime.free_rates import FreeRates
from ..runtime.panels import Floats
from .specification import MOMENTS
from .target import Files


def _readings(command: str) -> Iterator[list[str]]:
    """As one path; as a POSIX shell splits it; and with its backslashes kept, as on Windows."""
    yield [command]
    for escape in ("\\", ""):
        words = shlex.shlex(command, posix=True)
        words.whitespace_split, words.commenters, words.escape = True, "", escape
        with suppress(ValueError):  # An open quote.
            yield list(words)


def _compiler() -> list[str]:
    chosen = os.environ.get("CC")
    for command in _readings(chosen) if chosen else [["cc"], ["gcc"], ["clang"]]:
        if command and (path := shutil.which(command[0])):
            return [os.path.abspath(path), *command[1:]]
    named = f" as CC={chosen}" if chosen else ""
    raise AoiError(
        f"no C compiler was found{named}. Install gcc or clang, name one in the variable CC, or "
        'use law.numeric("numpy").'
    )


def _library(sources: Files) -> ctypes.CDLL:
    command = [*_compiler(), "-std=c99", "-O2", "-shared", "-fPIC", "age.c", "-o", "age.so", "-lm"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, stage("compiling"):
        write_files({Path(folder, name): text for name, text in sources.items()})
        succeeded, output = run(command, Path(folder))
        try:
            if succeeded:
                return ctypes.CDLL(str(Path(folder, "age.so")))
        except OSError as error:
            output = str(error)
    raise AoiError(
        f"the C compiler {command[0]} failed: {output.strip()[-400:] or 'it gave no reason'}. "
        'Name another in the variable CC, or use law.numeric("numpy").'
    )


class _AtRates:
    """The library's array functions at one set of rates."""

    def __init__(self, library: ctypes.CDLL, rates: tuple[float, ...]) -> None:
        self._library, self._rates = library, [*map(ctypes.c_double, rates)]

    def __getattr__(self, name: str) -> Callable[[Floats], Floats]:
        def call(x: Floats) -> Floats:
            out = np.empty_like(x)
            pointers = (ctypes.c_void_p(array.ctypes.data) for array in (x, out))
            self._library[f"age_{name}_array"](ctypes.c_size_t(len(x)), *pointers, *self._rates)
            failed = x[np.isnan(out)] if np.isnan(out.min(initial=0)) else x[:0]
            has_value = (failed >= 0) & (failed <= 1) if name in QUANTILES else ~np.isnan(failed)
            if has_value.any():
                raise ArithmeticError(f"the {name} cannot be given to its stated accuracy there")
            return out

        return call


class Compiled(FreeRates):
    def __init__(self, transform: Transform, sources: Files) -> None:
        super().__init__(transform)
        self._library = _library(sources)

    def _check(self, rates: tuple[float, ...]) -> None:
        """C answers rates outside the model with NaN; this raises ValueError with the reason."""
        if self.transform.conditions:
            exact_moments(self.transform, [*map(Fraction, rates)])

    def _prepare(self, rates: tuple[float, ...], tabulate: bool) -> Any:
        self._check(rates)
        return _AtRates(self._library, rates)

    def _moment(self, which: int, rates: tuple[float, ...]) -> float:
        self._check(rates)
        function = self._library[f"age_{MOMENTS[which]}"]
        function.restype = ctypes.c_double
        return float(function(*map(ctypes.c_double, rates)))
