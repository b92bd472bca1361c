"""The method of steps: a transform as delayed rational functions, some of them times a loop.

With fixed or uniform times, a transform is a sum of terms exp(-s*t)*R(s), with R rational. A term
may be divided by 1 - gain, where the gain is again such a sum. The geometric series of that loop
delays the term further with each turn, so only finitely many turns have begun at any x.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cmp_to_key, lru_cache, reduce
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from ...algebra import polynomials
from ...algebra.exponential_sum import Mode, RealPole
from ...algebra.fields import Field, in_lowest_terms, is_zero
from ...algebra.partial_fractions import at_infinity, pole_parts
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s, x
from .transform import Loop, QueueTransform

_SINCE = sp.Dummy()
"""The time since the start of a piece."""

Orders = Mapping[sp.Expr, int]
"""Stands for the product of (s + decay)**-order, over at most two decays."""


class Turn(NamedTuple):
    """The gain of a loop: the sum of weight*exp(-s*delay), times the poles."""

    weights: tuple[tuple[sp.Expr, sp.Expr], ...]
    """Each delay with its weight."""
    decays: tuple[sp.Expr, ...]
    """The decay rates of the simple poles."""


class StepSeries(NamedTuple):
    """exp(-s*delay), times a sum of coefficients times poles, over 1 - the gain of a turn."""

    delay: sp.Expr
    terms: Sequence[tuple[sp.Expr, Orders]]
    turn: Turn


class StepCurve(NamedTuple):
    """An inverse transform: what has no loop, from each delay on, and the series."""

    parts: Mapping[sp.Expr, Sequence[Mode]]
    series: Sequence[StepSeries]


@dataclass(frozen=True, eq=False)
class DelayedTerms:
    pdf: StepCurve
    ccdf: StepCurve
    atoms: Mapping[sp.Expr, sp.Expr]
    delays: Sequence[sp.Expr]
    """The delays at which a part or a series begins, from 0 on."""
    is_in_order: bool
    """True if they are sure to rise. With symbols for both ends of a uniform time they may not."""
    transform: QueueTransform | None = None
    """The transform of a queue, whose named constants they may hold."""
    end: sp.Expr | None = None
    """The point before which they hold, if the later terms are left out."""

    def curve(self, name: str) -> StepCurve:
        return self.pdf if name == "pdf" else self.ccdf

    def _exp(self, exponent: sp.Expr) -> sp.Expr:
        """An exponential, which in D/M/1 may be the constant sigma."""
        for value, constant in self.transform.shorter.items() if self.transform else ():
            if value.func == sp.exp and sp.expand(exponent - value.args[0]) == 0:
                return constant
        return sp.exp(exponent)

    def piece(self, name: str, start: sp.Expr, point: sp.Expr = x) -> sp.Expr:
        """The sum of the parts that have begun at the delay `start`. What cancels is left out."""
        curve = self.curve(name)
        polynomial: dict[sp.Expr, sp.Expr] = {}
        terms, transform = [], self.transform
        has_delays = transform is None or transform.shifts
        for delay in self.delays[: self.delays.index(start) + 1]:
            lead = start - delay
            for mode in curve.parts.get(delay, ()):
                if isinstance(mode, RealPole) and (has_delays or mode.decay == 0):
                    value = sp.Add(
                        *(c * (_SINCE + lead) ** n for n, c in enumerate(mode.polynomial))
                    )
                    decay = sp.expand(mode.decay)
                    polynomial[decay] = polynomial.get(decay, 0) + value * self._exp(-decay * lead)
                else:
                    terms.append(mode.at(point - delay))
        for decay, value in polynomial.items():
            is_last = start == self.delays[-1] and not curve.series and self.end is None
            if is_last and any(
                is_zero(decay + pole) for pole in (0, *(transform.removable if transform else ()))
            ):
                continue
            gap = point - start if decay != 0 or not point.free_symbols else point
            own = value if gap == point - start else value.xreplace({_SINCE: _SINCE - start})
            powers = (c * gap**n for n, c in enumerate(_coefficients(own)))
            terms.append(sp.Add(*powers) * sp.exp(sp.Mul(-1, sp.factor(decay), gap)))
        total = sp.Add(*terms)
        return 1 - total if name == "cdf" else total


@lru_cache(maxsize=512)
def _coefficients(polynomial: sp.Expr) -> list[sp.Expr]:
    """The coefficients from the constant term on, each in lowest terms."""
    # With numbers in their place, SymPy's `diff` would evaluate the constants to see if they are 0.
    constants = {sp.Dummy(): part for part in polynomial.atoms(sp.exp)}
    found, polynomial = [], polynomial.xreplace({part: v for v, part in constants.items()})
    while polynomial != 0:
        value = polynomial.xreplace({_SINCE: sp.S.Zero, **constants})
        found.append(sp.S.Zero if is_zero(value) else in_lowest_terms(value))
        polynomial = polynomial.diff(_SINCE) / len(found)
    return found


class _NoFormula(Exception):
    """The transform has loops whose series has no formula here."""


Spread = dict[tuple[sp.Expr, Loop | None], sp.Expr]
"""For each delay and loop, the rational function that it is multiplied by."""


def _spread(expr: sp.Expr, transform: QueueTransform) -> Spread:
    if expr in transform.shifts:
        return {(t, None): weight for t, weight in transform.time.delays(transform.shifts[expr])}
    if not expr.has(*transform.shifts):
        return {(sp.S.Zero, None): expr}
    if expr.is_Pow and expr.exp < 0:
        loop, *others = (loop for loop in transform.loops if loop.base == expr.base)
        if others or expr.exp != -1 or loop.free == 0 or loop.gain.has(*transform.shifts):
            raise _NoFormula
        return {(sp.S.Zero, loop): 1 / loop.free}
    arguments = [expr.base] * int(expr.exp) if expr.is_Pow else expr.args
    parts = [_spread(argument, transform) for argument in arguments]
    if expr.is_Add:
        return _collected([item for part in parts for item in part.items()])
    return reduce(_product, parts)


def _collected(items: Sequence[tuple[tuple[sp.Expr, Loop | None], sp.Expr]]) -> Spread:
    sums: Spread = {}
    for (delay, loop), value in items:
        key = sp.expand(delay), loop
        sums[key] = sums.get(key, 0) + value
    return sums


def _product(first: Spread, second: Spread) -> Spread:
    if any(loop for _, loop in first) and any(loop for _, loop in second):
        raise _NoFormula
    return _collected(
        [
            ((t + u, loop or other), a * b)
            for (t, loop), a in first.items()
            for (u, other), b in second.items()
        ]
    )


def _gains(loop: Loop, transform: QueueTransform) -> list[tuple[sp.Expr, sp.Expr]]:
    return [(t, loop.gain * weight) for t, weight in transform.time.delays(loop.shift)]


def _as_one_term(function: RationalFunction, field: Field) -> tuple[sp.Expr, Orders]:
    """The inverse transform as one term, for a function whose numerator is free of s."""
    orders, rest = {}, function
    if polynomials.degree(function.numerator()) > 0:
        raise _NoFormula
    for factor, order in function.poles().items():
        if factor.degree > 1:
            raise _NoFormula
        low, high = (RationalFunction(field.ring, c) for c in polynomials.coefficients(factor.poly))
        orders[field.expr(low / high)] = order
        rest *= (RationalFunction.variable(field.ring) + low / high) ** order
    return field.expr(rest.reduced()), orders


def _turn(loop: Loop, transform: QueueTransform) -> Turn:
    gains = _gains(loop, transform)
    field = Field(gain for _, gain in gains)
    terms = [_as_one_term(field.ratio(gain), field) for _, gain in gains]
    weights = tuple((t, weight) for (t, _), (weight, _) in zip(gains, terms, strict=True))
    orders = terms[0][1]
    if len(terms) > 2 or any(own != orders for _, own in terms) or {*orders.values()} - {1}:
        raise _NoFormula
    return Turn(weights, tuple(orders))


def _terms(function: RationalFunction, field: Field, turn: Turn) -> list[tuple[sp.Expr, Orders]]:
    """Each has at most two decays together with the turn, so that Kummer's function inverts it."""
    if any(factor.degree > 1 for factor in function.poles()) or at_infinity(function):
        raise _NoFormula
    if turn.decays and polynomials.degree(function.numerator()) == 0:
        terms = [_as_one_term(function, field)]
    else:
        terms = [
            (field.expr(c), {field.expr(-part.root.value()): order})
            for part in pole_parts(function)
            for order, c in enumerate(part.coefficients, 1)
            if c
        ]
    if any(len({*orders, *turn.decays}) > 2 for _, orders in terms):
        raise _NoFormula
    return terms


def _inverted(expr: sp.Expr, transform: QueueTransform) -> tuple[StepCurve, dict[sp.Expr, sp.Expr]]:
    """The inverse transform, and the impulses that it leaves out."""
    spread, impulses = _spread(expr, transform), dict[sp.Expr, sp.Expr]()
    for (delay, loop), value in list(spread.items()):
        field = Field([value])
        at_once = at_infinity(field.ratio(value)) if transform.shifts else None
        if at_once:
            mass = field.expr(at_once)
            impulses[delay] = impulses.get(delay, 0) + mass
            # An impulse that has been through a turn of its loop is a density.
            turned = [
                ((delay + t, loop), mass * g) for t, g in (_gains(loop, transform) if loop else ())
            ]
            spread = _collected([*spread.items(), ((delay, loop), -mass), *turned])
    parts: dict[sp.Expr, list[Mode]] = {}
    series = []
    for (delay, loop), whole in spread.items():
        for value in transform.apart(whole):
            field = Field([value])
            if not (function := field.ratio(value)):
                continue
            if loop:
                turn = _turn(loop, transform)
                series.append(StepSeries(delay, _terms(function, field, turn), turn))
            else:
                parts.setdefault(delay, []).extend(field.modes(function))
    return StepCurve(parts, series), {
        at: mass for at, mass in impulses.items() if not is_zero(mass)
    }


def steps_of(transform: QueueTransform) -> DelayedTerms | None:
    """None unless the time is made of delays or is phase-type, and no product has two loops."""
    ends = transform.time.ends
    if transform.shifts and not all(term.ends or term.phases for term in transform.time.summands):
        return None
    tail = sp.Add(1 / s, *(-part / s for part in transform.apart(transform.expr)))
    try:
        (pdf, impulses), (ccdf, _) = (_inverted(each, transform) for each in (transform.expr, tail))
    except _NoFormula:
        return None

    def is_before(first: sp.Expr, second: sp.Expr) -> bool:
        width = ends[-1] - ends[0]
        return any(sp.factor(second - first - n * width).is_nonnegative for n in range(4))

    begun = {delay for c in (pdf, ccdf) for delay in (*c.parts, *(each.delay for each in c.series))}
    delays = sorted(sp.ordered(begun), key=cmp_to_key(lambda a, b: -1 if is_before(a, b) else 1))
    is_in_order = all(is_before(*pair) for pair in combinations(delays, 2))
    atoms = {at: sp.factor(impulses[at]) for at in sp.ordered(impulses)}
    return DelayedTerms(pdf, ccdf, atoms, delays, is_in_order, transform)
