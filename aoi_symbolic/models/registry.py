"""The catalogue's list of models, and the public function of each."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import NamedTuple

from ..faces.model import Model
from ..parameters.kinds import NumberedRates, Parameter, Probability, Rate, Shape
from .declaration import DECLARATIONS, Declaration, Design
from .sources import Listed

LAM, MU = Rate("lam"), Rate("mu")

_FUNCTIONS: dict[str, Callable[..., Model]] = {}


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


def name_in_the_catalogue(function: object) -> str | None:
    return next((name for name, public in _FUNCTIONS.items() if public is function), None)


def catalogued(*parameters: Parameter) -> Callable[[Callable[..., Design]], Callable[..., Model]]:
    """List a builder, and put the public function in its place.

    That function takes these parameters, by position or by keys in any usual spelling.
    """

    def publish(builder: Callable[..., Design]) -> Callable[..., Model]:
        declaration = Declaration(builder.__name__, parameters, builder)
        DECLARATIONS[declaration.name] = declaration

        @wraps(builder, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def public(*arguments: object, **named: object) -> Model:
            source = Listed(declaration.name)
            return Model(source.model(source.read(_by_key(declaration, arguments, named))))

        vars(public)["__signature__"] = _signature(parameters)
        _FUNCTIONS[declaration.name] = public
        return public

    return publish


def _by_key(
    declaration: Declaration, arguments: Sequence[object], named: Mapping[str, object]
) -> dict[str, object]:
    keys: list[str] = []
    for parameter in declaration.parameters:
        if isinstance(parameter, NumberedRates):
            keys += [f"{parameter.name}{place}" for place in range(1, len(arguments) + 1)]
        else:
            keys.append(parameter.name)
    if len(arguments) > len(keys):
        raise declaration.misuse("too many positional arguments")
    by_position = dict(zip(keys, arguments, strict=False))
    for key in named:
        if key in by_position:
            raise declaration.misuse(f"multiple values for argument {key!r}")
    return {**by_position, **named}


def _signature(parameters: Sequence[Parameter]) -> inspect.Signature:
    """What `help` and notebooks show."""
    Argument, arguments = inspect.Parameter, []
    for parameter in parameters:
        if isinstance(parameter, NumberedRates):
            arguments.append(Argument(parameter.name, Argument.VAR_POSITIONAL))
            arguments.append(Argument("named", Argument.VAR_KEYWORD))
            continue
        default: object = None
        if isinstance(parameter, Shape):
            default = Argument.empty if parameter.default is None else parameter.default
        arguments.append(Argument(parameter.name, Argument.POSITIONAL_OR_KEYWORD, default=default))
    return inspect.Signature(arguments, return_annotation=Model)
