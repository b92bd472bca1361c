"""`aoi verify`: it checks a model's distributions, or a user's claim for one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..analysis.simulation.estimates import MESSAGES, read_run, require_simulated
from ..analysis.verification.checks import check_metrics, transform_check
from ..analysis.verification.claims import claim_at, compare_formulas, read_claim
from ..distributions.record import LawRecord
from ..distributions.typed_transform import TypedTransform
from ..errors import AoiError, warn_of
from ..output.text.verification import Verification
from ..pipeline import specify
from ..progress import stage
from ..solvers.selection import construct, construct_within_limits, select_solver
from ..spec.model import ModelRecord
from ..spec.opening import Subject
from ..spec.parameters.examples import example_values
from ..spec.syntax.quantities import Quantity, metrics_named, read_metric, read_quantities
from ..spec.values import with_values
from .keywords import refusing_ambiguous_keywords
from .law import Law

_OUR_OWN = "our derivation"


def _checked(
    model: ModelRecord,
    laws: Mapping[str, LawRecord],
    messages: int,
    seed: int,
    shown: Sequence[Quantity] = (),
) -> Verification:
    checks, notes, _ = check_metrics(model, laws, messages, seed, shown=shown)
    return Verification(model.origin.description, checks, notes)


def _check_claim(
    claim: LawRecord, model: ModelRecord, law: str, messages: int, seed: int
) -> Verification:
    """The usual checks are at example values, where a wrong formula may happen to be right."""
    warn_of(claim.origin.warnings)
    if claim.distribution.is_discrete != construct(model, law).distribution.is_discrete:
        raise AoiError(
            "one of the claim and the model's distribution is discrete and the other is "
            "continuous, so they cannot be compared. Use --lst for a continuous distribution, and "
            "--pgf for a discrete one."
        )
    example = example_values(model.formula_domain)
    numeric = with_values(model, example).example()
    try:
        laws = {law: claim_at(claim, example)}
    except AoiError as error:
        failed = transform_check(law, _OUR_OWN, False)
        note = (
            f"The claim is not a distribution at these values, although the model has one: {error}"
        )
        return Verification(numeric.origin.description, (failed,), (note,))
    found = _checked(numeric, laws, messages, seed)
    checks, others = found.checks, [c for c in found.checks if c.quantity != "transform"]
    if any(check.quantity == "transform" and not check.agrees for check in checks):
        return found
    with stage("comparing formulas"):
        is_same, note = compare_formulas(claim, model, law)
    if not is_same or len(others) == len(checks):
        checks = (transform_check(law, _OUR_OWN, is_same), *others)
    return replace(found, checks=checks, notes=(note, *found.notes) if note else found.notes)


@refusing_ambiguous_keywords
def verify(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str | None = None,
    claim: Law | str | TypedTransform | None = None,
    messages: int = MESSAGES,
    seed: int = 0,
    observe: str | None = None,
    show: str | Iterable[str] | None = None,
    **named: object,
) -> Verification:
    """Check distributions against a second derivation, a series and a simulation.

    Parameters that have no value get simple example values.

    Parameters
    ----------
    model : str, path, Model, Law or callable
        A name from the catalogue or in Kendall's notation, the path of a model file, a model, a
        distribution, or a function that builds one.
    values : dict, optional
        Values for the parameters of the model. Use it for a parameter that has the name of an
        option. A rate that gets no value stays a symbol.
    law : str, optional
        The one metric to check. By default all four are checked.
    claim : Law or str, optional
        A distribution or a transform of your own. It is checked in the place of ours, and is
        compared with ours as a formula in the free rates.
    messages : int, default 100000
        The number of updates that the simulation generates.
    seed : int, default 0
        The seed of the simulation. The same seed gives the same run.
    observe : str, optional
        Another age of the model, or a combination such as "min(a, b)" or "2*a + b".
    show : str or list of str, optional
        Further numbers to compare with the simulation, such as "probability(n == 0),mean(m2)". The
        rates of named transitions are always compared.
    **named
        Values for the parameters of the model, as in ``lam=1, mu="2*lam"``.

    Returns
    -------
    Verification
        The checks. It prints as a table, and is true if they passed.

    Raises
    ------
    AoiError
        If the model, a value or an option cannot be used. A check that disagrees does not raise.

    Examples
    --------
    >>> aoi.verify("preemptive", claim="lam*mu/((s + lam)*(s + mu))", messages=10_000).passed
    True
    """
    messages, seed = read_run(messages, seed)
    first = read_metric(law or "age")
    shown = [] if show is None else read_quantities(show)
    for quantity in shown:
        require_simulated(quantity)
        quantity.require_point()
    if shown and claim is not None:
        raise AoiError("show checks our own results, and not a claim; leave one of the two out.")
    given, metrics = {**(values or {}), **named}, [first, *metrics_named(shown)]
    symbolic = specify(model, given, observe, metrics, is_a_claim=True)
    if claim is not None:
        return _check_claim(read_claim(claim, symbolic), symbolic, first, messages, seed)
    example = example_values(symbolic.formula_domain)
    numeric, names = with_values(symbolic, example).example(), symbolic.metrics(first)
    if law is not None:
        names = names[:1]
    if select_solver(
        symbolic
    ).is_small:  # Then the check covers the formulas with their symbols too.
        laws, lacking = construct_within_limits(symbolic, names)
        laws = {name: with_values(exact, example).example() for name, exact in laws.items()}
    else:
        laws, lacking = construct_within_limits(numeric, names)
    found = _checked(numeric, laws, messages, seed, shown)
    if symbolic.example() is not symbolic:
        lacking.append(f"In the checks, the general distribution is {symbolic.example_in_words}.")
    return replace(found, notes=(*lacking, *found.notes))
