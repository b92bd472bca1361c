"""What `solve --for policy` is given: a model with actions, numbers for it, and a goal."""

from collections.abc import Mapping
from typing import NamedTuple

from ...algebra.symbols import canonical
from ...errors import AoiError, quoted, warn_of
from ...spec.model import ModelRecord
from ...spec.opening import Subject, source_of
from ...spec.parameters.examples import require_numbers
from ...spec.parameters.kinds import as_rate
from ...spec.syntax.arguments import read_count
from ...spec.syntax.irrationals import constants_for
from ...spec.syntax.quantities import read_metric
from ...spec.values import final_values
from ..optimisation.goals import Goal, read_goal
from ..optimisation.optimiser import split_constants
from ..sweeps.grid import split_choices
from .costs import LinearGoal, read_costs

_MOST_DIGITS = 11


class PolicyRequest(NamedTuple):
    model: ModelRecord
    goal: Goal
    costs: LinearGoal
    digits: int


def read_request(
    subject: Subject,
    given: Mapping[str, object],
    where: str | None,
    minimize: str | None,
    law: str,
    digits: int,
    observe: str | None,
) -> PolicyRequest:
    if minimize is None:
        raise AoiError("a policy needs an objective; add one, as in --minimize mean.")
    goal, digits = read_goal(where, minimize), read_count("digits", digits, "precision", 2)
    if digits > _MOST_DIGITS:
        raise AoiError(
            f"a policy is found in double precision, so ask for at most {_MOST_DIGITS} digits. "
            "Its model file gives exact values."
        )
    if read_metric(law) != "age":
        raise AoiError(
            f"a policy cannot be found for the metric {quoted(law)}. Leave --law out, write the "
            "policy with --out best.toml, and ask that file for this metric."
        )
    if swept := split_choices(given)[1]:
        raise AoiError(
            f"a policy is found for one value of each parameter; give {[*swept][0]} a single one. "
            "For a curve, call aoi.solve in a loop in Python."
        )
    source = source_of(subject, given, observe)
    with constants_for(2 * digits):
        values, constants = split_constants(source, source.read(given), goal, observe)
        model = source.model(values)
    if not model.has_decision:
        raise AoiError(
            "this model has no actions, so there is no policy to find. In a slotted model file, "
            'put transitions under a decision with a key such as action = "send".'
        )
    require_numbers(model.domain, "the search for a policy")
    if model.infinite_rates:
        raise AoiError("a policy cannot be found at an infinite value; give a finite one.")
    warn_of(model.origin.warnings)
    known = final_values(model) | {
        canonical(k): r for k, v in constants.items() if (r := as_rate(v))
    }
    numbers = {name: value.expr for name, value in known.items() if not value.symbols}
    return PolicyRequest(model, goal, read_costs(model, goal, numbers), digits)
