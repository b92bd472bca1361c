"""The options that the commands share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..algebra.symbols import canonical
from ..analysis.short_forms.formulas import FORMS
from ..analysis.sweeps.comparison import ComparedModel
from ..errors import AoiError, choose
from ..spec.sources.base import ModelSource
from ..spec.syntax.arguments import names_in
from ..spec.syntax.quantities import METRICS, VERSION_AGE, Quantity
from ..spec.time_distributions.general import letters_of
from ..spec.time_parameter import TimeParameter
from .latex.boxes import OWN
from .latex.notation import Notation, notation_pairs, read_notation

_FOR_PEOPLE = ("text", "latex", "markdown")


class Style(NamedTuple):
    """The options of `derive` that say how to print, once they are read."""

    format: str
    form: str
    digits: int | None
    width: float
    notation: Notation
    label: str


def read_form(form: object, format: str) -> str:
    if form is None:
        return "short" if format in _FOR_PEOPLE else "fraction"
    return choose("form", form, FORMS)


def require_latex(is_latex: bool, remedy: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None and not is_latex:
            raise AoiError(f"a {name} is for LaTeX. {remedy}, or leave the {name} out.")


def notation_for(
    given: object, compared_models: Sequence[ComparedModel], quantities: Iterable[Quantity] = ()
) -> Notation:
    """It may name the models, their parameters, and what their values and the quantities hold."""
    known, keys = [], [key for key, _ in notation_pairs(given)]
    for each in compared_models:
        spelled = (each.source.declared(key) for key in keys)
        known += [*each.source.names, *(parameter.name for parameter in spelled if parameter)]
        known += names_in(each.values.values())
    known += [name for quantity in quantities for name in quantity.names]
    titles = [each.name for each in compared_models] if len(compared_models) > 1 else []
    sources = (each.source for each in compared_models)
    letters = _letters_of_clocks(sources, keys, known)
    notation = read_notation(
        given, [*known, "x", "s", "z", *METRICS, VERSION_AGE, *letters], titles
    )
    boxes = {
        name: box for name, box in notation.boxes.items() if name in known or name not in letters
    }
    boxes |= {OWN + letters[name]: box for name, box in notation.boxes.items() if name in letters}
    numbers = {
        canonical(key)
        for each in compared_models
        for key, value in each.values.items()
        if _is_a_number(value)
    }
    observed = names_in(each.observe for each in compared_models)
    stems = (key for key in notation.boxes if any(_is_stem(key, c.source) for c in compared_models))
    return replace(
        notation,
        boxes=boxes,
        stems=frozenset(stems),
        names=frozenset([*known, *observed]) - numbers - {"x", "s"},
    )


def _letters_of_clocks(
    sources: Iterable[ModelSource], keys: Sequence[str], taken: Sequence[str]
) -> dict[str, str]:
    """The keys that set the symbols of a general time, each with the symbol that it sets.

    The name of a clock stands for its variable, as S does for "service".
    """
    found: dict[str, str] = {}
    for source in sources:
        for name in (*source.names, *(key.removeprefix("G_") for key in keys)):
            if isinstance(clock := source.declared(name), TimeParameter):
                variable, function, _ = letters_of(clock.name)
                found |= {own: own for own in (variable, function) if own not in taken}
                found[clock.name] = variable
    return found


def _is_a_number(value: object) -> bool:
    """A name that gets one is no symbol of the formulas."""
    return bool(re.fullmatch(r"\d*\.?\d+([/eE]-?\d+)?", str(value)))


def _is_stem(name: str, source: ModelSource) -> bool:
    """True if the name is the stem of a family, as mu is of mu1, mu2, ... in a line."""
    return (
        name in source.names
        and bool(source.declared(f"{name}1"))
        and f"{name}1" not in source.names
    )
