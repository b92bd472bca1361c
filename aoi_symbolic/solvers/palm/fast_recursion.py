"""The fast recursion for the M/M/Imax/Imax* queue, which follows the messages forward.

Call a message new if it arrived after time 0. Let T[m, j] be the transform of the chance that no
new message has been delivered, that m new ones are in transit, and that at least j are in all:

    (s + λ + jμ) T[m, j] = λ (T[m-1, j-1] + full[m] - full[m-1])      for j < Imax,
    (s + Imax μ) full[m] = λ (T[m-1, Imax-1] - full[m-1])             with full[m] = T[m, Imax],

plus the values at time 0. Unlike the Palm solver, this never forms a pole that cancels later.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from ...algebra.rational_function import RationalFunction, total
from ...progress import track


def leaving_rates(imax: int, lam: RationalFunction, mu: RationalFunction) -> list[RationalFunction]:
    """The total rate out of each state. A full window admits no arrival."""
    return [*(lam + mu * n for n in range(imax)), mu * imax]


@dataclass(frozen=True, eq=False)
class WindowRecursion:
    imax: int
    lam: RationalFunction
    mu: RationalFunction

    @cached_property
    def _s(self) -> RationalFunction:
        return RationalFunction.variable(self.lam.ring)

    def _stay_at(self, s: RationalFunction | int) -> list[RationalFunction]:
        """1/(s + the rate of leaving), for each number of messages."""
        return [(rate + s) ** -1 for rate in leaving_rates(self.imax, self.lam, self.mu)]

    @cached_property
    def _shifted(self) -> RationalFunction:
        """What s is in the recursion, whose own variable is s + λ. That keeps its poles short."""
        return self._s - self.lam if self.lam.number() is None and not self.lam.powers else self._s

    def _in_s(self, function: RationalFunction) -> RationalFunction:
        """A result of the recursion in lowest terms, with s as its variable again."""
        return function.at(2 * self._s - self._shifted)

    @cached_property
    def _stay(self) -> list[RationalFunction]:
        return self._stay_at(self._shifted)

    @cached_property
    def _at_least(self) -> list[RationalFunction]:
        """The stationary chance of at least n messages."""
        tail = [RationalFunction.constant(self.lam.ring, 1)]
        for n in range(1, self.imax + 1):
            tail.append(tail[-1] * self.lam.factored() / (self.lam + self.mu * n))
        return tail

    @cached_property
    def _intensity(self) -> RationalFunction:
        return (total(self.lam.ring, self._at_least[1:]) * self.mu).factored()

    @cached_property
    def _admitted(self) -> list[RationalFunction]:
        """The chance of at least n messages, and of room for one more."""
        return [tail - self._at_least[-1] for tail in self._at_least[:-1]]

    def _undelivered(
        self,
        first: int,
        start: list[RationalFunction],
        leave: Callable[[RationalFunction, int, int], RationalFunction],
    ) -> RationalFunction:
        """The transform of the chance that no new message has been delivered.

        At time 0 there are `first` new messages, and at least k old ones with chance `start[k]`.
        `leave` solves the equation of T[m, j], given its right side, m and j.
        """
        lam = self.lam.factored()
        full = zero = RationalFunction.constant(lam.ring, 0)
        steps: list[RationalFunction] = []  # λ (full[m] - full[m-1]), from m = first on.
        undelivered = zero
        for old in track(range(self.imax - first, -1, -1), "deriving"):
            inflow = start[old]
            for new, step in enumerate(steps, first):
                state = leave(inflow + step, new, old + new)
                inflow = state * lam
                if not old:
                    undelivered += state
            previous, full = full, leave(inflow - full * lam, self.imax - old, self.imax)
            steps.append((full - previous) * lam)
        return undelivered + full

    def _leave(self, inflow: RationalFunction, new: int, in_all: int) -> RationalFunction:
        return inflow * self._stay[in_all]

    def _undelivered_moment(
        self, first: int, start: list[RationalFunction], order: int
    ) -> RationalFunction:
        """The coefficient of (-s)**order in `_undelivered`: one pass at s = 0 for each power."""
        stay = self._stay_at(0)
        lower: dict[tuple[int, int], RationalFunction] = {}

        def leave(
            inflow: RationalFunction, new: int, in_all: int, is_last: bool
        ) -> RationalFunction:
            state = (inflow + lower.pop((new, in_all), 0)) * stay[in_all]
            if not is_last:
                lower[new, in_all] = state
            return state

        for power in range(order + 1):
            found = self._undelivered(first, start, partial(leave, is_last=power == order))
            start = [RationalFunction.constant(self.lam.ring, 0)] * len(start)
        return found

    def scaled_moment(self, metric: str, order: int) -> RationalFunction:
        """E[X**order] / order! of one of the three ages, with no transform."""
        if metric == "age":
            if not order:
                return RationalFunction.constant(self.lam.ring, 1)
            return self._undelivered_moment(0, self._at_least, order - 1).reduced()
        flow = self._undelivered_moment(1, self._admitted, order) * self.lam * self.mu
        if metric == "peak_age":
            flow += self.scaled_moment("age", order - 1)
        return (flow / self._intensity).reduced()

    @cached_property
    def age(self) -> RationalFunction:
        return self._in_s(1 - self._shifted * self._undelivered(0, self._at_least, self._leave))

    @cached_property
    def delivery_age(self) -> RationalFunction:
        """An admitted message is delivered at rate μ for as long as no fresher one has been."""
        undelivered = self._undelivered(1, self._admitted, self._leave)
        return self._in_s(undelivered * self.lam * self.mu / self._intensity)

    @cached_property
    def peak_age(self) -> RationalFunction:
        return (self.delivery_age - self._s * self.age / self._intensity).reduced()

    @cached_property
    def interdelivery(self) -> RationalFunction:
        wait = self._stay[-1] * self.mu * self.imax
        terms = []
        for n in reversed(range(self.imax)):
            wait = (self.mu * n + self.lam * wait) * self._stay[n]
            terms.append(self._at_least[n + 1] * wait)
        return self._in_s(total(self.lam.ring, terms) * self.mu / self._intensity)
