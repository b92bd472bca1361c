"""`Target`: all that the package knows of one language of evaluators."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from ..core.law import LawCore
from ..errors import AoiError
from ..rendering import Folder, lacks
from ..version import __version__
from .specification import Needs, Specification, specify

Files = dict[str, str]
"""The text of each file under its name, the main file first."""


def _any_path(path: Path) -> None:
    """Any name will do."""


def _only_file(files: Files) -> str:
    (text,) = files.values()
    return text


@dataclass(frozen=True)
class Target:
    name: str
    suffix: str
    """That of its main file. An `--out` with this suffix chooses the first target that has it."""
    needs: Needs
    render: Callable[[Specification, str, Folder], Files]
    """From a specification, the stem of the files, and the user's folder of templates."""
    load: Callable[[Specification], ModuleType] | None
    """The evaluator as a Python module, for `Law.numeric`, if Python can run it."""
    check_path: Callable[[Path], None] = _any_path
    """It refuses a name for the main file before any long work."""
    as_one_text: Callable[[Files], str] = _only_file
    """What goes to standard output."""
    frames: tuple[str, ...] = ()
    """The templates that put its parts together."""
    by_values: Callable[[LawCore], ModuleType] | None = None
    """What `Law.numeric` gives for a law that is not rational, in the place of a loaded file."""

    def loaded(self, law: LawCore) -> ModuleType:
        if self.load is None:
            raise AoiError(
                f"Python cannot load the {self.name} target. Write its file with "
                f'aoi.emit(law, out="age{self.suffix}").'
            )
        if self.by_values and not law.form.is_rational:
            return self.by_values(law)
        return self.load(specify(law, self.needs))

    def needs_with(self, templates: Folder) -> Needs:
        """A user's frame that never names the phases gets the file that it was written for."""
        if any(lacks(frame, "phases", templates) for frame in self.frames):
            return self.needs._replace(phases=False, short_sums=False)
        return self.needs


def head(spec: Specification, target: str, *options: str) -> list[str]:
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
