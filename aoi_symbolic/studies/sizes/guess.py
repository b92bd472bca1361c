"""`Guess`: a formula that fits the first sizes, and has not been checked yet."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ...printing.layout import Relation


class Limit(NamedTuple):
    """What a formula tends to as the size grows."""

    expr: sp.Expr
    relation: Relation | None = None
    """Where that holds, if not on the whole domain."""


class Guess(ABC):
    sizes: range
    """Those that went into it."""

    @abstractmethod
    def written(self, form: str) -> sp.Expr:
        """In the form "short" or "fraction"."""

    @abstractmethod
    def limits(self, form: str) -> Iterator[Limit]:
        """Those that the conditions decide. There may be none."""
