"""The simulator of a queue, update by update. It draws each time from its own distribution."""

import math
import random
from bisect import insort

from ...spec.queue import Queue
from .drawing import Drawing
from .log import DeliveryLog, counting, duration, simulated_rate, ticks, wait


def run_queue(queue: Queue, messages: int, rng: random.Random) -> DeliveryLog:
    """An update draws its service time when it is admitted, which fixes its time of delivery.

    The updates of other sources count as messages too.
    """
    draws = {role: Drawing(time, rng, queue.is_slotted) for role, time in queue.times.items()}
    arrival, service = draws["arrival"].draw if queue.arrival else None, draws["service"].draw
    other_service = draws.get("other_service", draws["service"]).draw
    last_slot = ticks(1) if queue.is_slotted else 0  # The log has a delivery at the start of that.
    other = simulated_rate(queue.other) if queue.other else 0
    log = DeliveryLog(
        delay_rate=simulated_rate(queue.rates[1]) if queue.is_exponential_window else None,
        per_slot=int(queue.is_slotted),
    )
    is_window, capacity, drops = (
        queue.rule == "window",
        queue.capacity,
        queue.rule in ("drop", "window"),
    )
    # The updates in transit, as (delivery, generation, whether it is ours), the next delivery
    # first.
    present: list[tuple[int, int, bool]] = []
    ours, theirs = arrival() if arrival else 0, wait(rng, other) if other else math.inf
    is_finite_window = is_window and capacity is not None
    held = last = area = 0  # The area is the integral of the number in transit, up to `last`.
    for _ in counting(messages):
        is_ours = ours <= theirs
        now = ours if is_ours else int(theirs)
        while present and present[0][0] <= now:
            done, generated, was_ours = present.pop(0)
            if was_ours and generated > held:
                log.deliver(done - last_slot, held := generated)
            if is_finite_window:  # The delivery makes the older updates obsolete.
                log.occupancy.append(duration(area + (len(present) + 1) * (done - last)))
                area, last, present = 0, done, [update for update in present if update[1] > held]
        if is_finite_window:
            area, last = area + len(present) * (now - last), now
        if len(present) == capacity and not drops:
            present.pop()
        if len(present) != capacity:
            start = present[-1][0] if present and not is_window else now
            insort(present, (start + (service() if is_ours else other_service()), now, is_ours))
        if not is_ours:
            theirs += wait(rng, other)
        else:  # A zero-wait source generates its next update at the delivery of this one.
            ours = ours + arrival() if arrival else present[-1][0]
    for each in draws.values():
        log.count(each.long_draws, each.scale)
    return log
