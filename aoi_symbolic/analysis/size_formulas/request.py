"""Reading a request for a formula in a size: which keys have a name, and what is asked for."""

from collections.abc import Collection, Mapping, Sequence

import sympy as sp

from ...algebra.symbols import canonical
from ...errors import AoiError, quoted, unknown
from ...spec.opening import Subject, source_of
from ...spec.parameters.kinds import Size
from ...spec.sources.base import ModelSource
from ...spec.syntax.arguments import check_parameter_names
from ...spec.syntax.parser import is_name
from ...spec.syntax.quantities import LONG_RUN, Quantity
from .family import FIRST_FITTED, SizeFamily

_MOMENTS = ("mean", "variance", "std", "moment", "covariance", *LONG_RUN)


def named_sizes(source: ModelSource, given: Mapping[str, object]) -> dict[str, str]:
    """The keys of sizes that have a name for their value, each with that name."""
    texts = {
        key: str(value).strip()
        for key, value in given.items()
        if isinstance(value, str | sp.Symbol)
    }
    named = {key: t for key, t in texts.items() if is_name(t) and source.is_size_named(key)}
    return named | {name: name for name in source.unset_sizes(given)}


def read_family(
    subject: Subject,
    given: Mapping[str, object],
    names: Mapping[str, str],
    law: str,
    observe: str | None,
) -> SizeFamily:
    """`names` has the keys that get the size. The other values are `given`."""
    name = _one_name(names.values())
    values = {key: value for key, value in given.items() if key not in names}
    source = source_of(subject, {**values, **dict.fromkeys(names, FIRST_FITTED)}, observe, [law])
    _require_sizes(names, source)
    _require_a_free_name(name, [source.parameter(key).name for key in names], values, source)
    size = sp.Symbol(name, integer=True, positive=True)
    written = {key: str(value) for key, value in {**given, **names}.items()}
    return SizeFamily(source, source.read(values), list(names), size, law, written)


def _one_name(texts: Collection[str]) -> str:
    for text in texts:
        if not is_name(text):
            raise AoiError(f"{quoted(text)} cannot name a size. Give a plain name, such as K.")
    name, *others = dict.fromkeys(map(canonical, texts))
    if others:
        raise AoiError(
            f"a formula can be in only one size, but both {name} and {others[0]} are given. Give "
            "the sizes the same name, or give numbers for all but one."
        )
    check_parameter_names([name])
    return name


def _require_sizes(keys: Collection[str], source: ModelSource) -> None:
    for key in keys:
        if not isinstance(source.parameter(key), Size):
            if sizes := [n for n in source.names if isinstance(source.parameter(n), Size)]:
                raise unknown("size", key, sizes)
            raise AoiError(
                "this model has no size that can vary. Pass its name in the catalogue, its file, "
                "or the function that builds it."
            )


def _require_a_free_name(
    name: str, sizes: Sequence[str], other_keys: Collection[str], source: ModelSource
) -> None:
    for key in other_keys:
        if source.parameter(key).name in sizes:
            raise AoiError(f"{source.parameter(key).name} is given twice; give it once.")
        if canonical(key) == name and not source.declared(key):
            raise AoiError(
                f"{name} names a size, and so takes no value. Give the number to {sizes[0]} itself."
            )
    declared = source.declared(name)
    if declared and declared.name == name and name not in sizes:
        raise AoiError(f"{name} is a parameter of this model. Give the size another name.")


def require_formulas(quantities: Collection[Quantity], family: SizeFamily) -> None:
    for quantity in quantities:
        is_a_transform = quantity.kind in ("lst", "pgf") and quantity.is_function
        if quantity.kind not in _MOMENTS and not is_a_transform:
            key = next(iter(family.keys))
            raise AoiError(
                f"{quoted(quantity.name)} needs an integer for {key}, such as {key}=3. With the "
                f"name {family.size.name} as a size, you can get the mean, variance, std, "
                "moment:N, covariance(A,B), lst, pgf, rate, probability or average as a formula "
                "for every size: add --show mean."
            )
