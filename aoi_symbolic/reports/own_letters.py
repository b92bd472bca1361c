"""The letters that a report's derivation defines, kept apart from the user's symbols."""

import re

from ..printing.latex_boxes import OWN
from ..printing.notation import Notation

_TOKEN = re.compile(
    r"""
    <<.*?>> | <%.*?%>
    | (?P<border> \$ | \\(?:begin|end)\{align\*?\} )
    | \\(?:begin|end|text|mathrm|label|eqref)\{[^}]*\}
    | (?P<letter> \\[A-Za-z]+ | [A-Za-z] ) (?=(?P<subscript>'*_)?)
    """,
    re.VERBOSE,
)
_IN_LABELS = ("f", "F")
"""The formulas of a report have these too, and the notation chooses what replaces them."""


def apart_from(notation: Notation, template: str) -> str:
    """The template, with an accent on each letter of its math that looks like a user's symbol."""
    is_math = False

    def replaced(token: re.Match[str]) -> str:
        nonlocal is_math
        is_math ^= bool(token["border"])
        letter = token["letter"]
        if not (is_math and letter and notation.is_users(letter)):
            return token[0]
        if letter in _IN_LABELS:
            return f"{{{notation.tex(OWN + letter)}}}"
        return letter if token["subscript"] else rf"{{\check{{{letter}}}}}"

    return _TOKEN.sub(replaced, template)
