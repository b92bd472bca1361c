"""The moves of the search: ways to take a rational function apart into a sum."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from operator import add, sub

from ...algebra import polynomials
from ...algebra.engines.interface import Monomial, Poly
from ...algebra.partial_fractions import highest_part
from ...algebra.polynomials import Factor, Ring, engine
from ...algebra.rational_function import RationalFunction, Terms, total

Split = Sequence[RationalFunction]

_MOST_PAIRS = 600
"""A sparse division looks at each pair of a term above and a term below."""
_SHIFTS_TRIED = 5
"""Of the monomials that it could multiply the divisor by, it tries those that meet most terms."""


def variables_of(poly: Poly) -> list[int]:
    return [variable for variable, degree in enumerate(engine.degrees(poly)) if degree > 0]


def sums_below(value: RationalFunction) -> list[Factor]:
    """The factors of the denominator that are more than one variable."""
    return [factor for factor, power in value.powers.items() if power < 0 and len(factor.poly) > 1]


def scale_of(value: RationalFunction) -> RationalFunction:
    """The powers of the variables that are in none of its sums. It has to be factored."""
    in_sums = {v for f in value.powers if len(f.poly) > 1 for v in variables_of(f.poly)}
    apart = {f: e for f, e in value.powers.items() if in_sums.isdisjoint(variables_of(f.poly))}
    return RationalFunction(value.ring, value.ring.one, apart)


def _from_terms(ring: Ring, terms: Terms) -> RationalFunction:
    """The powers may be negative."""
    lowest = tuple(min(0, *powers) for powers in zip(*terms, strict=True))
    poly = ring.from_terms({tuple(map(sub, monomial, lowest)): c for monomial, c in terms.items()})
    below = {Factor(v): power for v, power in zip(ring.generators, lowest, strict=True) if power}
    return RationalFunction(ring, poly, below)


def by_variables(ring: Ring, poly: Poly) -> Iterator[Split]:
    """A polynomial's terms in groups, by their powers of one variable or of several."""
    terms, used = engine.terms(poly), variables_of(poly)

    def grouped(keys: Iterable[object]) -> Split:
        groups: dict[object, Terms] = defaultdict(dict)
        for key, (monomial, c) in zip(keys, terms, strict=True):
            groups[key][monomial] = c
        return [RationalFunction(ring, ring.from_terms(group)) for group in groups.values()]

    for variable in used:
        powers = [monomial[variable] for monomial, _ in terms]
        yield grouped(powers)
        if len(set(powers)) > 2:
            yield grouped(power > 0 for power in powers)
    for chosen in dict.fromkeys(_never_together(terms, first, used) for first in used):
        if len(chosen) > 1:
            yield grouped(tuple(monomial[v] for v in chosen) for monomial, _ in terms)


def _never_together(
    terms: Sequence[tuple[Monomial, Fraction]], first: int, others: Sequence[int]
) -> tuple[int, ...]:
    """Variables of which no term holds two, such as the rates out of one state."""
    chosen = [first]
    for other in others:
        if not any(monomial[other] and monomial[v] for monomial, _ in terms for v in chosen):
            chosen.append(other)
    return tuple(sorted(chosen))


def by_powers(ring: Ring, poly: Poly, known_sums: Sequence[Poly]) -> Iterator[Split]:
    """A power of a sum that takes a polynomial's highest term in one variable, and the rest.

    The sum is a known one, or the one that completes the power.
    """
    for variable in variables_of(poly):
        *lower, highest = engine.coefficients(poly, variable)
        degree, bases = len(lower), list(known_sums)
        if degree > 1 and lower[-1] and len(highest) == 1:
            bases.append(ring.generators[variable] * highest * degree + lower[-1])
        for base in bases:
            row = engine.coefficients(base, variable)
            if len(row) == 2 and len(row[1]) == 1:
                slope = RationalFunction(ring, row[1])
                power = (
                    RationalFunction(ring, highest)
                    * (RationalFunction(ring, base).factored() / slope) ** degree
                )
                yield [power, RationalFunction(ring, poly) - power]


def partial_fractions(value: RationalFunction, variable: int) -> Split:
    """The parts at the poles in one variable, and the rest.

    A part that needs a sum below it which the whole has not stays with the rest, since the whole
    holds where that sum is 0.
    """
    rest, parts = value.swapped(variable), []
    allowed = set(sums_below(rest))
    for factor in [factor for factor in rest.poles() if factor.degree <= 2]:
        while factor in rest.poles():
            part = highest_part(rest, factor)
            if not allowed.issuperset(sums_below(part)):
                break
            parts.append(part)
            rest = (rest - part).reduced()
    if rest.poles() and polynomials.degree(rest.numerator()) >= rest.pole_count():
        part = _polynomial_part(rest).reduced()
        if allowed.issuperset(sums_below(part)):
            parts, rest = [*parts, part], (rest - part).reduced()
    return [part.swapped(variable) for part in (*parts, rest) if part]


def _polynomial_part(value: RationalFunction) -> RationalFunction:
    """The highest power of s in a function that does not vanish for large s."""
    ring, top = value.ring, value.numerator()
    excess = polynomials.degree(top) - value.pole_count()
    above, below = (
        RationalFunction(ring, polynomials.coefficients(p)[-1]) for p in (top, value.denominator())
    )
    return above / below * RationalFunction.variable(ring) ** excess


def by_lowest_terms(value: RationalFunction, factor: Factor) -> Iterator[Split]:
    """A multiple of a power of a factor below comes off, so that a variable divides the rest."""
    top = value.numerator()
    for variable in variables_of(factor.poly):
        above, below = (engine.coefficients(poly, variable)[0] for poly in (top, factor.poly))
        powers = value.ring.one
        while above and len(below) > 1 and (quotient := polynomials.exact_quotient(above, below)):
            yield _taken_off(value, factor, RationalFunction(value.ring, quotient * powers))
            above, powers = quotient, powers * factor.poly


def _taken_off(value: RationalFunction, factor: Factor, quotient: RationalFunction) -> Split:
    ring = value.ring
    below = RationalFunction(
        ring, ring.one, {f: power for f, power in value.powers.items() if power < 0}
    )
    part = quotient * RationalFunction(ring, ring.one, {factor: 1}) * below
    return [part, value - part]


def by_division(value: RationalFunction, factor: Factor) -> Split:
    """Multiples of one factor of the denominator come off the numerator, while that gets shorter.

    Unlike long division, this needs no order of the variables.
    """
    ring, divisor = value.ring, engine.terms(factor.poly)
    rest, quotient = dict(engine.terms(value.numerator())), []
    for _ in range(len(rest) if len(rest) * len(divisor) <= _MOST_PAIRS else 0):
        shares: dict[Monomial, list[Fraction]] = defaultdict(list)
        for (above, a), (below, b) in product(rest.items(), divisor):
            shares[tuple(map(sub, above, below))].append(a / b)
        shifts = sorted(shares, key=lambda shift: -len(shares[shift]))[:_SHIFTS_TRIED]
        ways = [(shift, share) for shift in shifts for share in dict.fromkeys(shares[shift])]
        options = [(_less(rest, divisor, *way), way) for way in ways]
        shorter, (shift, share) = min(options, key=lambda option: _size(option[0]))
        if _size(shorter) >= _size(rest):
            break
        rest = shorter
        quotient.append(_from_terms(ring, {shift: share}))
        if not rest:
            break
    return _taken_off(value, factor, total(ring, quotient)) if quotient else []


def _less(
    terms: Terms, divisor: Sequence[tuple[Monomial, Fraction]], shift: Monomial, share: Fraction
) -> Terms:
    rest = dict(terms)
    for monomial, c in divisor:
        moved = tuple(map(add, monomial, shift))
        if left := rest.pop(moved, 0) - share * c:
            rest[moved] = left
    return rest


def _size(terms: Terms) -> tuple[int, int]:
    return len(terms), sum(abs(c.numerator) * c.denominator for c in terms.values())
