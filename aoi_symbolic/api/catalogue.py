"""The public function of a model of the catalogue, such as `aoi.models.window`."""

import inspect
from collections.abc import Callable, Mapping, Sequence

from ..solvers.selection import select_solver
from ..spec.catalogue.declaration import DECLARATIONS, Declaration
from ..spec.catalogue.registry import CatalogueSource
from ..spec.parameters.kinds import NumberedRates, Parameter, Shape
from .model import Model


def public_function(name: str) -> Callable[..., Model]:
    """The function takes the model's parameters by position, or by keys in any usual spelling."""
    declaration, source = DECLARATIONS[name], CatalogueSource(name)

    def public(*arguments: object, **named: object) -> Model:
        record = source.model(source.read(_by_key(declaration, arguments, named)))
        select_solver(record)  # A model that cannot be solved is refused at once.
        return Model(record)

    public.__name__ = public.__qualname__ = name
    public.__module__, public.__doc__ = "aoi_symbolic.models", declaration.builder.__doc__
    vars(public)["__signature__"] = _signature(declaration.parameters)
    vars(public)["__aoi_source__"] = lambda: source
    return public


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
