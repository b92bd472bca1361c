"""The search for a formula in a size, and the checks that it has to pass."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from ...algebra.polynomials import Factor
from ...algebra.signs import sides
from ...algebra.symbols import name_of
from ...errors import AoiError, LimitError
from ...parameters.domain import solutions_of
from ...progress import stage
from ...reading.quantities import Quantity
from .evaluation import divisors, value_of
from .family import FIRST_FITTED, Family, Point
from .guess import Guess, Limit
from .products import product_guess
from .ratios import ratio_guess
from .regions import vanishing
from .sequences import OutOfSizes, Sequence, moments, within_the_search

_SYMBOLIC_CHECKS = 5
_FAR_SIZE = 100
_ROOM_OF_A_CHECK = 30
"""A check may derive so many times the phases of a size in the search."""


class NoFormula(Exception):
    """Its text is the reason."""


class FarCheck(NamedTuple):
    size: int
    point: Point


@dataclass(frozen=True)
class Conjecture:
    """A formula that has passed all checks."""

    family: Family
    quantity: Quantity
    form: str
    sequence: Sequence
    guess: Guess
    expr: sp.Expr
    first: int
    """The least size from which it holds."""
    checked: tuple[int, ...]
    """With symbolic rates. The fit used none of them."""
    far: FarCheck

    def limits(self) -> list[Limit]:
        return list(self.guess.limits(self.form))

    @cached_property
    def _zeros(self) -> list[list[Factor]]:
        """At each of two sizes: its divisors that have zeros at which the moment is finite."""
        domain, found = self.family.domain, []
        for size in (FIRST_FITTED, FIRST_FITTED + 1):
            below = divisors(self.expr, domain.ring, {self.family.size: sp.Integer(size)})
            factors = {
                f for each in below for f, power in each.factored().powers.items() if power > 0
            }
            true = self.sequence.exact(size).factored().powers
            found.append(vanishing((f for f in factors if true.get(f, 0) >= 0), domain))
        return found

    @property
    def gaps(self) -> list[sp.Eq]:
        """The equations of the rates under which it is 0/0 at each size."""
        ring, (these, those) = self.family.domain.ring, self._zeros
        return [sp.Eq(*sides(ring, f.poly), evaluate=False) for f in these if f in those]

    @property
    def has_moving_gaps(self) -> bool:
        """Whether it is also 0/0 at rates that depend on the size."""
        return any(len(zeros) > len(self.gaps) for zeros in self._zeros)

    def in_a_gap(self, equation: sp.Eq) -> "Conjecture | None":
        """The formula there, which is fitted and checked by itself."""
        for values in solutions_of(equation, self.family.domain):
            with suppress(AoiError, NoFormula):  # This rate would not be positive; another may be.
                return conjecture(self.family.in_the_case(values), self.quantity, self.form)
        return None


def conjecture(family: Family, quantity: Quantity, form: str) -> Conjecture:
    """Only the first formula that fits is tried. If that fails a check, there is none."""
    sequence = moments(family, quantity)
    guess = _guess(family, sequence)
    expr, name = guess.written(form), name_of(family.size)

    def holds(size: int, point: Point | None = None) -> bool:
        known = {v: point[name_of(v)].expr for v in family.domain.ring.parameters} if point else {}
        try:
            value = value_of(expr, family.domain.ring, {family.size: sp.Integer(size), **known})
        except ZeroDivisionError:
            return False
        return value.equals(family.moment(quantity, size, point) if point else sequence.exact(size))

    def require(size: int, point: Point | None = None) -> None:
        with stage(f"checking {name} = {size}"), within_the_search(_ROOM_OF_A_CHECK):
            if not holds(size, point):
                raise NoFormula(
                    f"A formula fits {name} = {guess.sizes[0]} to {guess.sizes[-1]} at one set of "
                    f"rates, but it is wrong at {name} = {size}."
                )

    later = range(guess.sizes.stop, guess.sizes.stop + _SYMBOLIC_CHECKS)
    try:
        for size in (*guess.sizes, *later):
            require(size)
        far = _far_check(family, later[-1], require)
    except LimitError as error:
        raise NoFormula(
            f"A formula fits the first sizes, but it cannot be checked {error}"
        ) from None
    first = FIRST_FITTED
    with suppress(AoiError):  # The model may not exist at the least sizes.
        while first > 1 and holds(first - 1):
            first -= 1
    checked = (*range(first, FIRST_FITTED), *later)
    return Conjecture(family, quantity, form, sequence, guess, expr, first, checked, far)


def _guess(family: Family, sequence: Sequence) -> Guess:
    reason = "It is no ratio of polynomials in {0} and q**{0}, and no sum of products, {1}."
    reach = "of the degrees that are tried"
    for find in (ratio_guess, product_guess):
        try:
            if guess := find(family, sequence):
                return guess
        except OutOfSizes as end:
            reach = f"that the sizes below {end} can show; greater ones are past the limit 'fit'"
    raise NoFormula(reason.format(name_of(family.size), reach))


def _far_check(family: Family, largest: int, require: Callable[[int, Point], None]) -> FarCheck:
    """At a size of 100 or more; or at twice the largest so far, if the model grows too fast."""
    size = max(_FAR_SIZE, 3 * largest)
    try:
        require(size, family.point_for(size))
    except LimitError:
        size = 2 * largest
        require(size, family.point_for(size))
    return FarCheck(size, family.point_for(size))
