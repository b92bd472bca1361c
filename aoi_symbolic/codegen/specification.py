"""The inert record from which every target is written."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..algebra.symbols import x
from ..core.law import LawCore
from ..errors import AoiError
from ..forms.general.tables import OddsTables, odds_tables
from ..forms.phase_type.program import at_fixed_rates, at_free_rates
from ..forms.rational.coefficients import Quotient, whole_summary, whole_transform
from ..forms.rational.form import RationalForm
from ..forms.rational.short_sums import ShortSums
from ..forms.rational.tabulation import Tables
from ..phases.graph import Phased
from ..printing.identifiers import distinct
from ..printing.layout import Layout
from ..printing.terminal import readable
from ..printing.text import as_text
from ..reading.quantities import QUANTILES
from ..runtime.exact import Transform
from ..runtime.steps import Phases
from .allowed_values import without_refused_edges
from .closed_forms import ClosedForms, closed_forms
from .counting import Counting, WideTables

FUNCTIONS = {
    "pdf": "The density at x.",
    "cdf": "P(X <= x).",
    "ccdf": "P(X > x).",
    "logpdf": "The log of the density, also where that is below the least float.",
    "logccdf": "log P(X > x), also where P(X > x) is below the least float.",
    "icdf": "The least x with P(X <= x) >= p.",
    "iccdf": "The least x with P(X > x) <= p.",
}
COUNT_FUNCTIONS = {
    "pmf": "P(X = x).",
    "cdf": FUNCTIONS["cdf"],
    "ccdf": FUNCTIONS["ccdf"],
    "logpmf": "log P(X = x), also where P(X = x) is below the least float.",
    **{name: FUNCTIONS[name] for name in ("logccdf", "icdf", "iccdf")},
    "pgf": "E[z**X], for z from -1 to 1.",
}
"""Those of a law of whole numbers."""
MOMENTS = ("mean", "variance")

_SHORT_FORMULA, _SHORT_PGF = 900, 40


class Needs(NamedTuple):
    """The parts of a specification that take long to work out, and that not every target uses."""

    tables: bool = False
    summary: bool = False
    phases: bool = False
    short_sums: bool = False
    closed_forms: bool = False
    only_doubles: bool = False
    """The target has no long arithmetic, so it needs phases wherever tables do not do."""
    log_odds: bool = False
    """The target takes a law that is not rational, as tables of its values."""
    counting: bool = False
    """The target takes a law of whole numbers."""
    wide_tables: bool = False
    """It takes such a law only as the matrix of a chain."""


@dataclass(frozen=True)
class Specification:
    description: str
    words: Sequence[str]
    """What names the law on the command line; nothing if it was built in Python."""
    parameters: Sequence[str]
    formula: Sequence[str] = ()
    """Lines of text on the density, for the head of a file."""
    transform: Transform | None = None
    """None for a large law, which has only its phases."""
    tables: Tables | None = None
    """Only where all rates are fixed; so too the next."""
    short_sums: ShortSums | None = None
    summary: Mapping[str, Quotient] = field(default_factory=dict)
    """Only where some rate is free."""
    phases: Phases | None = None
    closed_forms: ClosedForms | None = None
    log_odds: OddsTables | None = None
    """All that there is of a law that is not rational."""
    counting: Counting | None = None
    """For a law of whole numbers, whose `transform` is its generating function."""
    wide_tables: WideTables | None = None
    is_discrete: bool = False

    def signatures(self, names: Iterable[str]) -> list[tuple[str, str, str]]:
        """Each function, a first argument that is none of the parameters' `names`, and its doc."""
        probability, z = distinct(["p", "z"], str, names)
        firsts = {"pgf": z, **dict.fromkeys(QUANTILES, probability)}
        functions = COUNT_FUNCTIONS if self.is_discrete else FUNCTIONS
        return [(name, firsts.get(name, "x"), doc) for name, doc in functions.items()]


def specify(law: LawCore, needs: Needs) -> Specification:
    spec = Specification(law.description, law.origin.words_for(law.name), law.domain.names)
    if law.form.is_discrete:
        return _by_counting(spec, law, needs)
    if not law.form.is_rational:
        return _by_tables(spec, law, needs)
    phased = law.form.phased() if needs.phases else None
    if phased and law.form.is_large:
        about = f"The law has {len(phased.graph.phases):,} phases. Its closed form is not used."
        return replace(spec, formula=[about], phases=_phases(phased, law, None))

    form, is_fixed = law.form.as_rational("an evaluator"), not law.domain.names
    tables = form.tables if needs.tables and is_fixed else None
    is_covered = tables is not None and (tables.is_complete or not needs.only_doubles)
    if needs.only_doubles and not is_fixed and not phased:
        phased = form.in_series()
    return replace(
        spec,
        formula=_formula(form),
        transform=whole_transform(form.function, law.domain.conditions),
        tables=tables,
        short_sums=form.short_sums() if needs.short_sums and is_fixed else None,
        summary=whole_summary(form.function) if needs.summary and not is_fixed else {},
        phases=_phases(phased, law, form) if phased and not is_covered else None,
        closed_forms=closed_forms(form, law.domain) if needs.closed_forms else None,
    )


def _by_counting(spec: Specification, law: LawCore, needs: Needs) -> Specification:
    if not needs.counting:
        raise law.form.refusal("the target lambdify", "Choose numpy, mpmath, c or matlab.")
    form, conditions = law.form.as_counts(), without_refused_edges(law).domain.conditions
    counting, about = Counting(form, conditions), ["The law takes whole numbers."]
    wide_tables = counting.wide_tables() if needs.wide_tables else None  # It refuses quickly.
    if not form.is_longer("lst", _SHORT_PGF):
        formula = readable(f"    pgf({law.variable})", law.own_transform(), 92)
        about += formula.splitlines()
    return replace(
        spec,
        formula=[*about, *textwrap.wrap(form.assumption, 92)],
        transform=whole_transform(form.function, conditions),
        counting=counting,
        wide_tables=wide_tables,
        is_discrete=True,
    )


def _by_tables(spec: Specification, law: LawCore, needs: Needs) -> Specification:
    if not needs.log_odds:
        raise law.form.refusal("an evaluator for this target", "Choose the target numpy or c.")
    if law.form.is_definite and law.domain.names:
        remedy = f"Give numbers for {', '.join(law.domain.names)}, or use law.numeric() in Python."
        raise law.form.refusal("an evaluator's file with free parameters", remedy)
    law.require_numbers("an evaluator")
    try:
        tables = odds_tables(law.form)
    except ArithmeticError as error:
        raise AoiError(f"this law cannot be tabulated: {error}. Use law.numeric().") from None
    about = "It comes from tables of the law's values, which are fitted between its kinks."
    atoms = [f"It has an atom at {as_text(at)}." for at in law.form.atoms()]
    return replace(spec, formula=[about, *atoms], log_odds=tables)


def _phases(phased: Phased, law: LawCore, form: RationalForm | None) -> Phases:
    if not law.domain.names:
        return at_fixed_rates(phased)
    moments = form.mean_and_variance if form else filter(None, [law.form.short_mean()])
    return at_free_rates(phased, law.domain.conditions, [*moments])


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
