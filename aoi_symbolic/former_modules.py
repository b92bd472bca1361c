"""The modules that pickles of format 1 name, and that no longer exist.

`pickle` imports a module by its name and takes a class from it. Each name here becomes an empty
module that hands out the stand-ins of `faces/format1.py`. No real module may take these names.
"""

import sys
from importlib import import_module
from types import ModuleType

_FORMER_NAMES = {
    "derivation.palm": ("PalmRoute",),
    "laws": (),
    "laws.law": ("Law", "Term"),
    "laws.scope": ("Condition", "Scope"),
    "models.model": ("ChainModel",),
    "models.palm_steps": ("PalmSteps",),
    "models.special": ("Unbounded", "Window"),
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _FORMER_NAMES[self.__name__.removeprefix(f"{__package__}.")]:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(".faces.format1", __package__), name)


def register() -> None:
    for name in _FORMER_NAMES:
        sys.modules[f"{__package__}.{name}"] = _FormerModule(f"{__package__}.{name}")
