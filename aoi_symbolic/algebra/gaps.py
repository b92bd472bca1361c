"""Rational points between the positive roots of polynomials in one parameter, found exactly."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from .engines.interface import Poly
from .polynomials import engine


class _Root(NamedTuple):
    """It is `low` if that equals `high`, and else the one root of `poly` between the two."""

    low: sp.Rational
    high: sp.Rational
    poly: sp.Poly | None = None

    def narrowed(self) -> "_Root":
        if self.poly is None:
            return self
        middle = (self.low + self.high) / 2
        is_above = self.poly.eval(middle) * self.poly.eval(self.low) > 0
        return self._replace(low=middle) if is_above else self._replace(high=middle)


def between_roots(irreducible: Iterable[Poly], marks: Iterable[Fraction]) -> list[Fraction]:
    """A point in each gap that the marks and the roots of these distinct factors leave above 0."""
    rational, roots = {sp.S.Zero, *map(sp.Rational, marks)}, []
    for each in irreducible:
        terms = {powers[1:]: sp.Rational(c) for powers, c in engine.terms(each)}
        poly = sp.Poly(terms, sp.Dummy(), domain=sp.QQ)
        if poly.degree() == 1:
            rational.add(-poly.TC() / poly.LC())
        else:
            intervals = poly.intervals(inf=0, sqf=True, fast=True)
            roots += [_Root(low, high, poly) for low, high in intervals]
    roots += [_Root(root, root) for root in rational if root >= 0]
    while True:
        roots.sort(key=lambda root: root[:2])
        touching = {
            root for pair in pairwise(roots) if pair[0].high >= pair[1].low for root in pair
        }
        if not touching:
            break
        roots = [root.narrowed() if root in touching else root for root in roots]
    points = [(left.high + right.low) / 2 for left, right in pairwise(roots)]
    return [Fraction(point.p, point.q) for point in (*points, 2 * roots[-1].high + 1)]
