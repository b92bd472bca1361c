"""The symbols of every formula, and the names by which users call them."""

import re
import unicodedata
from functools import lru_cache

import sympy as sp

s = sp.Symbol("s", positive=True)
x = sp.Symbol("x", nonnegative=True)
"""It can be 0, so that SymPy keeps a step at 0, where a distribution may have an atom."""
positive_x = sp.Symbol("x", positive=True)
"""The variable of an integral against a density."""
z = sp.Symbol("z")
"""That of a generating function. A parameter may have the same name, and is another symbol."""
# SymPy prints "lamda" as λ, and unlike "lambda" it reads back with sympify.
lam = sp.Symbol("lamda", positive=True)
mu = sp.Symbol("mu", positive=True)


def _spelled(letter: str) -> str:
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if not match:
        return letter
    return match[2].lower() if match[1] == "SMALL" else match[2].capitalize()


def canonical(name: str) -> str:
    """The one spelling of a parameter: `λ`, `lambda` and `lamda` are `lam`; `μ₁` is `mu1`."""
    name = "".join(map(_spelled, unicodedata.normalize("NFKC", name)))
    return re.sub(r"^lamb?da(?![^\W\d_])", "lam", name)


def symbol(name: str) -> sp.Symbol:
    """The positive symbol for a parameter's name."""
    name = canonical(name)
    return lam if name == "lam" else sp.Symbol(name, positive=True)


def member_of(stem: str, index: sp.Expr) -> sp.Indexed:
    """A member of a family of parameters, such as R[i]."""
    return sp.IndexedBase(stem, positive=True)[index]


@lru_cache(maxsize=4096)
def name_of(parameter: sp.Symbol) -> str:
    """The name by which users give a value to this symbol."""
    return canonical(parameter.name)


@lru_cache(maxsize=1024)
def rank(parameter: sp.Symbol) -> tuple[bool, str]:
    """A key that sorts `lam` first, and the others by name."""
    return name_of(parameter) != "lam", parameter.name


_OTHER_NAMES = {"i": ("j", "k"), "k": ("n", "m"), "j": ("i", "l"), "sigma": ("zeta", "xi")}


def fresh(name: str, *around: sp.Expr, **assumptions: bool) -> sp.Symbol:
    """A symbol called `name`, or nearly so, that does not occur in the expressions."""
    taken = {other.name for expr in around for other in expr.free_symbols}
    name = next((n for n in (name, *_OTHER_NAMES.get(name, ())) if n not in taken), name)
    while name in taken:
        name += name[0]
    return sp.Symbol(name, **assumptions)
