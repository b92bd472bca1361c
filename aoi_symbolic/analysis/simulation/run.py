"""One simulated run of a model record, by the simulator that suits its system."""

import random

from ...errors import AoiError
from ...spec.given import GivenDistribution
from ...spec.gossip import GossipNetwork
from ...spec.model import ModelRecord
from ...spec.parameters.examples import require_numbers
from ...spec.queue import Queue
from ...spec.shs.system import CLOCK, RATE, SLOT, HybridSystem
from .log import DeliveryLog, simulated_rate
from .queues import run_queue
from .shs import run_shs
from .versions import versions_behind


class NoSimulator(AoiError):
    """There is nothing to simulate. `verify` goes on without a run, and adds the `note`."""

    note = "This model has no simulator."


class _NoEvents(NoSimulator):
    note = "A transform cannot be simulated, so only its inversion is checked."


class _InfiniteRate(NoSimulator):
    note = "An infinite rate cannot be simulated."


def simulated_log(model: ModelRecord, messages: int, rng: random.Random) -> DeliveryLog:
    """The deliveries in a run that generates so many updates."""
    if model.infinite_rates:
        raise _InfiniteRate("an infinite rate cannot be simulated; give a large finite one.")
    if isinstance(system := model.system, GivenDistribution):
        raise _NoEvents("a transform has no events to simulate; give a model.")
    model.require_policy()
    require_numbers(model.domain, "a simulation")
    if isinstance(system, GossipNetwork):
        system = system.by_node
    if not system.is_fully_specified:
        raise AoiError(
            "a general distribution cannot be simulated; give a specific one, such as det(1)."
        )
    if isinstance(system, HybridSystem) and system.queue is None:
        if others := system.triggers - {RATE, SLOT, CLOCK}:
            raise NoSimulator(f"the trigger {min(others)} has no simulator; leave that out.")
        log = run_shs(system.as_written, messages, rng)
    else:
        queue = system if isinstance(system, Queue) else system.queue
        assert queue is not None
        log = run_queue(queue, messages, rng)
    if (rate := model.version_rate) is not None:
        log.versions = versions_behind(log, simulated_rate(rate) if rate else 0, rng)
    return log
