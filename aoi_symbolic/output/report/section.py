"""`ModelSection`: what a report says of a model and of its derivation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelSection:
    """The template `latex/KIND.tex.j2` gets this record, with a subclass's fields, as `model`."""

    kind: str
