"""The list of the catalogue's models, and the source that reads the values of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import AoiError
from ..model import ModelRecord
from ..parameters.kinds import Parameter, Probability, Rate
from ..sources.base import ModelSource, Values
from .declaration import DECLARATIONS, Declaration, Design

LAM, MU = Rate("lam"), Rate("mu")


class Entry(NamedTuple):
    """A model of the catalogue, as `aoi models` lists it."""

    name: str
    parameters: tuple[str, ...]
    summary: str


def catalogue() -> list[Entry]:
    """Every model, with its arguments and a line on what it is."""

    def place(model: Declaration) -> tuple[bool, bool, str]:
        is_slotted = any(isinstance(parameter, Probability) for parameter in model.parameters)
        return model.name != "window", is_slotted, model.name

    in_order = sorted(DECLARATIONS.values(), key=place)
    return [
        Entry(
            model.name,
            tuple(parameter.usage for parameter in model.parameters),
            (model.builder.__doc__ or "").partition("\n")[0],
        )
        for model in in_order
    ]


def catalogued(*parameters: Parameter) -> Callable[[Callable[..., Design]], Declaration]:
    """List a builder function as a model of the catalogue, with these parameters."""

    def declare(builder: Callable[..., Design]) -> Declaration:
        DECLARATIONS[builder.__name__] = Declaration(builder.__name__, parameters, builder)
        return DECLARATIONS[builder.__name__]

    return declare


@dataclass(frozen=True)
class CatalogueSource(ModelSource):
    """A model of the catalogue. A worker process finds it by its name."""

    name: str

    @property
    def title(self) -> str:
        return self.name

    @property
    def names(self) -> Sequence[str]:
        return [parameter.name for parameter in DECLARATIONS[self.name].parameters]

    def declared(self, key: str) -> Parameter | None:
        return DECLARATIONS[self.name].parameter(key)

    def unknown_key(self, key: str) -> AoiError:
        return DECLARATIONS[self.name].unknown_key(key)

    def model(self, values: Values) -> ModelRecord:
        return DECLARATIONS[self.name].model(values)
