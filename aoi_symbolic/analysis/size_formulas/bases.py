"""The candidates for the q of a formula in q**K. They come from the model's own rates."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import permutations

import sympy as sp

from ...algebra.formulas.infix import glyphs
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import name_of, s
from ...spec.parameters.kinds import as_rate
from ...spec.syntax.quantities import VERSION_AGE
from .family import SizeFamily, at_point
from .fitting import Base, Degrees, fit
from .sequences import SizeSequence

_MOST_RATES, _MOST_BASES = 10, 60
_SIZES_OF_A_RATE = 5
"""So many sizes show whether a rate is a ratio of linear functions of the size."""


def plain_bases(family: SizeFamily) -> list[Base]:
    """The ratios of two rates, and then those of a rate to the sum of both.

    1 counts as a rate, for probabilities.
    """
    pairs = list(permutations(_rates(family), 2))
    return _distinct(family, [a / b for a, b in pairs], [a / (a + b) for a, b in pairs])


def bases_of_a_transform(family: SizeFamily) -> list[Base]:
    """The transforms of a phase, which ends at the rate a, and may be cut short or have another."""
    rates, frequency = _rates(family), _frequency(family)
    pairs = list(permutations(rates, 2))
    others = [a / (frequency + rate) for a, b in pairs for rate in (b, a + b)]
    return _distinct(family, [a / (frequency + a) for a in rates], others)


def _frequency(family: SizeFamily) -> RationalFunction:
    """What stands in the place of s, if the transform is a generating function."""
    ring, model = _with_the_size(family), family.model(family.first)
    variable = RationalFunction.variable(ring)
    if family.variable == s:
        return variable
    if model.version_rate is not None and family.metric == VERSION_AGE:
        return family.domain.ratio(model.version_rate.expr()).lifted(ring) * (1 - variable)
    return 1 / variable - 1


def _distinct(family: SizeFamily, *groups: Iterable[RationalFunction]) -> list[Base]:
    """A ratio of polynomials in q**K is one in (1/q)**K too, so only the shorter of the two is
    kept, or else the one below 1.
    """
    found: dict[Fraction, Base] = {}
    for group in groups:
        listed = [Base(q.factored(), family.point) for q in group]
        numbers = [(glyphs(q.exact.expr()), q.number(family.first + 1), q) for q in listed]
        for _, number, q in sorted(numbers, key=lambda row: (row[0], row[1] > 1)):
            if number not in (0, 1):
                found.setdefault(min(number, 1 / number) + (q.number(11) - number) ** 2, q)
    return list(found.values())[:_MOST_BASES]


def _with_the_size(family: SizeFamily) -> Ring:
    return Ring([*family.domain.ring.parameters, family.size])


def _rates(family: SizeFamily) -> list[RationalFunction]:
    """The shortest, and 1. They come from two sizes, since a rate may be a power of q itself."""
    ring, parameters = _with_the_size(family), family.domain.ring.parameters

    @cache
    def at(size: int) -> list[sp.Expr]:
        """A rate that was given as infinite is no parameter of the results."""
        listed = dict.fromkeys(rate.expr() for rate in family.model(size).rates if rate)
        return [rate for rate in listed if rate.free_symbols <= {*parameters}]

    rates = [*parameters, *_given_in_the_size(family)]
    rows = [at(family.first + step) for step in range(_SIZES_OF_A_RATE)]
    if len({*map(len, rows)}) == 1:
        for own in zip(*rows, strict=True):
            rates += _in_the_size(family, own) or own[:2]
    else:
        rates += [*rows[0], *rows[1]]
    shortest = sorted(dict.fromkeys(rates), key=glyphs)[:_MOST_RATES]
    return [RationalFunction.from_expr(ring, rate) for rate in (*shortest, sp.S.One)]


def _given_in_the_size(family: SizeFamily) -> Iterator[sp.Expr]:
    """The values that hold the size, as p=1/N does. A probability comes with its complement."""
    own = {name_of(v): v for v in _with_the_size(family).parameters}
    for value in filter(None, map(as_rate, family.values.values())):
        names = {*map(name_of, value.symbols)}
        if name_of(family.size) in names and names <= own.keys():
            rate = value.expr.xreplace({v: own[name_of(v)] for v in value.symbols})
            yield from (rate, 1 - rate) if family.model(family.first).is_slotted else (rate,)


def _in_the_size(family: SizeFamily, values: tuple[sp.Expr, ...]) -> list[sp.Expr]:
    """The formula of a rate that changes with the size, such as K*mu, from its first values."""

    def exact(size: int) -> RationalFunction:
        return family.domain.ratio(values[size - family.first])

    sequence = SizeSequence(exact, lambda size: at_point(exact(size), family.point), family.first)
    with suppress(ZeroDivisionError):
        if len(set(values)) > 1 and (found := fit(sequence, family.size, Degrees(1), (), spare=1)):
            return [found.function.expr()]
    return []
