"""Lists and ranges of values: `1/2,1,2`, `1..5`, `0.1..10:25` and `0.01..100:9:log`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from itertools import islice

from ... import limits
from ...errors import AoiError, located, quoted
from .arguments import read_count, split_list
from .expressions import read_number

DEFAULT_POINTS = 11
_LOG_DIGITS = 6
_FORMS = "A range is LOW..HIGH, LOW..HIGH:POINTS or LOW..HIGH:POINTS:log."


@dataclass(frozen=True)
class Span:
    """A range as it was typed. `points` is None if their number was left open."""

    low: Fraction
    high: Fraction
    points: int | None = None
    is_log: bool = False

    def values(self) -> list[Fraction]:
        """With no number of points: each integer, if the ends are whole."""
        low, high, points = self.low, self.high, self.points or DEFAULT_POINTS
        if low == high:
            return [low]
        if self.points is None and low.denominator == high.denominator == 1:
            limits.check("cells", int(high - low) + 1, "the number of values in the range")
            return [Fraction(n) for n in range(int(low), int(high) + 1)]
        shares = [Fraction(k, points - 1) for k in range(1, points - 1)]
        between = (
            geometric(low, high, share) if self.is_log else low + share * (high - low)
            for share in shares
        )
        return list(dict.fromkeys([low, *(v for v in between if low < v < high), high]))


def geometric(
    low: Fraction, high: Fraction, share: Fraction, digits: int = _LOG_DIGITS
) -> Fraction:
    """The decimal of so many digits that lies this share of the way on a logarithmic scale."""
    fine = Context(prec=digits + 12, Emax=MAX_EMAX, Emin=MIN_EMIN)
    start, ratio, power = (
        fine.divide(Decimal(v.numerator), Decimal(v.denominator)) for v in (low, high / low, share)
    )
    value = fine.multiply(start, fine.power(ratio, power))
    fine.prec = digits
    return Fraction(fine.plus(value))


def read_span(text: str) -> Span:
    ends, *options = (part.strip() for part in text.split(":"))
    low, _, high = ends.partition("..")
    is_log = options[-1:] == ["log"]
    if is_log:
        options.pop()
    if len(options) > 1 or not (low and high) or ".." in high or high[0] == ".":
        raise AoiError(f"cannot read the range {quoted(text)}. {_FORMS}")
    first, last = (read_number(end, "the end of a range") for end in (low, high))
    if first > last:
        raise AoiError(f"the range {quoted(text)} is empty; put its low end first.")
    if is_log and first <= 0:
        raise AoiError(f"the range {quoted(text)} is logarithmic, so it must start above 0.")
    if options:
        return Span(first, last, read_count("the number of points", options[0], "cells", 2), is_log)
    return Span(first, last, DEFAULT_POINTS if is_log else None, is_log)


def read_choices(key: str, value: object) -> Span | list[object] | None:
    """What a sweep is to run through; None for a single value."""
    with located(key):
        if isinstance(value, str):
            if len(items := split_list(value)) > 1:
                return _joined(items)
            return read_span(value) if ".." in value else None
        if isinstance(value, bytes | Mapping) or not isinstance(value, Iterable):
            return None
        if getattr(value, "ndim", 1) == 0:
            return None
        return _joined(islice(value, limits.limit("cells") + 1))


def _joined(items: Iterable[object]) -> list[object]:
    values: list[object] = []
    most = limits.limit("cells")
    for item in items:
        item = item.strip() if isinstance(item, str) else item
        if isinstance(item, str) and not item:
            raise AoiError("the list has an empty entry; remove the extra comma.")
        values += read_span(item).values() if isinstance(item, str) and ".." in item else [item]
        if len(values) > most:
            raise limits.exceeded("cells", "the number of values in the list")
    if not values:
        raise AoiError("the list is empty; give at least one value.")
    return values
