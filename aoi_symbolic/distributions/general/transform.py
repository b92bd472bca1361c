"""`QueueTransform`: a transform in terms of that of one general time, and its series."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.fields import Field
from ...algebra.laurent import Row, expansion
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import s
from ...errors import AoiError
from ...spec.time_distributions.base import TimeDistribution

OF_THE_TIME = sp.Function("transform of the time")
"""The transform of the general time, as a SymPy function of s plus a constant."""

_SPARE_TERMS = (2, 4, 8)


class Loop(NamedTuple):
    """A denominator `base`: it is `free` * (1 - `gain` * the time's transform at s + shift)."""

    base: sp.Expr
    free: sp.Expr
    gain: sp.Expr
    shift: sp.Expr


@dataclass(frozen=True, eq=False)
class QueueTransform:
    expr: sp.Expr
    """Rational in s and in `OF_THE_TIME`."""
    time: TimeDistribution
    constants: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """The irrational numbers that symbols stand for while the algebra is done."""
    shorter: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    """Values of the time's transform that equal one of the constants."""
    removable: tuple[sp.Expr, ...] = ()
    """Zeros of denominators that are no poles, where that shows neither by sign nor by algebra."""
    correction: str = ""
    """A sentence on the published formula that this transform corrects, if there is one."""

    @cached_property
    def uses(self) -> dict[sp.Expr, TimeDistribution]:
        """The time behind each transform that stands in it by its name."""
        return dict.fromkeys(sp.ordered(self.expr.atoms(OF_THE_TIME)), self.time)

    @cached_property
    def shifts(self) -> dict[sp.Expr, sp.Expr]:
        """What is added to s in each of those uses."""
        return {use: use.args[0] - s for use in self.uses}

    @cached_property
    def explicit(self) -> sp.Expr:
        """The expression with the time's transform written out."""
        return self.written_out(self.expr)

    def written_out(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({use: time.transform(use.args[0]) for use, time in self.uses.items()})

    def with_constants(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(self.constants) if self.constants else expr

    @property
    def is_rational(self) -> bool:
        return not (self.shifts or self.expr.has(*self.constants))

    def apart(self, expr: sp.Expr) -> Sequence[sp.Expr]:
        """Parts that add up to it. With many constants, one denominator for all would be huge."""
        return sp.Add.make_args(expr) if len(self.constants) > 1 else [expr]

    def denominators(self) -> Iterator[sp.Expr]:
        powers = (part for part in self.expr.atoms(sp.Pow) if part.exp.is_negative)
        yield from sp.ordered({part.base for part in powers if part.base.has(s)})

    @cached_property
    def loops(self) -> list[Loop]:
        found = []
        for base in self.denominators():
            for use in base.atoms(OF_THE_TIME):
                free = base.xreplace({use: 0})
                gain = sp.factor(-base.diff(use) / free)
                found.append(Loop(base, free, gain, self.shifts[use]))
        return found

    def field_for(self, point: sp.Expr, rows: Iterable[Sequence[sp.Expr]]) -> Field:
        """One that holds its series at a point, where its functions have these coefficients."""
        names = {use: sp.Dummy() for use in self.expr.atoms(AppliedUndef) if use.has(s)}
        plain = self.expr.xreplace({**names, s: s + point})
        return Field([plain, *(c for row in rows for c in row)])

    def taylor_rows(self, point: sp.Expr, count: int) -> tuple[Field, Mapping[sp.Expr, Row]]:
        """The Taylor coefficients of each function in it, where s is at the point."""
        rows = {
            use: [c.xreplace(self.shorter) for c in self.time.taylor(point + shift, count)]
            for use, shift in self.shifts.items()
        }
        field = self.field_for(point, rows.values())
        return field, {use: [*map(field.ratio, row)] for use, row in rows.items()}

    def series(self, point: sp.Expr, count: int) -> tuple[Field, list[Row]]:
        """The Taylor coefficients at a point, in a row for each of some parts that add up to it."""
        moving = {s: s + point}
        parts = self.apart(self.expr.xreplace(moving))
        for spare in _SPARE_TERMS:
            field, rows = self.taylor_rows(point, count + spare)
            taylor = {use.xreplace(moving): row for use, row in rows.items()}
            found = [expansion(part, taylor, field, count + spare) for part in parts]
            if any(each.order < 0 and each.coefficients for each in found):
                raise AoiError(f"s = {point} is a pole of the transform.")
            if all(each.known >= count for each in found):
                zero = RationalFunction.constant(field.ring, 0)
                return field, [each.row(zero)[:count] for each in found]
        raise AssertionError("more terms cancel than any formula allows")
