"""The options that the verbs share, and how they give way to a parameter of the same name."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from ..errors import AoiError, choose
from ..models.sources import Source, source_of
from ..printing.notation import Notation, notation_pairs, read_notation
from ..reading.arguments import names_in, read_rate
from ..reading.quantities import LAWS, Quantity
from ..reading.ranges import read_choices
from ..shortening.formulas import FORMS
from ..studies.comparison import Contender

Verb = TypeVar("Verb", bound=Callable[..., Any])

_FOR_PEOPLE = ("text", "latex", "markdown")


class Option(NamedTuple):
    """A value that is surely meant for an option, as one from the command line is."""

    value: object


def yielding(*options: str) -> Callable[[Verb], Verb]:
    """These keywords of a verb give a value to the model if it has a parameter of that name."""

    def decorate(verb: Verb) -> Verb:
        @wraps(verb)
        def call(model: Any, values: Mapping[str, object] | None = None, /, **named: Any) -> Any:
            given = dict(values or {})
            for key in [key for key in named if key in options]:
                if isinstance(named[key], Option):
                    named[key] = named[key].value
                elif key not in given and _is_value(key, {**given, **named}, model):
                    given[key] = named.pop(key)
            return verb(model, given, **named)

        return cast(Verb, call)

    return decorate


def _is_value(key: str, named: Mapping[str, object], model: Any) -> bool:
    value = named[key]
    if isinstance(value, str) and key == "form" and value in FORMS:
        return False
    with suppress(AoiError):
        # Reading an iterator would use it up.
        if not isinstance(value, Iterator) and read_choices(key, value) is None:
            read_rate(key, value)
        source = source_of(model)
        others = [each for other, each in named.items() if source.declared(other)]
        return source.declared(key) is not None or key in names_in(others)
    return False


def read_form(form: object, format: str) -> str:
    if form is None:
        return "short" if format in _FOR_PEOPLE else "fraction"
    return choose("form", form, FORMS)


def require_latex(is_latex: bool, remedy: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None and not is_latex:
            raise AoiError(f"a {name} is for LaTeX. {remedy}, or leave the {name} out.")


def notation_for(
    given: object, contenders: Sequence[Contender], quantities: Iterable[Quantity] = ()
) -> Notation:
    """It may name the models, their parameters, and what their values and the quantities hold."""
    known, keys = [], [key for key, _ in notation_pairs(given)]
    for each in contenders:
        spelled = (each.source.declared(key) for key in keys)
        known += [*each.source.names, *(parameter.name for parameter in spelled if parameter)]
        known += names_in(each.values.values())
    known += [name for quantity in quantities for name in quantity.names]
    titles = [each.name for each in contenders] if len(contenders) > 1 else []
    notation = read_notation(given, [*known, "x", "s", *LAWS], titles)
    stems = (key for key in notation.boxes if any(_is_stem(key, c.source) for c in contenders))
    return replace(notation, stems=frozenset(stems))


def _is_stem(name: str, source: Source) -> bool:
    """As mu is of mu1, mu2, ... in a line."""
    return (
        name in source.names
        and bool(source.declared(f"{name}1"))
        and f"{name}1" not in source.names
    )
