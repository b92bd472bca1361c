"""The distributions of the M/G/1 queue that other sources share. They have no closed form."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import sympy as sp

from ...algebra.fields import Field
from ...algebra.laurent import expansion
from ...algebra.symbols import s
from ...errors import AoiError
from ...spec.time_distributions.base import TimeDistribution
from ...spec.time_distributions.bounded import Fixed
from .by_transform import Stepper
from .fixed_steps import FixedSteps
from .queue_distribution import QueueDistribution
from .shared_numerics import SharedNumerics
from .shared_transform import OF_THE_OTHERS, PSI, SharedTransform
from .transform import OF_THE_TIME

_FIRST_ATOMS, _MOST_ATOMS = 4, 30


def _fixed(time: TimeDistribution) -> sp.Expr | None:
    return time.mean.expr() if all(isinstance(term, Fixed) for term in time.summands) else None


@dataclass(frozen=True, eq=False)
class SharedDistribution(QueueDistribution):
    written: SharedTransform

    steps = None

    @cached_property
    def numerics(self) -> SharedNumerics:
        return SharedNumerics(self.written, self.metric)

    @cached_property
    def stepper(self) -> Stepper | None:
        if _fixed(self.written.time) and _fixed(self.written.others_time):
            return FixedSteps(self.numerics, self.numerics.fractions)
        return super().stepper

    @property
    def _has_many_kinks(self) -> bool:
        return self.written.has_root and bool(self.written.others_time.ends)

    @property
    def is_quick_to_draw(self) -> bool:
        return not self._has_many_kinks or isinstance(self.stepper, FixedSteps)

    def require_quick_values(self) -> None:
        if self._has_many_kinks:
            raise ArithmeticError(
                "it has too many kinks, because the other sources' service time is "
                f"{self.written.others_time.text}"
            )

    # Atoms. Each is made of our fixed service times, and of any number of the others' fixed ones.

    @property
    def _first_atom(self) -> sp.Expr | None:
        own = _fixed(self.written.time)
        if own is None or self.metric == "age":
            return None
        return 2 * own if self.metric == "peak_age" else own

    @property
    def _spacing(self) -> sp.Expr:
        """The distance between the atoms; 0 if there is only one."""
        return self.written.has_root and _fixed(self.written.others_time) or sp.S.Zero

    @property
    def has_more_atoms(self) -> bool:
        return self._first_atom is not None and self._spacing != 0

    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        if self._first_atom is None:
            return {}
        counts = range(_FIRST_ATOMS if self.has_more_atoms else 1)
        return {self._first_atom + count * self._spacing: self._mass(count) for count in counts}

    def atom_at(self, point: sp.Expr) -> sp.Expr:
        if not self.has_more_atoms:
            return super().atom_at(point)
        count = sp.cancel((point - self._first_atom) / self._spacing)
        if not (count.is_Integer and count >= 0):
            return sp.S.Zero
        if count >= _MOST_ATOMS:
            raise AoiError(
                f"only the first {_MOST_ATOMS} atoms of this queue are available. For a later one, "
                "compare the cdf there with the cdf just before it."
            )
        return self._mass(int(count))

    def _mass(self, count: int) -> sp.Expr:
        """The limit of the transform for large s, as a series in the delay of the others' time.

        Here s stands for that delay over H(lam + other), and `PSI` for psi - s, whose coefficients
        come from the Borel distribution.
        """
        written, idle, spacing = self.written, 1 - self.system.load.expr(), self._spacing
        if self.metric == "delivery_age":
            return sp.factor(idle)
        lam, other, g, h = written.lam, written.other, OF_THE_TIME(PSI), OF_THE_OTHERS(PSI)
        unit, terms = sp.exp(-(lam + other) * spacing), count + 1
        delivery = idle * PSI * g / (PSI - lam * (1 - g) - other * (1 - h))
        limit = idle * (1 - g) if self.metric == "peak_age" else 1 - delivery
        limit *= lam / (lam + other - other * s / unit)
        later = (-other * (other * spacing * k) ** (k - 1) / factorial(k) for k in range(1, terms))
        rows = {
            PSI: [lam + other, *later],
            g: written.time.taylor(lam + other, terms),
            h: written.others_time.taylor(lam + other, terms),
        }
        field = Field(
            [idle, lam, other, unit, 1 / unit, *(c for row in rows.values() for c in row)]
        )
        taylor = {use: [*map(field.ratio, row)] for use, row in rows.items()}
        series = expansion(limit, taylor, field, terms).row(field.ratio(sp.S.Zero))
        return field.expr(series[count] * field.ratio(unit) ** count)
