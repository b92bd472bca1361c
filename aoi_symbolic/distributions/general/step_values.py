"""The method of steps in numbers. The precision rises until it outlasts the cancellation."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from itertools import count
from typing import Any

import sympy as sp

from ...algebra.evaluation import value_and_size, value_at
from ...algebra.exponential_sum import RealPole
from ...algebra.fields import is_zero
from ...algebra.precision import Context, working_digits
from ...algebra.symbols import x
from .method_of_steps import DelayedTerms, StepSeries
from .numeric_transform import CANCELS, MOST_KINKS, SMOOTH_ORDER
from .step_tables import LoopTerms, StepTable

_MOST_DIGITS, _DIGITS_FOR_A_ZERO = 20_000, 400


def _fraction(number: sp.Expr) -> Fraction:
    return Fraction(number.p, number.q)


class StepValues:
    """Every parameter is a number."""

    def __init__(self, steps: DelayedTerms) -> None:
        self._steps, self._constants = steps, steps.transform.constants if steps.transform else {}
        self._delays = [*map(_fraction, steps.delays)]
        self._piece, self._folded = cache(steps.piece), cache(self._fold)
        self._loops, self._known = cache(self._loops_in_numbers), cache(self._constants_in_numbers)
        turns = {each.turn for each in steps.ccdf.series}
        self._turn_delays = sorted({_fraction(t) for turn in turns for t, _ in turn.weights})
        self._pole_count = min((len(turn.decays) for turn in turns), default=0)

    @cached_property
    def support(self) -> tuple[Fraction, Fraction | None]:
        steps, series = self._steps, self._steps.ccdf.series
        looping = {each.delay for each in series}
        start = next(t for t in steps.delays if t in looping or self._piece("ccdf", t) != 1)
        has_end = not series and self._piece("ccdf", steps.delays[-1]) == 0
        return _fraction(start), self._delays[-1] if has_end else None

    def kinks(self, end: Fraction) -> list[Fraction]:
        found = {t for t in self._delays if t <= end}
        latest = {_fraction(each.delay) for each in self._steps.ccdf.series}
        for _ in range(SMOOTH_ORDER // self._pole_count if self._pole_count else MOST_KINKS):
            latest = {t + step for t in latest for step in self._turn_delays if t + step <= end}
            found |= latest
        return sorted(found - {0})

    def smooth_interval(self, point: Fraction) -> Fraction:
        """How far the point lies past the kinks that no loop has smoothed; 0 if they are near."""
        interval = point - self._delays[-1] - max(self._turn_delays, default=0)
        return interval if self._pole_count and 2 * interval > point else Fraction()

    def cost(self, point: Fraction, digits: int, in_a_formula: bool = False) -> int:
        """Roughly the number of terms that a value sums."""
        total = 0
        with working_digits(15) as context:
            for loop in self._loops("ccdf", context, context.prec):
                counts = [point // t + 1 for t, _ in loop.weights if t]
                if not in_a_formula or len(counts) < len(loop.weights):
                    turns = 1
                    if loop.decays:
                        turns = int(2 * _fastest_growth(context, loop, point)) + digits
                    counts = [min(point // t + 1, turns) if t else turns for t, _ in loop.weights]
                total += math.prod(counts) * sum(3 * len(orders) - 2 for _, orders in loop.terms)
        return total

    def _fold(self, name: str, start: sp.Expr, context: Context, bits: int) -> tuple[sp.Expr, Any]:
        """A piece with a symbol for each constant part, and their values, right to these bits."""
        values: dict[sp.Symbol, Any] = {}

        def folded(part: sp.Expr) -> sp.Expr:
            if part == x or part.is_Rational or isinstance(part, sp.RootSum):
                return part
            if x in part.free_symbols:
                return part.func(*map(folded, part.args), evaluate=False)
            values[stand_in := sp.Dummy()] = self._constant(context, part)
            return stand_in

        return folded(self._piece(name, start)), values

    def _constants_in_numbers(self, context: Context, bits: int) -> dict[sp.Symbol, Any]:
        return {v: value_at(context, meaning, {}) for v, meaning in self._constants.items()}

    def _constant(self, context: Context, expr: sp.Expr) -> Any:
        """Its own terms may cancel; with roots in them even to 0, which no algebra here can see."""
        bits, before = context.prec, None
        while bits < 4 * _MOST_DIGITS:
            with context.workprec(bits := 2 * bits):
                known = self._known(context, bits)
                value, size = value_and_size(context, expr, known)
                error = size * context.eps + (0 if before is None else abs(value - before))
            if expr.is_Rational or (before is not None and error <= abs(value) * context.eps):
                return +value
            if self._constants and abs(value) < size * context.mpf(10) ** -_DIGITS_FOR_A_ZERO:
                return context.zero
            before = value
        raise ArithmeticError("a constant cancels by more digits than the precision allows")

    def _loops_in_numbers(self, name: str, context: Context, bits: int) -> list[LoopTerms]:
        def number(expr: sp.Expr) -> Any:
            return self._constant(context, expr)

        def loop(series: StepSeries) -> LoopTerms:
            terms = [(number(c), {number(p): n for p, n in o.items()}) for c, o in series.terms]
            weights = [(_fraction(t), number(weight)) for t, weight in series.turn.weights]
            return LoopTerms(
                _fraction(series.delay), terms, weights, [*map(number, series.turn.decays)]
            )

        return [*map(loop, self._steps.curve(name).series)]

    def table(self, name: str) -> StepTable | None:
        """For the "pdf" or the "ccdf". None unless its poles are real and each turn has a delay."""
        curve = self._steps.curve(name)
        modes = [(_fraction(t), mode) for t, own in curve.parts.items() for mode in own]
        has_lags = all(each.turn.decays for each in curve.series) and 0 not in self._turn_delays
        if not (curve.series and has_lags and all(isinstance(m, RealPole) for _, m in modes)):
            return None

        def loops(context: Context) -> list[LoopTerms]:
            def terms(mode: Any) -> list[tuple[Any, dict[Any, int]]]:
                decay, powers = self._constant(context, mode.decay), enumerate(mode.polynomial)
                return [
                    (self._constant(context, c * math.factorial(n)), {decay: n + 1})
                    for n, c in powers
                ]

            parts = (LoopTerms(delay, terms(mode), [], []) for delay, mode in modes)
            return [*parts, *self._loops(name, context, context.prec)]

        return StepTable(loops)

    def at(self, context: Context, name: str, point: Fraction, digits: int) -> Any:
        start = self._steps.delays[sum(t <= point for t in self._delays) - 1]
        gap = point - _fraction(start)
        # The point is rounded before the start is taken from it, and stands in exponents.
        spare = 12 + (int(point / gap).bit_length() // 3 if gap else 0)
        working = digits + 2 * spare
        while working < _MOST_DIGITS:
            with context.workdps(64 * math.ceil(working / 64)):  # Few precisions, so they are kept.
                total, size = self._sum(context, name, start, point)
                lost = context.mag(size / total) // 3 + 1 if total else context.dps
                lost += int(abs(context.ln(size))).bit_length() // 3 if size else 0
                if not size or context.dps >= digits + spare + lost:
                    return total
                if not gap and context.dps > _DIGITS_FOR_A_ZERO:  # A curve may start from 0 here.
                    return context.zero
                working = digits + spare + lost + 10
                if lost > context.dps - 5:  # All digits are gone, so the loss is not known yet.
                    working = max(working, 2 * context.dps)
        raise ArithmeticError(CANCELS)

    def _sum(self, context: Context, name: str, start: sp.Expr, point: Fraction) -> tuple[Any, Any]:
        if point == _fraction(start):  # Written out at its start, a piece that is 0 there shows it.
            exact = self._steps.piece(name, start, start)
            is_surely_zero = len(self._constants) < 2 and is_zero(exact)
            total = context.zero if is_surely_zero else self._constant(context, exact)
            size = abs(total)
        else:
            piece, values = self._folded(name, start, context, context.prec)
            known = self._known(context, context.prec)
            total, size = value_and_size(
                context, piece, {**known, **values, x: context.convert(point)}
            )
        for loop in self._loops(name, context, context.prec):
            if point >= loop.delay:
                terms_of = _terms if loop.decays else _lattice_terms
                for term in terms_of(context, loop, point - loop.delay):
                    total, size = total + (-term if name == "cdf" else term), size + abs(term)
        return context.re(total), size


def _fastest_growth(context: Context, loop: LoopTerms, y: Fraction) -> Any:
    """After this many turns, each is less than half as large as the one before."""
    gain = 2 * sum(abs(weight) for _, weight in loop.weights)
    return context.root(gain, len(loop.decays)) * context.convert(y)


def _inverse(context: Context, orders: Mapping[Any, int], y: Any) -> Any:
    (decay, _), *others = sorted(orders.items(), reverse=True)
    order = sum(orders.values())
    value = y ** (order - 1) / math.factorial(order - 1) * context.exp(-decay * y)
    for other, its_order in others:
        value *= context.hyp1f1(its_order, order, (decay - other) * y)
    return value


def _terms(context: Context, loop: LoopTerms, left: Fraction) -> Iterator[Any]:
    """Turn by turn, until none has begun or a bound on all the rest is below the rounding."""
    (first, weight), (second, its_weight) = loop.weights[0], loop.weights[-1]
    gain, y = sum(abs(w) for _, w in loop.weights), context.convert(left)
    decays = [*loop.decays, *(p for _, orders in loop.terms for p in orders)]
    growth, largest = context.exp(max(-min(decays) * y, 0)), context.zero
    falling_from = _fastest_growth(context, loop, left)
    for turns in count():
        if turns * first > left:
            return
        bound = context.zero
        for coefficient, own in loop.terms:
            orders = own | {p: own.get(p, 0) + turns for p in loop.decays}
            for j in range(turns + 1 if len(loop.weights) > 1 else 1):
                if (rest := left - (turns - j) * first - j * second) < 0:
                    break
                factor = coefficient * math.comb(turns, j) * weight ** (turns - j) * its_weight**j
                term = factor * _inverse(context, orders, context.convert(rest))
                largest = max(largest, abs(term))
                yield term
            if turns > falling_from:
                order = sum(orders.values())
                bound += (
                    abs(coefficient) * gain**turns * y ** (order - 1) / math.factorial(order - 1)
                )
        if turns > falling_from and bound * growth <= largest * context.eps:
            return


def _lattice_terms(context: Context, loop: LoopTerms, left: Fraction) -> Iterator[Any]:
    """A turn without poles only delays and scales, so any number of them is summed by doubling."""
    ((step, weight),) = loop.weights
    y, d, turns = context.convert(left), context.convert(step), left // step + 1
    for coefficient, orders in loop.terms:
        ((decay, order),) = orders.items()
        with context.extraprec(2 * turns.bit_length()):
            sums = _power_sums(weight * context.exp(decay * d), turns, order)
        scale = coefficient * context.exp(-decay * y) / math.factorial(order - 1)
        for n in range(order):
            yield scale * math.comb(order - 1, n) * y ** (order - 1 - n) * (-d) ** n * sums[n]


def _power_sums(ratio: Any, terms: int, count: int) -> list[Any]:
    """The sums of k**n * ratio**k over k below `terms`, for each n below `count`."""
    if not terms:
        return [0] * count
    half = terms // 2
    lower = _power_sums(ratio, half, count)
    shift, odd = ratio**half, ratio ** (terms - 1) if terms % 2 else 0
    upper = (
        sum(math.comb(n, i) * half ** (n - i) * lower[i] for i in range(n + 1))
        for n in range(count)
    )
    return [lower[n] + shift * moved + odd * (terms - 1) ** n for n, moved in enumerate(upper)]
