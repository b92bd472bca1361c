"""Whether an age stays finite: going back in time, its value surely leads to a reset to 0."""

from .. import limits
from ..algebra.graphs import closed_classes
from ..algebra.ratio import Ratio
from .chain import Ages, Chain
from .joint import JointWalk, Observed

_Pair = tuple[int, int]
"""A state and an age."""

_PAIRS_FOR_A_PHASE = 4


def is_refreshed(chain: Chain, ages: Ages) -> bool:
    """For the least of these ages."""
    if any(_each_source_leads_to_zero(chain, age) for age in ages):
        return True
    phases = JointWalk(chain, Observed({ages: Ratio.constant(chain.ring, 1)})).phases
    graph = {phase: [to for _, to in moves] for phase, moves in phases.items()}
    graph |= {to: [] for successors in graph.values() for to in successors if not to.is_running}
    return not any(members[0].is_running for members in closed_classes(graph))


def _each_source_leads_to_zero(chain: Chain, age: int) -> bool:
    """That is enough, and needs no sets of ages. Without a `min` it is also necessary."""
    later: dict[_Pair, list[_Pair]] = {(state, age): [] for state in range(len(chain.states))}
    pending, fresh, most = list(later), [], _PAIRS_FOR_A_PHASE * limits.limit("phases")
    for pair in pending:
        for jump in chain.entering[pair[0]]:
            sources = jump.assigns.get(pair[1], pair[1:])
            if not sources:
                fresh.append(pair)
            for source in sources:
                if (earlier := (jump.source, source)) not in later:
                    later[earlier] = []
                    pending.append(earlier)
                later[earlier].append(pair)
        if len(later) > most:
            raise limits.exceeded("phases", "the number of phases that this law needs")
    for pair in fresh:
        fresh += later.pop(pair, ())
    return not later
