"""`solve` agrees with a dense scan where the goal has jumps, plateaus or poles."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kinds import PROBABILITIES

import aoi_symbolic as aoi
from aoi_symbolic import models


def printed(found):
    """The argument and the objective, as the first two lines have them."""
    return [float(line.rpartition(" = ")[2]) for line in str(found).splitlines()[:2]]


def assert_agrees_with_a_scan(found, objective, grid):
    argument, value = printed(found)
    assert value == pytest.approx(objective(np.array([argument]))[0], rel=1e-8)
    assert value <= objective(grid).min() * (1 + 1e-8)


def geometric_quantile(p, m, tail):
    """That of the age of `geo_preemptive`, from the recursion for a sum of two geometric times."""
    waiting, sending, slots = np.ones_like(p), np.zeros_like(p), np.zeros_like(p)
    while (is_above := waiting + sending > tail * (1 + 1e-12)).any():
        waiting, sending = waiting * (1 - p), (sending + waiting * p) * (1 - m)
        slots += is_above
    return slots


@pytest.mark.slow
@settings(max_examples=3)
@given(PROBABILITIES.filter("0.02".__ne__), st.sampled_from([0.5, 0.1, 0.01]), st.integers(8, 60))
def test_a_discrete_quantile_with_a_cost(m, tail, price):
    goal = f"iccdf:{tail} + {price}*p"
    found = aoi.solve("geo_preemptive", m=m, p="0.05..0.99", vary="p", minimize=goal)
    success = float(Fraction(m))

    def objective(p):
        return geometric_quantile(p, success, tail) + price * p

    assert_agrees_with_a_scan(found, objective, np.linspace(0.05, 0.99, 20_000))


SMOOTH = {
    "rational": (models.preemptive(mu=1), lambda lam: 1 / lam + 1),
    "delays": (models.preemptive(service="det(1/10)"), lambda lam: np.exp(lam / 10) / lam),
    "complex roots": (models.preemptive(mu=9, service_stages=3), lambda a: (1 + a / 27) ** 3 / a),
}
PENALTIES = {
    "{a}*heaviside(lam - {b}) + lam/50": lambda lam, a, b: a * (lam > b) + lam / 50,
    "{a}*heaviside({b} - lam) + lam": lambda lam, a, b: a * (lam < b) + lam,
    "{a}/abs(lam - {b})/100 + lam": lambda lam, a, b: a / abs(lam - b) / 100 + lam,
    "max({a}*lam - {b}, 0)": lambda lam, a, b: np.maximum(a * lam - b, 0),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SMOOTH)
@settings(max_examples=3)
@given(st.sampled_from([*PENALTIES]), st.sampled_from([0.3, 2, 5]), st.floats(0.4, 3))
def test_a_mean_with_a_jump_a_kink_or_a_pole(kind, penalty, a, b):
    (model, mean), b = SMOOTH[kind], round(b, 3)
    goal = "mean + " + penalty.format(a=a, b=b)
    found = aoi.solve(model, lam="0.1..20", vary="lam", minimize=goal)

    def objective(lam):
        return mean(lam) + PENALTIES[penalty](lam, a, b)

    assert_agrees_with_a_scan(found, objective, np.geomspace(0.1, 20, 20_000))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "best", "least"),
    [("median + 10*p", 0.3054032018, 6.054), ("iccdf:0.01 + 40*p", 0.33434, 26.373)],
)
def test_the_best_step_of_a_quantile(goal, best, least):
    argument, value = printed(aoi.solve("geo_preemptive", m="1/2", vary="p", minimize=goal))
    assert argument == pytest.approx(best, abs=1e-5) and value == pytest.approx(least, abs=1e-3)


def test_a_plateau_is_a_minimum():
    found = aoi.solve("preemptive", mu=1, vary="lam", minimize="max(mean, 3)")
    assert found.reached == 3 and found.value >= 0.5


def test_a_bound_that_holds_only_while_an_atom_passes(cli):
    words = ["preemptive", "lam=1", "service=det(d)", "--law", "delivery_age", "--for", "d"]
    _, out, _ = cli("solve", *words, "--where", "cdf:2.1 - cdf:2 + ccdf:5 >= 0.5")
    assert out.startswith("d = 2.000000001\n")


@pytest.mark.slow
@pytest.mark.parametrize("pole", ["lam/(1-lam)", "1/(lam**2 - 2)", "log(abs(lam - 3))"])
def test_a_pole_is_no_minimum(cli, pole):
    status, out, err = cli(
        "solve", "preemptive", "mu=1", "--for=lam", "--minimize", f"mean + {pole}"
    )
    assert (status, out) == (1, "") and "unbounded below" in err


def test_bounds_that_are_given_apart_all_hold(cli):
    bounds = ["--where", "mean <= 1.25", "--where", "mean <= 2"]
    assert cli("solve", "preemptive", "mu=1", "--for=lam", *bounds).out.startswith("lam = 4\n")


def test_a_point_that_may_be_a_sum_is_refused_with_both_readings():
    given = {"lam": [1, 2], "mu": 1, "vary": "lam"}
    with pytest.raises(aoi.AoiError, match=r"ccdf:\(2 \+ 1\).*\(ccdf:2\) \+ 1"):
        aoi.solve("preemptive", **given, minimize="ccdf:2 + 1")
    for goal, x, more in (("ccdf:(2 + 1)", 3, 0), ("(ccdf:2) + 1", 2, 1)):
        reached = aoi.solve("preemptive", **given, minimize=goal).reached
        assert reached == pytest.approx(2 * math.exp(-x) - math.exp(-2 * x) + more)
