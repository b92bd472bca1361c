"""A `SharedTransform` in numbers.

With G and H for the transforms of the two service times, its singularities are those of the root
psi, and the zeros of three denominators:

    lam + other*(1 - H(s))        s - lam*(1 - G(s)) - other*(1 - H(s))        s + lam*G(psi)
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp

from ...algebra.closures import Function, closure
from ...algebra.constants import RightmostRoot
from ...algebra.delay_closures import DELAY, SeriesFunction, delay_closure, delayed_sum
from ...algebra.delay_series import DelaySeries
from ...algebra.evaluation import value_at
from ...algebra.precision import Context, working_digits
from ...algebra.symbols import s
from ...spec.time_distributions.base import TimeDistribution
from ...spec.time_distributions.bounded import Uniform
from .decay import bits_for, greatest_rate
from .numeric_transform import NumericTransform, Support
from .shared_transform import PSI, SharedTransform

_LEAD = sp.Dummy("psi - s")
_LEAD_AT_S = sp.Function("psi - s")(s)
"""The same, where it has to be worked out again at each s."""


def _root_function(root: sp.Expr, context: Context) -> Function:
    return (
        root.function_of(s, context)
        if isinstance(root, RightmostRoot)
        else closure(root, s, context)
    )


def _undelayed_bound(time: TimeDistribution, context: Context, left: Any, height: Any) -> Any:
    """A bound on the part of the transform that has no delay."""
    if time.ends and 0 not in time.ends:
        return context.zero
    terms = time.summands
    return context.fprod(t.bound(context, context.zero if t.ends else left, height) for t in terms)


class _Singularities(NamedTuple):
    """Each is a distance to the left of 0."""

    decay: Decimal
    of_others: Decimal
    """The first that a fixed time of the other sources would repeat at all heights."""
    turn: Decimal
    """The root gets no further than this before that singularity."""


class SharedNumerics(NumericTransform):
    cost = 30

    def __init__(self, transform: SharedTransform, metric: str) -> None:
        self._transform, self._metric = transform, metric
        self._times = transform.time, transform.others_time

    def _rates(self, context: Context) -> tuple[Any, Any]:
        return value_at(context, self._transform.lam, {}), value_at(
            context, self._transform.other, {}
        )

    def function(self, context: Context) -> Function:
        transform = self._transform
        root = _root_function(transform.root_at(s), context)
        return closure(transform.written_out(transform.expr), s, context, known={PSI: root})

    @property
    def sharpness(self) -> float:
        return max(time.sharpness for time in self._times)

    # Singularities.

    @cached_property
    def _on_the_axis(self) -> _Singularities:
        ours, theirs = (time.transform(-s) for time in self._times)
        with working_digits(30) as context, context.workprec(bits_for(self._transform.explicit)):
            lam, other = self._rates(context)
            g, h, slope = (closure(e, s, context) for e in (ours, theirs, theirs.diff(s)))
            own_edge, edge = (value_at(context, time.decay, {}) for time in self._times)

            def up_to(holds: Callable[[Any], Any]) -> Any:
                return greatest_rate(context, lambda t: t < edge and holds(t), lam)

            eta = up_to(lambda t: t < own_edge and lam * (g(t) - 1) + other * (h(t) - 1) < t)
            turn = up_to(lambda t: other * slope(t) < 1)
            # Before the turn, psi equals s at this zero, and so the numerator is 0 too.
            zero = up_to(lambda t: other * (h(t) - 1) < lam)
            pole = zero if zero > turn else context.inf
            first = [lam, pole, eta]  # At s = -lam the root is 0.
            if self._metric == "interdelivery":  # It holds the delivery age at psi - s.
                first[-1] = own_edge
                turn = min(turn, up_to(lambda t: other * (h(t) - 1) < lam + eta))
            decay = min(first) if self._transform.has_root else eta
            rates = decay, min(pole, turn + lam + other * (1 - h(turn))), turn
            return _Singularities(*(Decimal(context.nstr(rate, 28)) for rate in rates))

    @property
    def decay(self) -> Decimal:
        return self._on_the_axis.decay

    def highest_pole(self, context: Context, left: Any, lowest: Any, has_delays: bool) -> Any:
        """Where `other*H` stays below lam + other, the root lies that near to s + lam + other.

        Far in the tail, `left` comes before all that the other sources alone make singular.
        """
        if all(time.is_exponential for time in self._times):
            return 0
        (lam, other), has_root = self._rates(context), self._transform.has_root
        _, of_others, turn = (context.mpf(str(rate)) for rate in self._on_the_axis)
        is_near = has_root and not (has_delays and -left < of_others)
        room = lam + other if is_near else 0

        def may_be_singular(real: Any, height: Any) -> bool:
            g, h = (
                time.bound(context, real, height)
                if has_delays
                else _undelayed_bound(time, context, real, height)
                for time in self._times
            )
            if lam * g + other * h > context.hypot(lam + other - real, height):
                return True
            if has_root and not is_near:
                g = self._transform.time.bound(context, -turn, height)
            return bool(is_near and other * h > room) or (has_root and lam * g > height + room)

        height = lowest
        while height < 1e30 * lowest and any(may_be_singular(r, height) for r in (left, left / 2)):
            height *= 1.2
        return height + room

    # Fixed and uniform times.

    @cached_property
    def delays(self) -> Sequence[Fraction]:
        return [Fraction(t) for time in self._times for t in time.ends if t]

    @cached_property
    def _in_delays(self) -> tuple[sp.Expr, sp.Expr]:
        """The transform, and the right side of the equation of psi - s."""
        transform = self._transform
        parts = {
            use: delayed_sum(time.delayed_parts(_LEAD if use.has(PSI) else sp.S.Zero))
            if use.args[0] in (s, PSI)
            else time.transform(_LEAD)
            for use, time in transform.uses.items()
        }
        theirs = delayed_sum(transform.others_time.delayed_parts(_LEAD))
        expr = transform.expr.xreplace({**parts, PSI: s + _LEAD})
        return expr, transform.lam + transform.other * (1 - theirs)

    def by_delays(self, context: Context, end: int) -> SeriesFunction:
        expr, image = self._in_delays
        lead = _LEAD_AT_S if image.has(s) else _LEAD
        known = {lead: self._lead(image, context, end)}
        return delay_closure(expr.xreplace({_LEAD: lead}), context, self.step, end, known=known)

    def fractions(self, context: Context, end: int) -> list[tuple[DelaySeries, DelaySeries]]:
        """With two fixed times: each C and B, if the transform over s is the sum of C/(s - B)."""
        expr, image = self._in_delays
        lead = self._lead(image, context, end)(context.one)

        def series(part: sp.Expr) -> DelaySeries:
            return delay_closure(part, context, self.step, end, known={_LEAD: lambda z: lead})(0)

        common, rest = (expr / s).as_independent(s, as_Add=False)
        sums = [factor for factor in sp.Mul.make_args(rest) if factor.is_Add] or [sp.S.One]
        terms = (term * (rest / sums[0]) for term in sp.Add.make_args(sums[0]))
        split = (term.as_independent(s, as_Add=False) for term in terms)
        return [(series(common * above), series(s - 1 / pole)) for above, pole in split]

    def _lead(self, image: sp.Expr, context: Context, end: int) -> SeriesFunction:
        """The series of psi - s. Each of Newton's steps doubles the delays that are right."""
        undelayed = image.replace(DELAY, lambda t: sp.S.Zero)
        start = closure(undelayed.xreplace({_LEAD: 0}), s, context)
        if undelayed.has(_LEAD):
            psi = sp.Dummy()
            root = RightmostRoot(sp.Lambda(psi, s + undelayed.xreplace({_LEAD: psi - s})))
            start = closure(PSI - s, s, context, known={PSI: root.function_of(s, context)})
        shortest = min((Fraction(t.args[0]) // self.step for t in image.atoms(DELAY)), default=0)
        step = ((image - _LEAD) / (1 - image.diff(_LEAD))).xreplace({_LEAD: _LEAD_AT_S})
        series = DelaySeries({}, end)  # The steps read it as it is at the time.

        def step_up_to(last: int) -> SeriesFunction:
            known = {_LEAD_AT_S: lambda z: DelaySeries(series.terms, last)}
            return delay_closure(step, context, self.step, last, known=known)

        lengths = [end + 1] if 0 < shortest <= end else []
        while lengths and lengths[-1] > 2 * shortest:
            lengths.append(-(-lengths[-1] // 2))
        steps = [step_up_to(length - 1) for length in reversed(lengths)]

        def lead(z: Any) -> DelaySeries:
            nonlocal series
            series = DelaySeries({0: start(z)}, end)
            for each in steps:
                series += each(z)
            return series

        return lead

    @cached_property
    def growth(self) -> float:
        """A uniform time from 0 to b acts without delay too, and moves the singularities."""
        rate = float(self._transform.lam + self._transform.other)
        if any(0 in time.ends for time in self._times):
            return 2 * rate + 2 / float(min(self.delays))
        return rate

    @property
    def support(self) -> Support:
        least = Fraction(min(self._transform.time.ends, default=0))
        return 2 * least if self._metric == "peak_age" else least, None

    def horizon(self, order: int) -> Fraction | None:
        """Each further delay smooths a kink, unless it is that of the others' fixed time.

        Two of our own times stand outside all loops, and smooth it only if they have a density.
        """
        ours, theirs = (
            not time.ends or any(t.phases or isinstance(t, Uniform) for t in time.summands)
            for time in self._times
        )
        if self._transform.has_root and not theirs:
            return None
        is_smooth = ours and bool(self._transform.time.ends)
        return (order if is_smooth else order + 2) * max(self.delays, default=Fraction())

    def smooth_interval(self, point: Fraction) -> Fraction:
        """Kinks that are never smoothed still fade, and `highest_pole` tells when they have."""
        if (horizon := self.horizon(1)) is None:
            return point
        if self._transform.others_time.ends:  # Their delays are in the root, and make steps slow.
            return max(point - horizon, Fraction())
        return super().smooth_interval(point)
