"""Exact distributions of the Age of Information.

The names in `__all__` are the whole public interface. They load on first use, so that the
command line can answer `--help` without importing SymPy.
"""

from importlib import import_module
from threading import RLock as _RLock
from typing import TYPE_CHECKING

from . import former_modules as _former_modules
from .errors import AoiError, AoiWarning, CancellationWarning, NoSolution
from .limits import set_limits
from .version import __version__

if TYPE_CHECKING:
    from . import models
    from .algebra.symbols import lam, mu, s, x, z
    from .faces.law import Law
    from .faces.model import Model
    from .faces.palm import palm
    from .models.definition import Transition, markov_model
    from .models.file import load
    from .reports.derivation import derive
    from .reports.emission import emit
    from .reports.every_size import every_size
    from .reports.figures import plot
    from .reports.own_formulas import latex
    from .reports.report import report
    from .reports.tables import table
    from .shortening.formulas import shorten
    from .studies.simulation import simulate
    from .studies.solving.verb import solve
    from .studies.verification import verify

__all__ = [
    "AoiError",
    "AoiWarning",
    "CancellationWarning",
    "Law",
    "Model",
    "NoSolution",
    "Transition",
    "__version__",
    "derive",
    "emit",
    "every_size",
    "lam",
    "latex",
    "load",
    "markov_model",
    "models",
    "mu",
    "palm",
    "plot",
    "report",
    "s",
    "set_limits",
    "shorten",
    "simulate",
    "solve",
    "table",
    "verify",
    "x",
    "z",
]

_HOMES = {
    "Law": "faces.law",
    "Model": "faces.model",
    "Transition": "models.definition",
    "derive": "reports.derivation",
    "emit": "reports.emission",
    "every_size": "reports.every_size",
    "latex": "reports.own_formulas",
    "load": "models.file",
    "markov_model": "models.definition",
    "palm": "faces.palm",
    "plot": "reports.figures",
    "report": "reports.report",
    "shorten": "shortening.formulas",
    "simulate": "studies.simulation",
    "solve": "studies.solving.verb",
    "table": "reports.tables",
    "verify": "studies.verification",
    **dict.fromkeys(["lam", "mu", "s", "x", "z"], "algebra.symbols"),
}

_LOADING = _RLock()
"""Python lets a thread use a package that another is still importing, with half its catalogue."""

_former_modules.register()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in ("models", *_HOMES):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with _LOADING:
            if name == "models":
                return import_module(".models", __name__)
            return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
