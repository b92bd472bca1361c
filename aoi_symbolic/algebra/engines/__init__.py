"""The polynomial engines, and the choice between them. They give identical results."""

import os
from importlib import import_module
from typing import Any

from ...errors import AoiError, quoted
from .interface import Engine


def _flint_imports() -> bool:
    try:
        import_module("flint")
    except ImportError:
        return False
    return True


def engine_name() -> str:
    """What the variable AOI_ALGEBRA asks for; without it, FLINT if that is installed."""
    wanted = os.environ.get("AOI_ALGEBRA", "")
    name = wanted.strip().lower()
    if not name:
        return "flint" if _flint_imports() else "sympy"
    if name not in ("flint", "sympy"):
        raise AoiError(f"AOI_ALGEBRA is {quoted(wanted)}; set it to flint or sympy, or unset it.")
    if name == "flint" and not _flint_imports():
        raise AoiError(
            "AOI_ALGEBRA is flint, but python-flint cannot be imported. Run "
            "`pip install python-flint`, or set AOI_ALGEBRA=sympy."
        )
    return name


def load_engine() -> Engine[Any]:
    if engine_name() == "flint":
        from .flint_engine import FlintEngine

        return FlintEngine()
    from .sympy_engine import SympyEngine

    return SympyEngine()
