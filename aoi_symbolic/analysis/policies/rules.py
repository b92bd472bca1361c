"""From the optimum of the capped process to short rules, which may read the ages less far."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np

from ...algebra.graphs import explore
from ...spec.shs.boxes import partition
from ...spec.shs.decision import NO_ACTION, Choice, Policy, Rule
from .capped import Caps, Dynamics
from .mdp import Mask
from .relaxation import Relaxation

_NEGLIGIBLE = 1e-14
"""A pair with a smaller share is not worth a randomised choice."""


def policies(
    relaxation: Relaxation, readings: Sequence[Sequence[int]]
) -> Iterator[tuple[Policy, bool]]:
    """A policy for each way to stop reading the ages, and whether that has cut off any rules.

    Rules that are short in full, as thresholds are, come first.
    """
    caps, dynamics, seen = relaxation.process.caps, relaxation.process.dynamics, []
    for is_free in (True, False):
        finder = _RuleFinder(relaxation, is_free)
        listed, policy_at = [*map(finder.reading_caps, readings)], cache(finder.policy)
        if max(map(len, dynamics.live)) <= 2:
            longest = max(map(len, policy_at(caps).values()))
            listed = [caps, *listed] if longest <= len(dynamics.actions) + 2 else listed
        for own in dict.fromkeys(listed):
            if (policy := policy_at(own)) not in seen:
                seen.append(policy)
                yield policy, own != caps


class _RuleFinder:
    def __init__(self, relaxation: Relaxation, is_free: bool) -> None:
        """If it `is_free`, any action of a tie will do, and any where the policy never comes.

        That gives shorter rules, but these may have several closed classes.
        """
        process, mixture = relaxation.process, relaxation.mixture
        self._process, actions = process, process.dynamics.actions
        self._choices: list[Choice] = [((action, Fraction(1)),) for action in actions]
        allowed = _open_actions(relaxation, is_free)
        self._options = allowed.astype(object) @ (1 << np.arange(len(actions)).astype(object))
        """The choices that each situation may get, as the bits of an integer."""
        self._wider = self._options.copy()
        """The same, with the randomised choices open to unvisited situations of their states."""
        self._needed = np.zeros(len(process.caps), dtype=np.intp)
        """The caps that keep each randomised situation apart from the others."""
        is_unvisited = ~relaxation.spread(mixture.used).any(axis=1) & is_free
        for place in np.flatnonzero((mixture.shares > _NEGLIGIBLE).sum(axis=1) > 1):
            shares, situation = mixture.shares[place], relaxation.situations[place]
            is_near = is_unvisited & (process.states == process.states[situation])
            is_near &= process.mdp.allowed[:, shares > _NEGLIGIBLE].all(axis=1)
            self._wider[is_near] += 1 << len(self._choices)
            self._options[situation] = self._wider[situation] = 1 << len(self._choices)
            own = {a: Fraction(x) for a, x in zip(actions, shares, strict=True) if x > _NEGLIGIBLE}
            likeliest_first = sorted(own, key=own.__getitem__, reverse=True)
            self._choices.append(tuple((a, own[a] / sum(own.values())) for a in likeliest_first))
            self._needed = np.maximum(self._needed, process.readings[:, situation] + 1)

    def reading_caps(self, wanted: Sequence[int]) -> Caps:
        dynamics = self._process.dynamics
        least = np.max([wanted, [*self._needed], dynamics.least_caps, dynamics.floors], axis=0)
        return tuple(map(int, np.minimum(least, self._process.caps)))

    def policy(self, caps: Caps) -> Policy:
        """Above these caps, it does what is best at them."""
        rules: dict[int, Rule] = {}

        def moves(state: int) -> Iterator[tuple[None, int]]:
            rules[state] = self._rule(state, caps)
            return _successors(self._process.dynamics, state, rules[state])

        explore([0], moves)
        return dict(sorted(rules.items()))

    def _rule(self, state: int, caps: Caps) -> Rule:
        process, situations = self._process, self._process.situations(state)
        ages = process.dynamics.live[state]
        readings = process.readings[:, situations]
        situations = situations[(readings <= np.array(caps)[:, None]).all(axis=0)]
        own, wider, rules = self._options[situations], self._wider[situations], []
        orders = (ages, ages[::-1]) if len(ages) == 2 else (ages,)
        for order, options in product(orders, [own] if (own == wider).all() else [own, wider]):
            points = map(tuple, process.readings[order][:, situations].T.tolist())
            names = [process.dynamics.system.ages[age] for age in order]
            boxes = partition(dict(zip(points, options, strict=True)), names)
            rules.append(tuple((box, self._choices[label]) for box, label in boxes))
        return min(rules, key=lambda rule: (sum(len(choice) > 1 for _, choice in rule), len(rule)))


def _open_actions(relaxation: Relaxation, is_free: bool) -> Mask:
    """The actions that a rule may pick in each situation."""
    process, mixture = relaxation.process, relaxation.mixture
    one_of = np.eye(process.mdp.allowed.shape[1], dtype=bool)
    own = mixture.optimum.regrets == 0 if is_free else one_of[mixture.optimum.policy]
    if not is_free or mixture.has_budgets:  # An action of a tie may use a budget differently.
        likeliest = one_of[np.where(mixture.used, mixture.shares, -1).argmax(axis=1)]
        own = np.where(mixture.used.any(axis=1, keepdims=True), likeliest, own)
    is_routed = relaxation.reached & (relaxation.routes >= 0)
    if is_free:
        is_routed &= ~np.isin(process.states, process.states[relaxation.situations])
    found = np.where(is_routed[:, None], one_of[relaxation.routes], process.mdp.allowed)
    found[relaxation.situations] = own
    return found


def _successors(dynamics: Dynamics, state: int, rule: Rule) -> Iterator[tuple[None, int]]:
    """Also those with the probability 0, which other values of the parameters make positive."""
    decision = dynamics.system.decision
    assert decision is not None
    picked = {NO_ACTION, *(action for _, choice in rule for action, _ in choice)}
    for place in dynamics.system.places_leaving[state]:
        if decision.rows[place].action in picked and decision.rows[place].probability != 0:
            yield None, dynamics.transitions[place].target
