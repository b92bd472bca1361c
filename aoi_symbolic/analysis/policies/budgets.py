"""The least average cost under budgets, by column generation (Dantzig and Wolfe).

The long-run shares of the pairs of a state and an action form a polytope, whose vertices are the
deterministic policies. A small linear program mixes the policies found so far. Its multipliers put
a price on each budget, and policy iteration finds the best policy at those prices.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from .iteration import Optimum, optimal_policy
from .linear import AverageCost
from .mdp import Floats, Indices, Mask, Mdp, closed_class_labels, distances, reachable

TOLERANCE = 1e-12
"""By how much, relative to its limit, rounding may let a policy exceed a budget."""
_MAGNIFIED = 1e3
"""HiGHS has an absolute tolerance of 1e-10 at best, so the rows are scaled up."""
_MOST_COLUMNS, _MOST_CROSSINGS = 300, 80
_RARELY = 1e-3
"""The weight of a policy that joins two others, where a change between those has a cost."""


class Column(NamedTuple):
    """A policy with one closed class, in the long run."""

    policy: Indices
    used: Mask
    """The pairs in its closed class. Their shares may be too small to tell from 0."""
    shares: Floats
    values: Floats
    """The objective, and the excess of each budget."""


_Mix = list[tuple[Column, float]]


class Mixture(NamedTuple):
    bound: float
    """No policy that meets the budgets has a lower objective."""
    optimum: Optimum
    """That at the last prices. It has actions for the states that the mixture never visits."""
    prices: Floats
    used: Mask
    shares: Floats
    is_attained: bool = True
    """False if the bound needs policies whose closed classes lie apart."""

    @property
    def has_budgets(self) -> bool:
        return bool(len(self.prices))


class Infeasible(Exception):
    """No policy meets the budgets."""

    def __init__(self, excess: float) -> None:
        self.excess = excess
        """Each policy exceeds one of them by at least this much."""


def _column(mdp: Mdp, costs: Floats, policy: Indices, picks: Floats, start: int | None) -> Column:
    """`picks` has the probability of each action. The class is one that the `start` leads to."""
    chain = mdp.chain(picks)
    labels = closed_class_labels(chain)
    own = labels.max() if start is None else labels[reachable(chain, np.array([start]))].max()
    states, stationary = np.flatnonzero(labels == own), np.zeros(len(labels))
    stationary[states] = AverageCost.of_one_class(chain[states][:, states]).stationary(len(states))
    shares = picks * (stationary / stationary.sum())[:, None]
    used = (picks > 0) & (labels == own)[:, None]
    return Column(policy, used, shares, np.tensordot(costs, shares, 2))


def _deterministic(mdp: Mdp, costs: Floats, policy: Indices, start: int | None = None) -> Column:
    return _column(mdp, costs, policy, np.eye(costs.shape[2])[policy], start)


def _program(
    objective: Floats, upper: Floats, slack: float = 0, free: int = 0
) -> tuple[Floats, Floats]:
    """The best weights with `upper @ weights <= slack`, and the price of each of those rows.

    The weights add up to 1, but for the last `free` unknowns, which may be any number.
    """
    is_a_weight = np.arange(len(objective)) < len(objective) - free
    rows = np.array([objective, *upper])
    sizes = np.maximum(np.abs(rows).max(axis=1), TOLERANCE)
    rows *= (_MAGNIFIED / sizes)[:, None]
    options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    found = linprog(
        rows[0],
        rows[1:],
        slack * _MAGNIFIED / sizes[1:],
        [is_a_weight.astype(float)],
        [1],
        bounds=[(0 if each else None, None) for each in is_a_weight],
        method="highs-ds",
        options={"presolve": False, **options},
    )
    if not found.success:
        raise ArithmeticError(found.message)
    return found.x, np.maximum(-found.ineqlin.marginals, 0) * sizes[0] / sizes[1:]


class _Generation:
    def __init__(self, mdp: Mdp, costs: Floats, gap: float) -> None:
        self.mdp, self.costs, self.gap, self.columns = mdp, costs, gap, list[Column]()

    @property
    def values(self) -> Floats:
        return np.array([column.values for column in self.columns]).T

    def add_best(self, prices: Floats) -> tuple[Optimum, bool]:
        """The optimum at a price for each row of the costs, and whether its column is new."""
        start = self.columns[-1].policy if self.columns else None
        optimum = optimal_policy(self.mdp, np.tensordot(prices, self.costs, 1), self.gap, start)
        column = _deterministic(self.mdp, self.costs, optimum.policy)
        is_new = not any(np.array_equal(column.used, each.used) for each in self.columns)
        self.columns += [column] if is_new else []
        return optimum, is_new and len(self.columns) < _MOST_COLUMNS

    def meet_the_budgets(self) -> float:
        """Add columns until a mixture meets them, and return the excess that rounding leaves."""
        is_new, proven = True, -np.inf
        while True:
            excess = self.values[1:]
            upper = np.column_stack([excess, -np.ones(len(excess))])
            weights, prices = _program(np.eye(upper.shape[1])[-1], upper, free=1)
            least = float((excess @ weights[:-1]).max())
            if least <= 0 or not is_new or least - proven <= TOLERANCE * max(least, 0.1):
                break
            optimum, is_new = self.add_best(np.array([0, *prices / prices.sum()]))
            proven = max(proven, optimum.bound)
        if proven > TOLERANCE:
            raise Infeasible(proven)
        return max(least, 0)


def optimal_mixture(mdp: Mdp, costs: Floats, gap: float) -> Mixture:
    """`costs` has the objective and each budget's excess for each pair. `gap` is relative."""
    generation, prices = _Generation(mdp, costs, gap), np.zeros(len(costs) - 1)
    optimum, is_new = generation.add_best(np.array([1, *prices]))
    best, first = (optimum.bound, optimum, prices), generation.columns[0]
    if (first.values[1:] <= TOLERANCE).all():
        return Mixture(*best, first.used, first.shares)
    slack = generation.meet_the_budgets()
    while True:
        objective, excess = generation.values[0], generation.values[1:]
        weights, prices = _program(objective, excess, slack)
        value = objective @ weights
        if not is_new or value - best[0] <= gap * abs(value):
            break
        optimum, is_new = generation.add_best(np.array([1, *prices]))
        best = max(best, (optimum.bound, optimum, prices), key=lambda each: each[0])
    mix = [(c, w) for c, w in zip(generation.columns, weights, strict=True) if w > TOLERANCE]
    is_attained = True
    if not _is_connected(mdp, mix):
        picks = _bridged(mdp, _used(mix), best[1].regrets <= gap * abs(value))
        evenly = picks / np.maximum(picks.sum(axis=1, keepdims=True), 1)
        start = int(picks.any(axis=1).argmax())
        bridge = _column(mdp, costs, best[1].policy, evenly, start)
        is_attained = bridge.values @ [1, *best[2]] - best[0] <= 2 * gap * abs(value)
        mix = _exchanged(mix, bridge, 0.5 if is_attained else _RARELY)
    else:
        mix = _less_randomised(mdp, costs, mix)
    shares = np.sum([weight * column.shares for column, weight in mix], axis=0)
    return Mixture(*best, _used(mix), shares, is_attained)


def _used(mix: _Mix) -> Mask:
    return np.asarray(np.any([column.used for column, _ in mix], axis=0))


def _is_connected(mdp: Mdp, mix: _Mix) -> bool:
    """True if one stationary policy has the shares of the mixture."""
    used = _used(mix)
    return not np.ptp(closed_class_labels(mdp.chain(used))[used.any(axis=1)])


def _exchanged(mix: _Mix, new: Column, part: float = 1) -> _Mix:
    """A mixture that uses the budgets as before. `new` gets this part of its greatest weight."""
    weights = np.array([weight for _, weight in mix])
    old = np.array([[1, *column.values[1:]] for column, _ in mix]).T
    is_tight = old @ weights > -1e-9
    step = np.linalg.lstsq(old[is_tight], np.array([1, *new.values[1:]])[is_tight])[0]
    amount = part * (weights[step > 0] / step[step > 0]).min(initial=1)
    pairs = zip((column for column, _ in mix), weights - amount * step, strict=True)
    return [(column, w) for column, w in (*pairs, (new, amount)) if w > TOLERANCE]


def _less_randomised(mdp: Mdp, costs: Floats, mix: _Mix) -> _Mix:
    """An optimum needs to randomise in no more states than there are budgets.

    All pairs of the mixture are optimal at its prices, and so is a policy that takes half of the
    disputed states from each of two others. Exchanging it for one of the others halves the dispute.
    """
    draws = np.random.default_rng(0)
    for _ in range(_MOST_CROSSINGS):
        used = _used(mix)
        disputed = np.flatnonzero(used.sum(axis=1) > 1)
        if used[disputed].sum() - len(disputed) < len(mix):
            break
        first, second = (mix[place][0] for place in draws.permutation(len(mix))[:2])
        policy = np.where(used.any(axis=1), used.argmax(axis=1), first.policy)
        for column in (second, first):
            policy = np.where(column.used.any(axis=1), column.policy, policy)
        own = np.flatnonzero(second.used.any(axis=1) & (policy != second.policy))
        if len(own) < 2:
            continue
        half = draws.permutation(own)[: len(own) // 2]
        policy[half] = second.policy[half]
        exchanged = _exchanged(mix, _deterministic(mdp, costs, policy, int(half[0])))
        mix = exchanged if _is_connected(mdp, exchanged) else mix
    return mix


def _bridged(mdp: Mdp, used: Mask, is_free: Mask) -> Mask:
    """These pairs, and a few more that join their closed classes. Free ones come first."""
    picks, one_of = used.copy(), np.eye(used.shape[1], dtype=bool)
    while True:
        labels = closed_class_labels(mdp.chain(picks))
        source = labels == labels[used.any(axis=1)].max()
        if not (goal := used.any(axis=1) & ~source).any():
            return picks
        routes = Mdp(mdp.moves, is_free | picks).towards(goal)
        routes = routes if routes[source].max() >= 0 else mdp.towards(goal)
        way = one_of[routes] & (routes >= 0)[:, None]
        steps = distances(mdp.chain(way).T, np.flatnonzero(goal))
        door = np.where(source, steps, np.inf).argmin()
        way[picks.any(axis=1)] = False
        way[door, routes[door]] = True
        picks |= way & reachable(mdp.chain(way), np.array([door]))[:, None]
