"""The public function of a model of the catalogue, such as `aoi.models.window`."""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence

from ..solvers.selection import select_solver
from ..spec.catalogue.declaration import DECLARATIONS, Declaration
from ..spec.catalogue.registry import CatalogueSource
from ..spec.parameters.kinds import Choice, NumberedRates, Parameter, Rate, Shape, Size, Switch
from ..spec.time_parameter import TimeParameter
from .model import Model

_TYPES = {
    Rate: "number, str or sympy.Expr",
    Size: "int",
    Switch: "bool",
    Choice: "str",
    TimeParameter: "str or Law",
}
_RETURNS_AND_RAISES = """\
Returns
-------
Model
    The model, in which each rate or probability that was left out is a symbol.

Raises
------
AoiError
    If a value cannot be used, the queue is unstable, or no solver covers it.
"""


def public_function(name: str) -> Callable[..., Model]:
    """The function takes the model's parameters by position, or by keys in any usual spelling."""
    declaration, source = DECLARATIONS[name], CatalogueSource(name)

    def public(*arguments: object, **named: object) -> Model:
        record = source.model(source.read(_by_key(declaration, arguments, named)))
        select_solver(record)  # A model that cannot be solved is refused at once.
        return Model(record)

    public.__name__ = public.__qualname__ = name
    public.__module__, public.__doc__ = "aoi_symbolic.models", _docstring(declaration)
    vars(public)["__signature__"] = _signature(declaration.parameters)
    vars(public)["__aoi_source__"] = lambda: source
    return public


def _docstring(declaration: Declaration) -> str:
    """The builder's description and example, around sections that come from its declaration."""

    def entry(parameter: Parameter) -> str:
        kind = next(text for cls, text in _TYPES.items() if isinstance(parameter, cls))
        is_required = isinstance(parameter, Shape) and parameter.default is None
        name = f"*{parameter.name}, **named" if isinstance(parameter, NumberedRates) else ""
        head = f"{name or parameter.name} : {kind}{'' if is_required else ', optional'}"
        return f"{head}\n{textwrap.indent(textwrap.fill(parameter.about, 92), '    ')}\n"

    description, heading, example = (inspect.getdoc(declaration.builder) or "").partition(
        "Examples"
    )
    kendall = f"In Kendall's notation: {declaration.kendall}.\n\n" if declaration.kendall else ""
    cited = "".join(
        textwrap.fill(f".. [{number}] {paper}", 96, subsequent_indent="   ") + "\n"
        for number, paper in enumerate(declaration.references, 1)
    )
    return (
        f"{description}{kendall}Parameters\n----------\n"
        + "".join(map(entry, declaration.parameters))
        + f"\n{_RETURNS_AND_RAISES}\n"
        + (f"References\n----------\n{cited}\n" if cited else "")
        + f"{heading}{example}\n"
    )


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
