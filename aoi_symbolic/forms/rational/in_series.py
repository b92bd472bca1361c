"""A transform with rational poles as a mixture of sums of exponential times: its Newton form."""

from ...algebra.partial_fractions import at_infinity
from ...algebra.polynomials import coefficients
from ...algebra.ratio import Ratio
from ...errors import AoiError
from ...phases.graph import Phased, in_series


def newton_phases(function: Ratio) -> Phased:
    """Its weights may be negative, but none of them is 0/0 where poles collide."""
    ring, rates = function.ring, list[Ratio]()
    for factor, order in sorted(function.poles().items()):
        if factor.degree > 1:
            raise AoiError(
                "the matlab target has no method for a transform whose poles are roots of a "
                "polynomial in free rates. Give numbers for the rates, or use another target."
            )
        constant, slope = (Ratio(ring, c) for c in coefficients(factor.poly))
        rates += [(constant / slope).reduced()] * order
    s, rest, mixture = Ratio.variable(ring), function, []
    for count in range(len(rates) + 1):
        weight = at_infinity(rest.reduced())
        assert weight is not None
        if weight:
            mixture.append((weight, rates[:count][::-1]))
        if count < len(rates):
            rest = (rest - weight) * (s + rates[count]) / rates[count]
    return in_series(mixture)
