"""Three solvers that are no part of the package, written as docs/code.md describes."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from aoi_symbolic.algebra.precision import working_digits
from aoi_symbolic.algebra.rational_function import RationalFunction
from aoi_symbolic.algebra.symbols import s
from aoi_symbolic.distributions.base import Distribution
from aoi_symbolic.distributions.rational.distribution import RationalDistribution
from aoi_symbolic.solvers.base import Solver
from aoi_symbolic.spec.catalogue.declaration import Design
from aoi_symbolic.spec.queue import Queue
from aoi_symbolic.spec.shs.system import HybridSystem, ShsTransition
from aoi_symbolic.spec.time_distributions.bounded import Fixed


@dataclass(frozen=True, eq=False)
class FixedServiceAge(Distribution):
    """Its sums are for moderate x."""

    lam: RationalFunction
    d: RationalFunction

    atom = sp.S.Zero

    def substituted(self, change):
        return FixedServiceAge(change(self.lam), change(self.d))

    def transform(self, point):
        lam, d = self.lam.expr(), self.d.expr()
        top = (1 - lam * d) * point * sp.exp(-point * d)
        sojourn = top / (point - lam + lam * sp.exp(-point * d))
        return sojourn - top / (point + lam * sp.exp(-point * d - lam * d))

    def moment(self, order):
        series = sp.series(self.transform(s), s, 0, order + 1)
        return sp.factor((-1) ** order * sp.factorial(order) * series.coeff(s, order))

    def _tail(self, mp, x):
        """By the method of steps."""
        lam, d = (mp.convert(value.number()) for value in (self.lam, self.d))
        total, slow = 0, lam * mp.exp(-lam * d)
        for k in range(int(mp.floor(x / d))):
            w = x - (k + 1) * d
            total += ((-slow * w) ** k - (-lam * w) ** k * mp.exp(lam * w)) / mp.factorial(k)
        return 1 + (1 - lam * d) * total

    def value(self, curve, x, digits):
        if curve == "pdf":
            raise self.refusal("the density", "Ask for the cdf.")
        with working_digits(digits + 20 + int(abs(x) / self.d.number())) as mp:
            tail = self._tail(mp, mp.convert(x))
            return Decimal(mp.nstr(tail if curve == "ccdf" else 1 - tail, digits))

    def quantile(self, tail, digits):
        low, high = Fraction(0), self.d.number()
        while self.value("ccdf", high, digits + 5) > tail:
            low, high = high, 2 * high
        for _ in range(4 * digits):
            middle = (low + high) / 2
            is_above = self.value("ccdf", middle, digits + 5) > tail
            low, high = (middle, high) if is_above else (low, middle)
        with working_digits(digits) as mp:
            return Decimal(mp.nstr(mp.convert(high), digits))


class FixedServiceSolver(Solver):
    """A method of its own for the age of M/D/1, with a distribution of its own."""

    metrics = ("age",)

    @staticmethod
    def accepts(system):
        is_unbounded = isinstance(system, Queue) and system.rule == "drop" and not system.capacity
        return is_unbounded and system.is_poisson and isinstance(system.service, Fixed)

    def distribution(self, metric):
        return FixedServiceAge(*self.system.rates, self.system.service.mean)


class TwoStageSolver(Solver):
    """A new trigger: one transition that resets the age after two exponential stages."""

    metrics = ("age",)

    @staticmethod
    def accepts(system):
        return isinstance(system, HybridSystem) and system.triggers == {"two stages"}

    def distribution(self, metric):
        (rate,), s = self.system.rates, RationalFunction.variable(self.system.ring)
        return RationalDistribution(((1 - (rate / (s + rate)) ** 2) * rate / (2 * s)).reduced())


def two_stages(lam):
    """A sensor that needs two stages for each fresh update."""
    reset = ShsTransition(0, 0, lam, {0: frozenset()}, trigger="two stages")
    return Design("two stages", HybridSystem(lam.ring, ((0,),), ("monitor",), 0, (reset,)))


class FirstHoldingTimeSolver(Solver):
    """A new metric: the holding time in the first state of an SHS."""

    metrics = ("holding_time",)

    @staticmethod
    def accepts(system):
        return isinstance(system, HybridSystem)

    def distribution(self, metric):
        rate = self.system.total_rates[0]
        return RationalDistribution(rate / (rate + RationalFunction.variable(rate.ring)))
