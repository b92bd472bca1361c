"""Readers of the `key=value` arguments of models: their keys, rates, sizes and switches."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Rational, Real
from typing import TypeVar

import sympy as sp

from ... import limits
from ...algebra.symbols import canonical, name_of, symbol
from ...errors import AoiError, LimitError, located, quoted, unknown
from .expressions import INFINITE, TypedFormula, read_formula

T = TypeVar("T")
VERSION_RATE = "version_rate"


def find_key(key: str, known: Iterable[str]) -> str | None:
    """The known name that `key` spells. Case and underscores count only if they have to."""
    names, key = list(known), canonical(key)
    if key in names:
        return key
    loose = canonical(key.lower()).replace("_", "")
    alike = [name for name in names if name.lower().replace("_", "") == loose]
    return alike[0] if len(alike) == 1 else None


def unknown_parameter(key: str, known: Iterable[str]) -> AoiError:
    """The error for a key that spells none of the `known` names."""
    names = list(known)
    if find_key(key, [VERSION_RATE]):
        return AoiError(f"unknown parameter {quoted(key)}. It goes with --law version_age.")
    if not names:
        return AoiError(f"unknown parameter {quoted(key)}. No parameter is free, so leave it out.")
    service = next((name for name in ("mu", "mu1") if name in names), None)
    if canonical(key).lower() in ("rho", "load") and "lam" in names and service:
        return AoiError(
            f"unknown parameter {quoted(key)}. To give the load, also write lam={key}*{service}."
        )
    return unknown("parameter", key, names)


def match_keys(values: Mapping[str, T], known: Iterable[str]) -> dict[str, T]:
    """The values under the known names that their keys spell."""
    names = list(known)
    matched: dict[str, T] = {}
    for key, value in values.items():
        name = find_key(key, names)
        if name is None:
            raise unknown_parameter(key, names)
        if name in matched:
            raise AoiError(f"{name} is given twice; give it once.")
        matched[name] = value
    return matched


def means_infinity(value: object) -> bool:
    if isinstance(value, Rational) or not (
        value is sp.oo or isinstance(value, str | Real | Decimal)
    ):
        return False
    return str(value).strip().lower().removeprefix("+") in ("inf", "infinity", "oo", "∞")


def read_rate(name: str, value: object) -> TypedFormula:
    """A rate, which may be infinite. None leaves it a symbol of its own name."""
    if value is None:
        return TypedFormula.of_symbol(symbol(name))
    if means_infinity(value):
        return INFINITE
    with located(name):
        formula = read_formula(value, rounds=True)
        check_parameter_names(map(name_of, formula.symbols))
    return formula


def read_rates(values: Mapping[str, object], known: Iterable[str]) -> dict[str, TypedFormula]:
    """The rates under the known names that their keys spell. Those that are None are left out."""
    given = match_keys(values, known)
    return {name: read_rate(name, value) for name, value in given.items() if value is not None}


def check_parameter_names(names: Iterable[str]) -> None:
    for name in names:
        if name in ("s", "x"):
            raise AoiError(
                f"{name!r} is the variable of the results; give the parameter another name."
            )


def read_count(name: str, value: object, limit: str = "size", least: int = 1) -> int:
    """An integer from `least` up to the named limit."""
    try:
        number = read_formula(value).expr
    except LimitError:
        raise
    except AoiError:
        number = None
    if number is None or not number.is_Integer or number < least:
        raise AoiError(f"{name} must be an integer of at least {least}, not {quoted(value)}.")
    limits.check(limit, number.p, f"{name} = {quoted(number.p)}")
    return int(number)


def read_switch(name: str, value: object) -> bool:
    spellings = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    if str(value).lower() not in spellings:
        raise AoiError(f"{name} must be true or false, not {quoted(value)}.")
    return spellings[str(value).lower()]


def read_assignments(words: Iterable[str]) -> dict[str, object]:
    """Words of the form key=value."""
    values: dict[str, object] = {}
    for word in _rejoined(words, " "):
        key, equals, value = (part.strip() for part in word.partition("="))
        if not (key and equals and value):
            raise AoiError(
                f"expected key=value, with no spaces, but found {quoted(word)}. For example: "
                "imax=3 lam=1/2."
            )
        if key in values:
            raise AoiError(f"{key} is given twice; give it once.")
        values[key] = value
    return values


def names_in(values: Iterable[object]) -> list[str]:
    """The names that values hold, before they are read."""
    names: list[str] = []
    for value in values:
        if isinstance(value, list | tuple):
            names += names_in(value)
        elif isinstance(value, sp.Expr):
            names += sorted(map(name_of, value.free_symbols))
        elif isinstance(value, str):
            names += map(canonical, re.findall(r"[^\W\d]\w*", re.sub(r"\d[eE][-+]?\d", "", value)))
    return names


def _rejoined(parts: Iterable[str], separator: str) -> list[str]:
    """A part that leaves a bracket open takes the next one too."""
    whole: list[list[str]] = []
    depth = 0
    for part in parts:
        if depth <= 0:
            whole.append([])
            depth = 0
        whole[-1].append(part)
        depth += sum(map(part.count, "([")) - sum(map(part.count, ")]"))
    return [separator.join(pieces) for pieces in whole]


def split_list(text: str, separator: str = ",") -> list[str]:
    """Split a text at its separators outside brackets."""
    return [part.strip() for part in _rejoined(text.split(separator), separator)]


def split_names(show: str | Iterable[str]) -> list[str]:
    """A list of quantities, or one text with commas between them, outside brackets."""
    if isinstance(show, Iterable) and not isinstance(show, str):
        names = [str(name).strip() for name in show]
    else:
        names = split_list(str(show))
    if not names:
        raise AoiError("there is nothing to show; name a quantity, such as mean.")
    return names
