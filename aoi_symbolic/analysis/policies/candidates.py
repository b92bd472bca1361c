"""A policy's rules with their values. Its probabilities are set so that it meets the budgets."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...spec.shs.boxes import joined
from ...spec.shs.decision import Choice, Policy
from .budgets import TOLERANCE
from .capped import Dynamics
from .costs import LinearGoal
from .evaluation import PolicyChain, Unusable, Values
from .linear import EPSILON
from .mdp import Floats, Mask

_SIMPLE_DENOMINATOR, _MOST_ROUNDINGS, _MOST_UNKNOWNS = 10_000, 8, 12


class Candidate(NamedTuple):
    policy: Policy
    values: Values
    value: float
    """Its objective, on the model without caps."""
    error: float
    resolution: float
    """An objective within this of 0 cannot be told from 0, which has no significant digits."""

    @property
    def is_zero(self) -> bool:
        return abs(self.value) + self.error <= self.resolution


class Calibration:
    """The unknowns are the probabilities of all but the first action of each randomised choice."""

    def __init__(self, dynamics: Dynamics, costs: LinearGoal, policy: Policy) -> None:
        self._chain, self._costs, self._policy = PolicyChain(dynamics, costs, policy), costs, policy
        self._choices = [choice for rule in policy.values() for _, choice in rule]
        self._guess = [float(p) for choice in self._choices for _, p in choice[1:]]

    def priced(self, prices: Floats) -> Candidate | None:
        """Before any calibration, with the excess of each budget at its price in the objective."""
        try:
            found = self._candidate(self._choices)
        except Unusable:
            return None
        return found._replace(value=self._costs.rows(found.values.averages) @ [1, *prices])

    def candidates(self, tight: Mask, digits: int) -> Iterator[Candidate]:
        """Those within the budgets, from the shortest probabilities on.

        Decimals keep clear of the budgets. Only where nothing does may rounding exceed one.
        """
        with suppress(Unusable):
            numbers = [*map(Fraction, self._solved(self._guess, tight, 0))]
            simple = [number.limit_denominator(_SIMPLE_DENOMINATOR) for number in numbers]
            if all(abs(a - b) < 1e-11 for a, b in zip(simple, numbers, strict=True)):
                yield from self._if_within(simple, TOLERANCE)
            if not numbers:
                return
            inside = self._solved([*map(float, numbers)], tight, 10.0 ** -(digits + 2))
            for rounded in dict.fromkeys(_roundings(inside, (digits, digits + 2, digits + 4))):
                yield from self._if_within(rounded, 0)
            yield from self._if_within(next(_roundings([*map(float, numbers)], [15])), TOLERANCE)

    def _if_within(self, numbers: Sequence[Fraction], tolerance: float) -> Iterator[Candidate]:
        found, costs = self._candidate(self._with(numbers)), self._costs
        errors = np.abs(costs.weights[1:]) @ found.values.errors
        if (costs.rows(found.values.averages)[1:] <= (tolerance or -errors)).all():
            yield found

    def _candidate(self, choices: Sequence[Choice]) -> Candidate:
        values, costs = self._chain.values(choices), self._costs
        weights = np.abs(costs.weights[0])
        size = weights @ np.abs(values.averages) + abs(costs.constants[0])
        error, resolution = weights @ values.errors + EPSILON * size, 1e-12 * max(size, *weights)
        value = costs.rows(values.averages)[0]
        return Candidate(self._as_policy(choices), values, value, error, resolution)

    def _solved(self, guess: list[float], tight: Mask, margin: float) -> list[float]:
        """Use up the `tight` budgets. Shorter rules and the uncapped ages change their use."""
        if not (tight.any() and 0 < len(guess) <= _MOST_UNKNOWNS):
            return guess

        def excess(numbers: Floats) -> Floats:
            values = self._chain.values(self._with([*map(Fraction, numbers)]))
            return self._costs.rows(values.averages)[1:][tight] + margin

        if np.abs(excess(np.array(guess))).max() <= TOLERANCE / 100:
            return guess
        ends = {"ftol": 1e-15, "xtol": 1e-15, "gtol": None, "max_nfev": 12}
        with np.errstate(all="ignore"):  # It divides by the gradient, which is 0 at a solution.
            return [*least_squares(excess, guess, bounds=(0, 1), method="dogbox", **ends).x]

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
        """A choice that is no longer randomised may join its neighbour."""
        left = iter(choices)
        rules = {q: [(box, next(left)) for box, _ in rule] for q, rule in self._policy.items()}
        return {state: tuple(joined(rule)) for state, rule in rules.items()}


def _roundings(numbers: Sequence[float], counts: Sequence[int]) -> Iterator[tuple[Fraction, ...]]:
    """Decimals with so many digits on either side of each number, the nearest first."""
    for count in counts:
        units = [Fraction(10) ** (math.floor(math.log10(n or 1)) + 1 - count) for n in numbers]
        sides = (
            sorted((n // unit * unit, -(-n // unit) * unit), key=lambda side: abs(side - n))
            for n, unit in zip(map(Fraction, numbers), units, strict=True)
        )
        yield from islice(product(*sides), _MOST_ROUNDINGS)
