"""The reader of model files in TOML, for the formats 1 and 2."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ... import limits
from ...errors import AoiError, choose, located, quoted
from ...files import read_text
from ..sources.base import BuiltSource, ModelSource
from .builder import build
from .source import ModelFileSource
from .specification import read_literal_specification, read_specification
from .triggers import TRIGGER_KEYS

FORMAT = 2
_NO_BREAK_SPACE = "\u00a0"


class _Keys(NamedTuple):
    known: tuple[str, ...]
    needed: tuple[str, ...]


_IN_EVERY_FILE = ("name", "parameters", "ages", "observe", "transition", "format")
_FILE_KEYS = {
    1: _Keys(_IN_EVERY_FILE, ("ages", "transition")),
    2: _Keys(
        (*_IN_EVERY_FILE, "sizes", "state", "time", "clocks", "speed"), ("ages", "transition")
    ),
}
_TRANSITION_KEYS = {
    1: _Keys(("from", "to", "rate", "set"), ("from", "to", "rate")),
    2: _Keys(("name", "action", "for", "when", *TRIGGER_KEYS, "next", "set", "from", "to"), ()),
}


class _Decimal(str):
    """A TOML float as it was typed, so that no digit of it is rounded."""

    def __repr__(self) -> str:
        return str(self)


def read_file(path: str | os.PathLike[str]) -> ModelSource:
    text, name = read_text(Path(path)), os.fspath(path)
    with located(name):
        document = _parse(text)
        format = document.get("format", 1)
        format = int(format) if format in ("1", "2") else format
        if format not in (1, FORMAT):
            raise AoiError(
                f"the file has format {quoted(format)}, and this release reads the formats 1 and "
                f"{FORMAT}. Upgrade aoi-symbolic."
            )
        _check_keys(document, _FILE_KEYS, format)
        title, tables = document.get("name", Path(path).stem), _transitions(document, format)
        if format == FORMAT:
            return ModelFileSource(read_specification(name, title, document, tables))
        specification = read_literal_specification(name, title, document, tables)
    return BuiltSource(build(specification, {}))


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=lambda written: _Decimal(written.replace("_", "")))
    except RecursionError:
        raise limits.exceeded("nesting", "the nesting of the file") from None
    except tomllib.TOMLDecodeError as error:
        if _NO_BREAK_SPACE in text:  # Text from a web page or a PDF often has these for spaces.
            return _parse(text.replace(_NO_BREAK_SPACE, " "))
        raise AoiError(
            f"this is not valid TOML: {error}. Text, and keys with brackets or outside ASCII, need "
            'straight "quotes"; each transition starts with [[transition]].'
        ) from None
    except ValueError:
        raise AoiError("an integer is too long for TOML; put it in quotes.") from None


def _check_keys(table: Mapping[str, Any], keys: Mapping[int, _Keys], format: int) -> None:
    known, needed = keys[format]
    for key in table:
        if keys is _TRANSITION_KEYS and key in _FILE_KEYS[FORMAT].known and key not in known:
            raise AoiError(
                f"the key {key!r} belongs above the first [[transition]]; move it there."
            )
        if key in keys[FORMAT].known and key not in known:
            raise AoiError(f"the key {key!r} needs format = {FORMAT}; add that as the first line.")
        choose("key", key, known)
    for key in needed:
        if key not in table:
            raise AoiError(f"the key {key!r} is missing; add it.")


def _transitions(document: Mapping[str, Any], format: int) -> list[dict[str, Any]]:
    tables = document["transition"]
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise AoiError("each transition must start with [[transition]], in double brackets.")
    for number, table in enumerate(tables, 1):
        with located(f"transition {number}"):
            _check_keys(table, _TRANSITION_KEYS, format)
    return tables
