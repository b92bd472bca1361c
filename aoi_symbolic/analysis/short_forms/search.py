"""The search for a short way to write one rational function.

It goes deeper round by round, and follows the few most promising splits. It stops when a round
gains nothing or its steps are spent. A step is a term of a polynomial that was handled, so the
result is the same on every machine and engine.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeVar

from ...algebra.engines.interface import Poly
from ...algebra.polynomials import Factor, Ring, constant_value, engine, product
from ...algebra.rational_function import RationalFunction
from . import splits
from .shapes import (
    ONE,
    Bracket,
    ProductShape,
    Sum,
    collected,
    cost_with_names,
    sum_cost,
    usual_factor,
)
from .splits import Split, sums_below, variables_of

T = TypeVar("T")

_DEEPEST = 4
_SPLITS_FOLLOWED, _WAYS_KEPT, _PRODUCTS_KEPT = 3, 4, 5
_HOPELESS = 2.2
"""A split that starts out this many times as long as the whole is not followed."""
_LONGEST_SPLIT, _LONGEST_JOINED = 160, 400
"""The most terms of a polynomial that is taken apart, and of one that is multiplied out."""
_FOR_A_SCALE = 9
"""How much longer a bracket may get when a scale comes out of it, which may cancel."""
_STEPS_FOR_A_CALL = 4
_FOR_A_SUM, _FOR_A_SUM_AS_A_FACTOR = 1.1, 1.6
"""One factored fraction shows the poles and cannot cancel, so another form has to be well ahead."""


class _Spent(Exception):
    """There are no steps left."""


class ShapeSearch:
    def __init__(self, ring: Ring, nonzero: Collection[int], known_sums: Sequence[Poly]) -> None:
        """A form may divide by the variables that are `nonzero`, and use powers of `known_sums`."""
        self._ring, self._nonzero, self._known_sums = ring, set(nonzero), list(known_sums)
        self._found: dict[Hashable, Any] = {}
        self._steps = 0.0

    def shortest(self, value: RationalFunction, steps: int, is_factor: bool) -> Sum:
        """The best form that so many steps find. As a factor, a sum would need brackets."""

        def cost(terms: Sum) -> float:
            if len(terms) == 1:
                return terms[0].cost
            return cost_with_names(terms) * (_FOR_A_SUM_AS_A_FACTOR if is_factor else _FOR_A_SUM)

        if not value:
            return []
        self._steps = float("inf")
        value = value.factored()
        for factor, power in value.powers.items():
            if len(factor.poly) == 1 and power < 0:
                self._nonzero.update(variables_of(factor.poly))
            elif 1 < len(factor.poly) <= 4 and factor.poly not in self._known_sums:
                self._known_sums.append(factor.poly)
        best = min(self._forms(value, 0), key=cost)
        self._steps = steps
        with suppress(_Spent):
            for depth in range(1, _DEEPEST + 1):
                before = best
                for form in self._forms(value, depth, is_top=not is_factor):
                    best = min(best, form, key=cost)
                if best is before and depth > 1:
                    break
        return best

    def _spend(self, terms: int) -> None:
        self._steps -= terms + _STEPS_FOR_A_CALL
        if self._steps < 0:
            raise _Spent

    def _once(self, key: Hashable, find: Callable[[], T]) -> T:
        if key not in self._found:
            self._found[key] = find()
        found: T = self._found[key]
        return found

    def _factored(self, value: RationalFunction) -> RationalFunction:
        self._spend(len(value.poly) + len(value.powers))
        return value.factored()

    # A function, as one product or as a sum. Each `value` is factored.

    def _best(self, value: RationalFunction, depth: int) -> Sum:
        key = "best", _key(value), depth
        return self._once(key, lambda: min(self._forms(value, depth), key=sum_cost))

    def _forms(self, value: RationalFunction, depth: int, is_top: bool = False) -> Iterator[Sum]:
        whole = self._product(value, depth)
        yield collected([whole])
        if not any(len(factor.poly) > 1 for factor in value.powers):
            return
        for scale, rest in self._without_scales(value) if depth else [(ONE, value)]:
            for terms in self._sums(rest, depth, whole.cost):
                if scale is ONE:
                    yield terms
                else:
                    yield [
                        scale.times(ProductShape(Fraction(1), {Bracket(terms, rest, is_top): 1}))
                    ]

    def _without_scales(
        self, value: RationalFunction
    ) -> Iterator[tuple[ProductShape, RationalFunction]]:
        """The whole, and then what is left without the variables that are in none of its sums."""
        yield ONE, value
        if (scale := splits.scale_of(value)).powers:
            yield self._product(scale, 0), value / scale

    def _sums(self, value: RationalFunction, depth: int, to_beat: float) -> Iterator[Sum]:
        if _terms_above(value) > _LONGEST_SPLIT:
            return
        if not sums_below(value):
            below = {factor: power for factor, power in value.powers.items() if power < 0}
            scale = self._product(RationalFunction(self._ring, self._ring.one, below), 0)
            for terms in self._polynomial_sums(value.numerator(), depth):
                yield collected(term.times(scale) for term in terms)
        elif depth:
            found = self._once(("splits", _key(value)), lambda: self._ranked(self._splits(value)))
            for cost, parts in found[:_SPLITS_FOLLOWED]:
                if cost < _HOPELESS * to_beat:
                    yield collected(self._product(part, depth - 1) for part in parts)
                    yield self._joined(parts, depth)

    def _splits(self, value: RationalFunction) -> Iterator[Split]:
        size = _terms_above(value) + sum(len(factor.poly) for factor in value.powers)
        below = [factor for factor, power in value.powers.items() if power < 0]
        for variable in sorted({v for factor in below for v in variables_of(factor.poly)}):
            self._spend(size * len(below))
            parts = splits.partial_fractions(value, variable)
            yield parts
            if len(parts) > 2:  # A remainder may be shorter before it is split further.
                yield from ([part, value - part] for part in parts if not sums_below(part))
        for factor in sums_below(value):
            if len(factor.poly) > 2:
                self._spend(size * len(factor.poly))
                yield from splits.by_lowest_terms(value, factor)
                yield splits.by_division(value, factor)

    def _ranked(self, found: Iterable[Split]) -> list[tuple[float, Split]]:
        """The distinct splits that may be used, by their cost before any search."""
        distinct: dict[Hashable, tuple[float, Split]] = {}
        for split in found:
            parts = [self._factored(part) for part in split if part] if len(split) > 1 else []
            if len(parts) > 1 and all(map(self._divides_safely, parts)):
                terms = collected(term for part in parts for term in self._best(part, 0))
                distinct.setdefault(frozenset(map(_key, parts)), (sum_cost(terms), parts))
        return sorted(distinct.values(), key=lambda pair: pair[0])

    def _divides_safely(self, value: RationalFunction) -> bool:
        lone = (f for f, power in value.powers.items() if power < 0 and len(f.poly) == 1)
        return all(variables_of(factor.poly)[0] in self._nonzero for factor in lone)

    def _joined(self, parts: Split, depth: int) -> Sum:
        """The sum of the parts, in which two terms become one wherever that is shorter."""
        terms = collected(term for part in parts for term in self._best(part, depth - 1))
        while 2 < len(terms) <= 12:
            best = terms
            for first, second in combinations(terms, 2):
                if first.is_fraction and not first.powers.keys().isdisjoint(second.powers):
                    others = [term for term in terms if term not in (first, second)]
                    best = min(best, collected([*others, *self._pair(first, second)]), key=sum_cost)
            if best is terms:
                break
            terms = best
        return terms

    def _pair(self, first: ProductShape, second: ProductShape) -> Sum:
        def added() -> Sum:
            value = self._factored(self._value(first) + self._value(second))
            return [self._product(value, 0)]

        key = tuple((term.number, frozenset(term.powers.items())) for term in (first, second))
        return self._once(key, added)

    def _value(self, term: ProductShape) -> RationalFunction:
        value = RationalFunction.constant(self._ring, term.number)
        for base, power in term.powers.items():
            if isinstance(base, int):
                value *= RationalFunction(self._ring, self._ring.one, {self._lone(base): power})
            else:
                value *= base.value**power
        return value

    def _lone(self, variable: int) -> Factor:
        return self._once(variable, lambda: Factor(self._ring.generators[variable]))

    # One product.

    def _product(self, value: RationalFunction, depth: int) -> ProductShape:
        def find() -> ProductShape:
            groupings = self._groupings(value, depth)
            plain, *joined = (self._product_of(number, groups, depth) for groups in groupings)
            # Factors that are only multiplied out would hide their zeros.
            regrouped = [f for f in joined if any(t.brackets for b in f.brackets for t in b.terms)]
            return min([plain, *regrouped], key=lambda form: form.cost)

        number = ProductShape(constant_value(value.poly), {})
        return self._once(("product", _key(value), depth), find)

    def _groupings(
        self, value: RationalFunction, depth: int
    ) -> Iterator[list[tuple[list[Factor], int]]]:
        """The factors with their powers: each alone, and then two of one power multiplied out."""
        factors = sorted(value.powers.items(), key=lambda item: -len(item[0].poly))
        yield [([factor], power) for factor, power in factors]
        if depth and factors:
            (longest, power), *others = factors
            for other, its_power in others:
                terms = len(longest.poly) * len(other.poly)
                if its_power == power and len(other.poly) == 2 and 4 <= terms <= _LONGEST_JOINED:
                    rest = [([factor], e) for factor, e in others if factor != other]
                    yield [([longest, other], power), *rest]

    def _product_of(
        self, number: ProductShape, groups: Sequence[tuple[list[Factor], int]], depth: int
    ) -> ProductShape:
        """What one bracket was divided by may cancel against another, so several tries are kept."""
        ways = [(self._ways(factors, depth), power) for factors, power in groups]
        start = number
        for (plain, *_), power in ways:
            start = start.times(plain, power)
        kept = [start]
        for (plain, *others), power in ways:
            self._spend(len(kept) * len(others))
            kept += [one.times(plain, -power).times(way, power) for one in kept for way in others]
            kept = sorted(kept, key=lambda form: form.cost)[:_PRODUCTS_KEPT]
        return kept[0]

    def _ways(self, factors: list[Factor], depth: int) -> list[ProductShape]:
        """Products that equal these factors: one bracket, and then brackets times a scale."""
        if len(factors[0].poly) == 1:
            return [ProductShape(Fraction(1), {variables_of(factors[0].poly)[0]: 1})]

        def find() -> list[ProductShape]:
            value = RationalFunction(self._ring, self._ring.one, dict.fromkeys(factors, 1))
            sums = list(self._polynomial_sums(product([f.poly for f in factors]), depth))
            plain = min((Bracket(terms, value) for terms in sums), key=lambda one: one.cost)
            scaled = {
                Bracket(
                    collected(t.times(scale, -1) for t in terms), value / self._value(scale)
                ): scale
                for terms in sums
                for scale in self._scales(terms)
            }
            useful = [one for one in scaled if one.cost < plain.cost + _FOR_A_SCALE]
            best = sorted(useful, key=lambda one: one.cost)[:_WAYS_KEPT]
            ways = [(plain, ONE), *((one, scaled[one]) for one in best)]
            return [scale.times(ProductShape(Fraction(1), {one: 1})) for one, scale in ways]

        return self._once(("ways", *factors, depth), find)

    def _scales(self, terms: Sum) -> Iterator[ProductShape]:
        """What a sum may be shorter over: its usual factor, or one of its two terms."""
        for scale in (usual_factor(terms), *(terms if len(terms) == 2 else ())):
            if scale.powers and scale.number > 0 and self._nonzero.issuperset(scale.powers):
                self._spend(len(terms))
                yield scale

    # One polynomial, as a sum.

    def _polynomial_sums(self, poly: Poly, depth: int) -> Iterator[Sum]:
        self._spend(len(poly))
        plain = [ProductShape(c, dict(enumerate(monomial))) for monomial, c in engine.terms(poly)]
        yield plain
        if depth and 2 < len(poly) <= _LONGEST_JOINED:
            found = self._once(
                ("sums", engine.text(poly)), lambda: self._ranked(self._polynomial_splits(poly))
            )
            for cost, parts in found[:_SPLITS_FOLLOWED]:
                if cost < 1.3 * sum_cost(plain):
                    yield collected(term for part in parts for term in self._best(part, depth - 1))

    def _polynomial_splits(self, poly: Poly) -> Iterator[Split]:
        for split in splits.by_variables(self._ring, poly):
            if len(split) < len(poly):
                yield split
        for power, rest in splits.by_powers(self._ring, poly, self._known_sums):
            self._spend(len(rest.poly) // 4)
            if 2 * len(rest.poly) <= len(poly):
                yield [power, rest]


def _key(value: RationalFunction) -> Hashable:
    return constant_value(value.poly), frozenset(value.powers.items())


def _terms_above(value: RationalFunction) -> int:
    """Those of the numerator multiplied out, or a number above the limit."""
    estimate = 1
    for factor, power in value.powers.items():
        if power > 0:
            estimate *= 1 + power * (len(factor.poly) - 1)
    return len(value.numerator()) if estimate <= 20 * _LONGEST_SPLIT else estimate
