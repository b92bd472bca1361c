"""A function that a change of the unit of time leaves alone needs one parameter fewer.

With its last parameter at 1 the polynomials are dense, and FLINT multiplies them much faster.
"""

from . import polynomials
from .engines.interface import Poly
from .polynomials import Factor, Ring, engine
from .rational_function import RationalFunction


def _degree(value: RationalFunction) -> int:
    parts = [(value.poly, 1), *((factor.poly, power) for factor, power in value.powers.items())]
    return sum(polynomials.total_degree(poly) * power for poly, power in parts)


def is_scale_free(function: RationalFunction) -> bool:
    """True if it has parameters, and keeps its value when s and they are all scaled alike."""
    polys = [function.poly, *(factor.poly for factor in function.powers)]
    return (
        bool(function.ring.parameters)
        and all(len(engine.total_degrees(poly)) == 1 for poly in polys)
        and _degree(function) == 0
    )


def at_unit(ring: Ring, poly: Poly) -> Poly:
    """The polynomial with the last parameter at 1."""
    return engine.compose(poly, [*ring.generators[:-1], ring.one])


def without_scale(function: RationalFunction) -> RationalFunction:
    ring = function.ring
    powers = ((at_unit(ring, factor.poly), power) for factor, power in function.powers.items())
    kept = {Factor(poly): power for poly, power in powers if not engine.is_constant(poly)}
    return RationalFunction(ring, at_unit(ring, function.poly), kept)


def with_scale(value: RationalFunction, degree: int) -> RationalFunction:
    """The function of this degree in s and the parameters that `without_scale` takes to `value`."""
    ring, last = value.ring, len(value.ring.parameters)
    powers = {Factor(engine.homogenised(f.poly, last)): power for f, power in value.powers.items()}
    if missing := degree - _degree(value):
        powers[Factor(ring.generators[-1])] = missing
    return RationalFunction(ring, engine.homogenised(value.poly, last), powers)
