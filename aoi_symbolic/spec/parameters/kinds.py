"""The kinds of parameter that a model can declare. Each reads what a user gives for it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, TypeAlias

from ...algebra.symbols import canonical, name_of
from ...errors import AoiError, choose, quoted
from ..syntax.arguments import (
    find_key,
    match_keys,
    means_infinity,
    read_count,
    read_rate,
    read_switch,
)
from ..syntax.expressions import TypedFormula, read_formula
from ..syntax.parser import is_name
from ..syntax.time_distributions import WrittenTime


class Passed(NamedTuple):
    """What a user's function gets for an argument, if that is no integer and no text."""

    given: object


Value: TypeAlias = TypedFormula | WrittenTime | Passed | int | bool | str | None
"""What a parameter has read. None is a rate that stays a symbol."""


@dataclass(frozen=True)
class Parameter(ABC):
    name: str
    replaces: tuple[str, ...] = field(default=(), kw_only=True)
    """The parameters that have no meaning once it is given."""

    needs: str = field(default="", kw_only=True)
    """An optional rate without which it has no meaning."""

    about: str = field(default="", kw_only=True)
    """What it means, for the docstring of a model of the catalogue."""

    latex: str = field(default="", kw_only=True)
    """Its symbol in LaTeX math, if that is not made from its name."""

    is_rate: ClassVar[bool] = False
    """A rate can stay a symbol. Any other parameter shapes the states and the transitions."""

    @abstractmethod
    def read(self, given: object) -> Value:
        """Text or a Python value, checked."""

    @property
    @abstractmethod
    def usage(self) -> str:
        """How `aoi models` lists it."""

    def spelled_by(self, key: str) -> "Parameter | None":
        """The parameter that a key means, if that is this one."""
        return self if find_key(key, [self.name]) else None


@dataclass(frozen=True)
class Rate(Parameter):
    """A number from 0 up to infinity, or a formula of positive symbols."""

    is_optional: bool = field(default=False, kw_only=True)
    """Left out, it is 0 and no symbol. A builder then gets None."""

    is_rate = True

    def read(self, given: object) -> TypedFormula | None:
        return None if given is None else read_rate(self.name, given)

    @property
    def usage(self) -> str:
        return f"[{self.name}=0]" if self.is_optional else f"[{self.name}]"

    def formulas(
        self, values: Mapping[str, Value], shape: Mapping[str, Value]
    ) -> dict[str, TypedFormula]:
        """The rates that it stands for, from the `values` whose keys spell it."""
        value = match_keys(values, [self.name]).get(self.name)
        if self.is_optional and as_rate(value) in (None, TypedFormula.of_number(0)):
            return {}
        return {self.name: _formula(self.name, value)}


@dataclass(frozen=True)
class Probability(Rate):
    """The probability of an event in a slot, which is read as a rate that is at most 1."""


@dataclass(frozen=True)
class NumberedRates(Rate):
    """As many rates as the size `count` says: mu1, mu2, ... The bare name sets them all."""

    count: str

    @property
    def usage(self) -> str:
        return f"[{self.name}1 {self.name}2 ...]"

    def spelled_by(self, key: str) -> Parameter | None:
        spelling = canonical(key)
        stem = spelling.rstrip("0123456789")
        return Rate(self.name + spelling[len(stem) :]) if find_key(stem, [self.name]) else None

    def formulas(
        self, values: Mapping[str, Value], shape: Mapping[str, Value]
    ) -> dict[str, TypedFormula]:
        count = shape[self.count]
        assert isinstance(count, int)
        names = [f"{self.name}{place}" for place in range(1, count + 1)]
        given = match_keys(values, [*names, self.name])
        return {name: _formula(name, given.get(name, given.get(self.name))) for name in names}


def _formula(name: str, value: Value) -> TypedFormula:
    return as_rate(value) or read_rate(name, None)


@dataclass(frozen=True)
class Shape(Parameter):
    """A parameter that must be known before a model can be built."""

    default: Value = None
    """The default value; None if the parameter has to be given."""

    @property
    def usage(self) -> str:
        return f"{self.name}=N" if self.default is None else f"[{self.word(self.default)}]"

    def word(self, value: Value) -> str:
        return f"{self.name}={str(value).lower()}"

    def is_written(self, value: Value) -> bool:
        """True if the command line that names the model spells this value out."""
        return value != self.default


@dataclass(frozen=True)
class Size(Shape):
    """An integer from `least` up; or "inf", if it `may_be_unbounded`."""

    searched_up_to: int = 10
    """How far `solve` looks if it is given no range."""
    searched_from: int = 1
    may_be_unbounded: bool = False

    least: ClassVar[int] = 1
    limit: ClassVar[str] = "size"
    """The name of the limit that it has to keep."""

    def read(self, given: object) -> int | str:
        if self.may_be_unbounded and means_infinity(given):
            return "inf"
        if means_infinity(given):
            raise AoiError(
                f"this model needs a finite {self.name}, because its unbounded version has no "
                f"solver here. Give an integer, such as {self.name}=10. For the limit of a moment "
                f"as {self.name} grows, try aoi derive with {self.name}=K --show mean."
            )
        if is_name(given):
            raise AoiError(
                f"{self.name} must be an integer of at least {self.least}, not {quoted(given)}. "
                "Only aoi derive takes a name in the place of a size, with --show mean, another "
                "moment or a transform. It then looks for a formula that holds at every size."
            )
        return read_count(self.name, given, self.limit, self.least)


@dataclass(frozen=True)
class Switch(Shape):
    """True or false."""

    def read(self, given: object) -> bool:
        return read_switch(self.name, given)


@dataclass(frozen=True)
class Choice(Shape):
    """A parameter that takes one of some words."""

    options: tuple[str, ...] = ()

    def read(self, given: object) -> str:
        return choose(self.name, given, self.options)

    def is_written(self, value: Value) -> bool:
        return True


class _Bracketed(Fraction):
    """A fraction that prints in brackets, so that f"mu/{rate}" is right for a rate of 1/2."""

    def __str__(self) -> str:
        return f"({self.numerator}/{self.denominator})"


@dataclass(frozen=True)
class Argument(Size):
    """That of a user's function. Text that is a number becomes one; all else stays as it is."""

    searched_up_to: int = 20

    def read(self, given: object) -> Any:
        if isinstance(given, str):
            with suppress(AoiError):
                number = read_formula(given).number
                given = given if number is None else number
        if isinstance(given, Fraction):
            return int(given) if given.denominator == 1 else Passed(_Bracketed(given))
        return given if given is None or isinstance(given, int | str) else Passed(given)


def as_rate(value: Value) -> TypedFormula | None:
    """A size is a number too, so that `imax=3 lam=1/imax` means what it says."""
    if isinstance(value, Passed):
        with suppress(AoiError):
            return read_rate("", value.given)
    if isinstance(value, int):
        return TypedFormula.of_number(value)
    return value if isinstance(value, TypedFormula) else None


def brought_in(values: Mapping[str, Value]) -> set[str]:
    """The names of the symbols in the values, other than those that only stand for themselves."""
    return {
        name_of(symbol)
        for key, value in values.items()
        if isinstance(value, TypedFormula | WrittenTime)
        for symbol in value.symbols
        if name_of(symbol) != canonical(key)
    }
