"""The route of Rizk and Le Boudec for the M/M/Imax/Imax* queue, step by step.

docs/method.md lists where it departs from their printed formulas.
"""

from dataclasses import dataclass
from functools import cached_property

from .. import limits
from ..algebra.ratio import Ratio, total
from ..progress import track
from .chain import stationary_law
from .marked import Move, time_to_next_marked_jump, times_to_marked_jumps


@dataclass(frozen=True, eq=False)
class PalmInversion:
    imax: int
    lam: Ratio
    mu: Ratio

    @cached_property
    def rates(self) -> dict[tuple[int, int], Ratio]:
        """Q. The state is the number of messages under way that are not yet obsolete."""
        arrivals = {(n, n + 1): self.lam for n in range(self.imax)}
        return arrivals | {(n, j): self.mu for n in range(self.imax + 1) for j in range(n)}

    @cached_property
    def stationary(self) -> list[Ratio]:
        """p."""
        moves = [(i, j, rate) for (i, j), rate in self.rates.items()]
        return [p.factored() for p in stationary_law(self.lam.ring, self.imax + 1, moves)]

    @cached_property
    def intensity(self) -> Ratio:
        """λ̂, the rate of informative deliveries."""
        flows = (self.stationary[i] * rate for (i, j), rate in self.rates.items() if j < i)
        return total(self.lam.ring, flows).factored()

    @cached_property
    def reversed_rates(self) -> dict[tuple[int, int], Ratio]:
        """Q′."""
        p = self.stationary
        return {(j, i): p[i] * rate / p[j] for (i, j), rate in self.rates.items()}

    def jump_probability(self, before: int, after: int) -> Ratio:
        """p°: the chance that an informative delivery takes the state from `before` to `after`."""
        return self.stationary[before] * self.rates[before, after] / self.intensity

    def _downward_marked(self, rates: dict[tuple[int, int], Ratio]) -> list[list[Move]]:
        moves: list[list[Move]] = [[] for _ in range(self.imax + 1)]
        for (i, j), rate in rates.items():
            moves[i].append(Move(j, rate, marked=j < i))
        return moves

    @cached_property
    def forward(self) -> list[Ratio]:
        """f̃: from each state, the transform of the time to the next informative delivery."""
        return time_to_next_marked_jump(self.lam.ring, self._downward_marked(self.rates))

    @cached_property
    def backward(self) -> list[list[Ratio]]:
        """`backward[n][n′]` is f[n′, n + 1], the transform of the delivered message's age.

        It has n fresher ones behind it, so it came with the (n + 1)th arrival back in time.
        """
        limits.check("palm", self.imax, f"the Palm route for imax = {self.imax}")
        times = times_to_marked_jumps(self.lam.ring, self._downward_marked(self.reversed_rates))
        return [next(times) for _ in track(range(self.imax), "Palm route")]

    @cached_property
    def delivered(self) -> list[Ratio]:
        """A[n]: the transform of the delivery age, on the deliveries that leave n messages."""
        return [
            total(
                self.lam.ring,
                (self.jump_probability(i, n) * times[i] for i in range(n + 1, self.imax + 1)),
            ).reduced()
            for n, times in enumerate(self.backward)
        ]

    def transform(self, law: str) -> Ratio:
        """One of the four laws, by Palm inversion on transforms."""
        ring = self.lam.ring
        parts = zip(self.delivered, self.forward, strict=False)
        if law == "delivery_age":
            terms = self.delivered
        elif law == "peak_age":
            terms = [a * f for a, f in parts]
        elif law == "interdelivery":
            terms = [a.at(0) * f for a, f in parts]
        else:
            terms = [a * (1 - f) * self.intensity / Ratio.variable(ring) for a, f in parts]
        return total(ring, terms).reduced()
