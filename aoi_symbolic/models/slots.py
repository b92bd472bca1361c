"""What a user's model needs beyond a chain if its time is slotted."""

from collections.abc import Hashable
from dataclasses import replace

from ..core.model import ModelCore
from ..derivation.chain import Chain
from ..errors import AoiError, choose, quoted
from ..parameters.domain import Condition, Domain
from ..parameters.origin import Origin
from ..parameters.probabilities import at_most_one, in_plain_terms
from ..printing.text import as_text
from ..reading.states import state_text
from ..routes.chain import ChainRoute
from ..routes.slotted import SlottedRoute


def read_time(time: object) -> bool:
    """Whether it is slotted."""
    return choose("time", time, ("continuous", "slotted")) == "slotted"


def weight_key(is_slotted: bool) -> str:
    return "probability" if is_slotted else "rate"


def misplaced(key: str) -> AoiError:
    """For a rate in slotted time, or a probability in continuous time."""
    if key == "rate":
        return AoiError("in slotted time a transition has a probability; write that for rate.")
    return AoiError('a probability needs time = "slotted"; add that, or give a rate.')


def own_model(
    origin: Origin, domain: Domain, written: Chain, kept: Chain, is_slotted: bool
) -> ModelCore:
    """`kept` is the closed class of the chain as it was `written`."""
    if not is_slotted:
        return ModelCore(origin, domain, ChainRoute(kept))
    sums: dict[Hashable, Condition] = {}
    for state, whole in zip(written.states, written.total_rates, strict=True):
        if (key := whole.factored().key()) not in sums:
            name = quoted(state_text(state, written.variables))
            place = f" out of the state {name}" if len(written.states) > 1 else ""
            text = as_text(whole.expr())[:80]
            demand = f"the probabilities{place} add up to {text}, which must be at most 1"
            sums[key] = at_most_one(whole, demand)
    own = (replace(condition, is_of_a_probability=True) for condition in domain.conditions)
    allowed = Domain(domain.ring).requiring([*own, *sums.values()])
    return ModelCore(origin, in_plain_terms(allowed), SlottedRoute(ChainRoute(kept)))
