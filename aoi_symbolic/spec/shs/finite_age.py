"""The test that an age stays finite: traced back in time, it surely leads to a reset to 0."""

from collections.abc import Iterator, Sequence

from ... import limits
from ...algebra.graphs import closed_classes, explore
from ...errors import AoiError, NotADistribution
from .system import Ages, HybridSystem

_Pair = tuple[int, int]
"""A state and an age."""

_Traced = tuple[int, Ages]
_PAIRS_FOR_A_PHASE = 4


def _traced_back(system: HybridSystem, ages: Ages) -> dict[_Traced, Sequence[tuple[None, _Traced]]]:
    def earlier(phase: _Traced) -> Iterator[tuple[None, _Traced]]:
        state, traced = phase
        for transition in system.entering[state] if traced else ():
            yield None, (transition.source, transition.sources(traced) or frozenset())

    return explore([(state, ages) for state in range(len(system.states))], earlier)


def is_refreshed(system: HybridSystem, ages: Ages) -> bool:
    """True if the minimum of these ages stays finite."""
    if any(_each_source_leads_to_zero(system, age) for age in ages):
        return True
    graph = _traced_back(system, ages)
    classes = closed_classes({phase: [to for _, to in moves] for phase, moves in graph.items()})
    return not any(traced for (_, traced), *_ in classes)


def _ever_grows(system: HybridSystem, ages: Ages) -> bool:
    speeds = (system.speed(state, traced) for state, traced in _traced_back(system, ages) if traced)
    return any(list(speeds))


def require_refreshed(system: HybridSystem) -> None:
    """Refuse an SHS in which what is observed grows without bound, or is always 0."""
    if system.decision:  # That depends on the policy.
        return
    for ages in system.observed_terms:
        if not is_refreshed(system, ages):
            raise AoiError(
                f"the observed age {system.term_text(ages)} is never "
                "refreshed, so it grows without bound. Some transition that keeps recurring must "
                "set it to 0, or to an age that is refreshed."
            )
    if system.speeds and not any(_ever_grows(system, ages) for ages in system.observed_terms):
        raise NotADistribution(
            "the observed age is always 0, because its speed is 0 in each state that recurs. Give "
            "it a positive speed somewhere."
        )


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
