"""A transform with rational poles as a mixture of sums of exponential times.

The weights may be negative, but none of them is 0/0 where poles collide.
"""

from collections.abc import Sequence

from ...algebra.partial_fractions import PolePart, at_infinity
from ...algebra.ratio import Ratio
from ...algebra.signs import sign
from ...errors import AoiError
from ...phases.graph import Phased, in_series

Mixture = list[tuple[Ratio, list[Ratio]]]


def _by_partial_fractions(parts: Sequence[PolePart]) -> Mixture:
    return [
        ((c / rate**order).reduced(), [rate] * order)
        for part in parts
        for rate in [-part.root.value()]
        for order, c in enumerate(part.coefficients, 1)
        if c
    ]


def _by_newtons_form(rest: Ratio, parts: Sequence[PolePart]) -> Mixture:
    """Each sum has the times of the one before it, and one more."""
    rates = [-part.root.value() for part in parts for _ in part.coefficients]
    mixture = []
    for count, rate in enumerate(rates, 1):
        rest = (rest * (Ratio.variable(rest.ring) + rate) / rate).reduced()
        weight = at_infinity(rest)
        assert weight is not None
        if weight:
            mixture.append((weight, rates[:count][::-1]))
        rest -= weight
    return mixture


def _may_be_a_chance(weight: Ratio) -> bool:
    return sign(weight) != -1 and sign(Ratio(weight.ring, weight.denominator())) is not None


def phases_in_series(function: Ratio, atom: Ratio, parts: Sequence[PolePart]) -> Phased:
    if any(part.root.factor.degree > 1 for part in parts):
        raise AoiError(
            "the matlab target has no method for a transform whose poles are roots of a "
            "polynomial in free rates. Give numbers for the rates, or use another target."
        )
    mixture = _by_partial_fractions(parts)
    if not all(_may_be_a_chance(weight) for weight, _ in mixture):
        mixture = _by_newtons_form(function - atom, parts)
    return in_series([*mixture, (atom, [])] if atom else mixture)
