"""Two kinds of SymPy sum whose `evalf` keeps its digits however much their terms cancel."""

from collections.abc import Mapping
from typing import Any

import mpmath
import sympy as sp
from sympy.core.evalf import PrecisionExhausted

from .precision import SYMPY_NUMERICS, Context, working_bits

_MOST_DIGITS = 100_000
_IN_MPMATH = {"Pow": "power", "Ei": "ei", "uppergamma": "gammainc", "Abs": "fabs"}


class RootSum(sp.RootSum):  # type: ignore[misc]
    """A sum over the roots of a real polynomial. `evalf` is real, and right to its digits."""

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return root_sum, (self.expr, self.fun)

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self if self.free_symbols else _settled(self, prec)

    def roots(self, context: Context, values: Mapping[sp.Symbol, Any]) -> Any:
        bits = context.prec
        coefficients = [value_at(context, c, values) for c in self.poly.all_coeffs()]
        return context.polyroots(coefficients, maxsteps=2 * bits, extraprec=bits, cleanup=False)

    def unrolled(
        self, context: Context, x: sp.Symbol, scale: sp.Expr
    ) -> list[tuple[sp.Float, sp.Expr]]:
        """`scale` times the sum, as real terms in Floats, each with its decay."""
        (z,), terms, digits = self.fun.variables, [], context.dps
        pieces = [
            t.as_independent(x, as_Add=False)
            for t in sp.Add.make_args(self.fun.expr / sp.exp(z * x))
        ]

        def real(value: Any) -> sp.Float:
            return sp.Float(value, digits)

        for root in self.roots(context, {}):
            is_real = abs(root.imag) < abs(root) * context.mpf(10) ** (-digits // 2)
            if root.imag < 0 and not is_real:
                continue
            weight = 1 if is_real else 2  # The upper root stands for its conjugate too.
            values = [
                (value_at(context, c * scale, {z: root}) * weight, power) for c, power in pieces
            ]
            wave = sp.Add(*(real(c.real) * power for c, power in values))
            if not is_real:
                angle = real(root.imag) * x
                odd = sp.Add(*(real(-c.imag) * power for c, power in values))
                wave = wave * sp.cos(angle) + odd * sp.sin(angle)
            terms.append((real(-root.real), wave * sp.exp(real(root.real) * x)))
        return terms


def root_sum(poly: sp.Expr, summand: sp.Lambda) -> sp.Expr:
    """For an irreducible polynomial. The public constructor would factor it again."""
    return RootSum._new(sp.PurePoly(poly, *summand.variables), summand, False)


def value_at(context: Context, expr: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Any:
    """One of our formulas in plain mpmath arithmetic, at the context's precision."""
    return value_and_size(context, expr, values)[0]


def value_and_size(
    context: Context, expr: sp.Expr, values: Mapping[sp.Symbol, Any]
) -> tuple[Any, Any]:
    """The value, and what it would be if no terms cancelled. Its rounding error goes by the latter.

    Two precisions alone cannot show that error: huge terms may round to the same number in both.
    """
    if isinstance(expr, RootSum):
        (z,), roots = expr.fun.variables, expr.roots(context, values)
        terms = [value_and_size(context, expr.fun.expr, {**values, z: root}) for root in roots]
        total, size = map(context.fsum, zip(*terms, strict=True))
        return total.real, size
    if expr.is_Symbol:
        value = values[expr]
    elif not expr.args:
        value = context.convert(expr._to_mpmath(context.prec, allow_ints=False))
    else:
        parts = (value_and_size(context, argument, values) for argument in expr.args)
        arguments, sizes = zip(*parts, strict=True)
        if expr.is_Add or expr.is_Mul:
            combine = context.fsum if expr.is_Add else context.fprod
            return combine(arguments), combine(sizes)
        if expr.func == sp.re:
            return arguments[0].real, sizes[0]
        name = expr.func.__name__
        value = getattr(context, _IN_MPMATH.get(name, name))(*arguments)
    return value, abs(value)


class _CancellingSum(sp.Add):  # type: ignore[misc]
    """A sum that cancels to more than the 100 digits at which SymPy's `evalf` gives up."""

    def evalf(self, n: int = 15, **options: Any) -> sp.Expr:
        return sp.Add(*self.args).evalf(n, **{**options, "maxn": _MOST_DIGITS})

    n = evalf

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.evalf(mpmath.libmp.prec_to_dps(prec) + 2)


def _settled(expr: sp.Expr, prec: int) -> sp.Expr:
    """The precision doubles until it outlasts the cancellation, and two values agree."""
    previous, bits = None, prec + 30
    while bits < 4 * _MOST_DIGITS:
        try:
            with working_bits(bits) as context:
                value, size = value_and_size(context, expr, {})
                value = context.re(value)
        except (ZeroDivisionError, mpmath.libmp.NoConvergence):
            value = None
        if value and previous:
            error = abs(value - previous) + size / 2**bits
            if error * 2 ** (prec + 4) <= abs(value):
                return sp.Float(value, precision=prec)
        if not value and previous == 0 and bits > 8 * prec + 4000:
            return sp.S.Zero
        previous, bits = value, 2 * bits
    raise PrecisionExhausted("the formula cancels to more digits than can be carried")


def settled_value(expr: sp.Expr, digits: int) -> sp.Expr:
    """A real number of one of our formulas, however much its terms cancel.

    Unlike `evalf`, it never touches mpmath's global precision.
    """
    return _settled(expr, mpmath.libmp.dps_to_prec(digits))


def evaluable(expr: sp.Expr) -> sp.Expr:
    """The same expression, made safe for `evalf` and `float` if it is a number that needs it."""
    if expr.is_Add and not expr.free_symbols and _cancels(expr):
        return _CancellingSum(*expr.args, evaluate=False)
    return expr


def _cancels(expr: sp.Add) -> bool:
    """Whether it loses over 40 digits, in its own sum or in one inside."""
    try:
        with working_bits(200) as context:
            rough = value_at(context, expr, {})
        with working_bits(400) as context:
            fine, size = value_and_size(context, expr, {})
    except (ArithmeticError, AttributeError, KeyError, TypeError, mpmath.libmp.NoConvergence):
        with SYMPY_NUMERICS:  # A user's point may hold a function that mpmath calls otherwise.
            trial = expr.evalf(20, maxn=60)
        return bool(trial.is_Float and trial._prec < 60)
    error = abs(rough - fine) + size / 2**200
    return not error * 2**60 < abs(fine)
