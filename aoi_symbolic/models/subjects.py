"""The edge of every verb: its first argument becomes a `Source`."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from ..core.model import ModelCore
from ..errors import AoiError, quoted, unknown, warn_of
from ..faces.access import core_of
from ..faces.law import Law
from ..faces.model import Model
from ..reading.quantities import VERSION_AGE
from .declaration import DECLARATIONS
from .file import read_file
from .functions import BuilderFunction
from .registry import name_in_the_catalogue
from .sources import Built, Listed, Source
from .wrappers import Observing, WithVersions

Subject: TypeAlias = "str | os.PathLike[str] | Model | Law | Callable[..., Model | Law] | Source"
"""A name in the catalogue, the path of a file, a model, a law, or a function that builds one."""


def source_of(
    subject: Subject,
    given: Mapping[str, object] = {},
    observe: str | None = None,
    laws: Collection[str] = (),
) -> Source:
    """A function needs the `given` values to tell which parameters its model has.

    If the version age is among the `laws`, the source takes a rate of versions too.
    """
    source = _source(subject, given)
    if observe is not None:
        source = source.observing(observe) or Observing(source, observe)
    is_that_law = isinstance(source, Built) and source.law_name("age") == VERSION_AGE
    return WithVersions(source) if VERSION_AGE in laws and not is_that_law else source


def _source(subject: Subject, given: Mapping[str, object]) -> Source:
    if isinstance(subject, Source):
        return subject
    if isinstance(subject, Model):
        return Built(core_of(subject))
    if isinstance(subject, Law):
        return Built(ModelCore.of_law(core_of(subject)))
    if callable(subject):
        name = name_in_the_catalogue(subject)
        return Listed(name) if name else BuilderFunction(subject, dict(given))
    if not isinstance(subject, str | os.PathLike):
        raise AoiError(
            f"{quoted(subject)} is not a model: give a name, a path, a Model, a Law, or a function "
            "that builds one."
        )
    name = os.fspath(subject)
    if name in DECLARATIONS:
        return Listed(name)
    if os.path.exists(name) or Path(name).suffix or os.sep in name:
        return read_file(name)
    raise AoiError(f"{unknown('model', name, DECLARATIONS)} Or give the path of a model file.")


def files_of(subject: Subject) -> list[Path]:
    """The model file behind it, if there is one. No output may replace that."""
    words: Sequence[object] = [subject]
    if isinstance(subject, Model | Law):
        words = core_of(subject).origin.source[:1]
    paths = (word for word in words if isinstance(word, str | os.PathLike))
    return [Path(path) for path in paths if os.fspath(path) not in DECLARATIONS]


def open_model(
    subject: Subject,
    given: Mapping[str, object],
    observe: str | None = None,
    laws: Collection[str] = (),
    is_a_claim: bool = False,
) -> ModelCore:
    """The model at one value for each key. A transform that `is_a_claim` may be no distribution."""
    source = source_of(subject, given, observe, laws)
    model = source.model(source.read(given))
    if not is_a_claim:
        model.require_distribution()
    warn_of(model.origin.doubts)
    return model
