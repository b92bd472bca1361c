"""The check that keeps an option of a command apart from a parameter of the same name."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

from ..errors import AoiError
from ..spec.opening import Subject, source_of
from ..spec.syntax.arguments import names_in
from ..spec.syntax.expressions import read_formula
from ..spec.syntax.ranges import read_choices

Command = TypeVar("Command", bound=Callable[..., Any])


def refusing_ambiguous_keywords(command: Command) -> Command:
    """Refuse a keyword that could be the option of that name, or a value for the model."""
    signature = inspect.signature(command)
    options = {p.name for p in signature.parameters.values() if p.kind is p.KEYWORD_ONLY}

    @wraps(command)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        bound = signature.bind(*arguments, **keywords).arguments
        given = {**(bound.get("values") or {}), **bound.get("named", {})}
        doubtful = [k for k in keywords if k in options - given.keys() and _is_a_value(keywords[k])]
        if doubtful and (clashes := _parameter_names(bound["model"], given, doubtful)):
            key = clashes[0]
            raise AoiError(
                f"the keyword {key} could be the option of that name, or a value for the model's "
                f"parameter {key}. Give the parameter in a dictionary after the model, as in "
                f"{{{key!r}: 2}}, or {{{key!r}: None}} to leave it a symbol. The keyword is then "
                "the option."
            )
        return command(*arguments, **keywords)

    return cast(Command, checked)


def _is_a_value(value: object) -> bool:
    """True if a parameter could take it. Reading an iterator would use it up."""
    with suppress(AoiError):
        if not isinstance(value, Iterator) and read_choices("", value) is None:
            read_formula(value)
        return True
    return False


def _parameter_names(model: Subject, given: Mapping[str, object], keys: list[str]) -> list[str]:
    """The keys that name a parameter of the model, or a symbol that one of its values brings in."""
    with suppress(AoiError):  # The command itself reports a model that cannot be opened.
        source = source_of(model, given)
        brought = names_in(value for key, value in given.items() if source.declared(key))
        return [key for key in keys if key in brought or source.declared(key)]
    return []
