"""The underlying CTMC. Its state is the number of messages in transit that are not obsolete.

A message arrives at rate λ while n < Imax. Each of the n is delivered at rate μ and makes the older
ones obsolete, so Q[n, n + 1] = λ and Q[n, j] = μ for each j < n.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ...algebra.rational_function import RationalFunction, total
from ..shs.stationary import stationary_distribution

Generator: TypeAlias = Mapping[tuple[int, int], RationalFunction]
"""The transition rates of a CTMC, without the diagonal."""


@dataclass(frozen=True, eq=False)
class MessageChain:
    imax: int
    lam: RationalFunction
    mu: RationalFunction

    @cached_property
    def rates(self) -> Generator:
        """The transition rates, Q in the paper."""
        arrivals = {(n, n + 1): self.lam for n in range(self.imax)}
        return arrivals | {(n, j): self.mu for n in range(self.imax + 1) for j in range(n)}

    @cached_property
    def stationary(self) -> list[RationalFunction]:
        """The stationary distribution, p in the paper."""
        moves = [(i, j, rate) for (i, j), rate in self.rates.items()]
        return [p.factored() for p in stationary_distribution(self.lam.ring, self.imax + 1, moves)]

    @cached_property
    def intensity(self) -> RationalFunction:
        """The rate of informative deliveries, λ̂ in the paper."""
        flows = (self.stationary[i] * rate for (i, j), rate in self.rates.items() if j < i)
        return total(self.lam.ring, flows).factored()

    @cached_property
    def reversed_rates(self) -> Generator:
        """The rates of the time-reversed chain: Q′[j, i] = p[i] Q[i, j] / p[j]."""
        p = self.stationary
        return {(j, i): p[i] * rate / p[j] for (i, j), rate in self.rates.items()}

    def jump_probability(self, before: int, after: int) -> RationalFunction:
        """The Palm probability p° that an informative delivery leads from `before` to `after`."""
        return self.stationary[before] * self.rates[before, after] / self.intensity
