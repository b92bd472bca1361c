"""From an SHS as it was written to the one that the solvers read.

| step           | what it removes                                     | file           |
|----------------|-----------------------------------------------------|----------------|
| with_counters  | guards in slotted time                              | `counters.py`  |
| with_timers    | guards in continuous time, which become clocks      | `timers.py`    |
| folded         | immediate transitions                               | `immediate.py` |
| in_stages      | phase-type clocks, and sums of times                | `clocks.py`    |
| in_periods     | a fixed clock that runs beside another one          | `overlaps.py`  |
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ...errors import AoiError, NotADistribution, located, never_refreshed
from ..parameters.domain import Domain
from ..time_distributions.base import require_times
from .clocks import in_stages
from .counters import with_counters
from .finite_age import is_refreshed, require_refreshed
from .immediate import folded
from .order import Order, orders
from .overlaps import Role, TwoClocks, in_periods
from .recurrence import DeadEnd, recurrent_part
from .system import CLOCK, IMMEDIATE, HybridSystem
from .timers import with_timers


def reduced(written: HybridSystem, numbers: Mapping[str, Fraction] = {}) -> HybridSystem:
    """Where symbols leave the order of times open, it takes the one that gives the most states.

    It takes the order of the `numbers` instead, if those are about to go in for all these symbols.
    """
    if written.decision or not (written.tests or written.triggers & {CLOCK, IMMEDIATE}):
        return written
    if written.is_slotted:
        return replace(recurrent_part(with_counters(written)), written=written)
    found, errors, tried = [], [], list[Order]()
    for order in orders(written, numbers):
        if any(order.agrees_with(earlier) for earlier in tried):
            continue
        tried.append(order)
        try:
            found.append(_from_some_start(written, order))
        except AoiError as error:
            errors.append(error)
        if not order.assumed or (found and order.is_given):
            break
    if not found:
        raise errors[0]
    if len(found) == 1:
        return found[0]
    return max(found, key=_richness)


def _richness(system: HybridSystem) -> tuple[bool, int, int]:
    """An order in which no policy ever waits, for one, leaves out a state that the user wrote."""
    written = {system.written_state(state) for state in range(len(system.states))}
    return _is_finite(system), len(written), len(system.states)


def _is_finite(system: HybridSystem) -> bool:
    return all(is_refreshed(system, ages) for ages in system.observed_terms)


def _from_some_start(written: HybridSystem, order: Order) -> HybridSystem:
    """All ages start at 0. That may need more clocks than the long run does, unlike old ages."""
    try:
        return _in_order(written, order, starts_old=False)
    except DeadEnd:
        if not written.tests:
            raise
        raise DeadEnd(
            "once the ages have passed their thresholds, the model can reach a state in which "
            "nothing more happens, so no age is refreshed. Add a transition that is enabled at "
            "high ages, or loosen a condition in when."
        ) from None
    except TwoClocks:
        with suppress(AoiError):
            if written.tests and _is_finite(found := _in_order(written, order, starts_old=True)):
                return found
        raise


def _in_order(written: HybridSystem, order: Order, starts_old: bool) -> HybridSystem:
    system, roles = written, dict[int, Role]()
    if written.tests:
        system, roles = with_timers(written, order, starts_old)
        system = recurrent_part(system)
    system, sources = in_stages(folded(system))
    if any(len(running) > 1 for running in system.running):
        left = [roles.get(clock, Role(continues=stage > 0)) for clock, stage in sources]
        system = recurrent_part(folded(in_periods(system, left, order)))
    elif not (written.tests and (CLOCK in system.triggers or order.assumed)):
        return replace(system, written=written)
    return replace(system, written=written, order=order.assumed)


def reduced_again(system: HybridSystem) -> HybridSystem:
    """After a substitution, which may change the order of times, or give a gamma time phases."""
    if system.written and not any(clock.time.phases for clock in system.clocks):
        return system
    found = reduced(system.as_written)
    if found.order is not None or found.as_written.tests:
        Domain(found.ring).requiring(found.conditions)
        require_refreshed(found)
    return found


def without_zero_rates(system: HybridSystem, place: str) -> HybridSystem:
    """What is left of an SHS after the values named in `place` have made some rates 0."""
    if system.decision:  # An action stays open to a policy even if nothing comes of it.
        return system
    require_times((clock.time for clock in system.clocks), place)
    try:
        require_times(system.times.values(), place)
    except NotADistribution:  # A phase-type clock with a rate of 0 stays in that phase.
        if system.branches:
            raise
        system = replace(system, written=None)
    refusal = never_refreshed(place, "probability" if system.is_slotted else "rate")
    try:
        with located(f"at {place}"):
            system = reduced(recurrent_part(system.as_written))
    except DeadEnd:
        raise refusal from None
    if system.combination:
        weights = {ages: weight for ages, weight in system.combination.weights.items() if weight}
        if not weights:
            raise AoiError(f"at {place} each weight of the observed sum is 0; make one positive.")
        system = replace(system, combination=replace(system.combination, weights=weights))
    if not _is_finite(system):
        raise refusal
    if system.speeds:
        with located(f"at {place}"):
            require_refreshed(system)
    return system
