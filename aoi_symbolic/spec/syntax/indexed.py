"""Names with indices. `m[2]` is m2, `m[1..3]` is m1, m2 and m3, and `p[1, 2]` is p1_2."""

import re
from collections.abc import Collection, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from ... import limits
from ...errors import AoiError, quoted, unknown
from .integer_expressions import Range, Scope, length, range_of, read_ranges
from .parser import Tree

_INDEXED = re.compile(r"([^\W\d]\w*)\s*\[(.*)\]", re.DOTALL)


class Indexed(NamedTuple):
    """A name, or a family of them. A plain name has no indices."""

    text: str
    stem: str
    indices: Sequence[Range] = ()

    @property
    def is_range(self) -> bool:
        return any(index.high is not None for index in self.indices)

    def size(self, scope: Scope) -> int:
        """The number of its names."""
        return prod(length(index.at(scope)) for index in self.indices)

    def at(self, scope: Scope, limit: str = "states") -> list[str]:
        """Its names, whose number the named limit bounds. An empty range gives none."""
        if not self.indices:
            return [self.stem]
        ranges = [index.at(scope) for index in self.indices]
        count = prod(map(length, ranges))
        if count > 1:
            limits.check(limit, count, f"the number of names in {quoted(self.text)}")
        if len(ranges) == 1:
            return [f"{self.stem}{index}" for index in ranges[0]]
        return [self.stem + "_".join(map(str, row)) for row in product(*ranges)] if count else []

    def among(self, known: Collection[str], kind: str, scope: Scope) -> list[str]:
        """Its names, each of which has to be a `known` one of this `kind`."""
        names = self.at(scope)
        if all(map(known.__contains__, names)):
            return names
        name = next(name for name in names if name not in known)
        family = [each for each in known if is_numbered(each, self.stem)]
        if not (self.indices and family):
            raise AoiError(f"{unknown(kind, name, known)} If it is a new one, add it to {kind}s.")
        index = name.removeprefix(self.stem).replace("_", ", ")
        raise AoiError(
            f"the index {index} of {quoted(self.text)} is out of range: the {kind}s run from "
            f"{family[0]} to {family[-1]}. Correct the index, or widen the range in {kind}s."
        )


def is_numbered(name: str, stem: str) -> bool:
    """True if the name is the stem with indices, as m2 and m1_2 are of m."""
    return name.startswith(stem) and bool(re.fullmatch(r"\d+(_\d+)*", name[len(stem) :]))


def read_indexed(text: str, names: Collection[str]) -> Indexed:
    """`names` are those that an index may use. Any other text than `stem[...]` is a plain name."""
    found = _INDEXED.fullmatch(text.strip())
    if found is None or re.search(r"[\[\]]", found[2]):
        return Indexed(text, text)
    return Indexed(text, found[1], read_ranges(found[2], names))


def indexed_of(tree: Tree, names: Collection[str]) -> Indexed:
    """The same for a node of the kind "index", within a longer formula."""
    return Indexed(tree.text, tree.value, [range_of(index, names) for index in tree.parts])
