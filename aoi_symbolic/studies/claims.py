"""A user's own transform for a law of a model, and its comparison with ours as a formula."""

from itertools import islice

from ..core.law import LawCore
from ..core.model import ModelCore
from ..core.values import final_values, with_values
from ..errors import AoiError, LimitError, quoted
from ..faces.law import Law
from ..forms.rational.user_transform import read_transform
from ..models.sources import Source
from ..models.subjects import source_of
from ..models.typed_transform import TypedTransform
from ..parameters.domain import Rates
from ..parameters.examples import random_values
from ..parameters.kinds import Rate, Value, brought_in
from ..reading.arguments import find_key, read_rate

_RANDOM_POINTS = 3


def read_claim(claim: object, model: ModelCore) -> LawCore:
    """The claim at the values that the model was given."""
    if isinstance(claim, str | TypedTransform):
        source: Source = TypedTransform(claim) if isinstance(claim, str) else claim
    else:
        source = source_of(
            claim if isinstance(claim, Law) else Law(LawCore(*read_transform(claim)))
        )
    values: dict[str, Value] = {}
    for name, value in final_values(model).items():
        parameter = source.declared(name)
        if parameter or (value.is_infinite and name in brought_in(values)):
            values[name] = (parameter or Rate(name)).read(value.expr)
    law = source.model(values).law("age")
    renamed = {name: find_key(name, model.domain.names) for name in law.domain.names}
    for name, own in renamed.items():
        if own is None:
            raise AoiError(
                f"the claimed law has the parameter {quoted(name)}, which the model has not. Use "
                "the model's names."
            )
    return law.substituted({name: read_rate(name, own) for name, own in renamed.items()})


def claim_at(claim: LawCore, rates: Rates) -> LawCore:
    """A claim need not hold all the parameters of its model."""
    return with_values(claim, {name: rates[name] for name in claim.domain.names})


def compare_formulas(claim: LawCore, model: ModelCore, law: str) -> tuple[bool, str]:
    """Whether the claim is the model's law, and a sentence on how far that was checked."""
    names = ", ".join(model.domain.names)
    if not names:
        return claim.form.equals(model.law(law).form), ""
    if model.route.is_small:
        try:
            is_same = claim.form.equals(model.law(law).form)
            verb = "equals" if is_same else "differs from"
            return is_same, f"As a formula in {names}, the claim {verb} the model's transform."
        except LimitError:
            pass
    points = list(islice(random_values(model.domain), _RANDOM_POINTS))
    if not points:
        raise AoiError(f"give values for {names}: no random ones fit this model.")

    def agrees_at(rates: Rates) -> bool:
        ours = with_values(model, rates).law(law)
        try:
            return claim_at(claim, rates).form.equals(ours.form)
        except AoiError:  # The claim is no law there.
            return False

    return all(map(agrees_at, points)), (
        f"The model is too large to derive in {names}, so the claim was compared exactly at "
        f"{len(points)} random values of them."
    )
