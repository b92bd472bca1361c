"""`aoi derive`: formulas and numbers, in six formats."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from .. import pipeline
from ..analysis.size_formulas.request import named_sizes, read_family
from ..analysis.sweeps.comparison import read_compared_models
from ..errors import choose
from ..output import size_formulas
from ..output.latex.environments import read_font_size, read_label, read_width, room_at
from ..output.options import Style, notation_for, read_form, require_latex
from ..spec.opening import Subject
from ..spec.syntax.arguments import read_count
from ..spec.syntax.irrationals import constants_for
from ..spec.syntax.quantities import DENSITY, read_metric, read_quantities
from .keywords import refusing_ambiguous_keywords

FORMATS = ("text", "latex", "sympy", "json", "mathematica", "matlab")


@refusing_ambiguous_keywords
def derive(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    show: str | Iterable[str] = DENSITY,
    format: str = "text",
    width: str | float = "column",
    digits: int | None = None,
    form: str | None = None,
    label: str | None = None,
    notation: Mapping[str, str] | None = None,
    font_size: int = 10,
    observe: str | None = None,
    **named: object,
) -> str:
    """The text that `aoi derive` prints: `derive("window", imax=3, show="mean,ccdf")`.

    `show` defaults to the pdf, or to the pmf of a discrete distribution.
    A name for a size, as in `capacity="K"`, gives what `every_size` finds.
    `digits` rounds the coefficients. It warns with `CancellationWarning` where that is too few.
    """
    choose("format", format, FORMATS)
    require_latex(format == "latex", "Choose the format latex", label=label, notation=notation)
    quantities, form, label = read_quantities(show), read_form(form, format), read_label(label)
    room = room_at(read_width(width), read_font_size(font_size))
    digits = None if digits is None else read_count("digits", digits, "precision")
    law, given = read_metric(law), {**(values or {}), **named}
    with constants_for(digits):
        (subject,) = read_compared_models(model, given, None, observe, [law])
        sizes = named_sizes(subject.source, given)
        family = read_family(model, given, sizes, law, observe) if sizes else None
        if family:  # A function names its rates only once its size is a number.
            subject = replace(subject, source=family.source)
        style = Style(
            format, form, digits, room, notation_for(notation, [subject], quantities), label
        )
        if family:
            return size_formulas.printed(family, quantities, style)
        asked = None if show is DENSITY else quantities
        return pipeline.run(subject.source, subject.values, law, asked, style)
