"""Model files, in TOML."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import limits
from ..core.model import ModelCore
from ..errors import AoiError, choose, quoted, warn_of
from ..faces.model import Model
from ..files import read_text
from ..reading.arguments import located
from .definition import Transition, define

FORMAT = 1
_NO_BREAK_SPACE = "\u00a0"
_KEYS = ("name", "parameters", "ages", "observe", "transition", "format")
_TRANSITION_KEYS = ("from", "to", "rate", "set")


class _Decimal(str):
    """A TOML float as it was typed, so that no digit of it is rounded."""

    def __repr__(self) -> str:
        return str(self)


def load(path: str | os.PathLike[str], /, **values: object) -> Model:
    """The model in a file. `values` fix its parameters; those left out stay symbols."""
    if not isinstance(path, str | os.PathLike):
        raise AoiError(f"load needs the path of a model file, not {quoted(path)}.")
    core = read_model(path)
    with located(os.fspath(path)):
        model = Model(core).subs(**values) if values else Model(core)
    warn_of(core.doubts)
    return model


def read_model(path: str | os.PathLike[str]) -> ModelCore:
    text = read_text(Path(path))
    with located(os.fspath(path)):
        document = _parse(text)
        _check_keys(document, _KEYS, ("ages", "transition"))
        if document.get("format", FORMAT) != FORMAT:
            raise AoiError(
                f"the file has format {quoted(document['format'])}, and this release reads format "
                f"{FORMAT}. Upgrade aoi-symbolic."
            )
        return define(
            document.get("name", Path(path).stem),
            [os.fspath(path)],
            document.get("parameters", []),
            document["ages"],
            document.get("observe"),
            _transitions(document["transition"]),
        )


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=lambda written: _Decimal(written.replace("_", "")))
    except RecursionError:
        raise limits.exceeded("nesting", "the nesting of the file") from None
    except tomllib.TOMLDecodeError as error:
        if _NO_BREAK_SPACE in text:  # Text from a web page or a PDF often has these for spaces.
            return _parse(text.replace(_NO_BREAK_SPACE, " "))
        raise AoiError(
            f"this is not valid TOML: {error}. Text, and keys that are not plain ASCII, need "
            'straight "quotes"; each transition starts with [[transition]].'
        ) from None
    except ValueError:
        raise AoiError("a whole number is too long for TOML; put it in quotes.") from None


def _check_keys(table: Mapping[str, Any], known: tuple[str, ...], needed: tuple[str, ...]) -> None:
    for key in table:
        if key in _KEYS and key not in known:
            raise AoiError(
                f"the key {key!r} belongs above the first [[transition]]; move it there."
            )
        choose("key", key, known)
    for key in needed:
        if key not in table:
            raise AoiError(f"the key {key!r} is missing; add it.")


def _transitions(tables: object) -> list[Transition]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise AoiError("each transition must start with [[transition]], in double brackets.")
    for number, table in enumerate(tables, 1):
        with located(f"transition {number}"):
            _check_keys(table, _TRANSITION_KEYS, _TRANSITION_KEYS[:3])
    return [Transition(t["from"], t["to"], t["rate"], t.get("set", {})) for t in tables]
