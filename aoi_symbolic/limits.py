"""Limits that turn a slip of the keyboard into a quick error instead of a hang.

They live in the environment, so that worker processes inherit them.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import AoiError, LimitError, choose, quoted

DEFAULTS = {
    "size": 500,
    "palm": 60,
    "states": 5_000,
    "transitions": 50_000,
    "loops": 500_000,
    "assignments": 2_000_000,
    "phases": 130_000,
    "decisions": 2_000_000,
    "fit": 1_000,
    "product": 50_000_000,
    "cells": 100_000,
    "file_bytes": 2_000_000,
    "nesting": 50,
    "exponent": 1_000,
    "terms": 200_000,
    "digits": 50_000,
    "precision": 1_000,
    "moment": 200,
    "messages": 100_000_000,
    "jobs": 256,
    "seconds": 300,
}

_CEILINGS: ContextVar[Mapping[str, int] | None] = ContextVar("ceilings", default=None)


def _variable(name: str) -> str:
    return f"AOI_LIMIT_{name.upper()}"


@contextmanager
def lowered(**ceilings: int) -> Iterator[None]:
    """Keep these limits at or below these values, in this block and this thread alone."""
    outer = dict(_CEILINGS.get() or {})
    token = _CEILINGS.set(
        outer | {name: min(n, outer.get(name, n)) for name, n in ceilings.items()}
    )
    try:
        yield
    finally:
        _CEILINGS.reset(token)


def ceiling(name: str) -> int | None:
    return (_CEILINGS.get() or {}).get(name)


def limit(name: str) -> int:
    """The present value of a limit."""
    value = _as_set(name)
    return min(value, ceiling(name) or value)


def _as_set(name: str) -> int:
    text = os.environ.get(_variable(name))
    if text is None:
        return DEFAULTS[name]
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
        raise AoiError(f"{_variable(name)} is {quoted(text)}; set it to a positive integer.")
    return int(text)


def exceeded(name: str, what: str) -> LimitError:
    """The error that says that `what` is past a limit, and how to raise it."""
    return LimitError(
        f"{what} is past the limit '{name}' of {limit(name):,}. If you mean it, raise the limit: "
        f"set {_variable(name)} in the environment, or call aoi.set_limits({name}=...)."
    )


def check(name: str, amount: float, what: str) -> None:
    """Refuse `what` if its `amount` is past the limit."""
    if amount > limit(name):
        raise exceeded(name, what)


def set_limits(**values: int) -> None:
    """Change limits for this process, and for the worker processes that it starts later.

    Parameters
    ----------
    **values : int
        The new value of each limit. The page Limits of the manual lists their names.

    Raises
    ------
    AoiError
        If a name is unknown, or a value is not a positive integer.

    Examples
    --------
    >>> aoi.set_limits(size=600)
    >>> aoi.models.line(501, lam=1, mu=1).age.mean()
    502
    """
    for name, value in values.items():
        choose("limit", name, DEFAULTS)
        if isinstance(value, bool) or not isinstance(value, int) or not 0 < value < 10**18:
            raise AoiError(
                f"the limit {name} must be a positive integer, not {quoted(value)}.",
            )
    os.environ.update({_variable(name): str(value) for name, value in values.items()})
