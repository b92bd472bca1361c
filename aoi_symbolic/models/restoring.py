"""What `pickles.restore` builds from each kind of data."""

from collections.abc import Callable
from typing import Any

from ..core.law import LawCore
from ..core.model import ModelCore
from ..faces.law import Law, restored_evaluator
from ..faces.model import Model
from ..faces.palm import palm

READERS: dict[str, Callable[[Any], object]] = {
    "law": lambda data: Law(LawCore.from_data(data)),
    "model": lambda data: Model(ModelCore.from_data(data)),
    "palm steps": lambda data: palm(Model(ModelCore.from_data(data))),
    "evaluator": restored_evaluator,
    "law core": LawCore.from_data,
    "model core": ModelCore.from_data,
}
