"""Names of parameters that are safe in each language that we write."""

import builtins
import keyword
import re
from collections.abc import Callable, Iterable

from ...spec.time_distributions.general import MOMENT

_C_WORDS = frozenset(
    """alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
    char32_t class co_await co_return co_yield compl complex concept const const_cast consteval
    constexpr constinit continue decltype default delete do double dynamic_cast else enum errno
    explicit export extern false float for friend goto i386 if imaginary inline int linux long
    math_errhandling mutable namespace new noexcept not not_eq nullptr operator or or_eq private
    protected public register reinterpret_cast requires restrict return short signed size_t sizeof
    static static_assert static_cast stderr stdin stdout struct switch template this thread_local
    throw true try typedef typeid typename typeof typeof_unqual union unix unsigned using virtual
    void volatile wchar_t while xor xor_eq""".split()  # noqa: SIM905
)
_MATLAB_WORDS = frozenset(
    """break case catch classdef continue cos cosh eig else elseif end exp eye for function global
    if otherwise parfor persistent real return root sin sinh spmd sqrt subs sum switch sym syms try
    vpa while""".split()  # noqa: SIM905
)


def _ascii(name: str) -> str:
    """The moments E[S^2] and E[sleep^2] of general times are ES2 and E2_sleep."""
    if moment := MOMENT.fullmatch(name):
        variable, order = moment[1], moment[2] or ""
        name = f"E{variable}{order}" if variable in ("S", "Y") else f"E{order}_{variable}"
    return re.sub(r"[^A-Za-z0-9_]", lambda letter: f"u{ord(letter[0]):04x}", name)


def is_python_keyword(name: str) -> bool:
    """True if Python, or its built-in functions, already use the name."""
    return keyword.iskeyword(name) or hasattr(builtins, name)


def python_name(name: str) -> str:
    return name + "_" if keyword.iskeyword(name) else name


def c_name(name: str) -> str:
    """Names in capitals may be macros, so they are set apart too."""
    name = _ascii(name)
    return name + "_" if name in _C_WORDS or name[0].isupper() else name


def matlab_name(name: str) -> str:
    return name + "_" if name in _MATLAB_WORDS else _ascii(name)


def mathematica_name(name: str) -> str:
    """There an underscore makes a pattern, and a capital may be a built-in such as E or N."""
    name = _ascii(name).replace("_", "$")
    return name + "$" if name[0].isupper() else name


def distinct(names: Iterable[str], spell: Callable[[str], str], taken: Iterable[str]) -> list[str]:
    """The names, spelled for a language, apart from each other and from those `taken`."""
    spelled = list(taken)
    start = len(spelled)
    for name in map(spell, names):
        while name in spelled:
            name += "_"
        spelled.append(name)
    return spelled[start:]
