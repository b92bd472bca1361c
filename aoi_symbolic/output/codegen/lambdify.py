"""The `lambdify` target: a short module whose functions show the closed form."""

import textwrap

from ..templates import Folder
from .python import python_target, render_python
from .specification import EvaluatorSpec, Needs
from .target import head

_WIDTH = 100
_FIXED_SPACE = "\N{NO-BREAK SPACE}"


def _folded(text: str, indent: int) -> str:
    """The line broken at spaces, which is safe within brackets."""
    lines = textwrap.wrap(text, _WIDTH - indent - 4, break_long_words=False, break_on_hyphens=False)
    return ("\n" + " " * (indent + 4)).join(lines)


def _statement(text: str, indent: int) -> str:
    left, _, right = text.partition(" = ")
    if len(text) > _WIDTH - indent - 4 and not right.startswith("added("):
        right = f"({right})"
    start = f"{left} = ".replace(" ", _FIXED_SPACE)
    return _folded(start + right, indent).replace(_FIXED_SPACE, " ")


def _source(spec: EvaluatorSpec, templates: Folder) -> str:
    forms = spec.closed_forms
    assert forms is not None
    context = {
        "head": head(spec, "lambdify")[:4],
        "names": forms.names,
        "functions": spec.signatures(forms.names),
        "forms": forms,
        "has_roots": len(forms.functions["pdf"]) > 1,
    }
    filters = {"folded": _folded, "statement": _statement}
    return render_python("lambdify", context, templates, filters)


LAMBDIFY = python_target("lambdify", Needs(closed_forms=True), _source)
