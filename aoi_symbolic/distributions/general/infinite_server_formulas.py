"""M/G/∞, in which each update has a server of its own.

Its distributions are integrals, not transforms.

F is the cdf of a delay and f its density. H is the integral of F from 0, and R = exp(-lam*H) is
the tail of the age. The rate of informative deliveries is lam*Z, with Z the integral of f*R.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import factorial

import sympy as sp

from ...algebra.constants import power
from ...algebra.formulas.formula import Formula
from ...algebra.formulas.term_order import Variables
from ...algebra.quadrature import Integral
from ...algebra.symbols import fresh
from ...spec.queue import Queue
from .distribution import GeneralDistribution


@dataclass(frozen=True, eq=False)
class InfiniteServerFormulas(GeneralDistribution[Queue]):
    """`InfiniteServerDistribution` adds the values."""

    @cached_property
    def _lam(self) -> sp.Expr:
        assert self.system.arrival is not None
        return (1 / self.system.arrival.mean).expr()

    def _variable(self, name: str, *around: sp.Expr) -> sp.Symbol:
        return fresh(name, *self.system.ring.parameters, *around, positive=True)

    def _f(self, y: sp.Expr) -> sp.Expr:
        return self.system.service.partial_moment(-1, y)

    def _cdf(self, y: sp.Expr) -> sp.Expr:
        return self.system.service.partial_moment(0, y)

    def _r(self, y: sp.Expr) -> sp.Expr:
        return sp.exp(sp.Mul(-1, self._lam, self.system.service.partial_moment(1, y)))

    @cached_property
    def _delay_ends(self) -> list[sp.Expr]:
        """The ends of a uniform delay. Other delays have none."""
        return self.system.service.ends

    def _over_all(self, integrand: sp.Expr, y: sp.Symbol) -> sp.Expr:
        """The integral from 0 on, with a term for each interval of a uniform delay."""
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

    # With exponential delays the integrals are incomplete gamma functions.

    def _integral_moment(self, order: int) -> sp.Expr:
        y = self._variable("y")
        weights = {
            "age": order * y ** (order - 1),
            "delivery_age": y**order * self._f(y),
            "peak_age": self._lam * y**order * self._cdf(y) ** 2,
            "interdelivery": factorial(order) * self.system.service.partial_moment(order - 1, y),
        }
        if (self.metric, order) == ("interdelivery", 1):
            return 1 / (self._lam * self._z)
        total = self._over_all(weights[self.metric] * self._r(y), y)
        return total if self.metric == "age" else total / self._z

    @cached_property
    def _mu_and_rho(self) -> tuple[sp.Expr, sp.Expr]:
        mean = self.system.service.mean.expr()
        return sp.factor(1 / mean), sp.factor(self._lam * mean)

    def moment(self, order: int) -> sp.Expr:
        is_in_gammas = self.system.service.is_exponential and self.metric in (
            "age",
            "interdelivery",
        )
        if order == 1 and is_in_gammas:
            mu, rho = self._mu_and_rho
            scale = sp.exp(rho) * power(rho, -rho)
            if self.metric == "age":
                return scale * _lower(rho, rho) / mu
            return 1 / (mu * scale * _lower(rho + 1, rho))
        return self._integral_moment(order) if order else sp.S.One

    def variance(self) -> sp.Expr:
        return self.moment(2) - self.moment(1) ** 2

    def transform(self, point: sp.Expr) -> sp.Expr:
        y, u = (self._variable(name, point) for name in "yu")
        if point in (0, sp.oo):
            return sp.S(1 if point == 0 else 0)
        if self.metric == "age" and self.system.service.is_exponential:
            mu, rho = self._mu_and_rho
            order = rho + point / mu
            return 1 - point * sp.exp(rho) * power(rho, -order) * _lower(order, rho) / mu
        if point.is_number and not point.is_real:
            raise self.refusal("the transform at a complex point", "Give a real one.")
        if (
            self.metric == "interdelivery"
        ):  # Its density is an integral too, so the two are swapped.
            weight = self.system.service.discounted_cdf(point, y)
            return self._lam * self._over_all(weight * self._cdf(y) * self._r(y), y) / self._z
        front, density = self._density(y, u).as_independent(y, as_Add=False)
        return front * self._over_all(sp.exp(-point * y) * density, y)

    def _density(self, at: sp.Expr, u: sp.Symbol) -> sp.Expr:
        lam, cdf, r = self._lam, self._cdf, self._r
        if self.metric == "age":
            return lam * cdf(at) * r(at)
        if self.metric == "interdelivery":
            return lam * Integral(self._f(u) * cdf(u + at) * r(u + at), (u, 0, sp.oo)) / self._z
        return (
            (self._f(at) if self.metric == "delivery_age" else lam * cdf(at) ** 2) * r(at) / self._z
        )

    def _tail(self, at: sp.Expr, u: sp.Symbol) -> sp.Expr:
        if self.metric == "age":
            return self._r(at)
        if self.metric == "interdelivery":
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
        return (densities if curve == "pdf" else tails)[self.metric] / whole

    def closed_form(self, curve: str, point: sp.Expr) -> Formula:
        is_bounded = self._delay_ends and self.metric == "delivery_age"
        if is_bounded and (point - self._delay_ends[1]).is_nonnegative:
            return Formula(sp.S(1 if curve == "cdf" else 0))
        if self.system.service.is_exponential and self.metric != "age":
            formula = self._with_exponential_delays(curve, point)
        else:
            u = self._variable("u", point)
            formula = self._density(point, u) if curve == "pdf" else self._tail(point, u)
        formula = 1 - formula if curve == "cdf" else formula
        has_no_integral = self.metric == "age" or (
            curve == "pdf" and self.metric != "interdelivery"
        )
        if self._delay_ends and has_no_integral and point.is_Symbol:
            formula = _in_pieces(formula, point, self._delay_ends)
        return Formula(formula, Variables(point if point.is_Symbol else None))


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
