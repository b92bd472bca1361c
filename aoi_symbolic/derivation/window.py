"""The fast recursion for the M/M/Imax/Imax* queue, which follows the messages forward.

Call a message new if it arrived after time 0. Let T[m, j] be the transform of the chance that no
new message has been delivered, that m new ones are under way, and that at least j are in all:

    (s + λ + jμ) T[m, j] = λ (T[m-1, j-1] + full[m] - full[m-1])      for j < Imax,
    (s + Imax μ) full[m] = λ (T[m-1, Imax-1] - full[m-1])             with full[m] = T[m, Imax],

plus the values at time 0. Unlike the Palm route, this never forms a pole that cancels later.
"""

from dataclasses import dataclass
from functools import cached_property

from ..algebra.ratio import Ratio, total
from ..progress import track


@dataclass(frozen=True, eq=False)
class WindowRecursion:
    imax: int
    lam: Ratio
    mu: Ratio

    @cached_property
    def _s(self) -> Ratio:
        return Ratio.variable(self.lam.ring)

    @cached_property
    def _stay(self) -> list[Ratio]:
        """1/(s + the rate of leaving), for each number of messages."""
        rates = [self.lam + self.mu * n for n in range(self.imax)]
        rates.append(self.mu * self.imax)
        return [(self._s + rate) ** -1 for rate in rates]

    @cached_property
    def _at_least(self) -> list[Ratio]:
        """The stationary chance of at least n messages."""
        tail = [Ratio.constant(self.lam.ring, 1)]
        for n in range(1, self.imax + 1):
            tail.append(tail[-1] * self.lam.factored() / (self.lam + self.mu * n))
        return tail

    @cached_property
    def _intensity(self) -> Ratio:
        return (total(self.lam.ring, self._at_least[1:]) * self.mu).factored()

    def _undelivered(self, first: int, start: list[Ratio]) -> Ratio:
        """The transform of the chance that no new message has been delivered.

        At time 0 there are `first` new messages, and at least k old ones with chance `start[k]`.
        """
        lam = self.lam.factored()
        full = zero = Ratio.constant(lam.ring, 0)
        steps: list[Ratio] = []  # λ (full[m] - full[m-1]), from m = first on.
        undelivered = zero
        for old in track(range(self.imax - first, -1, -1), "deriving"):
            inflow = start[old]
            for new, step in enumerate(steps, first):
                state = (inflow + step) * self._stay[old + new]
                inflow = state * lam
                if not old:
                    undelivered += state
            previous, full = full, (inflow - full * lam) * self._stay[-1]
            steps.append((full - previous) * lam)
        return undelivered + full

    @cached_property
    def age(self) -> Ratio:
        return (1 - self._s * self._undelivered(0, self._at_least)).reduced()

    @cached_property
    def delivery_age(self) -> Ratio:
        """An admitted message is delivered at rate μ for as long as no fresher one has been."""
        admitted = [tail - self._at_least[-1] for tail in self._at_least[:-1]]
        return (self._undelivered(1, admitted) * self.lam * self.mu / self._intensity).reduced()

    @cached_property
    def peak_age(self) -> Ratio:
        return (self.delivery_age - self._s * self.age / self._intensity).reduced()

    @cached_property
    def interdelivery(self) -> Ratio:
        wait = self._stay[-1] * self.mu * self.imax
        terms = []
        for n in reversed(range(self.imax)):
            wait = (self.mu * n + self.lam * wait) * self._stay[n]
            terms.append(self._at_least[n + 1] * wait)
        return (total(self.lam.ring, terms) * self.mu / self._intensity).reduced()
