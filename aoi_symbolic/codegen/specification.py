"""The inert record from which every target is written."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..algebra.symbols import x
from ..core.law import LawCore
from ..forms.rational.coefficients import Quotient, whole_summary, whole_transform
from ..forms.rational.form import RationalForm
from ..forms.rational.tabulation import Tables
from ..printing.identifiers import distinct
from ..printing.layout import Layout
from ..printing.terminal import readable
from ..printing.text import as_text
from ..reading.quantities import QUANTILES
from ..runtime.exact import Transform

FUNCTIONS = {
    "pdf": "The density at x.",
    "cdf": "P(X <= x).",
    "ccdf": "P(X > x).",
    "logccdf": "log P(X > x), also where P(X > x) is below the least float.",
    "icdf": "The least x with P(X <= x) >= p.",
    "iccdf": "The least x with P(X > x) <= p.",
}
MOMENTS = ("mean", "variance")

_SHORT_FORMULA = 900


class Needs(NamedTuple):
    """The parts of a specification that take long to work out, and that not every target uses."""

    tables: bool = False
    summary: bool = False


@dataclass(frozen=True)
class Specification:
    description: str
    words: Sequence[str]
    """What names the law on the command line; nothing if it was built in Python."""
    formula: Sequence[str]
    """Lines of text on the density, for the head of a file."""
    transform: Transform
    tables: Tables | None
    """Only where all rates are fixed."""
    summary: Mapping[str, Quotient]
    """Only where some rate is free."""


def specify(law: LawCore, needs: Needs) -> Specification:
    form, is_fixed = law.form.as_rational("an evaluator"), not law.domain.names
    words = law.origin.words
    if words and law.name not in ("", "age"):
        words += ["--law", law.name]
    return Specification(
        description=law.description,
        words=words,
        formula=_formula(form),
        transform=whole_transform(form.function, law.domain.conditions),
        tables=form.tables if needs.tables and is_fixed else None,
        summary=whole_summary(form.function) if needs.summary and not is_fixed else {},
    )


def _formula(form: RationalForm) -> list[str]:
    if form.pole_count <= 12 and len(form.function.poly) <= 60:
        density = readable("pdf(x)", form.closed_form("pdf", x), 92)
        if len(density) <= _SHORT_FORMULA:
            return ["    " + line for line in density.splitlines()]
    below = Layout.of_transform(form.function.pole_product())
    lines = [f"The density is a sum of {form.pole_count} terms c * x**k * exp(pole * x)."]
    if len(as_text(below)) <= _SHORT_FORMULA:
        lines += ["The poles are the roots of", *readable("    D(s)", below, 92).splitlines()]
    return lines


def signatures(names: Iterable[str]) -> list[tuple[str, str, str]]:
    """Each function, a first argument that is none of the parameters' `names`, and its doc."""
    (probability,) = distinct(["p"], str, names)
    return [(f, probability if f in QUANTILES else "x", doc) for f, doc in FUNCTIONS.items()]
