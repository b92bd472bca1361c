"""The method of steps for a transform whose poles are series in fixed delays.

The transform of the CDF is a sum of terms C/(s - B), where C and B hold delays and no other s. The
inverse of one is C*exp(B*x). With B = b + L, where each term of L is delayed, that is exp(b*x)
times the sum of C*(L*x)**j/j!. So a polynomial times an exponential begins at each delay.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from ...algebra.delay_series import DelaySeries, sums_of
from ...algebra.precision import Context
from .numeric_transform import CANCELS, NumericTransform

_MOST_DELAYS, _MOST_DIGITS = 2000, 2000
_USUAL_ORDER, _LONGER = 100, Fraction(5, 4)

Fractions = Callable[[Context, int], Sequence[tuple[DelaySeries, DelaySeries]]]
"""It gives each C and B, up to so many steps of the delays."""


class _Exponential(NamedTuple):
    rate: Any
    polynomials: dict[int, list[Any]]
    """For each delay, the coefficients from the constant on."""


class FixedSteps:
    def __init__(self, transform: NumericTransform, fractions: Fractions) -> None:
        self._transform, self._fractions = transform, fractions
        self._terms = lru_cache(maxsize=4)(self._expanded)

    def _expanded(self, context: Context, bits: int, end: int) -> list[_Exponential]:
        """A term ends where its further powers are below the precision, for all x up to the end."""
        terms, reach = [], context.convert(end * self._transform.step)
        for factor, pole in self._fractions(context, end):
            term, power, order = _Exponential(pole.terms.get(0, 0), {}), factor.terms, 0
            later = {delay: c for delay, c in pole.terms.items() if delay}
            gain = reach * context.fsum(later.values(), absolute=True)
            bound = context.exp(max(term.rate, 0) * reach)
            while power and (order < 2 * gain or bound > context.eps):
                for delay, coefficient in power.items():
                    row = term.polynomials.setdefault(delay, [])
                    row += [*[0] * (order - len(row)), coefficient]
                order += 1
                bound *= gain / order
                products = defaultdict(list)
                for (t, a), (u, b) in product(power.items(), later.items()):
                    if t + u <= end:
                        products[t + u].append((a, b))
                power = {t: context.fdot(pairs) / order for t, pairs in products.items()}
            terms.append(term)
        return terms

    def cost(self, point: Fraction, digits: int) -> int:
        count = len(sums_of(self._transform.delays, point, _MOST_DELAYS))
        return count**2 * min(math.ceil(point / min(self._transform.delays)), _USUAL_ORDER) // 80

    def at(self, context: Context, curve: str, point: Fraction, digits: int) -> Any:
        """Two precisions have to agree. Few of them and few lengths occur, so points share work."""
        step, longest = self._transform.step, max(self._transform.delays)
        reach = longest * _LONGER ** math.ceil(
            math.log(max(float(point / longest), 8.0), _LONGER) + 1e-9
        )
        lost = self._transform.growth * reach / math.log(10)
        places, rough = 32 * math.ceil((digits + 5 + 1.5 * lost) / 32), None
        while places < _MOST_DIGITS + digits:
            with context.workdps(places):
                terms = self._terms(context, context.prec, math.ceil(reach / step))
                parts = [context.one] if curve == "ccdf" else []
                for rate, polynomials in terms:
                    gaps = ((point - delay * step, row) for delay, row in polynomials.items())
                    parts += (_part(context, curve, rate, row, x) for x, row in gaps if x >= 0)
                total, noise = context.fsum(parts), context.fsum(parts, absolute=True) * context.eps
                if rough is not None and (abs(total - rough) + noise) * 10**digits <= abs(total):
                    return total
                if curve == "cdf" and point == self._transform.support[0] and total <= 8 * noise:
                    return context.zero  # It has no atom at its least value.
            places, rough = places + max(32, places // 128 * 32), total
        raise ArithmeticError(CANCELS)


def _part(context: Context, curve: str, rate: Any, polynomial: list[Any], gap: Fraction) -> Any:
    """What one delay adds to a curve, so long after it."""
    x = context.convert(gap)
    value, slope = context.polyval(polynomial[::-1], x, derivative=True)
    return {"pdf": rate * value + slope, "cdf": value, "ccdf": -value}[curve] * context.exp(
        rate * x
    )
