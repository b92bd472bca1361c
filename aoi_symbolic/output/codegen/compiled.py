"""The C target, compiled with the system's compiler and called as the NumPy module is."""

import ctypes
import os
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...distributions.numerics.arrays import Floats, as_floats, as_rates, has_value, sets_of_rates
from ...distributions.numerics.counts import Counts
from ...distributions.numerics.doubles import InDoubles
from ...distributions.numerics.exact import exact_moments
from ...errors import AoiError
from ...files import write_files
from ...progress import stage
from ..programs import run
from .specification import MOMENTS, EvaluatorSpec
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


class Compiled:
    def __init__(self, spec: EvaluatorSpec, sources: Files) -> None:
        self._spec, self._library = spec, _library(sources)

    def _sweep(self, name: str, sets: Floats, *arrays: np.ndarray) -> None:
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in (sets, *arrays))
        self._library[f"sweep_{name}"](ctypes.c_size_t(len(sets)), *pointers)

    def _failure(self, name: str, rates: Floats) -> ArithmeticError:
        """C answers rates outside the model with NaN; for those this raises the reason."""
        if self._spec.transform and self._spec.counting:
            Counts(self._spec.transform, [*map(Fraction, rates.tolist())])
        elif self._spec.transform:
            exact_moments(self._spec.transform, [*map(Fraction, rates.tolist())])
        elif self._spec.phases:
            InDoubles(self._spec.phases).check(np.append(rates, 1)[:, None])
        return ArithmeticError(f"the {name} cannot be given to its stated accuracy there")

    def evaluate(self, function: str, points: ArrayLike, *rates: ArrayLike) -> Any:
        checked = as_rates(self._spec.parameters, rates)
        x, sets, which = sets_of_rates(as_floats("the first argument", points), checked)
        order = np.argsort(which, kind="stable") if len(sets) > 1 else slice(None)
        counts = np.bincount(which, minlength=len(sets)) if len(sets) != 1 else [x.size]
        ends = np.cumsum([0, *counts], dtype=np.int64)
        flat, out = np.ascontiguousarray(x.ravel()[order]), np.empty(x.size)
        self._sweep(function, np.ascontiguousarray(sets), ends, flat, out)
        is_nan = np.isnan(out.min(initial=0))
        if is_nan and (failed := np.isnan(out) & has_value(function, flat)).any():
            raise self._failure(function, sets[which[order][failed.argmax()]])
        if len(sets) > 1:
            out[order] = out.copy()
        return out.reshape(x.shape)[()]

    def moment(self, which: int, *rates: ArrayLike) -> Any:
        columns = np.array(np.broadcast_arrays(*as_rates(self._spec.parameters, rates), 1.0))
        out = np.empty(columns.shape[1:])
        sets = columns[:-1].reshape(len(rates), out.size).T.copy()
        self._sweep(MOMENTS[which], sets, out)
        if np.isnan(out).any():
            raise self._failure(MOMENTS[which], sets[np.isnan(out).argmax()])
        return out[()]
