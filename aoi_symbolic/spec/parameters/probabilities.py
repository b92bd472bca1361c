"""The conditions of a slotted model, whose parameters have to make probabilities."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...algebra.polynomials import Factor, constant_value
from ...algebra.rational_function import RationalFunction
from ...algebra.unit_box import terms_of_one_sign
from ...errors import AoiError
from .domain import Condition, Domain
from .examples import random_values


def at_most_one(value: RationalFunction, demand: str) -> Condition:
    return Condition(1 - value, demand, may_be_zero=True, is_of_a_probability=True)


def below_one(conditions: Sequence[Condition]) -> set[int]:
    """The places in their ring of the parameters that these conditions keep below 1."""
    found = set()
    for condition in conditions:
        ring = condition.value.ring
        for place, generator in enumerate(ring.generators):
            if condition.value.equals(1 - RationalFunction(ring, generator)):
                found.add(place)
    return found


def in_plain_terms(domain: Domain) -> Domain:
    """The same values, with the factors left out that p < 1 and its like make positive.

    So p*(1 - m) > 0 and (1 - p)*(1 - m) > 0 become m < 1 and p < 1.
    """
    conditions, bounded = list(domain.conditions), set[int]()
    while True:
        conditions = [_without_known_factors(each, bounded) for each in conditions]
        if (found := below_one(conditions)) == bounded:
            break
        bounded = found
    plain = Domain(domain.ring).requiring(conditions)
    if plain.conditions and next(random_values(plain), None) is None:
        demands = "; ".join(each.demand for each in plain.conditions[:4])
        raise AoiError(
            f"no positive values of {', '.join(plain.names)} were found that meet all this: "
            f"{demands}. Check the probabilities out of each state."
        )
    return plain


def _without_known_factors(condition: Condition, bounded: Collection[int]) -> Condition:
    value = condition.value.factored()
    ring = value.ring
    if below_one([condition]):
        return condition
    direction, kept = 1 if constant_value(value.poly) > 0 else -1, dict[Factor, int]()
    for factor, power in value.powers.items():
        if (terms := terms_of_one_sign(factor.poly, bounded)) is None:
            kept[factor] = power if power < 0 else 2 - power % 2
        elif power % 2 and min(terms.values()) < 0:
            direction = -direction
    return replace(condition, value=RationalFunction(ring, ring.constant(direction), kept))
