"""A value for each size, as a function of the rates and as a number at one point."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from ... import limits
from ...algebra.ratio import Ratio
from ...errors import LimitError
from ...progress import stage
from ...reading.quantities import Quantity
from .family import FIRST_FITTED, Family

_MOST_BITS = 20_000
"""The numbers of a formula in our shapes grow by some bits with each size, and stay far below."""


class OutOfSizes(Exception):
    """The search has come to a size that would take too long."""


@dataclass(frozen=True)
class Sequence:
    exact: Callable[[int], Ratio]
    number: Callable[[int], Fraction]
    reach: int = 0
    """How many further sizes of the model each of its values takes."""

    def differences(self) -> "Sequence":
        return self._of_neighbours(lambda this, following: following - this)

    def quotients(self) -> "Sequence":
        return self._of_neighbours(lambda this, following: following / this)

    def reciprocals(self) -> "Sequence":
        return Sequence(lambda n: 1 / self.exact(n), lambda n: 1 / self.number(n), self.reach)

    def _of_neighbours(self, combine: Callable[[Any, Any], Any]) -> "Sequence":
        return Sequence(
            cache(lambda n: combine(self.exact(n), self.exact(n + 1)).reduced()),
            cache(lambda n: combine(self.number(n), self.number(n + 1))),
            self.reach + 1,
        )


def moments(family: Family, quantity: Quantity) -> Sequence:
    numbers: dict[int, Fraction] = {}
    too_large: set[int] = set()

    @cache
    def exact(size: int) -> Ratio:
        with stage(f"{quantity.name} at {family.size} = {size}"):
            return family.moment(quantity, size)

    def number(size: int) -> Fraction:
        if size not in numbers and size not in too_large:
            try:
                with stage(f"{family.size} = {size}"), within_the_search():
                    numbers[size] = (
                        family.moment(quantity, size, family.point).number() or Fraction()
                    )
            except LimitError:
                if size == FIRST_FITTED:
                    raise
                too_large.add(size)
        if size in too_large or numbers[size].denominator.bit_length() > _MOST_BITS:
            raise OutOfSizes(size)
        return numbers[size]

    return Sequence(exact, number)


def within_the_search(times: int = 1) -> Any:
    """In this block, a model with over so many times the phases of the limit `fit` is refused."""
    most = times * limits.limit("fit")
    return limits.lowered(phases=most, states=most, transitions=4 * most)
