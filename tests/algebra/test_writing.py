"""Polynomials become SymPy expressions without SymPy's own search, and long ones stay whole."""

import random
from fractions import Fraction

import pytest
import sympy as sp

from aoi_symbolic.algebra.polynomials import Ring
from aoi_symbolic.algebra.rational_function import RationalFunction
from aoi_symbolic.algebra.symbols import s

A, B = sp.symbols("b a", positive=True)
RING = Ring([A, B])


@pytest.mark.parametrize("point", [s, A, 1 - A, sp.Integer(2)])
def test_a_polynomial_is_what_sympy_would_build(point):
    draws = random.Random(0)
    for count in (0, 1, 1, 1, 2, 2, 3, 8, 30):
        terms = {
            tuple(draws.choice([0, 0, 1, 2, 11]) for _ in range(3)): draws.choice(
                [Fraction(1), Fraction(-1), Fraction(7), Fraction(-2, 3)]
            )
            for _ in range(count)
        }
        parts = (sp.Mul(sp.Rational(c), point**i, A**j, B**k) for (i, j, k), c in terms.items())
        assert sp.srepr(found := RING.expr(RING.from_terms(terms), point)) == sp.srepr(
            expected := sp.Add(*parts)
        )
        assert found.args == expected.args


LONG = sp.Add(*((k * k + 1) * A**k * B ** (70 - k) for k in range(71)))


@pytest.mark.parametrize(
    "expr",
    [LONG, -6 * A**2 * B * LONG / 5, (2 * A + 3 * B) * LONG, (A**2 + B**2) ** 2 * LONG],
    ids=["whole", "content", "linear", "repeated"],
)
def test_a_long_polynomial_shows_its_simple_factors(expr):
    written = RationalFunction.from_expr(RING, sp.expand(expr)).expr()
    assert sp.expand(written - expr) == 0
    assert {*sp.Mul.make_args(written)} >= {*sp.Mul.make_args(expr)}
