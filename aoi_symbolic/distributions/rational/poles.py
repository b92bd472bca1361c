"""The poles of a distribution at fixed rates, roughly. They say where to look at its density."""

from fractions import Fraction
from typing import NamedTuple

from ..numerics.decimals import Complex, polished_roots, rounded, working
from ..numerics.exact import ExactDistribution


class Pole(NamedTuple):
    """The poles -decay ± i*frequency."""

    decay: Fraction
    frequency: Fraction


def rough_poles(law: ExactDistribution) -> list[Pole]:
    poles = []
    for factor, _ in law.factors:
        if len(factor) == 2:
            poles.append(Pole(factor[0], Fraction()))
            continue
        digits, roots = 30 + 2 * len(factor), list[Complex]()
        while not roots or any(z.real >= 0 for z in roots):  # Each is known to be on the left.
            with working(digits):
                roots = polished_roots([*map(rounded, factor)], [])
            digits *= 2
        poles += [Pole(-Fraction(z.real), abs(Fraction(z.imag))) for z in roots]
    return poles
