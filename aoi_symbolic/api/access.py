"""The one way from a public object to what it hides."""

from typing import overload

from ..distributions.record import LawRecord
from ..spec.model import ModelRecord
from .law import Law
from .model import Model


@overload
def core_of(public: Law) -> LawRecord: ...
@overload
def core_of(public: Model) -> ModelRecord: ...
@overload
def core_of(public: Law | Model) -> LawRecord | ModelRecord: ...
def core_of(public: Law | Model) -> LawRecord | ModelRecord:
    return public._core
