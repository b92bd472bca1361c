"""`aoi verify`: it checks a model's laws, or a user's claim for one."""

from collections.abc import Mapping
from dataclasses import replace

from ..core.law import LawCore
from ..core.model import ModelCore
from ..core.values import with_values
from ..errors import AoiError, warn_of
from ..faces.law import Law
from ..models.subjects import Subject, open_model
from ..models.typed_transform import TypedTransform
from ..parameters.examples import example_values
from ..progress import stage
from ..reading.quantities import read_law_name
from .checks import Verification, check_laws, transform_check
from .claims import claim_at, compare_formulas, read_claim
from .keywords import yielding
from .simulation import (
    MESSAGES,
    read_run,
)

_OUR_OWN = "our derivation"


def _check_claim(
    claim: LawCore, model: ModelCore, law: str, messages: int, seed: int
) -> Verification:
    """The usual checks are at example values, where a wrong formula may happen to be right."""
    warn_of(claim.origin.doubts)
    if claim.form.is_discrete != model.law(law).form.is_discrete:
        raise AoiError(
            "of the claim and the model's law, only one takes whole numbers, so they cannot be "
            "compared. --lst is a claim for a continuous law, and --pgf for a discrete one."
        )
    example = example_values(model.domain)
    numeric = with_values(model, example).example()
    try:
        laws = {law: claim_at(claim, example)}
    except AoiError as error:
        failed = transform_check(law, _OUR_OWN, False)
        note = f"The claim is no law at these values, and the model has one: {error}"
        return Verification(numeric.origin.description, (failed,), (note,))
    found, _ = check_laws(numeric, laws, messages, seed)
    checks, others = found.checks, [c for c in found.checks if c.quantity != "transform"]
    if any(check.quantity == "transform" and not check.agrees for check in checks):
        return found
    with stage("comparing formulas"):
        is_same, note = compare_formulas(claim, model, law)
    if not is_same or len(others) == len(checks):
        checks = (transform_check(law, _OUR_OWN, is_same), *others)
    return replace(found, checks=checks, notes=(note, *found.notes) if note else found.notes)


@yielding("observe")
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
    **named: object,
) -> Verification:
    """Check one law, or all four. Parameters that are left free get plain example values.

    `claim` is a law of your own, or its transform, which is checked in the place of ours, and
    compared with it as a formula.
    """
    messages, seed = read_run(messages, seed)
    first = read_law_name(law or "age")
    symbolic = open_model(model, {**(values or {}), **named}, observe, [first], is_a_claim=True)
    if claim is not None:
        return _check_claim(read_claim(claim, symbolic), symbolic, first, messages, seed)
    example = example_values(symbolic.domain)
    numeric, names = with_values(symbolic, example).example(), symbolic.route.law_names(first)
    if law is not None:
        names = names[:1]
    if symbolic.route.is_small:  # Then the check covers the formulas with their symbols too.
        laws, lacking = symbolic.laws_within_limits(names)
        laws = {name: with_values(exact, example).example() for name, exact in laws.items()}
    else:
        laws, lacking = numeric.laws_within_limits(names)
    found, _ = check_laws(numeric, laws, messages, seed)
    if symbolic.example() is not symbolic:
        lacking.append("The general time is checked as a uniform one, from 1/2 to 3/2 of its mean.")
    return replace(found, notes=(*lacking, *found.notes))
