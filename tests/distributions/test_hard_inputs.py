"""Small inputs on which computer algebra is known to fail, for the exact law and each evaluator."""

import math

import numpy as np
import pytest
import support
import sympy as sp
from support import TARGET_MARKS, TARGETS, assert_close, promised, with_target_kinds

import aoi_symbolic as aoi
from aoi_symbolic import Law, x

LONG = "*".join(f"({p}/(s+{p}))**2" for p in (3, 5, 7, 11, 13, 17))
KEYWORDS = "lambda*gamma/((s + lambda)*(s + gamma))"
DENSITIES_AT_1 = [
    ("0.343/(s**3 + 2.1*s**2 + 1.47*s + 0.343)", {}, 343 * math.exp(-0.7) / 2000),
    ("0.375/(s**3 + 3.0*s**2 + 2.75*s + 0.375)", {}, 0.0708632062734119),
    ("25/((s + 1)**2*(s**2 + 2*s + 5)**2)", {}, 0.0632025568826289),
    ("3*(s + 5)/(5*(s + 3))", {}, 1.2 * math.exp(-3)),
    ("lam*mu/((s + lam)*(s + mu))", {"lam": 3, "mu": 3}, 9 * math.exp(-3)),
    (KEYWORDS, {"lam": 2, "gamma": 3}, 0.513289289212492),
    ("(2**70 + 1)/(2**70*s**2 + 2**72*s + 2**70 + 1)", {}, 0.213909130260279),
    (LONG, {}, 0.331806729926329),
]


@pytest.mark.parametrize(
    ("text", "rates", "expected", "target"),
    [(*row, "exact") for row in DENSITIES_AT_1]
    + [
        pytest.param(*row, t, marks=TARGET_MARKS[t]) for row, t in with_target_kinds(DENSITIES_AT_1)
    ],
)
def test_density(text, rates, expected, target):
    law = Law.from_lst(text)
    if target == "exact":
        assert not law.pdf().has(sp.I, sp.Float)
        found = law.subs(**rates).pdf(1).evalf(30)
    else:
        found = support.evaluator(law, target).pdf(1.0, *rates.values())
        assert not np.iscomplexobj(found)
    assert_close(found, expected, promised(target, 1e-12))


def test_exact_forms():
    assert Law.from_lst(DENSITIES_AT_1[0][0]).pdf() == 343 * x**2 * sp.exp(-7 * x / 10) / 2000
    assert Law.from_lst(DENSITIES_AT_1[4][0]).subs(lam=3, mu=3).pdf() == 9 * x * sp.exp(-3 * x)
    mixed = Law.from_lst("3*(s + 5)/(5*(s + 3))")
    assert mixed.atom == mixed.cdf(0) == sp.Rational(3, 5)
    assert mixed.pdf() == 6 * sp.exp(-3 * x) / 5
    tex = aoi.derive(Law.from_lst(KEYWORDS), format="latex")
    assert r"\lambda" in tex and r"\gamma" in tex


@pytest.mark.parametrize("target", TARGETS)
def test_mass_at_zero(target):
    evaluator = support.evaluator(Law.from_lst("3*(s + 5)/(5*(s + 3))"), target)
    assert_close(evaluator.cdf(0.0), 0.6, 1e-15)
    assert evaluator.icdf(0.5) == 0
    assert_close(evaluator.iccdf(0.1), math.log(4) / 3, promised(target, 1e-12))


@pytest.mark.parametrize("target", TARGETS)
def test_a_constant_result_has_the_arguments_shape(target):
    certain = support.evaluator(Law.from_lst("1"), target)
    assert np.array_equal(np.array(certain.cdf(np.ones((2, 3))), float), np.ones((2, 3)))
    ignoring = support.evaluator(aoi.models.fcfs(math.inf).interdelivery, target)
    assert np.array_equal(np.array(ignoring.mean(0.5, np.arange(1.0, 4.0)), float), [2, 2, 2])


@pytest.mark.parametrize("target", TARGETS)
def test_far_tails_and_many_stages(target):
    evaluator = support.evaluator(aoi.models.fcfs(math.inf, lam="1/2", mu=1).age, target)
    assert_close(evaluator.iccdf(1e-300), 1383.74828037376, promised(target, 1e-13))
    assert_close(evaluator.icdf(1e-20), 2.82842712481286e-10, promised(target, 1e-12))
    erlang = aoi.models.preemptive(lam=1, mu=1, service_stages=6).age
    assert_close(erlang.pdf(1), 0.276207, 2e-6)
    assert_close(support.evaluator(erlang, target).pdf(1.0), erlang.pdf(1), promised(target, 1e-12))
