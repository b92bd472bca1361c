"""Where a model or a law came from, for titles and for the command that makes it again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..algebra.symbols import name_of
from ..printing.text import as_text
from ..reading.expressions import Formula

Settings = tuple[tuple[str, sp.Expr], ...]
"""The values that parameters were given, in the order in which that happened."""


def settings_of(values: Mapping[str, Formula]) -> Settings:
    """A parameter whose value is its own symbol was given nothing."""
    return tuple(
        (name, value.expr)
        for name, value in values.items()
        if not (value.expr.is_Symbol and name_of(value.expr) == name)
    )


def assignments(settings: Settings) -> list[str]:
    """As words of a command line."""
    return [f"{name}={as_text(expr).replace(' ', '')}" for name, expr in settings]


@dataclass(frozen=True)
class Origin:
    title: str
    source: tuple[str, ...]
    """The words that name the model on the command line; none for one built in Python."""
    settings: Settings = ()
    doubts: tuple[str, ...] = ()
    """What may be a slip in the user's input. Each verb warns of it."""
    observed: str = ""
    """What the user chose to observe, in the place of the model's own choice."""

    @property
    def words(self) -> list[str]:
        """The model and its values on the command line; nothing for one built in Python."""
        option = ["--observe", self.observed] if self.observed else []
        return [*self.source, *assignments(self.settings), *option] if self.source else []

    def words_for(self, law: str) -> list[str]:
        """Those for one of its laws."""
        return [*self.words, "--law", law] if self.words and law not in ("", "age") else self.words

    @property
    def description(self) -> str:
        values = [f"{name} = {as_text(value)}" for name, value in self.settings]
        observing = [f"observing {self.observed}"] if self.observed else []
        return ", ".join([self.title, *values, *observing])

    def with_settings(self, settings: Settings) -> "Origin":
        return replace(self, settings=self.settings + settings)

    def to_data(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "source": self.source,
            "settings": self.settings,
            "doubts": self.doubts,
            "observed": self.observed,
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Origin":
        added = data.get("doubts", ()), data.get("observed", "")
        return cls(data["title"], data["source"], data["settings"], *added)
