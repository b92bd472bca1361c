"""How a keyword of a verb gives way to a model's parameter of the same name."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from ..errors import AoiError
from ..models.subjects import source_of
from ..reading.arguments import names_in, read_rate
from ..reading.ranges import read_choices
from ..shortening.formulas import FORMS

Verb = TypeVar("Verb", bound=Callable[..., Any])


class Option(NamedTuple):
    """A value that is surely meant for an option, as one from the command line is."""

    value: object


def yielding(*options: str) -> Callable[[Verb], Verb]:
    """These keywords of a verb give a value to the model if it has a parameter of that name."""

    def decorate(verb: Verb) -> Verb:
        @wraps(verb)
        def call(model: Any, values: Mapping[str, object] | None = None, /, **named: Any) -> Any:
            given, keywords = sorted_out(model, values or {}, named, options)
            return verb(model, given, **keywords)

        return cast(Verb, call)

    return decorate


def sorted_out(
    model: Any, values: Mapping[str, object], named: Mapping[str, Any], options: Collection[str]
) -> tuple[dict[str, object], dict[str, Any]]:
    """The values with the `options` that are meant for the model, and the other keywords."""
    given, keywords = dict(values), dict(named)
    for key in [key for key in named if key in options]:
        if isinstance(named[key], Option):
            keywords[key] = named[key].value
        elif key not in given and _is_value(key, {**given, **keywords}, model):
            given[key] = keywords.pop(key)
    return given, keywords


def _is_value(key: str, named: Mapping[str, object], model: Any) -> bool:
    value = named[key]
    if isinstance(value, str) and key == "form" and value in FORMS:
        return False
    with suppress(AoiError):
        # Reading an iterator would use it up.
        if not isinstance(value, Iterator) and read_choices(key, value) is None:
            read_rate(key, value)
        source = source_of(model, {k: v for k, v in named.items() if k != key})
        others = [each for other, each in named.items() if source.declared(other)]
        return source.declared(key) is not None or key in names_in(others)
    return False
