"""`Guess`: a formula that fits the first sizes, and has not been checked yet."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import Relation


class NoFormula(Exception):
    """No formula was found. The message is the reason."""


class SizeLimit(NamedTuple):
    """What a formula tends to as the size grows."""

    expr: sp.Expr
    relation: Relation | None = None
    """Where that holds, if not on the whole domain."""


class Guess(ABC):
    sizes: range
    """The sizes that the fit used."""

    @abstractmethod
    def written(self, form: str) -> sp.Expr:
        """The formula in the form "short" or "fraction"."""

    @abstractmethod
    def limits(self, form: str) -> Iterator[SizeLimit]:
        """The limits for a growing size that the conditions decide. There may be none."""
