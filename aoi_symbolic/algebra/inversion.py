"""From partial fractions to polynomials times exponentials, in real form."""

from collections.abc import Iterable, Sequence
from math import factorial

import sympy as sp

from ..progress import track
from .exponential_sum import ExponentialSum, Mode, PolePair, PolesOfFactor, Polynomial, RealPole
from .partial_fractions import PolePart
from .polynomials import Ring, engine
from .rational_function import RationalFunction
from .signs import sign
from .symbols import fresh


def z_of(ring: Ring) -> sp.Symbol:
    """z, for a root or for a generating function; or zz, if a parameter has that name."""
    return fresh("z", *ring.parameters)


def inverse(ring: Ring, parts: Sequence[PolePart]) -> ExponentialSum:
    """The inverse Laplace transform, with one mode for each irreducible factor."""
    root = z_of(ring)
    return ExponentialSum(tuple(_mode(part, root) for part in track(parts, "writing")), root)


def inverse_at_zero(parts: Sequence[PolePart]) -> sp.Expr:
    """The value at x = 0, which is rational also where the poles are not."""
    values = (
        part.coefficients[0] if part.root.factor.degree == 1 else _trace(part) for part in parts
    )
    return sp.Add(*(value.expr() for value in values))


def _polynomial(coefficients: Iterable[RationalFunction], root: sp.Expr = sp.S.Zero) -> Polynomial:
    return tuple((c / factorial(power)).expr(root) for power, c in enumerate(coefficients))


def _mode(part: PolePart, root: sp.Symbol) -> Mode:
    ring, factor = part.root.ring, part.root.factor
    if factor.degree == 1:
        return RealPole((-part.root.value()).expr(), _polynomial(part.coefficients))
    if factor.degree == 2:
        return _pair(part)
    return PolesOfFactor(ring.expr(factor.poly, root), root, _polynomial(part.coefficients, root))


def _pair(part: PolePart) -> PolePair:
    """The two roots are centre ± sqrt(square), and each coefficient is linear in the root."""
    low, middle, high = part.root.coefficients
    centre = -middle / (2 * high)
    square = centre * centre - low / high
    even = _polynomial(2 * c.at(centre) for c in part.coefficients)
    odd = _polynomial(2 * square * (c.at(1) - c.at(0)) for c in part.coefficients)
    oscillates = sign(square) == -1
    frequency = sp.sqrt((-square if oscillates else square).expr())
    return PolePair((-centre).expr(), frequency, oscillates, even, odd)


def _trace(part: PolePart) -> RationalFunction:
    """The sum of the first coefficient a/b over the roots of q.

    It is the logarithmic derivative at t = 0 of the product of b + t*a over the roots, which is
    a resultant. Here t takes the place of one more parameter.
    """
    ring, value = part.root.ring, part.coefficients[0]
    wide = Ring([*ring.parameters, sp.Dummy()])
    q, a, b = (
        RationalFunction(ring, poly).lifted(wide).poly
        for poly in (part.root.factor.poly, value.numerator(), value.denominator())
    )
    norm = engine.resultant(q, b + wide.generators[-1] * a)
    back = [
        *(RationalFunction(ring, generator) for generator in ring.generators),
        RationalFunction.constant(ring, 0),
    ]
    slope = RationalFunction(wide, engine.derivative(norm, len(ring.generators))).compose(back)
    return slope / RationalFunction(wide, norm).compose(back)
