"""Integrals of powers and logarithms times exponentials, which are all gamma functions."""

from math import comb, factorial
from typing import NamedTuple

import sympy as sp

from .symbols import positive_x as x

_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)


class PowerTerm(NamedTuple):
    """`coefficient * y**power * log(y)**logs * exp(rate*y)`, with y = `shift` ± x."""

    coefficient: sp.Expr
    power: sp.Expr
    logs: int
    rate: sp.Expr
    shift: sp.Expr
    direction: int
    """The sign of x in y."""

    def y_at(self, point: sp.Expr) -> sp.Expr:
        return sp.expand(self.shift + self.direction * point)

    @property
    def is_elementary(self) -> bool:
        """True if it is a whole power of x itself, times an exponential."""
        is_integer_valued = self.power.is_Integer and self.power >= 0 and not self.logs
        return bool(is_integer_valued and self.y_at(x) == x)


class NoGammaForm(ArithmeticError):
    """An integral that is not among those of this module."""


def power_terms(function: sp.Expr) -> list[PowerTerm]:
    """A function of x as a sum of such terms."""
    if function.free_symbols == {x} and function.is_rational_function(x):
        function = sp.apart(function, x)
    terms, y = [], sp.Dummy(positive=True)
    for part in sp.Add.make_args(function.rewrite(_WAVES, sp.exp)):
        # What stands under a root, a fraction line or a logarithm has to be a multiple of one y.
        lines = {p.base for p in part.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)}
        lines = {line for line in lines | {p.args[0] for p in part.atoms(sp.log)} if line.has(x)}
        slopes = {line: line.diff(x) for line in lines}
        if any(slope.has(x) or not sp.sign(slope).is_Integer for slope in slopes.values()):
            raise NoGammaForm
        shapes = {sp.expand(sp.cancel(line / abs(slope))) for line, slope in slopes.items()} or {x}
        if len(shapes) > 1:
            raise NoGammaForm
        shift, direction = (shape := shapes.pop()).subs(x, 0), int(shape.diff(x))
        moved = part.xreplace({line: abs(slope) * y for line, slope in slopes.items()})
        expanded = sp.expand(moved.xreplace({x: direction * (y - shift)}))
        terms += [_power_term(term, y, shift, direction) for term in sp.Add.make_args(expanded)]
    return terms


def _power_term(term: sp.Expr, y: sp.Symbol, shift: sp.Expr, direction: int) -> PowerTerm:
    # `expand` multiplies out a denominator, and so hides its powers of y in a sum.
    coefficient, rest = sp.factor_terms(term).as_independent(y, as_Add=False)
    power, logs, rate = sp.S.Zero, 0, sp.S.Zero
    for part in sp.Mul.make_args(rest):
        base, exponent = part.as_base_exp()
        if base == y and not exponent.has(y):
            power += exponent
        elif base == sp.log(y) and exponent.is_Integer and exponent > 0:
            logs += int(exponent)
        elif not (base.has(y) or (exponent / y).has(y)):
            rate += exponent / y * sp.log(base)
        elif part != 1:
            raise NoGammaForm
    return PowerTerm(coefficient, power, logs, rate, shift, direction)


def integral(term: PowerTerm, n: int, pole: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The integral of the term times x**n * exp(pole*x) from `low` to `high`.

    At y = 0 it is Hadamard's finite part, so that terms which each diverge there may be added.
    """
    start, end = term.y_at(low), term.y_at(high)
    if term.direction < 0:
        start, end = end, start
    if not start.is_nonnegative:
        raise NoGammaForm
    pole *= term.direction
    decay, total = -(pole + term.rate), sp.S.Zero
    for k in range(n + 1):
        if weight := term.direction**n * comb(n, k) * (-term.shift) ** (n - k):
            beyond = [_beyond(t, term.power + k, term.logs, decay) for t in (start, end)]
            total += weight * (beyond[0] - beyond[1])
    return term.coefficient * sp.exp(-pole * term.shift) * total


def _beyond(start: sp.Expr, power: sp.Expr, logs: int, decay: sp.Expr) -> sp.Expr:
    """The integral of y**power * log(y)**logs * exp(-decay*y) over y > start."""
    if start.has(sp.oo):
        return sp.S.Zero
    if decay == 0:  # Only a difference of two is used, so any antiderivative will do.
        if logs or (power + 1).is_positive is not True:
            raise NoGammaForm
        return -(start ** (power + 1)) / (power + 1)
    if start == 0:
        return _over_all(power, logs, decay)
    if not logs:
        return sp.uppergamma(power + 1, decay * start) / decay ** (power + 1)
    if logs > 1 or not (power.is_Integer and power >= 0):
        raise NoGammaForm
    by_parts = start**power * sp.log(start) * sp.exp(-decay * start)
    by_parts += _beyond(start, power - 1, 0, decay)
    return (by_parts + (power * _beyond(start, power - 1, 1, decay) if power else 0)) / decay


def _over_all(power: sp.Expr, logs: int, decay: sp.Expr) -> sp.Expr:
    if power.is_Integer and power < 0:
        if logs:
            raise NoGammaForm
        m = -int(power) - 1
        return (-decay) ** m / factorial(m) * (sp.digamma(m + 1) - sp.log(decay))
    shape = sp.Dummy()  # Each logarithm is one more derivative by the power.
    return (sp.gamma(shape) / decay**shape).diff(shape, logs).subs(shape, power + 1)
