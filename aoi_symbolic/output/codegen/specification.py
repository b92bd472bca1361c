"""The inert record from which every target is written."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...algebra.formulas.formula import Formula
from ...algebra.formulas.infix import as_text
from ...algebra.symbols import x
from ...distributions.abilities import NonRational
from ...distributions.discrete.rational import RationalDiscrete
from ...distributions.general.chebyshev_tables import OddsTables, odds_tables
from ...distributions.numerics.exact import Transform
from ...distributions.numerics.uniformised_chain import Phases
from ...distributions.phase_type.distribution import phase_graph_of, quick_mean
from ...distributions.phase_type.graph import RatedGraph
from ...distributions.phase_type.program import at_fixed_rates, at_free_rates
from ...distributions.rational.coefficients import Quotient, integer_summary, integer_transform
from ...distributions.rational.distribution import RationalDistribution
from ...distributions.rational.short_sums import ShortSums
from ...distributions.rational.tabulation import Tables
from ...distributions.record import LawRecord
from ...errors import AoiError
from ...spec.syntax.quantities import QUANTILES
from ..text.identifiers import distinct
from ..text.terminal import readable
from .allowed_values import without_refused_edges
from .closed_forms import ClosedForms, closed_forms
from .discrete import Counting, DoubleDoubleTables

FUNCTIONS = {
    "pdf": "The density at x.",
    "cdf": "P(X <= x).",
    "ccdf": "P(X > x).",
    "logpdf": "The log of the density, also where that is below the smallest float.",
    "logccdf": "log P(X > x), also where P(X > x) is below the smallest float.",
    "icdf": "The least x with P(X <= x) >= p.",
    "iccdf": "The least x with P(X > x) <= p.",
}
COUNT_FUNCTIONS = {
    "pmf": "P(X = x).",
    "cdf": FUNCTIONS["cdf"],
    "ccdf": FUNCTIONS["ccdf"],
    "logpmf": "log P(X = x), also where P(X = x) is below the smallest float.",
    **{name: FUNCTIONS[name] for name in ("logccdf", "icdf", "iccdf")},
    "pgf": "E[z**X], for z from -1 to 1.",
}
"""The functions of a discrete distribution's evaluator."""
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
    """The target has no multiprecision, so it needs phases wherever tables do not do."""
    log_odds: bool = False
    """The target takes a distribution that is not rational, as tables of its values."""
    counting: bool = False
    """The target takes a discrete distribution."""
    double_double: bool = False
    """The target takes a discrete distribution only as the matrix of a chain."""


@dataclass(frozen=True)
class EvaluatorSpec:
    description: str
    words: Sequence[str]
    """What names the distribution on the command line; nothing if it was built in Python."""
    parameters: Sequence[str]
    formula: Sequence[str] = ()
    """Lines of text on the density, for the head of a file."""
    transform: Transform | None = None
    """The exact transform; None for a large distribution, which has only its phases."""
    tables: Tables | None = None
    """The fitted tables, if all rates are fixed. The same holds for the next field."""
    short_sums: ShortSums | None = None
    summary: Mapping[str, Quotient] = field(default_factory=dict)
    """The mean and the variance as quotients, if some rate is free."""
    phases: Phases | None = None
    closed_forms: ClosedForms | None = None
    log_odds: OddsTables | None = None
    """The tables of a distribution that is not rational, which has nothing else."""
    counting: Counting | None = None
    """For a discrete distribution, whose `transform` is its generating function."""
    double_double: DoubleDoubleTables | None = None
    is_discrete: bool = False

    def signatures(self, names: Iterable[str]) -> list[tuple[str, str, str]]:
        """Each function, a first argument that is none of the parameters' `names`, and its doc."""
        probability, z = distinct(["p", "z"], str, names)
        firsts = {"pgf": z, **dict.fromkeys(QUANTILES, probability)}
        functions = COUNT_FUNCTIONS if self.is_discrete else FUNCTIONS
        return [(name, firsts.get(name, "x"), doc) for name, doc in functions.items()]


def evaluator_spec(law: LawRecord, needs: Needs) -> EvaluatorSpec:
    spec = EvaluatorSpec(law.description, law.origin.words_for(law.name), law.domain.names)
    if law.distribution.is_discrete:
        return _by_counting(spec, law, needs)
    if isinstance(law.distribution, NonRational):
        return _by_tables(spec, law, needs)
    rated = phase_graph_of(law.distribution) if needs.phases else None
    if rated and law.distribution.uses_phases("formula"):
        about = (
            f"The distribution is phase-type with {len(rated.graph.phases):,} phases, and is "
            "evaluated by uniformisation."
        )
        return replace(spec, formula=[about], phases=_phases(rated, law, None))

    distribution, is_fixed = (
        RationalDistribution.of(law.distribution, "an evaluator"),
        not law.domain.names,
    )
    tables = distribution.tables if needs.tables and is_fixed else None
    is_covered = tables is not None and (tables.is_complete or not needs.only_doubles)
    if needs.only_doubles and not is_fixed and not rated:
        rated = distribution.in_series()
    return replace(
        spec,
        formula=_formula(distribution),
        transform=integer_transform(distribution.function, law.domain.conditions),
        tables=tables,
        short_sums=distribution.short_sums() if needs.short_sums and is_fixed else None,
        summary=integer_summary(distribution.function) if needs.summary and not is_fixed else {},
        phases=_phases(rated, law, distribution) if rated and not is_covered else None,
        closed_forms=closed_forms(distribution, law.domain) if needs.closed_forms else None,
    )


def _by_counting(spec: EvaluatorSpec, law: LawRecord, needs: Needs) -> EvaluatorSpec:
    if not needs.counting:
        raise law.distribution.refusal("the target lambdify", "Choose numpy, mpmath, c or matlab.")
    if not isinstance(distribution := law.distribution, RationalDiscrete):
        raise distribution.refusal("an emitted file", "Use law.numeric() in Python.")
    conditions = without_refused_edges(law).domain.conditions
    counting, about = Counting(distribution, conditions), ["The distribution is discrete."]
    double_double = counting.double_double() if needs.double_double else None  # It refuses quickly.
    if not distribution.is_longer("lst", _SHORT_PGF):
        formula = readable(f"    pgf({law.variable})", law.own_transform(), 92)
        about += formula.splitlines()
    return replace(
        spec,
        formula=[*about, *textwrap.wrap(distribution.assumption, 92)],
        transform=integer_transform(distribution.function, conditions),
        counting=counting,
        double_double=double_double,
        is_discrete=True,
    )


def _by_tables(spec: EvaluatorSpec, law: LawRecord, needs: Needs) -> EvaluatorSpec:
    if not needs.log_odds:
        raise law.distribution.refusal(
            "an evaluator for this target", "Choose the target numpy or c."
        )
    if law.is_fully_specified and law.domain.names:
        remedy = f"Give numbers for {', '.join(law.domain.names)}, or use law.numeric() in Python."
        raise law.distribution.refusal("an emitted file with free parameters", remedy)
    law.require_numbers("an evaluator")
    try:
        tables = odds_tables(law.distribution)
    except ArithmeticError as error:
        raise AoiError(
            f"this distribution cannot be tabulated: {error}. Use law.numeric()."
        ) from None
    about = "The values come from Chebyshev series, which are fitted between the kinks of the CDF."
    notes = textwrap.wrap(" ".join(law.distribution.notes), 92)
    atoms = [f"It has an atom at {as_text(at)}." for at in law.distribution.atoms()]
    atoms += ["It has infinitely many more atoms."] if law.distribution.has_more_atoms else []
    return replace(spec, formula=[about, *atoms, *notes], log_odds=tables)


def _phases(rated: RatedGraph, law: LawRecord, distribution: RationalDistribution | None) -> Phases:
    if not law.domain.names:
        return at_fixed_rates(rated)
    moments = (
        distribution.mean_and_variance
        if distribution
        else filter(None, [quick_mean(law.distribution)])
    )
    return at_free_rates(rated, law.domain.conditions, [*moments])


def _formula(distribution: RationalDistribution) -> list[str]:
    if distribution.pole_count <= 12 and len(distribution.function.poly) <= 60:
        density = readable("pdf(x)", distribution.closed_form("pdf", x), 92)
        if len(density) <= _SHORT_FORMULA:
            return ["    " + line for line in density.splitlines()]
    below = Formula.of_transform(distribution.function.pole_product())
    lines = [f"The density is a sum of {distribution.pole_count} terms c * x**k * exp(pole * x)."]
    if len(as_text(below)) <= _SHORT_FORMULA:
        lines += ["The poles are the roots of", *readable("    D(s)", below, 92).splitlines()]
    return lines
