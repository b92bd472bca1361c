"""The values of a sweep, read once: what goes into the model, and what people see of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from ... import limits
from ...algebra.formulas.digits import decimal_text, to_digits
from ...algebra.formulas.infix import as_text
from ...errors import AoiError, printable
from ...spec.parameters.kinds import Parameter, Value
from ...spec.sources.base import ModelSource, Values
from ...spec.syntax.expressions import TypedFormula, read_formula
from ...spec.syntax.ranges import Span, read_choices
from ...spec.syntax.time_distributions import WrittenTime, time_text

_SHORT_DECIMAL = 12

Choices = Span | list[object]


class Failure(NamedTuple):
    """What stands for a value or a result that could not be had. It spoils only its own cells."""

    error: AoiError


@dataclass(frozen=True)
class Tick:
    """One value of a swept parameter."""

    value: Value | Failure
    formula: TypedFormula | None
    """The value as a formula; None for a word, such as `inf` or `ring`."""
    word: str
    was_fraction: bool

    @classmethod
    def read(cls, parameter: Parameter, given: object) -> "Tick":
        value: Value | Failure
        try:
            value = parameter.read(given)
        except AoiError as error:
            value = Failure(error)
        if isinstance(value, WrittenTime):
            return cls(value, None, time_text(value.name, value.exprs), was_fraction=False)
        formula = value if isinstance(value, TypedFormula) else _as_formula(given)
        word = "" if formula else str(given).lower()
        if formula and formula.symbols and not parameter.is_rate:
            formula, word = None, str(given)
        return cls(value, formula, word, was_fraction=isinstance(given, str) and "/" in given)

    @property
    def number(self) -> Fraction | None:
        return self.formula.number if self.formula else None

    def as_decimal(self) -> str | None:
        """The value as a decimal, if that is exact and short, or stands for an irrational one."""
        number = self.number
        if number and self.formula and self.formula.is_rounded:
            return decimal_text(number, _SHORT_DECIMAL)
        if number is None or self.was_fraction or to_digits(number, _SHORT_DECIMAL) != number:
            return None
        return decimal_text(number, _SHORT_DECIMAL)

    @property
    def text(self) -> str:
        if self.formula is None:
            return printable(self.word)
        return self.as_decimal() or as_text(self.formula.expr)


def _as_formula(given: object) -> TypedFormula | None:
    with suppress(AoiError):
        return read_formula(given)
    return None


@dataclass(frozen=True)
class Axis:
    key: str
    """The parameter's name as the user wrote it."""
    parameter: Parameter
    ticks: Sequence[Tick]

    def through(self, given: Iterable[object]) -> "Axis":
        """The same parameter at other values."""
        return Axis(self.key, self.parameter, [Tick.read(self.parameter, one) for one in given])


Point = tuple[Tick, ...]
"""One value from each axis of a grid."""


def split_choices(given: Mapping[str, object]) -> tuple[dict[str, object], dict[str, Choices]]:
    """The single values, and the lists and ranges."""
    single, swept = {}, {}
    for key, value in given.items():
        if (choices := read_choices(key, value)) is None:
            single[key] = value
        else:
            swept[key] = choices
    return single, swept


@dataclass(frozen=True)
class Grid:
    fixed: Values
    axes: Sequence[Axis]

    @classmethod
    def read(
        cls,
        source: ModelSource,
        single: Mapping[str, object],
        swept: Mapping[str, Choices],
        expand: Callable[[str, Span], Sequence[object]] = lambda key, span: span.values(),
    ) -> "Grid":
        listed: dict[str, Sequence[object]] = {}
        for key, choices in swept.items():
            listed[key] = expand(key, choices) if isinstance(choices, Span) else choices
            limits.check("cells", prod(map(len, listed.values())), "the number of cells")
        fixed = source.read(single)
        axes = [Axis(key, source.parameter(key), []).through(row) for key, row in listed.items()]
        for axis, row in zip(axes, listed.values(), strict=True):
            for tick, given in zip(axis.ticks, row, strict=True):
                # Text that is no formula is a slip of the keyboard, to be found before the work.
                is_slip = axis.parameter.is_rate and isinstance(given, str) and not tick.formula
                if is_slip and isinstance(tick.value, Failure):
                    raise source.blame({axis.key: tick.value.error}, fixed)
        return cls(fixed, axes)

    def points(self) -> list[Point]:
        return list(product(*(axis.ticks for axis in self.axes)))

    def point_text(self, point: Point) -> str:
        pairs = zip(self.axes, point, strict=True)
        return printable(", ".join(f"{axis.key} = {tick.text}" for axis, tick in pairs))
