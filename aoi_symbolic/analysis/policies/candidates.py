"""A policy's rules with their values. Its probabilities are set so that it meets the budgets."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...spec.shs.decision import Choice, Policy
from .budgets import TOLERANCE
from .capped import Dynamics
from .costs import Costs
from .evaluation import PolicyChain, Unusable, Values
from .mdp import Floats, Mask

_SIMPLE_DENOMINATOR, _MOST_ROUNDINGS, _MOST_UNKNOWNS = 10_000, 8, 12


class Candidate(NamedTuple):
    policy: Policy
    values: Values
    value: float
    """Its objective, on the model without caps."""
    error: float
    size: float
    """The sum of the sizes of the objective's terms."""


class Calibration:
    """The unknowns are the probabilities of all but the first action of each randomised choice."""

    def __init__(self, dynamics: Dynamics, costs: Costs, policy: Policy) -> None:
        self._chain, self._costs, self._policy = PolicyChain(dynamics, costs, policy), costs, policy
        self._choices = [choice for rule in policy.values() for _, choice in rule]
        self._guess = [float(p) for choice in self._choices for _, p in choice[1:]]

    def candidates(self, tight: Mask, digits: int) -> Iterator[Candidate]:
        """Those within the budgets, from the shortest probabilities on."""
        with suppress(Unusable):
            for numbers in dict.fromkeys(_roundings(self._solved(tight), digits)):
                choices = self._with(numbers)
                values = self._chain.values(choices)
                value, *excess = self._costs.rows(values.averages)
                if max(excess, default=0) <= TOLERANCE:
                    weights = np.abs(self._costs.weights[0])
                    size = weights @ np.abs(values.averages) + abs(self._costs.constants[0])
                    error = weights @ values.errors + 1e-15 * size
                    yield Candidate(self._as_policy(choices), values, value, error, size)

    def _solved(self, tight: Mask) -> list[float]:
        """Use up the `tight` budgets. Shorter rules and the uncapped ages change their use."""
        if not (tight.any() and 0 < len(self._guess) <= _MOST_UNKNOWNS):
            return self._guess

        def excess(numbers: Floats) -> Floats:
            values = self._chain.values(self._with([*map(Fraction, numbers)]))
            return self._costs.rows(values.averages)[1:][tight]

        if np.abs(excess(np.array(self._guess))).max() <= TOLERANCE / 100:
            return self._guess
        ends = {"ftol": 1e-15, "xtol": 1e-15, "gtol": None, "max_nfev": 12}
        return [*least_squares(excess, self._guess, bounds=(0, 1), method="dogbox", **ends).x]

    def _with(self, numbers: Sequence[Fraction]) -> list[Choice]:
        left, found = iter(numbers), []
        for (first, _), *others in self._choices:
            own = [(action, next(left)) for action, _ in others]
            whole = max(sum(p for _, p in own), Fraction(1))
            own = [(action, p / whole) for action, p in own]
            own.insert(0, (first, Fraction(1) - sum(p for _, p in own)))
            found.append(tuple(pair for pair in own if pair[1]))
        return found

    def _as_policy(self, choices: Sequence[Choice]) -> Policy:
        left = iter(choices)
        return {q: tuple((box, next(left)) for box, _ in rule) for q, rule in self._policy.items()}


def _roundings(numbers: Sequence[float], digits: int) -> Iterator[tuple[Fraction, ...]]:
    """Simple fractions if they are that, and then decimals of more and more digits."""
    exact = [*map(Fraction, numbers)]
    simple = tuple(number.limit_denominator(_SIMPLE_DENOMINATOR) for number in exact)
    if all(abs(a - b) < 1e-11 for a, b in zip(simple, exact, strict=True)):
        yield simple
    for count in (digits, min(digits + 2, 15), 15):
        units = [Fraction(10) ** (math.floor(math.log10(n or 1)) + 1 - count) for n in numbers]
        sides = (
            sorted((n // unit * unit, -(-n // unit) * unit), key=lambda side: abs(side - n))
            for n, unit in zip(exact, units, strict=True)
        )
        yield from islice(product(*sides), _MOST_ROUNDINGS)
