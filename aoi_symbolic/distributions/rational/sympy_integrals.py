"""Integrals against a density that only SymPy can do. Its answer is checked before it is used."""

from collections.abc import Iterator
from itertools import islice

import sympy as sp
from sympy.core.assumptions import check_assumptions

from ...algebra.gamma_integrals import NoGammaForm
from ...algebra.intervals import Interval
from ...algebra.symbols import name_of
from ...algebra.symbols import positive_x as x
from ...spec.parameters.domain import Domain
from ...spec.parameters.examples import random_values
from .distribution import RationalDistribution
from .quadrature import agrees_with_quadrature

_CHECKS, _ATTEMPTS = 2, 40
_FOR_OTHER_SYMBOLS = ("7/5", "2/7", "3", "2", "1/30", "-7/5", "-3")


def growth_of(piece: sp.Expr) -> sp.Expr:
    """The rate at which a function grows exponentially: 0 if it does not, oo if faster."""
    powers = piece.rewrite(sp.sinh, sp.cosh, sp.exp).atoms(sp.exp, sp.Pow)
    if not any(power.exp.has(x) for power in powers):
        return sp.S.Zero
    try:
        rate = sp.limit(sp.log(sp.Abs(piece)) / x, x, sp.oo)
    except Exception:  # SymPy's heuristics give up with errors of many kinds.
        raise NoGammaForm from None
    if rate.has(sp.Limit, sp.AccumBounds, sp.nan):
        raise NoGammaForm
    return sp.S.Zero if rate.is_extended_nonpositive else rate


def checked_integral(
    interval: Interval,
    growth: sp.Expr,
    converges: sp.Basic,
    distribution: RationalDistribution,
    domain: Domain,
) -> sp.Expr:
    """The integral of the piece against the density, at values that make `converges` true."""
    spare = sp.Dummy(positive=True)
    integrand = sp.powsimp(sp.expand(interval.piece * sp.exp(-(growth + spare) * x), denom=False))
    try:
        damped = sp.integrate(integrand, (x, interval.low, interval.high))
    except Exception:  # As above.
        raise NoGammaForm from None
    if damped.has(sp.Integral, sp.polar_lift, sp.principal_branch, sp.Piecewise):
        raise NoGammaForm

    def image(power: int, pole: sp.Expr) -> sp.Expr:
        """One integral serves every term: each power of x is one more derivative by the decay."""
        return (-1) ** power * damped.diff(spare, power).subs(spare, -pole - growth)

    value = distribution.density.mapped(image)
    verdicts = list(islice(_verdicts(value, interval, converges, distribution, domain), _CHECKS))
    if not verdicts or not all(verdicts):
        raise NoGammaForm
    return value


def _verdicts(
    value: sp.Expr,
    interval: Interval,
    converges: sp.Basic,
    distribution: RationalDistribution,
    domain: Domain,
) -> Iterator[bool]:
    """The check at one set of numbers for the symbols after another."""
    others = set().union(*(part.free_symbols for part in interval)) - {x, *domain.ring.parameters}
    for turn, rates in enumerate(islice(random_values(domain), _ATTEMPTS)):
        numbers = {v: rates[name_of(v)].expr for v in domain.ring.parameters}
        for place, other in enumerate(sorted(others, key=str)):
            choices = _numbers_for(other)
            numbers[other] = choices[(turn + place) % len(choices)]
        if converges.xreplace(numbers) != sp.true:
            continue
        at_numbers = Interval(*(part.xreplace(numbers) for part in interval))
        if at_numbers.low != at_numbers.high:
            numeric = distribution.substituted(domain.substitution(rates))
            yield agrees_with_quadrature(value.xreplace(numbers), at_numbers, numeric)
        if not numbers:
            return


def _numbers_for(symbol: sp.Symbol) -> list[sp.Expr]:
    """Some that meet its assumptions."""
    numbers = map(sp.Rational, _FOR_OTHER_SYMBOLS)
    if fitting := [n for n in numbers if check_assumptions(n, against=symbol)]:
        return fitting
    raise NoGammaForm
