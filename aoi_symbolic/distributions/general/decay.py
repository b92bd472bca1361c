"""The rate at which a tail falls. A transform's rightmost singularity is real, and lies there."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ...algebra.closures import closure
from ...algebra.evaluation import value_at
from ...algebra.precision import Context
from ...algebra.roots import bracketed_root, complex_roots
from ...algebra.symbols import s
from .transform import Loop, QueueTransform

_BITS = 100


def bits_for(expr: sp.Expr) -> int:
    """A precision at which a decay rate of this transform can be located."""
    return 4 * _BITS + 4 * max(int(abs(n.p) * n.q).bit_length() for n in expr.atoms(sp.Rational))


def decay_rate(context: Context, transform: QueueTransform) -> Any:
    """Infinite if there is no singularity. Every parameter is a number."""
    with context.workprec(bits_for(transform.explicit)):
        values = {v: value_at(context, e, {}) for v, e in transform.constants.items()}
        rates = [context.inf]
        if transform.shifts and transform.time.decay != sp.oo:
            own = [transform.time.decay + shift for shift in transform.shifts.values()]
            rates += [value_at(context, rate, values) for rate in own]
        removable = [value_at(context, point, values) for point in transform.removable]
        for base in transform.denominators():
            if not base.has(*transform.shifts):
                zeros = polynomial_zeros(context, base, values)
                poles = [context.re(z) for z in zeros if context.re(z) < 0]
                rates += [-z for z in poles if not any(context.almosteq(z, p) for p in removable)]
        return min([*rates, *(_first_zero(context, transform, loop) for loop in transform.loops)])


def polynomial_zeros(context: Context, base: sp.Expr, values: Any) -> list[Any]:
    poly = sp.Poly(sp.together(base).as_numer_denom()[0], s)
    coefficients = [value_at(context, c, values) for c in poly.all_coeffs()]
    if len(coefficients) == 2:
        return [-coefficients[1] / coefficients[0]]
    return [*complex_roots(context, context.prec, tuple(coefficients))]


def _first_zero(context: Context, transform: QueueTransform, loop: Loop) -> Any:
    """The rate at which the denominator of a loop first vanishes, as s falls from 0.

    Until then it is positive and falling, since it is monotone or convex. A root at 0 is divided
    out.
    """
    base, time = transform.written_out(loop.base), transform.time
    if loop.shift == 0 and (loop.free * (1 - loop.gain)).expand().subs(s, 0) == 0:
        base /= s
    function, nudge = closure(base, s, context), context.ldexp(1, -_BITS - 20)
    edge = context.inf if time.decay == sp.oo else value_at(context, time.decay + loop.shift, {})
    return greatest_rate(
        context,
        lambda rate: rate < edge and 0 < function(-rate) <= function(-rate * (1 - nudge)),
        1 / value_at(context, abs(time.mean.expr()), {}),
    )


def greatest_rate(context: Context, holds: Callable[[Any], Any], scale: Any) -> Any:
    """The rate up to which a condition holds, from just below.

    The bisection starts at the scale. It is on a logarithmic scale, since the rate may be tiny.
    """

    def is_before(logarithm: Any) -> bool:
        nudge = context.ldexp(1, -_BITS - 20)  # It avoids each 0/0 at a plain number.
        return bool(holds(context.exp(logarithm) * (1 + nudge)))

    near, step = context.ln(scale), context.one
    is_inside = is_before(near)
    while is_before(far := near + (step if is_inside else -step)) == is_inside:
        near, step = far, 2 * step
        if context.mag(step) > 60:
            raise ArithmeticError("the decay rate of its tail is beyond the range of floats")
    bracket, width = (min(near, far), max(near, far)), context.ldexp(1, -_BITS)
    found = bracketed_root(
        context, lambda t: -1 if is_before(t) else 1, bracket, width, is_smooth=False
    )
    if found is None:
        raise ArithmeticError("the decay rate of its tail could not be located")
    return context.exp(found - width)
