"""Where a function of the rates is 0, and on which side of 1 it lies."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ...algebra.collisions import with_zeros
from ...algebra.formulas.formula import Relation
from ...algebra.polynomials import Factor
from ...algebra.rational_function import RationalFunction
from ...errors import AoiError
from ...spec.parameters.domain import Condition, Domain
from ...spec.parameters.examples import unrelated_values
from ...spec.parameters.probabilities import below_one
from ..short_forms.conditions import positive
from .family import at_point


class Region(NamedTuple):
    """A part of the domain, in which some ratio stays on one side of 1."""

    domain: Domain
    is_below_one: bool
    relation: Relation | None
    """The relation that defines the region; None if it is the whole domain."""


def vanishing(factors: Iterable[Factor], domain: Domain) -> list[Factor]:
    """The factors that are 0 somewhere in the domain."""
    bounds = [condition.value for condition in domain.conditions]
    return with_zeros(domain.ring, factors, bounds, below_one(domain.conditions))


def sign_in(value: RationalFunction, domain: Domain) -> int | None:
    """1 or -1; None if it may be 0 or have a pole in the domain."""
    if not value or vanishing(value.factored().powers, domain):
        return None
    return 1 if at_point(value, unrelated_values(domain)) > 0 else -1


def sides_of_one(ratio: RationalFunction, domain: Domain) -> Iterator[Region]:
    if sign := sign_in(1 - ratio, domain):
        yield Region(domain, sign > 0, None)
        return
    for gap, is_below_one in ((1 - ratio, True), (ratio - 1, False)):
        with suppress(AoiError):  # No plain values may lie on this side.
            part = domain.requiring([Condition(gap, "")])
            unrelated_values(part)
            less, _, greater = relation = positive(gap, domain)
            yield Region(
                part, is_below_one, Relation(greater, ">", less) if less.is_Number else relation
            )
