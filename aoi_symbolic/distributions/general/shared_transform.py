"""`SharedTransform`: a transform of the M/G/1 queue that other sources share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from ...algebra.constants import RightmostRoot
from ...algebra.fields import Field
from ...algebra.laurent import Row, reverted
from ...algebra.symbols import fresh, s
from ...spec.time_distributions.base import TimeDistribution
from .transform import OF_THE_TIME, QueueTransform

OF_THE_OTHERS = sp.Function("transform of the other sources' time")
"""The transform H of the service time of the other sources, as `OF_THE_TIME` is that of ours."""

PSI = sp.Function("root of the shared queue")(s)
"""The root of psi = s + lam + other*(1 - H(psi)). It accounts for the others' busy periods."""


@dataclass(frozen=True, eq=False)
class SharedTransform(QueueTransform):
    """Its `expr` may also hold `OF_THE_OTHERS` and `PSI`, and the transforms at that root."""

    lam: sp.Expr = field(kw_only=True)
    other: sp.Expr = field(kw_only=True)
    others_time: TimeDistribution = field(kw_only=True)

    @cached_property
    def uses(self) -> dict[sp.Expr, TimeDistribution]:
        theirs = sp.ordered(self.expr.atoms(OF_THE_OTHERS))
        return super().uses | dict.fromkeys(theirs, self.others_time)

    @property
    def has_root(self) -> bool:
        return bool(self.expr.has(PSI))

    @property
    def is_rational(self) -> bool:
        return not (self.uses or self.has_root)

    def root_at(self, point: sp.Expr) -> sp.Expr:
        """In radicals, if the others' service time is exponential."""
        time, start = self.others_time, point + self.lam
        if start == 0:
            return start
        if not time.is_exponential:
            psi = fresh("psi", start, self.other, *self.time.exprs, *time.exprs)
            return RightmostRoot(sp.Lambda(psi, start + self.other * (1 - time.transform(psi))))
        middle, gap = start + self.other + time.decay, 2 * sp.sqrt(self.other * time.decay)
        # The root of the product would take the wrong sign to the left of the branch points.
        split = sp.sqrt(middle - gap) * sp.sqrt(middle + gap)
        return (middle + (split if point.has(s) else sp.sqrt(middle**2 - gap**2))) / 2 - time.decay

    @cached_property
    def explicit(self) -> sp.Expr:
        return self.written_out(self.expr).xreplace({PSI: self.root_at(s)})

    def taylor_rows(self, point: sp.Expr, count: int) -> tuple[Field, Mapping[sp.Expr, Row]]:
        """The series of the root is the reverse of that of s, as a function of the root."""
        root = self.root_at(point)
        rows = {
            use: time.taylor(use.args[0].xreplace({PSI: root, s: point}), count)
            for use, time in self.uses.items()
        }
        theirs = self.others_time.taylor(root, count)[1:] if self.has_root else []
        of_s = [self.other * c + (0 if n else 1) for n, c in enumerate(theirs)]
        own = self.field_for(point, [*rows.values(), [root, *of_s] if of_s else []])
        found: dict[sp.Expr, Row] = {use: [*map(own.ratio, row)] for use, row in rows.items()}
        if of_s:
            found[PSI] = reverted(own.ratio(root), [*map(own.ratio, of_s)])
        return own, found


def of_time(time: TimeDistribution, point: sp.Expr, is_ours: bool = True) -> sp.Expr:
    """The transform of a time at a point: written out if it is rational, and else by its name."""
    if time.phases is not None:
        return time.transform(point)
    return (OF_THE_TIME if is_ours else OF_THE_OTHERS)(point)
