"""The long-run averages of a policy on the model without caps, with a bound on their rounding.

A policy reads each age only up to its greatest threshold, so its situations form a finite chain.
The mean of an age still follows from a linear system: each unit by which an age grows adds to the
cost once for each later slot in which it is observed, there or after copies.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...spec.shs.decision import Choice, Policy
from ...spec.shs.system import Ages
from .capped import CappedProcess, Dynamics
from .costs import LinearGoal, MeanAge
from .linear import AverageCost, SparseSystem, rounding_errors
from .mdp import Floats, Indices, Matrix, closed_class_labels, reachable


class Unusable(Exception):
    """A policy has several closed classes, or lets an age with a cost grow without bound."""


class Values(NamedTuple):
    averages: Floats
    errors: Floats
    """A bound on the error of each."""
    states: int
    """The number of situations that can be reached."""


class PolicyChain:
    """The situations under the boxes of a policy. Its choices may still change."""

    def __init__(self, dynamics: Dynamics, costs: LinearGoal, policy: Policy) -> None:
        wanted = dict.fromkeys(dynamics.system.ages, 0)
        for age, low, high in (i for rule in policy.values() for box, _ in rule for i in box):
            wanted[age] = max(wanted[age], (low or 0) if high is None else high + 1)
        self.process = CappedProcess(dynamics, dynamics.closed([*wanted.values()]))
        self._costs = costs
        self.cells = np.zeros(len(self.process.states), dtype=np.intp)
        """The number of each situation's box, counted through all states."""
        boxes = ((state, box) for state, rule in policy.items() for box, _ in rule)
        for number, (state, box) in enumerate(boxes):
            self.cells[self.process.inside(state, box)] = number

    def values(self, choices: Sequence[Choice]) -> Values:
        """With this choice for each box."""
        process, actions = self.process, self.process.dynamics.actions
        table = np.array([[float(dict(each).get(a, 0)) for a in actions] for each in choices])
        picks = table[self.cells]
        whole = process.mdp.chain(picks)
        reached = reachable(whole, np.array([process.start(0)]))
        labels = closed_class_labels(whole)
        # Its model file may start in any discrete state that recurs.
        recurring = np.unique(process.states[reached & (labels >= 0)])
        reached |= reachable(whole, np.array([*map(process.start, recurring)]))
        if np.ptp(labels[reached & (labels >= 0)]):
            raise Unusable
        visited = process.by_age(reached & (labels >= 0))
        chain, found = whole[visited][:, visited], []
        equations = AverageCost.of_one_class(chain)
        for average in self._costs.averages:
            if isinstance(average, MeanAge):
                earned, inherited = _Lifetimes(process, picks, visited).costs(average)
            else:
                earned, inherited = (process.earned(average) * picks).sum(axis=1)[visited], 0
            (gain,), bias = equations.solve(earned)
            residuals = np.abs(earned + chain @ bias - bias - gain)
            error = (residuals + rounding_errors(chain, earned, bias, bias)).max()
            found.append((gain, error + inherited))
        averages, errors = np.array(found).T
        return Values(averages, errors, int(reached.sum()))


class _Lifetimes:
    """A phase is a situation with a set of ages, whose minimum is observed now or later."""

    def __init__(self, process: CappedProcess, picks: Floats, visited: Indices) -> None:
        self._dynamics, self._states = process.dynamics, process.states[visited]
        places = np.full(len(picks), -1)
        places[visited] = np.arange(len(visited))
        pairs, targets, probabilities, transitions = process.edges
        weights, sources = probabilities * picks.ravel()[pairs], places[pairs // picks.shape[1]]
        kept = (weights > 0) & (sources >= 0)
        self._edges = sources[kept], places[targets[kept]], weights[kept], transitions[kept]

    def costs(self, mean: MeanAge) -> tuple[Floats, float]:
        """A cost for each situation whose average is this mean, and a bound on its error."""
        parts = [(weight, *self._of_a_term(ages)) for ages, weight in mean.as_minima.items()]
        earned = np.sum([weight * own for weight, own, _ in parts], axis=0)
        return earned, sum(abs(weight) * error for weight, _, error in parts)

    def _sets(self, term: Ages) -> dict[Ages, Mapping[int, Ages | None]]:
        """Each set that is traced, with the set before each transition; None after a reset."""
        found: dict[Ages, Mapping[int, Ages | None]] = {}
        pending, used = [term], np.unique(self._edges[3])
        for ages in pending:
            if ages not in found:
                found[ages] = {t: self._dynamics.transitions[t].sources(ages) for t in used}
                pending += filter(None, set(found[ages].values()))
        return found

    def _graph(self, sets: Mapping[Ages, Mapping[int, Ages | None]]) -> tuple[Matrix, Indices]:
        """The probabilities from each phase to those of the next slot, and the fresh phases."""
        sources, targets, weights, transitions = self._edges
        numbers, count, parts = {ages: n for n, ages in enumerate(sets)}, len(sets), []
        for number, before in enumerate(sets.values()):
            earlier = np.full(len(self._dynamics.transitions), -1)
            earlier[[*before]] = [numbers[ages] if ages else -1 for ages in before.values()]
            own = earlier[transitions]
            parts.append((sources * count + own, targets * count + number, weights, own < 0))
        rows, columns, entries, is_reset = map(np.concatenate, zip(*parts, strict=True))
        size = (len(self._states) * count,) * 2
        ends = rows[~is_reset], columns[~is_reset]
        return sparse.csr_array((entries[~is_reset], ends), size), np.unique(columns[is_reset])

    def _of_a_term(self, term: Ages) -> tuple[Floats, float]:
        sets = self._sets(term)
        (graph, fresh), listed = self._graph(sets), list(sets)
        observed = np.arange(len(self._states)) * len(sets)
        phases = np.flatnonzero(reachable(graph.T, observed))
        if not reachable(graph, fresh)[phases].all():
            raise Unusable
        situations, own = np.divmod(phases, len(sets))
        graph, now = graph[phases][:, phases], (own == 0).astype(float)
        system = SparseSystem(sparse.eye_array(len(phases)) - graph)
        slots = system.solve(now)
        residuals = np.abs(now + graph @ slots - slots) + rounding_errors(graph, now, slots, slots)
        errors = 2 * np.abs(system.solve(residuals))  # The inverse has no negative entry.
        kinds, places = np.unique(self._states[situations] * len(sets) + own, return_inverse=True)
        speed = self._dynamics.system.speed
        numbers = [speed(k // len(sets), listed[k % len(sets)]).number() or 0 for k in kinds]
        speeds = np.array(numbers, dtype=float)[places]
        earned, error = (np.bincount(situations, speeds * each) for each in (slots, errors))
        return earned.astype(float), float(error.max())
