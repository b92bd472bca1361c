"""M/G/∞, in which each update has a server of its own. Its laws are integrals, not transforms.

F is the cdf of a delay and f its density. H is the integral of F from 0, and R = exp(-lam*H) is
the tail of the age. The rate of informative deliveries is lam*Z, with Z the integral of f*R.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from math import factorial
from typing import Any

import sympy as sp

from ...algebra.closures import Function, closure
from ...algebra.constants import power
from ...algebra.evaluation import value_and_size, value_at
from ...algebra.precision import Context, working_digits
from ...algebra.quadrature import Integral, integral
from ...algebra.symbols import fresh, x
from ...printing.layout import Layout
from ...printing.numbers import to_digits
from ...printing.order import Variables
from ..form import Counter, SecondDensity
from .form import GeneralForm


@dataclass(frozen=True, eq=False)
class UnlimitedForm(GeneralForm):
    kind = "M/G/inf"

    @cached_property
    def _lam(self) -> sp.Expr:
        assert self.queue.arrival is not None
        return (1 / self.queue.arrival.mean).expr()

    def _variable(self, name: str, *around: sp.Expr) -> sp.Symbol:
        return fresh(name, *self.queue.ring.parameters, *around, positive=True)

    def _f(self, y: sp.Expr) -> sp.Expr:
        return self.queue.service.partial_moment(-1, y)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return self.queue.service.partial_moment(0, y)

    def _r(self, y: sp.Expr) -> sp.Expr:
        return sp.exp(sp.Mul(-1, self._lam, self.queue.service.partial_moment(1, y)))

    @cached_property
    def _delay_ends(self) -> list[sp.Expr]:
        """Those of a uniform delay. Other delays have none."""
        return [t for t, _ in self.queue.service.delays(sp.S.Zero)]

    def _over_all(self, integrand: sp.Expr, y: sp.Symbol) -> sp.Expr:
        """The integral from 0 on, with a term for each stretch of a uniform delay."""
        ends, terms = self._delay_ends, []
        for place, (low, high) in enumerate(pairwise([sp.S.Zero, *ends, sp.oo])):
            piece = _past(integrand, y, ends, place)
            if low == high or piece == 0:
                continue
            if high != sp.oo and piece.is_polynomial(y):
                primitive = sp.Poly(piece, y).integrate().as_expr()
                terms.append(primitive.subs(y, high) - primitive.subs(y, low))
            else:
                terms.append(Integral(piece, (y, low, high)))
        return sp.Add(*terms)

    @cached_property
    def _z(self) -> sp.Expr:
        y = self._variable("y")
        return self._over_all(self._f(y) * self._r(y), y)

    # Formulas. With exponential delays the integrals are incomplete gamma functions.

    def _integral_moment(self, order: int) -> sp.Expr:
        y = self._variable("y")
        weights = {
            "age": order * y ** (order - 1),
            "delivery_age": y**order * self._f(y),
            "peak_age": self._lam * y**order * self._cdf(y) ** 2,
            "interdelivery": factorial(order) * self.queue.service.partial_moment(order - 1, y),
        }
        if (self.law, order) == ("interdelivery", 1):
            return 1 / (self._lam * self._z)
        total = self._over_all(weights[self.law] * self._r(y), y)
        return total if self.law == "age" else total / self._z

    @cached_property
    def _mu_and_rho(self) -> tuple[sp.Expr, sp.Expr]:
        mean = self.queue.service.mean.expr()
        return sp.factor(1 / mean), sp.factor(self._lam * mean)

    def moment(self, order: int) -> sp.Expr:
        is_in_gammas = self.queue.service.is_exponential and self.law in ("age", "interdelivery")
        if order == 1 and is_in_gammas:
            mu, rho = self._mu_and_rho
            scale = sp.exp(rho) * power(rho, -rho)
            if self.law == "age":
                return scale * _lower(rho, rho) / mu
            return 1 / (mu * scale * _lower(rho + 1, rho))
        return self._integral_moment(order) if order else sp.S.One

    def variance(self) -> sp.Expr:
        return self.moment(2) - self.moment(1) ** 2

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

    def transform(self, point: sp.Expr) -> sp.Expr:
        y, u = (self._variable(name, point) for name in "yu")
        if point in (0, sp.oo):
            return sp.S(1 if point == 0 else 0)
        if self.law == "age" and self.queue.service.is_exponential:
            mu, rho = self._mu_and_rho
            order = rho + point / mu
            return 1 - point * sp.exp(rho) * power(rho, -order) * _lower(order, rho) / mu
        if point.is_number and not point.is_real:
            raise self.refusal("the transform at a complex point", "Give a real one.")
        if self.law == "interdelivery":  # Its density is an integral too, so the two are swapped.
            weight = self.queue.service.discounted_cdf(point, y)
            return self._lam * self._over_all(weight * self._cdf(y) * self._r(y), y) / self._z
        front, density = self._density(y, u).as_independent(y, as_Add=False)
        return front * self._over_all(sp.exp(-point * y) * density, y)

    def _density(self, at: sp.Expr, u: sp.Symbol) -> sp.Expr:
        lam, cdf, r = self._lam, self._cdf, self._r
        if self.law == "age":
            return lam * cdf(at) * r(at)
        if self.law == "interdelivery":
            return lam * Integral(self._f(u) * cdf(u + at) * r(u + at), (u, 0, sp.oo)) / self._z
        return (self._f(at) if self.law == "delivery_age" else lam * cdf(at) ** 2) * r(at) / self._z

    def _tail(self, at: sp.Expr, u: sp.Symbol) -> sp.Expr:
        if self.law == "age":
            return self._r(at)
        if self.law == "interdelivery":
            return Integral(self._f(u) * self._r(u + at), (u, 0, sp.oo)) / self._z
        return Integral(self._density(u, u) * self._z, (u, at, sp.oo)) / self._z

    def _with_exponential_delays(self, curve: str, at: sp.Expr) -> sp.Expr:
        mu, rho = self._mu_and_rho
        fall = sp.exp(sp.Mul(-1, mu, at))
        u, weight = rho * fall, power(rho, rho) * sp.exp(-self._lam * at - rho * fall)
        whole, part = _lower(rho + 1, rho), _lower(rho + 1, u)
        tails = {
            "delivery_age": part,
            "peak_age": part + rho * (1 - fall) * weight,
            "interdelivery": part / fall,
        }
        densities = {
            "delivery_age": mu * u * weight,
            "peak_age": self._lam * rho * (1 - fall) ** 2 * weight,
            "interdelivery": self._lam * weight - mu * part / fall,
        }
        return (densities if curve == "pdf" else tails)[self.law] / whole

    def closed_form(self, curve: str, point: sp.Expr) -> Layout:
        is_bounded = self._delay_ends and self.law == "delivery_age"
        if is_bounded and (point - self._delay_ends[1]).is_nonnegative:
            return Layout(sp.S(1 if curve == "cdf" else 0))
        if self.queue.service.is_exponential and self.law != "age":
            formula = self._with_exponential_delays(curve, point)
        else:
            u = self._variable("u", point)
            formula = self._density(point, u) if curve == "pdf" else self._tail(point, u)
        formula = 1 - formula if curve == "cdf" else formula
        has_no_integral = self.law == "age" or (curve == "pdf" and self.law != "interdelivery")
        if self._delay_ends and has_no_integral and point.is_Symbol:
            formula = _in_pieces(formula, point, self._delay_ends)
        return Layout(formula, Variables(point if point.is_Symbol else None))

    def second_density(self, digits: int) -> SecondDensity | None:
        point = Fraction(to_digits(self.scale, 2))
        return SecondDensity("quadrature", point, self.value("pdf", point, digits))

    # Values.

    @cached_property
    def _ends(self) -> list[Fraction]:
        return [Fraction(t.p, t.q) for t in self._delay_ends]

    @property
    def support(self) -> tuple[Fraction, Fraction | None]:
        if not self._ends or self.law == "interdelivery":
            return Fraction(), None
        return self._ends[0], self._ends[1] if self.law == "delivery_age" else None

    def kinks(self, end: Fraction) -> list[Fraction]:
        own = self._ends
        if own and self.law == "interdelivery":
            own = [own[1] - own[0]]
        return [t for t in own if 0 < t <= end]

    def decay(self, context: Context) -> Any:
        rate = self._lam + (self.queue.service.decay if self.law == "delivery_age" else 0)
        return context.inf if rate == sp.oo else value_at(context, rate, {})

    @cached_property
    def _functions(self) -> Callable[[Context, int], list[Function]]:
        """It gives f, F and H in mpmath, and keeps them for each precision."""

        @cache
        def at_precision(context: Context, bits: int) -> list[Function]:
            formulas = (self.queue.service.partial_moment(order, x) for order in (-1, 0, 1))
            return [closure(formula, x, context) for formula in formulas]

        return at_precision

    @cached_property
    def _z_value(self) -> Callable[[Context, int], Any]:
        """It gives Z to so many digits, and keeps it."""

        @cache
        def at_digits(context: Context, digits: int) -> Any:
            with context.workdps(digits + 2):
                return value_at(context, self._z, {})

        return at_digits

    def number(self, context: Context, curve: str, x: Fraction, digits: int) -> Any:
        if not x:
            return self._density_at_zero(context, digits)
        mean = self.queue.service.mean.number() or Fraction(1)
        sizes = (x / mean, Fraction(self._lam.p, self._lam.q) * mean)
        apart = sum(abs(n.numerator.bit_length() - n.denominator.bit_length()) for n in sizes)
        phases = self.queue.service.phases
        # Near 0, and far out, the terms of F and of H cancel by a power of these sizes.
        guard = 15 + (2 + len(phases.moves) if phases else 2) * apart // 3
        z = 1 if self.law == "age" else self._z_value(context, digits)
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
        """The curve, times Z unless the law is the age."""
        f, cdf, h = self._functions(context, context.prec)
        lam, ends = value_at(context, self._lam, {}), [*map(context.convert, self._ends)]

        def r(y: Any) -> Any:
            return context.exp(-lam * h(y))

        def density(y: Any) -> Any:
            return (f(y) if self.law == "delivery_age" else lam * cdf(y) ** 2) * r(y)

        def after(u: Any) -> Any:
            """For the interdelivery time: what follows an update with the delay u."""
            y = u + at
            if curve == "cdf":
                return -f(u) * r(u) * context.expm1(lam * (h(u) - h(y)))
            return f(u) * r(y) * (lam * cdf(y) if curve == "pdf" else 1)

        if self.law == "age":
            if curve == "cdf":
                return -context.expm1(-lam * h(at))
            return r(at) * (lam * cdf(at) if curve == "pdf" else 1)
        if self.law == "interdelivery":
            limits = [*ends, max(ends[0], ends[1] - at)] if ends else [context.zero, context.inf]
            return integral(context, after, limits, digits)
        if curve == "pdf":
            return density(at)
        low, high = (context.zero, at) if curve == "cdf" else (at, context.inf)
        return integral(context, density, [low, high, *(t for t in ends if low < t < high)], digits)

    def _density_at_zero(self, context: Context, digits: int) -> Any:
        if self.law in ("age", "peak_age"):
            return context.zero
        if self.law == "interdelivery":
            with context.workdps(2 * digits + 30):
                weighted = self._weighted(context, "pdf", context.zero, digits)
                return weighted / self._z_value(context, digits)
        first = self._f(x).subs(x, 0)
        with context.extradps(digits + 30):
            return context.inf if first.has(sp.zoo) else value_at(context, first / self._z, {})


def _lower(shape: sp.Expr, end: sp.Expr) -> sp.Expr:
    return sp.lowergamma(shape, end, evaluate=False)


def _past(formula: sp.Expr, point: sp.Symbol, ends: list[sp.Expr], count: int) -> sp.Expr:
    """Without steps and max, for a point that is past so many `ends`, and before the others."""
    parts: dict[sp.Expr, sp.Expr] = {}
    for place, end in enumerate(ends):
        has_begun = place < count
        if step := sp.Heaviside(point - end, 1).atoms(sp.Heaviside):
            parts[step.pop()] = sp.S.One if has_begun else sp.S.Zero
        if ramp := sp.Max(point - end, 0).atoms(sp.Max):
            parts[ramp.pop()] = point - end if has_begun else sp.S.Zero
    if not formula.has(*parts):
        return formula
    terms = map(sp.Mul.make_args, sp.Add.make_args(formula.xreplace(parts)))
    piece = sp.Add(*(sp.Mul(*map(_factored, factors)) for factors in terms))
    if (width := ends[1] - ends[0]).is_Add:  # Factoring writes b - a as -(a - b).
        stand_in = sp.Dummy()
        piece = piece.xreplace({-width: -stand_in}).xreplace({stand_in: width})
    return piece


def _factored(factor: sp.Expr) -> sp.Expr:
    if factor.func == sp.exp:
        return sp.exp(sp.factor(factor.args[0]))
    return factor if factor.has(sp.exp) else sp.factor(factor)


def _in_pieces(formula: sp.Expr, point: sp.Symbol, ends: list[sp.Expr]) -> sp.Expr:
    """Before, between and after the ends of a uniform delay."""
    pieces = []
    for place, where in enumerate([*(point < end for end in ends), sp.true]):
        if where != sp.false:
            pieces.append((_past(formula, point, ends, place), where))
    return sp.Piecewise(*pieces, evaluate=False)
