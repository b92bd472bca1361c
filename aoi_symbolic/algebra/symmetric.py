"""A rational function that treats the members of a family alike, by sums and products over them.

A symmetric polynomial is divided by one base polynomial for each member. With the right base, each
of its terms then holds only a few members: H1*H2*H3 + R1*H2*H3 + ... becomes 1 + R1/H1 + ... A sum
over distinct members is a polynomial in sums over all of them, by inclusion and exclusion.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, prod
from typing import NamedTuple, TypeAlias

import sympy as sp

from .engines.interface import Monomial, Poly
from .member_functions import MemberFunctions, plus_multiple
from .polynomials import Ring, engine
from .rational_function import RationalFunction, Terms, summed, total

Places = Sequence[int]
"""Where the variables of one member stand in a ring."""
_InSums: TypeAlias = Mapping[tuple[int, ...], RationalFunction]
"""A polynomial in sums over the members. A key lists the functions of the basis that are summed."""
_Orbits: TypeAlias = Mapping[tuple[Monomial, ...], RationalFunction]
"""A symmetric polynomial, by the coefficients of the terms whose members are in order."""

_MOST_SUMS, _HIGHEST_ORDER, _BASES_TRIED = 12, 6, 12
_SUMS = [sp.Symbol(f"~S{number:02}", positive=True) for number in range(_MOST_SUMS)]


class NotSymmetric(Exception):
    """A factor holds several members, and does not treat all of them alike."""


def _signature(polys: Sequence[tuple[Terms, int]], first: Places, second: Places) -> object:
    """The same for two products that agree up to their sign, once two members are exchanged."""
    exchange = dict(zip([*first, *second], [*second, *first], strict=True))
    found: Counter[object] = Counter()
    for terms, power in polys:
        order = [exchange.get(place, place) for place in range(len(next(iter(terms))))]
        moved = {tuple(powers[place] for place in order): c for powers, c in terms.items()}
        sign = 1 if moved[max(moved)] > 0 else -1
        found[frozenset((powers, c * sign) for powers, c in moved.items())] += power
    return found


def alike(value: RationalFunction, members: Mapping[int, Places]) -> list[int]:
    """The largest set of members that can be exchanged; none if two sets are as large."""
    polys = [(dict(engine.terms(f.poly)), power) for f, power in value.factored().powers.items()]
    unchanged, groups = _signature(polys, (), ()), list[list[int]]()
    for number, places in members.items():
        fitting = (g for g in groups if _signature(polys, members[g[0]], places) == unchanged)
        if (group := next(fitting, None)) is None:
            groups.append(group := [])
        group.append(number)
    largest, second = sorted([*groups, [], []], key=len, reverse=True)[:2]
    return largest if len(largest) > len(second) else []


@dataclass(frozen=True)
class OverMembers:
    """A function of sums over the members, times the product of `each` over them."""

    function: RationalFunction
    """Its ring starts with that of the others, and has a symbol for each sum."""
    summands: Mapping[sp.Symbol, RationalFunction]
    each: RationalFunction

    def including(self, member: Sequence[sp.Symbol]) -> "OverMembers":
        """The same value, with one more member under its sums and its product."""
        ring, small = self.function.ring, self.each.ring.symbols
        images = [RationalFunction.from_expr(ring, v) for v in (*small[: -len(member)], *member)]
        own = {v: summand.compose(images) for v, summand in self.summands.items()}
        shifted = [RationalFunction.from_expr(ring, v) - own.get(v, 0) for v in ring.symbols]
        return replace(self, function=self.function.compose(shifted) / self.each.compose(images))


class SymmetricForms:
    """It writes several functions with the same sums, so that they can be compared."""

    def __init__(self, common: Sequence[sp.Symbol], member: Sequence[sp.Symbol]) -> None:
        """`member` has a symbol for each variable of a member, and `common` has all others."""
        self._basis = MemberFunctions(Ring([*common, *member]), len(member))
        self._width, self._sums = len(member), dict[int, sp.Symbol]()
        self.ring = Ring([*common, *member, *_SUMS])

    def of(
        self, value: RationalFunction, common: Places, members: Sequence[Places], order: int
    ) -> OverMembers | None:
        """None if a term needs over `order` members. `common` has the common symbols' places."""
        small, value = self._basis.ring, value.factored()
        layout = _Layout(small, [0, *common], members)
        each = RationalFunction.constant(small, 1)
        function = RationalFunction.constant(
            self.ring, engine.terms(value.poly)[0][1] if value else 0
        )
        holders = {
            factor: [places for places in members if any(degrees[place] for place in places)]
            for factor, degrees in ((f, engine.degrees(f.poly)) for f in value.powers)
        }
        if any(1 < len(held) < len(members) for held in holders.values()):
            raise NotSymmetric
        for factor, held in holders.items():
            power = value.powers[factor]
            if len(held) > 1:
                if not (found := self._of_polynomial(factor.poly, layout, order)):
                    return None
                each, function = each * found[0] ** power, function * found[1].factored() ** power
            elif not held:
                function *= layout.of_first(factor.poly).lifted(self.ring).factored() ** power
            elif held == members[:1]:
                each *= layout.of_first(factor.poly).factored() ** power
        own = self._basis.own_part(each)
        function *= (each / own).lifted(self.ring) ** len(members)
        return OverMembers(function, self.summands, own)

    @property
    def summands(self) -> dict[sp.Symbol, RationalFunction]:
        """What each symbol so far is the sum of."""
        return {v: self._basis.functions[number] for number, v in self._sums.items()}

    def _of_polynomial(
        self, poly: Poly, layout: "_Layout", order: int
    ) -> tuple[RationalFunction, RationalFunction] | None:
        """Its base, and the polynomial in sums that is left."""
        terms, (first, *others) = [(dict(engine.terms(poly)), 1)], layout.members
        if any(_signature(terms, first, other) != _signature(terms, (), ()) for other in others):
            raise NotSymmetric
        orbits = layout.orbits(poly)
        if (base := self._best_base(orbits, min(order, _HIGHEST_ORDER))) is None:
            return None
        in_sums = _in_sums(_over_distinct(orbits, base, self._basis), self._basis, len(others) + 1)
        for number in (number for key in in_sums for number in key if number not in self._sums):
            if len(self._sums) == _MOST_SUMS:
                return None
            self._sums[number] = _SUMS[len(self._sums)]
        parts = (
            c.lifted(self.ring)
            * RationalFunction.from_expr(self.ring, sp.Mul(*map(self._sums.get, key)))
            for key, c in in_sums.items()
        )
        return base, total(self.ring, parts)

    def _best_base(self, orbits: _Orbits, order: int) -> RationalFunction | None:
        """The one with which the terms hold the fewest members, and then are fewest."""
        count, tried = len(next(iter(orbits))), []
        for base in _bases(orbits, self._basis):
            basis = MemberFunctions(self._basis.ring, self._width)
            distinct = _over_distinct(orbits, base, basis)
            tried.append((max(map(len, distinct)), base, basis, distinct))
        least = min(order, *(own for own, *_ in tried))
        lengths = (
            (len(_in_sums(distinct, basis, count)), place)
            for place, (own, _, basis, distinct) in enumerate(tried)
            if own == least
        )
        best = min(lengths, default=None)
        return tried[best[1]][1] if best else None


class _Layout(NamedTuple):
    """Where the variables of the small ring stand in that of a function."""

    small: Ring
    common: Places
    members: Sequence[Places]

    def of_first(self, poly: Poly) -> RationalFunction:
        """A polynomial that holds no member but the first."""
        places = [*self.common, *self.members[0]]
        terms = {tuple(powers[place] for place in places): c for powers, c in engine.terms(poly)}
        return RationalFunction(self.small, self.small.from_terms(terms))

    def orbits(self, poly: Poly) -> _Orbits:
        groups: dict[tuple[Monomial, ...], Terms] = defaultdict(dict)
        for powers, c in engine.terms(poly):
            own = [tuple(powers[place] for place in places) for places in self.members]
            if own == sorted(own):
                groups[tuple(own)][(*(powers[p] for p in self.common), *[0] * len(own[0]))] = c
        return {
            key: RationalFunction(self.small, self.small.from_terms(t)) for key, t in groups.items()
        }


def _monomial(ring: Ring, powers: Monomial) -> RationalFunction:
    padded = (*[0] * (len(ring.symbols) - len(powers)), *powers)
    return RationalFunction(ring, ring.from_terms({padded: Fraction(1)}))


def _bases(orbits: _Orbits, basis: MemberFunctions) -> list[RationalFunction]:
    """The most frequent of what one member is multiplied by, where the others are as they may be.

    Where the others hold all that a term can differ by, that is the right base.
    """
    rows: dict[tuple[Monomial, ...], list[RationalFunction]] = defaultdict(list)
    for key, c in orbits.items():
        for place in {key.index(own) for own in key}:
            rows[(*key[:place], *key[place + 1 :])].append(c * _monomial(basis.ring, key[place]))
    parts = [basis.own_part(total(basis.ring, row)) for row in rows.values()]
    counts, by_key = Counter(part.key() for part in parts), {part.key(): part for part in parts}
    ranked = sorted(counts, key=lambda key: (-counts[key], by_key[key].length()))
    return [by_key[key] for key in ranked[:_BASES_TRIED]]


def _product(first: _InSums, second: _InSums) -> _InSums:
    pairs = product(first.items(), second.items())
    sums = summed((a * b, tuple(sorted(these + those))) for (these, a), (those, b) in pairs)
    return {key: value for key, value in sums.items() if value}


def _over_distinct(orbits: _Orbits, base: RationalFunction, basis: MemberFunctions) -> _InSums:
    """The polynomial over its bases, where a key stands for a sum over distinct members."""
    linear: dict[Monomial, _InSums] = {}
    for powers in sorted({own for key in orbits for own in key}, key=lambda own: (sum(own), own)):
        coordinates = basis.coordinates(_monomial(basis.ring, powers) / base)
        linear[powers] = {(number,) if number else (): c for number, c in coordinates.items()}

    @cache
    def expanded(key: tuple[Monomial, ...]) -> _InSums:
        return _product(expanded(key[:-1]), linear[key[-1]]) if key[1:] else linear[key[0]]

    def terms() -> Iterator[tuple[RationalFunction, tuple[int, ...]]]:
        for key, c in orbits.items():
            repeats = prod(map(factorial, Counter(key).values()))
            for numbers, value in expanded(key).items():
                yield c * value * Fraction(factorial(len(key) - len(numbers)), repeats), numbers

    return {numbers: value.reduced() for numbers, value in summed(terms()).items() if value}


def _in_sums(distinct: _InSums, basis: MemberFunctions, count: int) -> _InSums:
    """The same with sums over all of so many members."""
    one = RationalFunction.constant(basis.ring, 1)

    @cache
    def apart(groups: tuple[tuple[int, ...], ...]) -> _InSums:
        """Each group of functions has a member of its own."""
        if not groups:
            return {(): one}
        first, *others = groups
        own = basis.coordinates(prod((basis.functions[number] for number in first), start=one))
        alone: _InSums = {
            (number,) if number else (): c if number else c * count for number, c in own.items()
        }
        found = _product(alone, apart(tuple(others)))
        for place, other in enumerate(others):
            joined = [*others[:place], tuple(sorted(first + other)), *others[place + 1 :]]
            found = plus_multiple(found, apart(tuple(sorted(joined))), -one)
        return found

    result: _InSums = {}
    for numbers, c in distinct.items():
        result = plus_multiple(result, apart(tuple((number,) for number in numbers)), c)
    return result
