"""True if numbers that were typed as decimals miss their sum only because they were rounded."""

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction

_IN_A_FLOAT = 15
_MOST_ERROR = Fraction(1, 50)


def is_round_off(numbers: Sequence[Fraction], gap: Fraction) -> bool:
    """Each may be off by half a unit in its last place. A short one may have lost its zeros."""
    context = Context(prec=60)
    decimals = [context.divide(n.numerator, n.denominator).normalize(context) for n in numbers if n]
    if [*map(Fraction, decimals)] != [*filter(None, numbers)] or not decimals:
        return False
    finest = min(d.adjusted() + 1 - _digits(d) for d in decimals)
    most = min(max(map(_digits, decimals)), _IN_A_FLOAT)
    allowed = sum(Fraction(10) ** max(finest, d.adjusted() + 1 - most) / 2 for d in decimals)
    return finest < 0 and abs(gap) < min(allowed, _MOST_ERROR * sum(map(abs, numbers)))


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)
