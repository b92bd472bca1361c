"""The test that an age stays finite: traced back in time, it surely leads to a reset to 0."""

from collections.abc import Iterator
from dataclasses import replace

from ... import limits
from ...algebra.graphs import closed_classes, explore
from ...errors import AoiError, NotADistribution, located, never_refreshed, quoted
from ..time_distributions.base import require_times
from .clocks import reduced
from .recurrence import DeadEnd, recurrent_part
from .system import Ages, HybridSystem

_Pair = tuple[int, int]
"""A state and an age."""

_PAIRS_FOR_A_PHASE = 4


def is_refreshed(system: HybridSystem, ages: Ages) -> bool:
    """True if the minimum of these ages stays finite."""
    if any(_each_source_leads_to_zero(system, age) for age in ages):
        return True

    def earlier(phase: tuple[int, Ages]) -> Iterator[tuple[None, tuple[int, Ages]]]:
        state, traced = phase
        for transition in system.entering[state] if traced else ():
            yield None, (transition.source, transition.sources(traced) or frozenset())

    graph = explore([(state, ages) for state in range(len(system.states))], earlier)
    classes = closed_classes({phase: [to for _, to in moves] for phase, moves in graph.items()})
    return not any(traced for (_, traced), *_ in classes)


def require_refreshed(system: HybridSystem) -> None:
    """Refuse an SHS in which what is observed grows without bound."""
    for ages in system.observed_terms:
        if not is_refreshed(system, ages):
            names = ", ".join(quoted(system.ages[age]) for age in sorted(ages)[:5])
            raise AoiError(
                f"the observed age {names if len(ages) == 1 else f'min({names})'} is never "
                "refreshed, so it grows without bound. Some transition that keeps recurring must "
                "set it to 0, or to an age that is refreshed."
            )


def without_zero_rates(system: HybridSystem, place: str) -> HybridSystem:
    """What is left of an SHS after the values named in `place` have made some rates 0."""
    require_times((clock.time for clock in system.clocks), place)
    try:
        require_times(system.times.values(), place)
    except NotADistribution:  # A phase-type clock with a rate of 0 stays in that phase.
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
    if not all(is_refreshed(system, ages) for ages in system.observed_terms):
        raise refusal
    return system


def _each_source_leads_to_zero(system: HybridSystem, age: int) -> bool:
    """That is enough, and needs no sets of ages. Without a `min` it is also necessary."""
    later: dict[_Pair, list[_Pair]] = {(state, age): [] for state in range(len(system.states))}
    pending, fresh, most = list(later), [], _PAIRS_FOR_A_PHASE * limits.limit("phases")
    for pair in pending:
        for transition in system.entering[pair[0]]:
            sources = transition.resets.get(pair[1], pair[1:])
            if not sources:
                fresh.append(pair)
            for source in sources:
                if (earlier := (transition.source, source)) not in later:
                    later[earlier] = []
                    pending.append(earlier)
                later[earlier].append(pair)
        if len(later) > most:
            raise limits.exceeded("phases", "the number of phases that this distribution needs")
    for pair in fresh:
        fresh += later.pop(pair, ())
    return not later
