"""The one way from a public object to what it hides."""

from typing import overload

from ..core.law import LawCore
from ..core.model import ModelCore
from .law import Law
from .model import Model


@overload
def core_of(face: Law) -> LawCore: ...
@overload
def core_of(face: Model) -> ModelCore: ...
@overload
def core_of(face: Law | Model) -> LawCore | ModelCore: ...
def core_of(face: Law | Model) -> LawCore | ModelCore:
    return face._core
