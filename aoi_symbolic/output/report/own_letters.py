"""The letters that a report's derivation defines, kept apart from the user's symbols."""

import re

from ..latex.notation import Notation

_TOKEN = re.compile(
    r"""
    <<.*?>> | <%.*?%>
    | (?P<border> \$ | \\(?:begin|end)\{align\*?\} )
    | \\(?:begin|end|text|mathrm|label|eqref)\{[^}]*\}
    | (?P<letter> \\[A-Za-z]+ | [A-Za-z] ) (?=(?P<subscript>'*_)?)
    """,
    re.VERBOSE,
)


def apart_from(notation: Notation, template: str) -> str:
    """The template, with an accent on each letter of its math that looks like a user's symbol."""
    is_math = False

    def replaced(token: re.Match[str]) -> str:
        nonlocal is_math
        is_math ^= bool(token["border"])
        letter = token["letter"]
        return notation.letter(letter, bool(token["subscript"])) if is_math and letter else token[0]

    return _TOKEN.sub(replaced, template)


def own_math(notation: Notation, tex: str) -> str:
    """The same for a label that the code writes, so that it matches the text around it."""
    return apart_from(notation, f"${tex}$")[1:-1]
