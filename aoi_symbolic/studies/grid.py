"""The values of a sweep, read once: what goes into the model, and what people see of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from .. import limits
from ..errors import AoiError
from ..models.sources import Source, Values
from ..parameters.kinds import Parameter, Value
from ..printing.latex_boxes import number_box
from ..printing.latex_output import inline
from ..printing.notation import Notation
from ..printing.numbers import decimal_text, to_digits
from ..printing.plain import printable
from ..printing.text import as_text
from ..printing.times import time_latex, time_text
from ..reading.expressions import Formula, read_formula
from ..reading.ranges import Span, read_choices
from ..reading.times import WrittenTime

_SHORT_DECIMAL = 12

Choices = Span | list[object]


class Failure(NamedTuple):
    """What stands for a value or a result that could not be had. It spoils only its own cells."""

    error: AoiError


@dataclass(frozen=True)
class Tick:
    """One value of a swept parameter."""

    value: Value | Failure
    formula: Formula | None
    """None for a word, such as `inf` or `ring`."""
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
        formula = value if isinstance(value, Formula) else _as_formula(given)
        word = "" if formula else str(given).lower()
        if formula and formula.symbols and not parameter.is_rate:
            formula, word = None, str(given)
        return cls(value, formula, word, was_fraction=isinstance(given, str) and "/" in given)

    @property
    def number(self) -> Fraction | None:
        return self.formula.number if self.formula else None

    def _decimal(self) -> str | None:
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
        return self._decimal() or as_text(self.formula.expr)

    def label(self, notation: Notation) -> str:
        """In LaTeX math."""
        if isinstance(self.value, WrittenTime):
            return time_latex(self.value.name, self.value.exprs, notation)
        if self.formula is None:
            word = "".join(c for c in self.word if c.isascii() and c.isalnum())
            return r"\infty" if word in ("inf", "infinity", "oo", "") else rf"\mathrm{{{word}}}"
        if decimal := self._decimal():
            return number_box(decimal).tex
        return inline(self.formula.expr, flat=True, notation=notation).tex


def _as_formula(given: object) -> Formula | None:
    with suppress(AoiError):
        return read_formula(given)
    return None


@dataclass(frozen=True)
class Axis:
    key: str
    """As the user wrote it."""
    parameter: Parameter
    ticks: Sequence[Tick]

    def label(self, notation: Notation) -> str:
        """In LaTeX math."""
        return notation.tex(self.parameter.name, self.parameter.label)

    def equation(self, tick: Tick, notation: Notation) -> str:
        """In LaTeX, with its dollar signs."""
        return f"${self.label(notation)} = {tick.label(notation)}$"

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
        source: Source,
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
