"""The optimum of the capped process. It is a lower bound, because a cap never raises a cost."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import AoiError
from ...spec.shs.system import Ages
from .budgets import Infeasible, Mixture, optimal_mixture
from .capped import CappedProcess
from .mdp import Floats, Indices, Mask, Mdp, reachable


class Component(NamedTuple):
    """An end component. Every policy ends up in one."""

    situations: Indices
    mdp: Mdp


class Relaxation:
    def __init__(self, process: CappedProcess, costs: Floats, gap: float) -> None:
        """`costs` has the objective and each budget's excess. `gap` is the relative accuracy."""
        self.process, self._costs, self._gap = process, costs, gap
        graph = process.mdp.chain(process.mdp.allowed)
        seen = np.unique(process.states[reachable(graph, np.array([process.start(0)]))])
        self.reached = reachable(graph, np.array([*map(process.start, seen)]))
        labels, staying = process.mdp.end_components(self.reached)
        sets = (process.by_age(labels == label) for label in np.unique(labels[labels >= 0]))
        self._components = [Component(own, process.mdp.within(own, staying)) for own in sets]
        optima = self._optima(costs[0])
        self.bound = optima[0][1].bound
        for component, self.mixture in optima:
            self.situations = component.situations
            self.routes = process.mdp.towards(self.spread(np.ones(len(self.situations), bool)))
            """An action for each situation outside the component that leads into it."""
            if self.routes[process.start(0)] >= 0:
                return
        raise AoiError(
            "chance decides in which of several closed classes this model ends up, whatever the "
            "policy does, so its stationary distribution is not unique. Add a transition that "
            "joins them."
        )

    def _optima(self, objective: Floats) -> list[tuple[Component, Mixture]]:
        """For each component in which the budgets can be met, from the best one on."""
        found, failures = [], []
        for component in self._components:
            own = component.situations
            costs = np.concatenate([objective[None, own], self._costs[1:, own]])
            try:
                found.append((component, optimal_mixture(component.mdp, costs, self._gap)))
            except Infeasible as failure:
                failures.append(failure)
        if not found:
            raise min(failures, key=lambda failure: failure.excess)
        return sorted(found, key=lambda pair: pair[1].bound)

    def spread(self, values: Mask) -> Mask:
        """From the situations of the component to all."""
        found = np.zeros((len(self.process.states), *values.shape[1:]), dtype=bool)
        found[self.situations] = values
        return found

    def tight_budgets(self) -> Mask:
        """Those that the optimum uses in full."""
        return np.tensordot(self._costs[1:, self.situations], self.mixture.shares, 2) > -1e-9

    @cached_property
    def _stationary(self) -> Floats:
        return np.asarray(self.mixture.shares.sum(axis=1))

    def ccdf(self, ages: Ages) -> Floats:
        """The probability that the minimum of these ages is at least 0, 1, ... up to its cap."""
        cap = min(self.process.caps[age] for age in ages)
        masses = np.bincount(self.process.least(ages)[self.situations], self._stationary, cap + 1)
        return np.cumsum(masses[::-1], dtype=float)[::-1]

    def most_refreshes(self) -> dict[int, float]:
        """How often at most a policy within the budgets can refresh each age that any refreshes.

        An age is refreshed when it is set to 0 or to an age that is refreshed, or has the speed 0.
        """
        dynamics, frequencies = self.process.dynamics, dict[int, float]()
        ages = sorted({age for live in dynamics.live for age in live})
        pending = list(ages)
        for age in pending:
            events = [
                each.sources(frozenset([age])) is None
                or not frequencies.keys().isdisjoint(each.resets.get(age, frozenset()) - {age})
                or not dynamics.speeds[each.target, age]
                for each in dynamics.transitions
            ]
            if frequency := self._most(self.process.per_pair(events)):
                if age not in frequencies:  # Its copies now count too.
                    pending += [other for other in ages if age in dynamics.sources[other] - {other}]
                frequencies[age] = frequency
        return frequencies

    def _most(self, chances: Floats) -> float:
        if not (scale := chances.max()):
            return 0
        optima = self._optima(-chances / scale)
        happens = any(chances[c.situations][mixture.used].any() for c, mixture in optima)
        most = -optima[0][1].bound
        return float(most * scale) if happens or most > 1e-13 else 0
