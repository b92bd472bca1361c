"""Jinja2 templates: where they are, how users override them, and their two syntaxes."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from ..errors import AoiError
from ..files import read_text

Folder = str | os.PathLike[str] | None

_HERE = Path(__file__).parent.parent
# A wheel holds the templates inside the package; a checkout holds them beside it.
BUILT_IN = next(p for p in (_HERE / "templates", _HERE.parent / "templates") if p.is_dir())

_LATEX_SYNTAX: dict[str, Any] = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "<<",
    "variable_end_string": ">>",
    "comment_start_string": "<#",
    "comment_end_string": "#>",
}


class _InMemory(jinja2.BytecodeCache):
    """Compiling a template takes longer than filling it in. Jinja notices if its text changes."""

    def __init__(self) -> None:
        self._compiled: dict[str, bytes] = {}

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        bucket.bytecode_from_string(self._compiled.get(bucket.key, b""))

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        self._compiled[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _InMemory()


def check_overrides(folder: Folder) -> None:
    """Refuse a folder that would change nothing."""
    names = [path.relative_to(BUILT_IN) for path in BUILT_IN.glob("*/*")]
    if folder is not None and not any(_override(str(name), folder) for name in names):
        raise AoiError(
            f"{folder} is not a folder with a template in it. Copy one from {BUILT_IN} into it, "
            "under the same name; a .c file needs .j2 after it."
        )


def overrides_in(folder: Folder) -> list[Path]:
    """The user's own templates, which no output may replace."""
    return [] if folder is None else [*Path(folder).glob("*.j2"), *Path(folder).glob("*/*.j2")]


def _override(name: str, folder: Folder) -> Path | None:
    """It always ends in .j2, so that a user's own C files are never taken for templates."""
    name = name.removesuffix(".j2") + ".j2"
    places = [] if folder is None else [Path(folder, name), Path(folder, Path(name).name)]
    return next((place for place in places if os.path.isfile(place)), None)


def _built_in(name: str) -> tuple[str, Path]:
    """The #include lines of a fixed C file serve only to compile it alone, and are left out."""
    if not (path := BUILT_IN / name).is_file():
        raise jinja2.TemplateNotFound(name)
    text = read_text(path)
    return re.sub(r'\A(#include ".*"\n)+\n', "", text) if path.suffix == ".c" else text, path


def render(
    name: str,
    context: Mapping[str, object],
    filters: Mapping[str, Callable[..., object]] | None = None,
    overrides: Folder = None,
    edited: Callable[[str], str] = str,
) -> str:
    """Render `latex/...`, `python/...` or `c/...`. A file in `overrides` replaces its namesake.

    The text of each built-in template is `edited` first.
    """
    check_overrides(overrides)

    def source(wanted: str) -> tuple[str, str, Callable[[], bool]]:
        own = _override(wanted, overrides)
        text, path = (read_text(own), own) if own else _built_in(wanted)
        return text if own else edited(text), str(path), lambda: True

    environment = SandboxedEnvironment(
        loader=jinja2.FunctionLoader(source),
        bytecode_cache=_COMPILED,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **(_LATEX_SYNTAX if name.startswith("latex/") else {}),
    )
    environment.filters.update(filters or {})
    try:
        return environment.get_template(name).render(context)
    except jinja2.TemplateSyntaxError as error:
        raise AoiError(f"{error.filename}, line {error.lineno}: {error.message}") from None
    except (jinja2.UndefinedError, jinja2.TemplateNotFound) as error:
        if overrides is None:
            raise
        lack = error.message if isinstance(error, jinja2.UndefinedError) else f"{error} is missing"
        raise AoiError(
            f"a template in {overrides} needs something that this release does not have: {lack}. "
            f"Make your changes again in a fresh copy from {BUILT_IN}."
        ) from None
    except (jinja2.TemplateError, TypeError, ArithmeticError, RecursionError) as error:
        if overrides is None:
            raise
        raise AoiError(f"a template in {overrides} failed: {error}.") from None
