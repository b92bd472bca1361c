"""Policy iteration for the least average cost of a process in which each state can reach each."""

from typing import NamedTuple

import numpy as np

from .linear import AverageCost, rounding_errors
from .mdp import Floats, Indices, Mdp, closed_class_labels, reachable

_DISCOUNT = 1e-7
"""A poor policy may leave a set of states so rarely that its bias is out of reach of doubles. A
first round with this small discount gets past such policies."""
_MOST_STEPS = 300


class Optimum(NamedTuple):
    policy: Indices
    """It has one closed class."""
    bound: float
    """No policy has a lower average cost."""
    regrets: Floats
    """By how much each action is worse than that of the policy; 0 if that is negligible."""


def optimal_policy(mdp: Mdp, costs: Floats, gap: float, start: Indices | None) -> Optimum:
    """For any h, each policy's average cost is at least the least value of c + P h - h.

    So the bound holds however inexact the bias h is that the iteration ends with. It ends
    once no action is better by a tenth of the relative `gap`, or by more than rounding explains.
    """
    if start is None:
        soon = costs + mdp.expected(np.where(mdp.allowed, costs, np.inf).min(axis=1))
        start = np.where(mdp.allowed, soon, np.inf).argmin(axis=1)
    policy, bound = start, -np.inf
    for discount, enough in ((_DISCOUNT, 1e-4), (0, gap / 10)):
        for _ in range(_MOST_STEPS):
            current, recurrent = (policy, 0) if discount else with_one_class(mdp, costs, policy)
            pairs = mdp.pairs(current)
            equations = AverageCost.of_one_class((1 - discount) * mdp.moves[pairs], recurrent)
            (gain,), bias = equations.solve(costs.ravel()[pairs])
            ahead = costs + (1 - discount) * mdp.expected(bias) - bias[:, None]
            ahead = np.where(mdp.allowed, ahead, np.inf)
            own = np.repeat(bias, costs.shape[1])
            errors = rounding_errors(mdp.moves, costs.ravel(), bias, own).reshape(costs.shape)
            if not discount:
                bound = max(bound, float((ahead - errors).min()))
            noise = 16 * (errors.max(axis=1) + np.abs(ahead.ravel()[pairs] - gain).max())
            regrets = ahead - ahead.min(axis=1, keepdims=True)
            regrets[regrets <= np.maximum(noise, enough * abs(gain))[:, None]] = 0
            is_kept = regrets.ravel()[pairs] == 0
            policy = np.where(is_kept, current, ahead.argmin(axis=1))
            if is_kept.all():
                break
    return Optimum(current, bound, regrets)


def with_one_class(mdp: Mdp, costs: Floats, policy: Indices) -> tuple[Indices, int]:
    """Keep the cheapest closed class, and lead all states there. One of its states comes too."""
    pairs = mdp.pairs(policy)
    chain = mdp.moves[pairs]
    labels = closed_class_labels(chain)
    states = np.flatnonzero(labels >= 0)
    if not labels.max():
        return policy, int(states[0])
    _, firsts = np.unique(labels[states], return_index=True)
    equations = AverageCost(chain[states][:, states], labels[states], firsts)
    gains, _ = equations.solve(costs.ravel()[pairs[states]])
    kept = int(states[firsts[gains.argmin()]])
    gets_there = reachable(chain.T, np.array([kept]))
    return np.where(gets_there, policy, mdp.towards(gets_there)), kept
