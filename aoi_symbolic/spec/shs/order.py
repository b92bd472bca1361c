"""The order of thresholds and other times, which may hold symbols.

The times are compared at one point of the parameters, so that the comparisons cannot contradict
each other. Each one that the signs of the symbols do not decide is noted as an assumption.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, permutations, product

import sympy as sp

from ...algebra.rational_function import RationalFunction
from ...algebra.signs import sign
from ...algebra.symbols import name_of
from .system import HybridSystem

_MOST_PERMUTATIONS, _MOST_SCALES = 24, 8
_NUDGE = Fraction(1, 10**30)


class Order:
    def __init__(self, point: Mapping[sp.Symbol, Fraction], is_given: bool = False) -> None:
        """A parameter that the point lacks is 1. The point `is_given` if the user chose it."""
        self._point, self.is_given = point, is_given
        self._gaps: dict[sp.Expr, RationalFunction] = {}
        self._assumed: tuple[RationalFunction, ...] | None = None

    def value(self, time: RationalFunction) -> Fraction:
        """Its value at the point. Comparing two of these notes no assumption."""
        if (number := time.number()) is not None:
            return number
        ring = time.ring
        images = (RationalFunction.constant(ring, self._point.get(v, 1)) for v in ring.symbols)
        return time.compose(list(images)).number() or Fraction()

    def sign(self, gap: RationalFunction) -> int:
        """1, 0 or -1."""
        if (known := sign(gap)) is not None:
            return known
        side = 1 if self.value(gap) > 0 else -1
        self._gaps[(gap * side).expr()] = (gap * side).reduced()
        self._assumed = None
        return side

    @property
    def assumed(self) -> tuple[RationalFunction, ...]:
        """The differences that were taken to be positive, but for those that follow from others."""
        if self._assumed is None:
            values = {gap: self.value(gap) for gap in self._gaps.values()}
            taken = set(values.values())

            def is_positive(gap: RationalFunction, other: RationalFunction) -> bool:
                """Their difference. Its value at the point rules most pairs out."""
                if other is gap or (value := values[gap] - values[other]) < 0:
                    return False
                is_assumed = value in taken and (gap - other).expr() in self._gaps
                return is_assumed or sign(gap - other) == 1

            def follows(gap: RationalFunction) -> bool:
                return any(is_positive(gap, other) for other in values)

            self._assumed = tuple(gap for gap in values if not follows(gap))
        return self._assumed

    def agrees_with(self, other: "Order") -> bool:
        return all(self.value(gap) > 0 for gap in other.assumed)


def orders(system: HybridSystem, numbers: Mapping[str, Fraction]) -> Iterator[Order]:
    """That of the numbers, if each symbol in a time has one, and then those of several guesses.

    In the first guess, the symbols fall in the order in which they were declared.
    """
    times = [term for _, time in system.clocks for term in time.summands if not term.phases]
    lengths = [test.threshold for test in system.tests]
    lengths += [argument for time in times if time.ends for argument in time.arguments]
    lengths += system.other_speeds
    used = set().union(*(each.expr().free_symbols for each in set(lengths) if not each.number()))
    symbols = [v for v in system.ring.parameters if v in used]
    if all(name_of(v) in numbers for v in symbols):  # The nudge keeps equal numbers apart.
        point = {v: numbers[name_of(v)] + _NUDGE / (n + 2) for n, v in enumerate(symbols)}
        yield Order(point, is_given=True)
    constants = sorted({number for each in lengths if (number := each.number()) and number > 0})
    scales = [k * c for c in constants for k in (1, 2)][:_MOST_SCALES] or [Fraction(1)]
    for scale, shares in product(scales, _arrangements(len(symbols))):
        order = Order({v: scale * share for v, share in zip(symbols, shares, strict=True)})
        if all(order.value(c.value) >= 0 for time in times if time.ends for c in time.conditions()):
            yield order
    yield Order({})


def _arrangements(count: int) -> Iterator[Sequence[Fraction]]:
    """Numbers from 1/2 to 1 that stand in no simple ratio, at first falling and at last rising."""
    falling = [Fraction(1009 * count + 3, 1013 * count + 997 * n + 7) for n in range(count)]
    yield from islice(permutations(falling), _MOST_PERMUTATIONS)
    yield falling[::-1]
