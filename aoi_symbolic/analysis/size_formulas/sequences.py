"""A value for each size, as a function of the rates and as a number at one point."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from ... import limits
from ...algebra.rational_function import RationalFunction
from ...errors import LimitError
from ...progress import stage
from .family import SizeFamily

_BITS_FOR_A_PHASE = 20
"""The limit `fit` also bounds the length of a value. Those of our shapes stay far below."""


class OutOfSizes(Exception):
    """The search has come to a size that would take too long."""


@dataclass(frozen=True)
class SizeSequence:
    exact: Callable[[int], RationalFunction]
    number: Callable[[int], Fraction]
    first: int
    """The least size that a fit may use."""
    reach: int = 0
    """How many further sizes of the model each of its values takes."""

    def differences(self) -> "SizeSequence":
        return self._of_neighbours(lambda this, following: following - this)

    def quotients(self) -> "SizeSequence":
        return self._of_neighbours(lambda this, following: following / this)

    def reciprocals(self) -> "SizeSequence":
        return replace(self, exact=lambda n: 1 / self.exact(n), number=lambda n: 1 / self.number(n))

    def _of_neighbours(self, combine: Callable[[Any, Any], Any]) -> "SizeSequence":
        return SizeSequence(
            cache(lambda n: combine(self.exact(n), self.exact(n + 1)).reduced()),
            cache(lambda n: combine(self.number(n), self.number(n + 1))),
            self.first,
            self.reach + 1,
        )


def values_of(family: SizeFamily) -> SizeSequence:
    @cache
    def exact(size: int) -> RationalFunction:
        with stage(f"{family.quantity.name} at {family.size} = {size}"):
            return family.value(size)

    @cache
    def within_reach(size: int) -> Fraction | None:
        try:
            with stage(f"{family.size} = {size}"), within_the_search():
                value = family.value(size, family.point).number() or Fraction()
        except LimitError:
            return None
        is_short = value.denominator.bit_length() <= _BITS_FOR_A_PHASE * limits.limit("fit")
        return value if is_short else None

    def number(size: int) -> Fraction:
        if (value := within_reach(size)) is None:
            raise OutOfSizes(size)
        return value

    return SizeSequence(exact, number, family.first)


def within_the_search(times: int = 1) -> AbstractContextManager[None]:
    """In this block, a model is refused if it is over so many times the limit `fit`."""
    most = times * limits.limit("fit")
    return limits.lowered(phases=most, states=most, transitions=most)
