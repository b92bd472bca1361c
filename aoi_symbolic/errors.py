"""The errors that a user can cause, and the helpers that word them."""

from collections.abc import Iterable
from difflib import get_close_matches


class AoiError(ValueError):
    """Input that cannot be used, or a fault outside the package, such as a full disk."""


class LimitError(AoiError):
    """Input that is past one of the adjustable limits."""


class NoSolution(AoiError):
    """`solve` found no value that does what was asked. The message gives the best it reached."""


class AoiWarning(UserWarning):
    """The work was done, but a part of it is missing or doubtful."""


class CancellationWarning(AoiWarning):
    """A formula with rounded coefficients loses its digits, because its terms cancel."""


def quoted(value: object, longest: int = 60) -> str:
    """A user's value as one short, quoted line."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # An integer too long, or a list too deep, to print.
        text = f"<{type(value).__name__}>"
    return text if len(text) <= longest else text[: longest - 3] + "..."


def unknown(kind: str, given: object, known: Iterable[str]) -> AoiError:
    """The error for a name that is not among `known`, with the nearest one if there is one."""
    names = list(known)
    near = get_close_matches(given[:60].lower(), names, 1, 0.5) if isinstance(given, str) else []
    hint = f"; did you mean {near[0]!r}?" if near else "."
    listed = ", ".join(name if name.isprintable() else repr(name) for name in names[:20])
    if len(names) > 20:
        listed += ", ..."
    choices = f"Choose from: {listed}." if names else "There is none."
    return AoiError(f"unknown {kind} {quoted(given)}{hint} {choices}")


def choose(kind: str, given: object, known: Iterable[str]) -> str:
    """`given`, if it is one of `known`."""
    names = list(known)
    if not isinstance(given, str) or given not in names:
        raise unknown(kind, given, names)
    return given
