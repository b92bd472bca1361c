"""Where a model or a distribution came from, for titles and for the command that makes it again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from ...algebra.formulas.infix import as_text
from ...algebra.symbols import name_of
from ..syntax.expressions import TypedFormula

Settings = tuple[tuple[str, sp.Expr], ...]
"""The values that parameters were given, in the order in which that happened."""


def settings_of(values: Mapping[str, TypedFormula]) -> Settings:
    """A parameter whose value is its own symbol was given nothing."""
    return tuple(
        (name, value.expr)
        for name, value in values.items()
        if not (value.expr.is_Symbol and name_of(value.expr) == name)
    )


def assignments(settings: Settings) -> list[str]:
    """The settings as words of a command line."""
    return [f"{name}={as_text(expr).replace(' ', '')}" for name, expr in settings]


@dataclass(frozen=True)
class Origin:
    title: str
    source: tuple[str, ...]
    """The words that name the model on the command line; none for one built in Python."""
    settings: Settings = ()
    warnings: tuple[str, ...] = ()
    """What may be a slip in the user's input. Each command warns of it."""
    observed: str = ""
    """What the user chose to observe, in the place of the model's own choice."""

    @property
    def words(self) -> list[str]:
        """The model and its values on the command line; nothing for one built in Python."""
        option = ["--observe", self.observed] if self.observed else []
        return [*self.source, *assignments(self.settings), *option] if self.source else []

    def words_for(self, law: str) -> list[str]:
        """The words of the command line for one of the model's metrics."""
        return [*self.words, "--law", law] if self.words and law not in ("", "age") else self.words

    @property
    def description(self) -> str:
        values = [f"{name} = {as_text(value)}" for name, value in self.settings]
        observing = [f"observing {self.observed}"] if self.observed else []
        return ", ".join([self.title, *values, *observing])

    def with_settings(self, settings: Settings) -> "Origin":
        return replace(self, settings=self.settings + settings)
