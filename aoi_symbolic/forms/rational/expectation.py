"""E[phi(X)] for a law with a rational transform."""

from collections.abc import Callable
from math import factorial

import sympy as sp

from ...algebra import polynomials
from ...algebra.exponential_sum import ExponentialSum, Piece
from ...algebra.ratio import Ratio
from ...algebra.signs import sign, stability
from ...algebra.symbols import s, x
from ...errors import AoiError, quoted

_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)


def expectation(
    phi: sp.Expr, transform: Ratio, atom: sp.Expr, density: Callable[[], ExponentialSum]
) -> sp.Expr:
    """From the transform for polynomials times exponentials, and by integration otherwise."""
    pieces = _exponential_pieces(phi)
    if pieces is None:
        at_zero = atom * phi.subs(x, 0) if atom != 0 else 0
        return _finite(at_zero + _integral(phi, density(), transform), phi)
    lst = transform.expr()
    value = sp.Add(*(c * (-1) ** n * lst.diff(s, n).subs(s, -a) for c, n, a in pieces))
    converges = sp.And(*(_decays_faster(transform, sp.re(a), phi) for _, _, a in pieces))
    if value.has(sp.I) and not phi.has(sp.I):
        value = sp.re(value)
    return sp.Piecewise((sp.factor(value), converges))


def _exponential_pieces(phi: sp.Expr) -> list[Piece] | None:
    """phi as a sum of c * x**n * exp(a*x), if it is one."""
    pieces = []
    for term in sp.Add.make_args(sp.expand(phi.rewrite(_WAVES, sp.exp))):
        c, rest = term.as_independent(x, as_Add=False)
        n, a = 0, sp.S.Zero
        for part in sp.Mul.make_args(rest):
            base, exponent = part.as_base_exp()
            if base == x and exponent.is_Integer and exponent > 0:
                n += int(exponent)
            elif not (base.has(x) or (exponent / x).has(x)):
                a += exponent / x * sp.log(base)
            elif part != 1:
                return None
        pieces.append(Piece(c, n, a))
    return pieces


def _decays_faster(transform: Ratio, growth: sp.Expr, phi: sp.Expr) -> sp.Basic:
    """The condition that each pole lies to the left of -growth. Raises if it surely fails."""
    if growth.is_nonpositive:
        return sp.true
    old, shift = transform.ring, sp.Dummy()
    ring = polynomials.Ring([*old.parameters, shift])
    variable, *parameters, offset = (Ratio(ring, generator) for generator in ring.generators)
    conditions = []
    for factor in transform.poles():
        moved = Ratio(old, factor.poly).compose([variable - offset, *parameters])
        for entry in stability(ring, moved.numerator()):
            top, bottom = (
                ring.expr(p).subs(shift, growth) for p in (entry.numerator(), entry.denominator())
            )
            conditions.append(sp.true if sign(entry) == 1 else sp.factor(top * bottom) > 0)
    if sp.And(*conditions) == sp.false:
        raise _diverges(phi)
    return sp.And(*conditions)


def _integral(phi: sp.Expr, density: ExponentialSum, transform: Ratio) -> sp.Expr:
    pieces = density.pieces()
    if pieces is None:
        raise _no_closed_form(phi)
    c, power = phi.as_coeff_exponent(x)
    if not c.has(x) and power.is_Rational:
        # Near 0 the terms may each diverge while their sum does not: add their finite parts.
        excess = transform.pole_count() - polynomials.degree(transform.numerator())
        if power + max(excess, 1) <= 0:
            raise _diverges(phi)
        return c * sp.Add(*(b * _finite_part(n + power, -a) for b, n, a in pieces))
    growth, spare = _growth(phi), sp.Dummy(positive=True)
    converges = _decays_faster(transform, growth, phi)
    # One integral serves every term: each power of x is one more derivative by the decay.
    in_pieces = phi.rewrite(sp.Min, sp.Max, sp.Heaviside, sp.Abs, sp.Piecewise)
    integrand = sp.powsimp(sp.expand(in_pieces * sp.exp(-(growth + spare) * x)))
    damped = _finite(sp.integrate(integrand, (x, 0, sp.oo)), phi)
    terms = (b * (-1) ** n * damped.diff(spare, n).subs(spare, -a - growth) for b, n, a in pieces)
    return sp.Piecewise((sp.Add(*terms), converges))


def _growth(phi: sp.Expr) -> sp.Expr:
    """The rate at which phi grows exponentially, or 0 if it does not."""
    powers = phi.rewrite(sp.sinh, sp.cosh, sp.exp).atoms(sp.exp, sp.Pow)
    if phi.has(sp.Piecewise, sp.Min, sp.Heaviside) or not any(p.exp.has(x) for p in powers):
        return sp.S.Zero
    try:
        rate = sp.limit(sp.log(sp.Abs(phi)) / x, x, sp.oo)
    except (NotImplementedError, ValueError, sp.PoleError):
        raise _no_closed_form(phi) from None
    if rate == sp.oo:
        raise _diverges(phi)
    if rate.has(sp.Limit, sp.AccumBounds, sp.nan):
        raise _no_closed_form(phi)
    return sp.S.Zero if rate.is_extended_nonpositive else rate


def _finite_part(power: sp.Expr, decay: sp.Expr) -> sp.Expr:
    """Hadamard's finite part of the integral of x**power * exp(-decay*x) over x > 0."""
    if power.is_Integer and power < 0:
        m = -int(power) - 1
        return (-decay) ** m / factorial(m) * (sp.digamma(m + 1) - sp.log(decay))
    return sp.gamma(power + 1) / decay ** (power + 1)


def _finite(value: sp.Expr, phi: sp.Expr) -> sp.Expr:
    if value.has(sp.Integral, sp.polar_lift, sp.principal_branch):
        raise _no_closed_form(phi)
    if any(
        value.xreplace(dict.fromkeys(value.atoms(sp.Function), 1)).has(bad) for bad in _INFINITE
    ):
        raise _diverges(phi)
    return value


_INFINITE = (sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds)


def _diverges(phi: sp.Expr) -> AoiError:
    return AoiError(f"the expectation of {quoted(phi)} diverges for this law.")


def _no_closed_form(phi: sp.Expr) -> AoiError:
    return AoiError(
        f"the expectation of {quoted(phi)} diverges, or has no closed form that SymPy finds. "
        "If it converges, integrate it against law.numeric().pdf."
    )
