"""A table or a picture as a whole float of LaTeX, with its caption and its label."""

from typing import NamedTuple

from ..templates import Folder, render
from .environments import WIDTHS
from .notation import text_with_math


class Float(NamedTuple):
    kind: str
    """table or figure."""
    caption: str | None
    """The caption in LaTeX; None if no float was asked for."""
    label: str
    is_page_wide: bool

    @classmethod
    def read(cls, kind: str, caption: object, label: str, width: float) -> "Float":
        is_asked = caption is not None or label
        text = text_with_math("" if caption is None else str(caption)) if is_asked else None
        return cls(kind, text, label, width == WIDTHS["page"])

    def around(self, body: str, templates: Folder = None) -> str:
        """A comment on the first line of the body stays there."""
        if self.caption is None:
            return body
        first, _, rest = body.partition("\n")
        comment, body = (first + "\n", rest) if first.startswith("%") else ("", body)
        context = {**self._asdict(), "body": body}
        return comment + render("latex/float.tex.j2", context, overrides=templates)
