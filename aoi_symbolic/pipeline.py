"""The driver: the way from a user's model to a printed formula, on one page.

| stage     | takes                        | gives               | its work is done in        |
|-----------|------------------------------|---------------------|----------------------------|
| specify   | a name, a file or a function | a `ModelRecord`     | spec/                      |
| construct | the record, and a metric     | its `Distribution`  | solvers/                   |
| invert    | that, and some quantities    | a `Result` for each | distributions/, analysis/  |
| render    | the results, and a `Style`   | text, LaTeX or JSON | output/                    |

The other commands share the first two stages. They then sweep, search or simulate in analysis/,
and render a table, a figure, a report or an evaluator.
"""

from collections.abc import Collection, Mapping, Sequence

from .analysis.inversion import Result, invert
from .distributions.record import LawRecord
from .errors import warn_of
from .output.derivation import render_results
from .output.options import Style
from .solvers.selection import construct, require_solvable
from .spec.model import ModelRecord
from .spec.opening import Subject, source_of
from .spec.sources.base import ModelSource
from .spec.syntax.irrationals import constants_for
from .spec.syntax.quantities import Quantity, read_quantities


def specify(
    subject: Subject,
    values: Mapping[str, object],
    observe: str | None = None,
    metrics: Collection[str] = (),
    is_a_claim: bool = False,
) -> ModelRecord:
    """The model at one value for each key. A transform that `is_a_claim` may be no distribution."""
    source = source_of(subject, values, observe, metrics)
    model = source.model(source.read(values))
    if not is_a_claim:
        require_solvable(model)
    warn_of(model.origin.warnings)
    return model


def run(
    source: ModelSource,
    values: Mapping[str, object],
    metric: str,
    quantities: Sequence[Quantity] | None,
    style: Style,
) -> str:
    """What `aoi derive` prints. With no `quantities`, that is the density or the pmf."""
    with constants_for(style.digits) as rounded:
        # Specify: read the values, and build the inert record of states, ages and transitions.
        model: ModelRecord = specify(source, values)

        # Construct: a solver turns the record into the distribution of one metric. For a finite
        # model that is a rational Laplace-Stieltjes transform, derived when it is first needed.
        law: LawRecord = construct(model, metric)

    # Invert: partial fractions give the closed form of a curve, and series give the moments.
    quantities = quantities or read_quantities(law.own_word("pdf"))
    is_for_people = style.format in ("text", "latex")
    results: list[Result] = invert(
        law, quantities, style.form, style.digits, is_for_people, bool(rounded)
    )

    # Render: lay the formulas out for a terminal, for a paper, or for another program.
    return render_results(law, results, style, rounded, len(quantities))
