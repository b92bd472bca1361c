"""The built-in models. Importing this package lists each of them in `DECLARATIONS`."""

from . import networks, single_server, slotted, windows

__all__ = ["networks", "single_server", "slotted", "windows"]
