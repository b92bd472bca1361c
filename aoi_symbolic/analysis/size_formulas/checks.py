"""The checks that a formula in a size has to pass. All are exact."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ... import limits
from ...errors import AoiError, LimitError
from ...progress import stage
from .evaluation import value_at_size
from .family import Point, SizeFamily
from .sequences import SizeSequence, within_the_search

_LATER_SIZES, _LATER_WITH_MEMBERS = 5, 2
"""With a symbol for each member, the work often doubles from one size to the next."""
_FAR_SIZES = (100, 50, 30)
"""The later ones are for a model that grows too fast for the first."""
_TRANSITIONS_WITH_MEMBERS = 1000
"""In the far check. A different number for each member makes the exact fractions long."""
_ROOM_OF_A_CHECK = 8
"""A check may derive a model that is so many times as large as one of the search."""


class Refuted(Exception):
    """A conjecture has failed. The argument is the size at which its formula is wrong."""


class Evidence(NamedTuple):
    first: int
    """The least size from which the formula holds."""
    symbolic: tuple[int, ...]
    """The sizes at which it was checked with symbolic rates. The fit used none of them."""
    far: int
    far_point: Point

    @property
    def checked(self) -> tuple[int, ...]:
        return *self.symbolic, self.far


@dataclass(frozen=True)
class Trial:
    family: SizeFamily
    sequence: SizeSequence
    expr: sp.Expr

    def evidence(self, fitted: range) -> Evidence:
        """The fitted sizes come first, since the fit saw most of them at one point only."""
        count = _LATER_WITH_MEMBERS if self.family.stems else _LATER_SIZES
        later = range(fitted.stop, fitted.stop + count)
        for size in (*fitted, *later):
            self._require(size)
        far = self._far_size(2 * later[-1])
        for size in sorted(self.family.turning_points - {far, *range(later.stop)}):
            self._require(size, is_numeric=True)
            far = max(far, size)
        first = fitted.start
        with suppress(AoiError):  # It may lack what is asked for, such as a second age.
            while first > 1 and self.family.exists_at(first - 1) and self._holds(first - 1):
                first -= 1
        symbolic = (*range(first, fitted.start), *later)
        return Evidence(first, symbolic, far, self.family.point_for(far))

    def _far_size(self, least: int) -> int:
        """The greatest that is within the limits."""
        lower = {"transitions": _TRANSITIONS_WITH_MEMBERS} if self.family.stems else {}
        for size in (size for size in _FAR_SIZES if size > least):
            with suppress(LimitError), limits.lowered(**lower):
                self._require(size, is_numeric=True)
                return size
        self._require(least, is_numeric=True)
        return least

    def _require(self, size: int, is_numeric: bool = False) -> None:
        with stage(f"checking {self.family.size} = {size}"), within_the_search(_ROOM_OF_A_CHECK):
            if not self._holds(size, self.family.point_for(size) if is_numeric else None):
                raise Refuted(size)

    def _holds(self, size: int, point: Point | None = None) -> bool:
        true = self.sequence.exact(size) if point is None else self.family.value(size, point)
        try:
            return value_at_size(self.expr, self.family, size, point).equals(true)
        except ZeroDivisionError:
            return False
