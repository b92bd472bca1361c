"""The MATLAB target, run in Octave and called as the Python modules are."""

import atexit
import itertools
import subprocess
import tempfile
import threading
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import aoi_symbolic as aoi
from aoi_symbolic.output.codegen.specification import COUNT_FUNCTIONS, FUNCTIONS, MOMENTS

ERRORS = {"aoi:accuracy": ArithmeticError, "aoi:rates": ValueError}
_numbers, _lock = itertools.count(), threading.Lock()


@cache
def _octave():
    folder = tempfile.TemporaryDirectory()
    command = ["octave-cli", "--quiet", "--no-init-file", "--no-history"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process = subprocess.Popen(command, cwd=folder.name, text=True, **pipes)
    atexit.register(lambda: (process.communicate(), folder.cleanup()))
    return process, Path(folder.name)


def _run(code):
    """What the code prints, on one line. A warning would be a second, and fails the test."""
    process, _ = _octave()
    with _lock:
        process.stdin.write(
            f"try, {code}\ncatch e, printf('! %s %s', e.identifier, strtok(e.message, char(10)));"
            " end, printf('\\nEND\\n'); fflush(stdout);\n"
        )
        process.stdin.flush()
        (line,) = itertools.takewhile(lambda line: line != "END\n", process.stdout)
    if line.startswith("!"):
        identifier, _, message = line[2:].partition(" ")
        raise ERRORS.get(identifier, RuntimeError)(message)
    return line


def _matrix(array):
    numbers = " ".join(map(repr, array.ravel().tolist()))
    return f"reshape([{numbers}], {array.shape[1]}, {array.shape[0]})'"


def _call(name, function, parameters, *arguments, **named):
    arguments = [*arguments, *(named[key] for key in parameters if key in named)]
    arrays = [np.asarray(argument, dtype=float) for argument in arguments]
    listed = ", ".join(_matrix(np.atleast_2d(array)) for array in arrays)
    printed = _run(f"printf('%.17g ', {name}_law.{function}({listed})')")
    values = np.array(printed.split(), dtype=float)
    return values.reshape(np.broadcast_shapes(*(array.shape for array in arrays)))[()]


def in_octave(law):
    name = f"law{next(_numbers)}"
    aoi.emit(law, out=_octave()[1] / f"{name}.m")
    _run(f"rehash; {name}_law = {name}();")
    return SimpleNamespace(
        **{
            f: partial(_call, name, f, law.parameters)
            for f in {*FUNCTIONS, *COUNT_FUNCTIONS, *MOMENTS}
        }
    )
