"""The values of the distributions of M/G/∞, by quadrature.

`infinite_server_formulas.py` explains the letters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import sympy as sp

from ...algebra.closures import Function, closure
from ...algebra.evaluation import value_and_size, value_at
from ...algebra.formulas.digits import to_digits
from ...algebra.precision import Context, working_digits
from ...algebra.quadrature import integral
from ...algebra.symbols import x
from ..abilities import Counter, SecondDensity
from .infinite_server_formulas import InfiniteServerFormulas


@dataclass(frozen=True, eq=False)
class InfiniteServerDistribution(InfiniteServerFormulas):
    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal | None:
        """An integral checks its own digits, so it need not be done twice."""
        if kind not in ("moment", "variance", "std") or not argument:
            return None
        exact = self._integral_moment(int(argument))
        if kind != "moment":
            exact = self._integral_moment(2) - exact**2
        for spare in (3, 12, 40):
            with working_digits(digits + spare) as context:
                value, size = value_and_size(context, exact, {})
                if size < value * 10 ** (spare - 1):
                    result = context.sqrt(value) if kind == "std" else value
                    return Decimal(context.nstr(result, digits))
        return None

    def second_density(self, digits: int) -> SecondDensity | None:
        point = Fraction(to_digits(self.scale, 2))
        return SecondDensity("quadrature", point, self.value("pdf", point, digits))

    @cached_property
    def _ends(self) -> list[Fraction]:
        return [Fraction(t.p, t.q) for t in self._delay_ends]

    @property
    def support(self) -> tuple[Fraction, Fraction | None]:
        if not self._ends or self.metric == "interdelivery":
            return Fraction(), None
        return self._ends[0], self._ends[1] if self.metric == "delivery_age" else None

    def kinks(self, end: Fraction) -> list[Fraction]:
        own = self._ends
        if own and self.metric == "interdelivery":
            own = [own[1] - own[0]]
        return [t for t in own if 0 < t <= end]

    def decay(self, context: Context) -> Any:
        rate = self._lam + (self.system.service.decay if self.metric == "delivery_age" else 0)
        return context.inf if rate == sp.oo else value_at(context, rate, {})

    @cached_property
    def _functions(self) -> Callable[[Context, int], list[Function]]:
        """It gives f, F and H in mpmath, and keeps them for each precision."""

        @cache
        def at_precision(context: Context, bits: int) -> list[Function]:
            formulas = (self.system.service.partial_moment(order, x) for order in (-1, 0, 1))
            return [closure(formula, x, context) for formula in formulas]

        return at_precision

    @cached_property
    def _z_value(self) -> Callable[[Context, int], Any]:
        """A function that gives Z to so many digits, and remembers it."""

        @cache
        def at_digits(context: Context, digits: int) -> Any:
            with context.workdps(digits + 2):
                return value_at(context, self._z, {})

        return at_digits

    def number(self, context: Context, curve: str, x: Fraction, digits: int) -> Any:
        if not x:
            return self._density_at_zero(context, digits)
        mean = self.system.service.mean.number() or Fraction(1)
        sizes = (x / mean, Fraction(self._lam.p, self._lam.q) * mean)
        apart = sum(abs(n.numerator.bit_length() - n.denominator.bit_length()) for n in sizes)
        phases = self.system.service.phases
        # Near 0, and far out, the terms of F and of H cancel by a power of these sizes.
        guard = 15 + (2 + len(phases.moves) if phases else 2) * apart // 3
        z = 1 if self.metric == "age" else self._z_value(context, digits)
        with context.workdps(16 * ((digits + guard) // 16 + 1)):
            return self._weighted(context, curve, context.convert(x), digits) / z

    def mixed_poisson(self, rate: Fraction) -> Counter:
        """For the age. It holds more than n events if the next one comes before it ends."""

        @cache
        def count(curve: str, n: int, digits: int) -> Decimal:
            def weighted(t: Any) -> Any:
                mean = context.convert(rate) * t
                chance = context.exp(n * context.log(mean) - mean - context.loggamma(n + 1))
                own = self._weighted(context, "pdf" if curve == "pmf" else curve, t, digits)
                return own * chance * (1 if curve == "pmf" else context.convert(rate))

            with working_digits(2 * digits + 40) as context:
                ends = [context.zero, *map(context.convert, self._ends), context.inf]
                value = integral(context, weighted, ends, digits + 2)
                return Decimal(context.nstr(value, digits + 2))

        return count

    def _weighted(self, context: Context, curve: str, at: Any, digits: int) -> Any:
        """The curve, times Z unless the distribution is the age."""
        f, cdf, h = self._functions(context, context.prec)
        lam, ends = value_at(context, self._lam, {}), [*map(context.convert, self._ends)]

        def r(y: Any) -> Any:
            return context.exp(-lam * h(y))

        def density(y: Any) -> Any:
            return (f(y) if self.metric == "delivery_age" else lam * cdf(y) ** 2) * r(y)

        def after(u: Any) -> Any:
            """For the interdelivery time: what follows an update with the delay u."""
            y = u + at
            if curve == "cdf":
                return -f(u) * r(u) * context.expm1(lam * (h(u) - h(y)))
            return f(u) * r(y) * (lam * cdf(y) if curve == "pdf" else 1)

        if self.metric == "age":
            if curve == "cdf":
                return -context.expm1(-lam * h(at))
            return r(at) * (lam * cdf(at) if curve == "pdf" else 1)
        if self.metric == "interdelivery":
            limits = [*ends, max(ends[0], ends[1] - at)] if ends else [context.zero, context.inf]
            return integral(context, after, limits, digits)
        if curve == "pdf":
            return density(at)
        low, high = (context.zero, at) if curve == "cdf" else (at, context.inf)
        return integral(context, density, [low, high, *(t for t in ends if low < t < high)], digits)

    def _density_at_zero(self, context: Context, digits: int) -> Any:
        if self.metric in ("age", "peak_age"):
            return context.zero
        if self.metric == "interdelivery":
            with context.workdps(2 * digits + 30):
                weighted = self._weighted(context, "pdf", context.zero, digits)
                return weighted / self._z_value(context, digits)
        first = self._f(x).subs(x, 0)
        with context.extradps(digits + 30):
            return context.inf if first.has(sp.zoo) else value_at(context, first / self._z, {})
