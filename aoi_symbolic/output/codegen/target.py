"""`Target`: all that the package knows of one language of evaluators."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from ...distributions.abilities import NonRational
from ...distributions.record import LawRecord
from ...errors import AoiError
from ...version import __version__
from ..templates import Folder
from .specification import EvaluatorSpec, Needs, evaluator_spec

Files = dict[str, str]
"""The text of each file under its name, the main file first."""


def _any_path(path: Path) -> None:
    """Accept any name for the main file."""


def _only_file(files: Files) -> str:
    (text,) = files.values()
    return text


@dataclass(frozen=True)
class Target:
    name: str
    suffix: str
    """That of its main file. An `--out` with this suffix chooses the first target that has it."""
    needs: Needs
    render: Callable[[EvaluatorSpec, str, Folder], Files]
    """From a specification, the stem of the files, and the user's folder of templates."""
    load: Callable[[EvaluatorSpec], ModuleType] | None
    """The evaluator as a Python module, for `Law.numeric`, if Python can run it."""
    check_path: Callable[[Path], None] = _any_path
    """A check that refuses a name for the main file before any long work."""
    as_one_text: Callable[[Files], str] = _only_file
    """What goes to standard output."""
    by_values: Callable[[LawRecord], ModuleType] | None = None
    """What `Law.numeric` gives for a distribution that is not rational, in the place of a loaded
    file.
    """

    def loaded(self, law: LawRecord) -> ModuleType:
        if self.load is None:
            raise AoiError(
                f"Python cannot load the {self.name} target. Write its file with "
                f'aoi.emit(law, out="age{self.suffix}").'
            )
        if self.by_values and isinstance(law.distribution, NonRational):
            return self.by_values(law)
        return self.load(evaluator_spec(law, self.needs))


def head(spec: EvaluatorSpec, target: str, *options: str) -> list[str]:
    """The lines that say what a generated file is, and how to make it again."""
    command = shlex.join(["aoi", "emit", *spec.words, "--target", target, *options])
    if not spec.words:
        command = f"aoi.emit(model, target={target!r}), on a model that was built in Python"
    lines = [f"The {spec.description}.", "", f"Written by aoi-symbolic {__version__}:"]
    return [*lines, f"    {command}", "", *spec.formula]


def filled(words: Iterable[str], separator: str, width: int) -> list[str]:
    """The words on lines of this width. `textwrap` is too slow for a million of them."""
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(separator) + len(word) <= width:
            lines[-1] += separator + word
        else:
            lines.append(word)
    return lines
