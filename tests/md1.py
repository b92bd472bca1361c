"""The age in M/D/1: a form, a route and an entry of the catalogue, as docs/code.md describes them.

It shows that a new kind of model is one file. It is no part of the package: it has only the age,
and its sums are for moderate x.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from aoi_symbolic.algebra.precision import working_digits
from aoi_symbolic.algebra.ratio import Ratio
from aoi_symbolic.algebra.symbols import s
from aoi_symbolic.errors import AoiError
from aoi_symbolic.forms.form import Form
from aoi_symbolic.models.declaration import Design
from aoi_symbolic.models.registry import LAM, catalogued
from aoi_symbolic.parameters.domain import Condition
from aoi_symbolic.parameters.kinds import Rate
from aoi_symbolic.routes.route import Route, simulated_rate
from aoi_symbolic.simulators.log import Log, ticks, wait


@dataclass(frozen=True, eq=False)
class _Queue:
    """The form and the route hold the same two parameters."""

    lam: Ratio
    d: Ratio

    def substituted(self, change):
        return type(self)(change(self.lam), change(self.d))

    def to_data(self):
        return self.lam.to_data(), self.d.to_data()

    @classmethod
    def from_data(cls, ring, data):
        return cls(*(Ratio.from_data(ring, *value) for value in data))


class AgeForm(_Queue, Form):
    kind = "M/D/1"
    atom = sp.S.Zero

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


class FixedServiceRoute(_Queue, Route):
    kind = "M/D/1"

    def law_names(self, first):
        if first != "age":
            raise AoiError(f"md1 has no {first}; ask for the age.")
        return ["age"]

    def form(self, law):
        return AgeForm(self.lam, self.d)

    def simulate(self, messages, rng):
        lam, d = simulated_rate(self.lam), simulated_rate(self.d)
        log, birth, done = Log(), 0, 0
        for _ in range(messages):
            birth += wait(rng, lam)
            done = max(done, birth) + ticks(d)
            log.deliver(done, birth)
        return log


@catalogued(LAM, Rate("d"))
def md1(lam, d):
    """One server in order of arrival, with the fixed service time d."""
    stable = Condition(1 - lam * d, "lam*d must be below 1")
    return Design("the M/D/1 queue", FixedServiceRoute(lam, d), [stable])
