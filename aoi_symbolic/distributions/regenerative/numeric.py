"""The Markov renewal equations in multiprecision. Every parameter is a number.

Partial fractions cancel, so a result counts only once two precisions agree. Each input is moved by
a few units in its last place, or else 1 - exp(-1e-200) would be 0 at both.
"""

import random
from collections.abc import Callable, Sequence
from copy import copy
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any

import sympy as sp

from ...algebra.closures import Function
from ...algebra.delay_series import DelaySeries
from ...algebra.evaluation import value_at
from ...algebra.precision import Context, working_digits
from ...algebra.roots import bracketed_root
from ...algebra.symbols import s
from ...spec.time_distributions.base import TimeDistribution
from ..general.numeric_transform import CANCELS, NumericTransform, Support
from .delayed import DelayedKernels, split_pole
from .equations import KernelArithmetic, Layer, Number, stationary
from .extent import greatest_value, least_value
from .graph import RenewalGraph
from .quick import QuickKernels, in_decimals, to_mpmath

_MOST_DIGITS, _SPARE_DIGITS = 10_000, 12
_DECAY_BITS, _NO_BOUND = 100, 1e30


class NumericKernels(KernelArithmetic):
    """At the context's present precision."""

    def __init__(self, context: Context) -> None:
        self.context, self.point, self._noise = context, context.zero, random.Random(context.prec)
        self._constant = cache(lambda expr: self._moved(value_at(context, expr, {})))

    def at(self, point: Any) -> "NumericKernels":
        """The same constants, with this value for s."""
        other = copy(self)
        other.point = point
        return other

    def _moved(self, value: Any) -> Any:
        return value + value * self.context.ldexp(self._noise.randint(-99, 99), -self.context.prec)

    def number(self, expr: sp.Expr) -> Number:
        constant, slope = split_pole(expr)
        value = self._constant(constant)
        return value + self._constant(slope) * self.point if slope else value

    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        if point == 0:
            return [*map(self._constant, time.taylor(point, count))]
        at, series = self.number(point), [self.context.zero] * count
        for end, own in time.taylor_by_delays(self.number, at, count):
            factor = self._moved(
                self.context.exp(-self.number(end) * at) if end else self.context.one
            )
            series = [before + factor * c for before, c in zip(series, own, strict=True)]
        return series


def agreed(work: Callable[[NumericKernels], Sequence[Any]], digits: int) -> list[Any]:
    """The real numbers that some work gives, each right to these digits."""

    def at(places: int) -> list[Any] | None:
        with working_digits(places) as context:
            try:
                return [value.real for value in work(NumericKernels(context))]
            except ZeroDivisionError:
                return None

    places = digits + _SPARE_DIGITS
    rough = at(places)
    while places < _MOST_DIGITS + digits:
        fine = at(places := places + max(_SPARE_DIGITS, places - digits))
        pairs = zip(rough, fine, strict=True) if rough and fine else [(1, 0)]
        if fine and all(a == b or abs(a - b) * 10**digits < abs(b) for a, b in pairs):
            return fine
        rough = fine
    raise ArithmeticError(CANCELS)


def numbers(work: Callable[[KernelArithmetic], Sequence[Number]], digits: int) -> list[Decimal]:
    """The same for work whose results do not depend on s, which is done in Decimals."""

    def quickly(inner: NumericKernels) -> list[Any]:
        with in_decimals(inner.context.dps):
            found = work(QuickKernels(inner.at(inner.context.one)))
        return [to_mpmath(inner.context, value) for value in found]

    return [Decimal(value.context.nstr(value, digits + 1)) for value in agreed(quickly, digits)]


class GraphNumerics(NumericTransform):
    def __init__(self, graph: RenewalGraph) -> None:
        self.graph = graph
        self.cost = 5 + sum(len(graph.phases[i].successors) for i in graph.tracing) // 2
        self._horizons = cache(lambda order: greatest_value(graph, order))
        self._functions = lru_cache(maxsize=16)(self._function)

    def function(self, context: Context) -> Function:
        return self._functions(context, context.prec)

    def _function(self, context: Context, bits: int) -> Function:
        observed = self._observed(context, lambda arithmetic: arithmetic)

        def transform(z: Any) -> Any:
            value = to_mpmath(context, observed(z))
            return value if z.imag else value.real

        return transform

    def _observed(
        self, context: Context, within: Callable[[KernelArithmetic], KernelArithmetic]
    ) -> Callable[[Any], Number]:
        """The transform, in an arithmetic that is built on complex numbers."""
        inner, digits = NumericKernels(context), context.dps
        with in_decimals(digits):
            states = stationary(self.graph, within(QuickKernels(inner)))
            scale = states.at(sp.S.Zero).observed ** -1

        def transform(z: Any) -> Number:
            with in_decimals(digits):
                return states.at(s, within(QuickKernels(inner.at(z)))).observed * scale

        return transform

    def _by_delays(self, inner: KernelArithmetic, end: int) -> DelayedKernels:
        return DelayedKernels(inner, {t: Fraction(t) // self.step for t in self.graph.delays}, end)

    def by_delays(self, context: Context, end: int) -> Callable[[Any], DelaySeries]:
        observed = self._observed(context, lambda arithmetic: self._by_delays(arithmetic, end))
        return lambda z: observed(z).mapped(lambda c: to_mpmath(context, c))

    @property
    def sharpness(self) -> float:
        return max((time.sharpness for time in self.graph.times), default=1)

    @cached_property
    def delays(self) -> Sequence[Fraction]:
        return [*map(Fraction, self.graph.delays)]

    @cached_property
    def support(self) -> Support:
        return least_value(self.graph), greatest_value(self.graph)

    def horizon(self, order: int) -> Fraction | None:
        return self._horizons(order)

    def smooth_interval(self, point: Fraction) -> Fraction:
        """The kinks of a loop of fixed times never end, but may fall faster than the tail does.

        If they do not, `highest_pole` finds no bound.
        """
        is_past_each_path = point > 2 * len(self.graph.tracing) * max(self.delays)
        return super().smooth_interval(point) or (point / 2 if is_past_each_path else Fraction())

    @cached_property
    def _poles(self) -> list[tuple[TimeDistribution | None, sp.Expr, sp.Expr]]:
        """The time, the eigenvalue and the speed behind each pole of the partial fractions."""
        rows = (
            (self.graph.phases[g.phases[0]], decay) for g in self.graph.groups for decay in g.decays
        )
        return list(dict.fromkeys((phase.time, decay, phase.speed) for phase, decay in rows))

    @cached_property
    def growth(self) -> float:
        """Two poles in one period coincide at some s, if their speeds differ.

        A uniform time from 0 to b in a loop acts without delay too, with a gain of up to 1/(b*s).
        """
        poles = [(time, complex(decay), float(speed)) for time, decay, speed in self._poles]
        bounds = [abs(decay.imag) / speed for _, decay, speed in poles if speed]
        for time, decay, speed in poles:
            for other, its_decay, its_speed in poles:
                if time is other and time and time.ends and speed < its_speed:
                    bounds.append(((decay - its_decay) / (its_speed - speed)).real)
        for first, second in self.graph.handovers:  # So may one of each part.
            own = [[pole for pole in poles if pole[0] is each.time] for each in (first, second)]
            for (_, decay, speed), (_, its_decay, its_speed) in product(*own):
                if speed != its_speed:
                    bounds.append(((decay - its_decay) / (its_speed - speed)).real)
        looping = [self.graph.phases[i] for block in self.graph.loops for i in block]
        bounds += [
            float((2 / phase.time.ends[-1] + 2 * max(each.total for each in looping)) / phase.speed)
            for phase in looping
            if phase.time and phase.speed and 0 in phase.time.ends
        ]
        return max(0.0, *bounds)

    def _singularities(self, context: Context) -> list[Any]:
        """The rates at which a single period makes the transform infinite."""
        return [
            value_at(context, (decay + (time.decay if time else 0)) / speed, {}).real
            for time, decay, speed in self._poles
            if speed and not (time and time.ends)
        ]

    @cached_property
    def decay(self) -> Decimal:
        (rate,) = agreed(lambda arithmetic: [self._first_singularity(arithmetic)], 30)
        with working_digits(40) as context:
            return Decimal(context.nstr(rate * (1 - context.mpf(10) ** -27), 30))

    def _first_singularity(self, arithmetic: NumericKernels) -> Any:
        """As s falls from 0, a single period diverges, or the returns in a loop reach 1."""
        context = arithmetic.context
        rate = min(self._singularities(context), default=context.inf)
        for block in self.graph.loops:

            def excess(logarithm: Any, block: Sequence[int] = block) -> Any:
                layer = Layer(self.graph, arithmetic.at(-context.exp(logarithm)), s)
                return -min(pivot.real for pivot in layer.eliminated(layer.returns(block)).pivots)

            rate = _first_crossing(context, excess, rate, 1 / float(max(self.delays, default=1)))
        return rate

    def highest_pole(self, context: Context, left: Any, lowest: Any, has_delays: bool) -> Any:
        """A pole needs a loop with the gain 1, and no gain is more than the sizes of its terms."""
        with context.extradps(40):
            arithmetic, nudge = NumericKernels(context), 1 + context.sqrt(2) / 1000
            rates = [
                value_at(context, decay / speed, {}) for _, decay, speed in self._poles if speed
            ]
            near = {-rate.real for rate in (*rates, *self._singularities(context))}
            reals = [left * n / 4 for n in (4, 3, 2, 1)] + [r for r in near if left < r < 0]
            found = max(abs(rate.imag) for rate in rates)
            for block in self.graph.loops:
                height = start = max(lowest, found)
                for real in reals:
                    is_small = self._gain_test(arithmetic, block, real * nudge, has_delays)
                    if not (is_small(height) or is_small(_NO_BOUND * lowest)):
                        return _NO_BOUND * lowest
                    while not is_small(height):
                        height *= 1.5
                # Where no clock can turn the phase, the loop acts as a Markov chain, whose poles
                # lie in a sector by the theorem of Dmitriev and Dynkin.
                if height * self._longest_turn(block) < context.pi:
                    height = min(height, -left * len(block))
                found = max(found, height) if height > start else found
        return found

    def _longest_turn(self, block: Sequence[int]) -> float:
        """The most that the clocks add to the age, on a cycle that passes each phase once."""
        clocked = [(p.time, p.speed) for p in map(self.graph.phases.__getitem__, block) if p.time]
        return sum(float((t.ends[-1] if t.ends else t.mean.expr()) * speed) for t, speed in clocked)

    def _gain_test(
        self, arithmetic: NumericKernels, block: Sequence[int], real: Any, has_delays: bool
    ) -> Callable[[Any], bool]:
        """Whether the spectral radius of the sizes of a loop's returns is below 1, at a height."""
        context, end = arithmetic.context, max(self.delays, default=0) // self.step
        step, layer = context.convert(self.step), Layer(self.graph, arithmetic, s)

        def returns(height: Any) -> dict[int, dict[int, list[Any]]]:
            own = self._by_delays(
                arithmetic.at(context.mpc(real, height)), end if has_delays else 0
            )
            return {
                j: {
                    i: [c * context.exp(-real * t * step) for t, c in w.terms.items()]
                    for i, w in row.items()
                }
                for j, row in Layer(self.graph, own, s).returns(block).items()
            }

        # With a bounded time, no return is greater than on the real axis.
        bounded = {i for i in block if (time := self.graph.phases[i].time) and time.ends}
        on_the_axis = returns(0) if has_delays and bounded else {}

        def is_small(height: Any) -> bool:
            sizes = {
                j: {i: sum(map(abs, w)) for i, w in row.items()}
                for j, row in returns(height).items()
            }
            for j, row in on_the_axis.items():
                sizes[j] |= {i: min(sizes[j][i], abs(sum(row[i]))) for i in row.keys() & bounded}
            return all(pivot > 0 for pivot in layer.eliminated(sizes).pivots)

        return is_small


def _first_crossing(context: Context, excess: Callable[[Any], Any], most: Any, scale: float) -> Any:
    """The rate below `most` from which the excess, at the rate's logarithm, is positive."""
    width, step = context.ldexp(1, -_DECAY_BITS - 10), context.one
    near = context.ln(most) - width if context.isfinite(most) else context.ln(scale) + context.euler
    is_inside = excess(near) < 0
    if is_inside and context.isfinite(most):
        return most
    while (excess(far := near + (step if is_inside else -step)) < 0) == is_inside:
        near, step = far, 2 * step
        if step > 4 * context.prec + 2000:
            raise ZeroDivisionError
    found = bracketed_root(context, excess, (min(near, far), max(near, far)), width)
    if found is None:
        raise ZeroDivisionError
    return context.exp(found)
