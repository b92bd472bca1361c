"""A basis for the rational functions of one member of a family, such as R/H for the link (R, H)."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from .engines.interface import Monomial, Poly
from .graphs import Node
from .polynomials import Ring, engine
from .rational_function import RationalFunction, Terms, summed

Coordinates = Mapping[int, RationalFunction]
"""The coefficient of each function of the basis. None holds a variable of the member."""


class _Row(NamedTuple):
    """A combination of the basis, by its monomials over the common denominator."""

    pivot: Monomial
    vector: Mapping[Monomial, RationalFunction]
    coordinates: Coordinates


def plus_multiple(
    first: Mapping[Node, RationalFunction],
    second: Mapping[Node, RationalFunction],
    factor: RationalFunction,
) -> dict[Node, RationalFunction]:
    """The first vector, plus a multiple of the second. Entries that are 0 are left out."""
    added = ((factor * value, key) for key, value in second.items())
    sums = summed([*((value, key) for key, value in first.items()), *added])
    return {key: value.reduced() for key, value in sums.items() if value}


class MemberFunctions:
    """It starts with the constant 1, and takes in each function that is not yet in its span."""

    def __init__(self, ring: Ring, width: int) -> None:
        """The last `width` variables of the ring are those of the member."""
        self.ring, self._width = ring, width
        self._below = one = RationalFunction.constant(ring, 1)
        self.functions: list[RationalFunction] = []
        self._rows: list[_Row] = []
        self._known: dict[Hashable, Coordinates] = {}
        self.coordinates(one)

    def own_part(self, value: RationalFunction) -> RationalFunction:
        """Its factors that hold the member, turned so that they are positive near 0."""
        part = RationalFunction.constant(self.ring, 1)
        for factor, power in value.factored().powers.items():
            if any(engine.degrees(factor.poly)[-self._width :]):
                sign = 1 if engine.terms(factor.poly)[-1][1] > 0 else -1
                part *= RationalFunction(self.ring, self.ring.one * sign, {factor: 1}) ** power
        return part

    def coordinates(self, value: RationalFunction) -> Coordinates:
        value = value.factored()
        if value.key() not in self._known:
            own = self.own_part(value)
            self._known[value.key()] = plus_multiple({}, self._of_own_part(own), value / own)
        return self._known[value.key()]

    def _of_own_part(self, function: RationalFunction) -> Coordinates:
        lacking = {f: -power for f, power in (function * self._below).powers.items() if power < 0}
        if lacking:  # The common denominator grows, and so each row changes.
            self._below *= RationalFunction(self.ring, self.ring.one, lacking)
            earlier, self.functions, self._rows = self.functions, [], []
            for each in earlier:
                self._of_own_part(each)
        rest = self._by_monomial((function * self._below).numerator())
        found: Coordinates = {}
        for pivot, vector, coordinates in self._rows:
            if pivot in rest:
                share = rest[pivot] / vector[pivot]
                rest = plus_multiple(rest, vector, -share)
                found = plus_multiple(found, coordinates, share)
        if not rest:
            return found
        one = RationalFunction.constant(self.ring, 1)
        new = {len(self.functions): one}
        self._rows.append(_Row(max(rest), rest, plus_multiple(new, found, -one)))
        self.functions.append(function)
        return new

    def _by_monomial(self, poly: Poly) -> dict[Monomial, RationalFunction]:
        groups: dict[Monomial, Terms] = defaultdict(dict)
        for powers, c in engine.terms(poly):
            groups[powers[-self._width :]][(*powers[: -self._width], *[0] * self._width)] = c
        return {m: RationalFunction(self.ring, self.ring.from_terms(t)) for m, t in groups.items()}
