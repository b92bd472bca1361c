"""Users' text and names in LaTeX. Whatever they hold, it is typeset and never acted on."""

import re
import unicodedata

from ...algebra.symbols import canonical

GREEK = frozenset(
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    """.split()  # noqa: SIM905
)
_SPECIAL = {
    **{c: "\\" + c for c in "#$%&_"},
    **{
        c: rf"\ensuremath{{{code}}}"
        for c, code in zip(
            "\\{}<>|~", [r"\backslash", r"\{", r"\}", "<", ">", "|", r"\sim"], strict=True
        )
    },
    **{c: f"{{{c}}}" for c in "[]*`"},
    "^": r"\^{}",
    '"': "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "–": "--",
    "—": "---",
    "’": "'",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def greek(name: str) -> str | None:
    """The command for a Greek letter's name."""
    name = {"lam": "lambda", "Lamda": "Lambda"}.get(name, name)
    return "\\" + name if name in GREEK else None


def _character(c: str) -> str:
    if c in _SPECIAL:
        return _SPECIAL[c]
    if c.isspace() or (c.isascii() and c.isprintable()):
        return " " if c.isspace() else c
    if letter := greek(canonical(c)):
        return rf"\ensuremath{{{letter}}}"
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return rf"{{\scriptsize[U+{ord(c):04X}]}}\allowbreak{{}}"  # pdfLaTeX has no glyph for it.


def escape(text: object) -> str:
    """Text as text. A long word may break anywhere."""

    def word(match: re.Match[str]) -> str:
        return (r"\allowbreak{}" if len(match[0]) > 22 else "").join(map(_character, match[0]))

    return re.sub(r"\S+", word, re.sub(r"\s+", " ", str(text)))


def unescape(latex: str) -> str:
    """The text behind what `escape` gave. A dollar sign stays escaped, for Matplotlib."""
    text = latex.replace(r"\allowbreak{}", "")
    text = re.sub(r"\{\\scriptsize\[U\+(\w+)\]\}", lambda code: chr(int(code[1], 16)), text)
    marks = {command: mark for mark, command in _ACCENTS.items()}
    text = re.sub(r"\\(.)\{([A-Za-z])\}", lambda m: m[2] + marks.get(m[1], ""), text)
    for character, code in sorted(_SPECIAL.items(), key=lambda item: -len(item[1])):
        if character not in "$’":
            text = text.replace(code, character)
    return unicodedata.normalize("NFC", re.sub(r"\\ensuremath\{(\\\w+)\}", r"$\1$", text))
