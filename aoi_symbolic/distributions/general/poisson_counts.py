"""The number of Poisson events within a time, from that time's transform.

Its generating function is the transform at rate*(1 - z). Cauchy's integral over a circle gives the
coefficients, and M equal steps along a circle of the radius r are wrong by at most r**M/(1 - r**M),
since no coefficient is above 1. A second run at more digits checks the rounding.
"""

from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from ...algebra.precision import Context, working_digits
from .numeric_transform import NumericTransform

_MOST_EVENTS, _MOST_DIGITS, _CHECK_DIGITS = 20_000, 1500, 15
_FEWEST_STEPS = 32


class PoissonCounts:
    """Every parameter is a number."""

    def __init__(self, transform: NumericTransform, rate: Fraction) -> None:
        self._transform, self._rate = transform, rate
        self._samples = cache(self._half_a_circle)

    def __call__(self, curve: str, n: int, digits: int) -> Decimal:
        if n > _MOST_EVENTS:
            raise ArithmeticError(
                "with these service and interarrival times, values are available only up to "
                f"{_MOST_EVENTS:,} versions"
            )
        steps, places = max(_FEWEST_STEPS, 2 << n.bit_length()), 32 * (digits // 32 + 1)
        while places < _MOST_DIGITS + digits:
            with working_digits(3 * places // 2 + 20) as context:
                rough = self._coefficient(context, curve, n, steps, places)
                with context.workdps(context.dps + _CHECK_DIGITS):
                    fine = self._coefficient(context, curve, n, steps, places)
                error = abs(fine - rough) + 2 * context.mpf(10) ** -places
                if error * 10 ** (digits + 1) < fine:
                    return Decimal(context.nstr(fine, digits + 2))
            places *= 2
        raise ArithmeticError(f"it is below 1e-{places // 2}")

    def _half_a_circle(
        self, context: Context, bits: int, steps: int, places: int
    ) -> list[tuple[Any, Any]]:
        """Each point, with the generating function there. The other half has their conjugates."""
        transform = self._transform.function(context)
        # An odd digit in the radius keeps it off the points at which the formula is 0/0.
        radius = context.mpf(10) ** (-(places + context.mpf("0.137")) / steps)
        points = (
            radius * context.expjpi(context.mpf(2 * k) / steps) for k in range(steps // 2 + 1)
        )
        return [(z, transform(context.convert(self._rate) * (1 - z))) for z in points]

    def _coefficient(self, context: Context, curve: str, n: int, steps: int, places: int) -> Any:
        samples = self._samples(context, context.prec, steps, places)
        terms = [value for _, value in samples]
        if curve != "pmf":
            terms = [(value if curve == "cdf" else 1 - value) / (1 - z) for z, value in samples]
        terms[0], terms[-1] = terms[0] / 2, terms[-1] / 2
        turn = context.expjpi(context.mpf(-2 * n) / steps)
        total = context.polyval(terms[::-1], turn)
        return 2 * context.re(total) / steps / context.re(samples[0][0]) ** n
