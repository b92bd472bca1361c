"""A rational function as lists of integers, which is how the numerics take it."""

from collections.abc import Sequence

from ...algebra import polynomials
from ...algebra.engines.interface import Poly
from ...algebra.partial_fractions import at_infinity, mean_and_variance
from ...algebra.polynomials import engine
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import name_of
from ...spec.parameters.domain import Condition
from ..numerics.exact import Terms, Transform

Quotient = tuple[Terms, Terms]
"""A numerator and a denominator."""


def integer_terms(poly: Poly) -> Terms:
    return tuple((int(c), *monomial[1:]) for monomial, c in engine.terms(poly))


def _rows(poly: Poly) -> tuple[Terms, ...]:
    return tuple(map(integer_terms, polynomials.coefficients(poly)))


def _quotient(value: RationalFunction) -> Quotient:
    top = value.numerator()
    unit = polynomials.common_denominator(top)
    return integer_terms(top * unit), integer_terms(value.denominator() * unit)


def integer_transform(
    function: RationalFunction, conditions: Sequence[Condition] = ()
) -> Transform:
    ring, top = function.ring, function.numerator()
    unit = polynomials.common_denominator(top)
    factors = [(_rows(f.poly), -power) for f, power in function.powers.items() if power < 0]
    if unit != 1:
        factors.append((_rows(ring.constant(unit)), 1))
    positive = []
    for condition in conditions:
        same_sign = condition.value.with_same_sign()
        whole = same_sign * polynomials.common_denominator(same_sign)
        positive.append((integer_terms(whole), condition.demand))
    strict = tuple(place for place, each in enumerate(conditions) if not each.may_be_zero)
    names = tuple(map(name_of, ring.parameters))
    return Transform(names, _rows(top * unit), tuple(sorted(factors)), tuple(positive), strict)


def integer_summary(function: RationalFunction) -> dict[str, Quotient]:
    """The numbers that need no inversion. `start` is the density at 0."""
    atom = at_infinity(function)
    assert atom is not None
    start = at_infinity(((function - atom) * RationalFunction.variable(atom.ring)).reduced())
    assert start is not None
    values = {"atom": atom, "mass": 1 - atom, "start": start}
    values["mean"], values["variance"] = mean_and_variance(function)
    return {name: _quotient(value.reduced()) for name, value in values.items()}
