"""The coefficients of a rational generating function, as polynomials times geometric terms.

In these functions the variable of a `RationalFunction` is z.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from math import gcd

import sympy as sp

from ..progress import track
from . import polynomials
from .inversion import z_of
from .partial_fractions import PolePart, Root, pole_parts
from .polynomials import constant_value, engine
from .rational_function import RationalFunction, total
from .root_sums import root_sum
from .signs import sign
from .symbols import fresh


def first_coefficients(function: RationalFunction, count: int) -> list[RationalFunction]:
    """Those of 1, z, z**2, ... They need no poles, so they hold where poles collide too."""
    ring = function.ring
    above, (lead, *below) = (
        [RationalFunction(ring, c) for c in polynomials.coefficients(poly)]
        for poly in (function.numerator(), function.denominator())
    )
    found: list[RationalFunction] = []
    over_lead = lead**-1
    for n in range(count):
        known = total(ring, (c * earlier for c, earlier in zip(below, found[::-1], strict=False)))
        found.append((((above[n] if n < len(above) else 0) - known) * over_lead).reduced())
    return found


def first_regular(function: RationalFunction) -> int:
    """The least index from which `coefficient_formula` holds."""
    return max(polynomials.degree(function.numerator()) - function.pole_count() + 1, 0)


def in_ratios(function: RationalFunction) -> RationalFunction:
    """The sum of each nth coefficient over w**(n + 1). Its poles are the terms' ratios."""
    over_w = RationalFunction.variable(function.ring) ** -1
    return (function.at(over_w) * over_w).reduced()


def coefficient_formula(function: RationalFunction, n: sp.Expr) -> sp.Expr:
    """The coefficient of z**n, in real form."""
    period = gcd(*(powers[0] for powers, _ in engine.terms(function.denominator())))
    if period > 1:
        return min((_by_rounds(function, period, first, n) for first in (1, 0)), key=sp.count_ops)
    parts = [part for part in pole_parts(in_ratios(function)) if part.root.coefficients[0]]
    return sp.Add(*(_terms_of(part, n) for part in track(parts, "writing")))


def _terms_of(part: PolePart, n: sp.Expr) -> sp.Expr:
    root = part.root
    weights, shift = _weights(part)
    if root.factor.degree == 1:
        return _with_its_zeros(weights, n) * _ratio(root.value()) ** (n + shift)
    if root.factor.degree == 2:
        return _pair(root, weights, n, n + shift)
    z = fresh(z_of(root.ring).name, n, *root.ring.parameters)
    summand = _polynomial(weights, n, z) * z ** (n + shift)
    return root_sum(root.ring.expr(root.factor.poly, z), sp.Lambda(z, summand))


def _polynomial(
    weights: Sequence[RationalFunction], n: sp.Expr, root: sp.Expr = sp.S.Zero
) -> sp.Expr:
    return sp.Add(*(weight.expr(root) * n**power for power, weight in enumerate(weights)))


def _ratio(value: RationalFunction) -> sp.Expr:
    """It is often 1 less a product, such as p*(1 - p)**9, which is the chance of a success."""
    own, rest = (all(len(f.poly) <= 2 for f in v.factored().powers) for v in (value, 1 - value))
    return 1 - (1 - value).expr() if rest and not own else value.expr()


def _with_its_zeros(weights: Sequence[RationalFunction], n: sp.Expr) -> sp.Expr:
    """The polynomial; factored if it has such factors as n - 1, as a binomial coefficient has."""
    ring = weights[0].ring
    whole = total(
        ring, (w * RationalFunction.variable(ring) ** k for k, w in enumerate(weights))
    ).factored()
    has_zeros = any(f.degree == polynomials.total_degree(f.poly) == 1 for f in whole.powers)
    return whole.expr(n) if has_zeros else _polynomial(weights, n)


def _weights(part: PolePart) -> tuple[list[RationalFunction], int]:
    """The coefficients of 1, n, n**2, ... in front of r**(n + shift), and the shortest shift.

    The fraction c/(w - r)**(j + 1) gives c * binomial(n, j) * r**(n - j).
    """
    root, last = part.root, len(part.coefficients) - 1
    r, weights, binomial = root.value(), [root.value() * 0] * (last + 1), [Fraction(1)]
    for j, c in enumerate(part.coefficients):
        scaled = root.reduce(c * r ** (last - j))
        for power, share in enumerate(binomial):
            weights[power] += scaled * share
        pairs = zip([Fraction(), *binomial], [*binomial, Fraction()], strict=True)
        binomial = [(lower - j * own) / (j + 1) for lower, own in pairs]
    shift = -last
    for step, factor in ((1, root.invert(r)), (-1, r)) if root.factor.degree <= 2 else ():
        while _length(moved := [root.reduce(w * factor) for w in weights]) < _length(weights):
            weights, shift = moved, shift + step
    return [weight.reduced() for weight in weights], shift


def _length(weights: Sequence[RationalFunction]) -> int:
    """Roughly in bits, with eight for each term of a factor."""
    length = 0
    for weight in (weight.factored() for weight in weights):
        number = constant_value(weight.poly)
        length += (number.numerator * number.denominator).bit_length()
        length += sum(8 * abs(power) * len(f.poly) for f, power in weight.powers.items())
    return length


def _pair(
    root: Root, weights: Sequence[RationalFunction], n: sp.Expr, exponent: sp.Expr
) -> sp.Expr:
    """The two ratios are centre ± sqrt(square), and each weight is linear in the ratio."""
    low, middle, high = root.coefficients
    centre = -middle / (2 * high)
    square = centre * centre - low / high
    even = _polynomial([weight.at(centre) for weight in weights], n)
    odd = _polynomial([square * (weight.at(1) - weight.at(0)) for weight in weights], n)
    if sign(square) == -1:
        size = sp.sqrt((low / high).expr())
        angle = sp.acos(centre.expr() / size) * exponent
        waves = 2 * even * sp.cos(angle) + 2 * odd / sp.sqrt((-square).expr()) * sp.sin(angle)
        return waves * size**exponent
    gap = sp.sqrt(square.expr())
    return sp.Add(*((even + odd / g) * (centre.expr() + g) ** exponent for g in (gap, -gap)))


def _reached(place: int, period: int, n: sp.Expr) -> sp.Expr:
    """How many of the indices place, place + period, ... are at most n."""
    rounds, rest = divmod(place, period)
    if rest <= 1:
        return (sp.ceiling(n / period) if rest else sp.floor(n / period) + 1) - rounds
    # As a sum of two fractions, a whole quotient might be rounded to just below itself.
    share = sp.Mul(sp.Rational(1, period), n + period - rest, evaluate=False)
    return sp.floor(share, evaluate=False)


def _by_rounds(function: RationalFunction, period: int, first: int, n: sp.Expr) -> sp.Expr:
    """For a denominator in z**period, whose roots would hide that the terms fall once a round.

    Round 0 starts at the index `first`, and each place in a round has a generating function.
    """
    places = [_at_place(function, period, first + k) for k in range(period)]
    own_round, slope = _reached(first, period, n) - 1, (places[-2] - places[-1]).reduced()
    is_linear = all(each.equals(places[-1] + k * slope) for k, each in enumerate(places[::-1]))
    if is_linear and all(places):
        last, more = (coefficient_formula(each, own_round) for each in (places[-1], slope))
        return last + (period * own_round + first + period - 1 - n) * more
    terms = []
    for _, group in groupby(places, lambda each: each.factored().key()):
        alike = list(group)
        indicator = _reached(first, period, n) - _reached(first + len(alike), period, n)
        terms.append(coefficient_formula(alike[0], own_round) * indicator)
        first += len(alike)
    return sp.Add(*terms)


def _at_place(function: RationalFunction, period: int, place: int) -> RationalFunction:
    """The generating function of the coefficients with the indices place + k*period."""
    ring = function.ring

    def thinned(whole: RationalFunction, first: int) -> RationalFunction:
        kept = {
            ((power - first) // period, *rest): c
            for (power, *rest), c in engine.terms(whole.numerator())
            if power >= first and (power - first) % period == 0
        }
        return RationalFunction(ring, ring.from_terms(kept))

    later = (function - function.at(0)).reduced() if place else function
    return (
        thinned(later, place) / thinned(RationalFunction(ring, later.denominator()), 0)
    ).reduced()
