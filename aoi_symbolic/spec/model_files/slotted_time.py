"""What a user's model needs beyond a chain if its time is slotted."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from ...errors import choose, quoted
from ..model import ModelRecord
from ..parameters.domain import Domain
from ..parameters.origin import Origin
from ..parameters.probabilities import in_plain_terms
from ..shs.outcomes import action_conditions, slot_conditions
from ..shs.reduction import reduced
from ..shs.system import HybridSystem
from ..syntax.round_off import is_round_off
from ..syntax.states import State, state_text


def read_time(time: object) -> bool:
    """True if the key `time` says that the model is slotted."""
    return choose("time", time, ("continuous", "slotted")) == "slotted"


def _rounded_up(system: HybridSystem) -> dict[State, Fraction]:
    """The sum of the probabilities out of each state in which round-off took it over 1."""
    found = {}
    for state, transitions, whole in zip(
        system.states, system.leaving, system.total_rates, strict=True
    ):
        if (total := whole.number() or Fraction()) > 1:
            numbers = [
                number
                for transition in transitions
                if (number := transition.rate.number()) is not None
            ]
            if len(numbers) == len(transitions) and is_round_off(numbers, total - 1):
                found[state] = total
    return found


def _rescaled(system: HybridSystem, sums: Mapping[State, Fraction]) -> HybridSystem:
    transitions = (
        replace(j, rate=j.rate / sums.get(system.states[j.source], 1)) for j in system.transitions
    )
    return replace(system, transitions=tuple(transitions))


def own_model(
    origin: Origin,
    domain: Domain,
    written: HybridSystem,
    kept: HybridSystem,
    is_slotted: bool,
    numbers: Mapping[str, Fraction],
) -> ModelRecord:
    """`kept` is the closed class of the chain as it was `written`. The `numbers` go in later."""
    if not is_slotted:
        system = reduced(kept, numbers)
        return ModelRecord(origin, domain.requiring(system.conditions), system)
    if not (kept.tests or kept.decision) and (excess := _rounded_up(written)):
        written, kept = _rescaled(written, excess), _rescaled(kept, excess)
        name = quoted(state_text(next(iter(excess)), written.variables))
        warning = (
            f"the probabilities out of the state {name} add up to a little over 1, which looks "
            "like round-off, so they were rescaled."
        )
        origin = replace(origin, warnings=(*origin.warnings, warning))
    if kept.decision:
        sums, system = action_conditions(kept), kept
    else:
        sums = [] if kept.tests else slot_conditions(written.total_rates, written.place)
        system = reduced(kept.in_slotted_time())
    own = (replace(condition, is_of_a_probability=True) for condition in domain.conditions)
    allowed = Domain(domain.ring).requiring([*own, *sums, *system.conditions])
    return ModelRecord(origin, in_plain_terms(allowed), system)
