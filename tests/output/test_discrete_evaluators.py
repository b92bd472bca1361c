"""Evaluators of laws of whole numbers, against closed forms in long arithmetic."""

import pickle
import subprocess
from functools import cache

import mpmath
import numpy as np
import pytest
from support import TARGETS, build_c, evaluator, needs_cc, needs_octave

import aoi_symbolic as aoi
from aoi_symbolic import models

COUNTING = [target for target in TARGETS if "lambdify" not in target.values]
RARE, SURE = 1e-6, 1 - 1e-6


@cache
def law(name):
    return {
        "preemptive": lambda: models.geo_preemptive().age,
        "aloha": lambda: models.aloha(10).age,
        "turns": lambda: models.round_robin(3).interdelivery,
        "deliveries": lambda: models.geo_fcfs(2, p=1).delivery_age,
        "versions": lambda: models.fcfs("inf").version_age("r"),
    }[name]()


def exact_tail(name, values):
    """P(X > n) for a whole n from 0 up. A collision is left by far less than any double sees."""
    first, *others = map(mpmath.mpf, values)
    if name == "preemptive":
        p, m = first, others[0] * (1 - mpmath.mpf(10) ** -60)
        return lambda n: (m * (1 - p) ** (n + 1) - p * (1 - m) ** (n + 1)) / (m - p)
    if name == "aloha":
        return lambda n: (1 - first * (1 - first) ** 9) ** n
    if name == "turns":
        return lambda n: (1 - first) ** (n // 3)
    return lambda n: (1 - first) ** n + n * first * (1 - first) ** max(n - 1, 0)


def assert_right(found, expected, floor=1e-300):
    for one, other in zip(np.ravel(found), expected, strict=True):
        assert one == other or abs(one - other) <= 1e-12 * max(abs(other), floor), (one, other)


@pytest.mark.parametrize("target", COUNTING)
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("preemptive", (RARE, RARE)),
        ("preemptive", (SURE, RARE)),
        ("preemptive", (0.3, 0.3 + 1e-13)),
        ("aloha", (RARE,)),
        ("aloha", (0.99,)),
        ("turns", (RARE,)),
        ("deliveries", (SURE,)),
    ],
)
def test_the_curves_down_to_1e_300(target, name, values):
    fast = evaluator(law(name), target)
    with mpmath.workdps(400):
        tail = exact_tail(name, values)
        far = int(685 / mpmath.log(tail(3000) / tail(3003)) * 3)
        points = [int(float(n)) for n in (1, 2, 3, 100, 10**9, 10**9 + 2, far // 7, far)]
        tails, masses = [*map(tail, points)], [tail(n - 1) - tail(n) for n in points]
        expected = {"ccdf": tails, "pmf": masses, "cdf": [1 - each for each in tails]}
        expected |= {"logccdf": [*map(mpmath.log, tails)], "logpmf": [*map(mpmath.log, masses)]}
    assert tails[-1] < 1e-280
    for function, right in expected.items():
        found = getattr(fast, function)([float(n) for n in points], *values)
        assert_right(found, right, 1 if function == "logpmf" else 1e-300)


@pytest.mark.parametrize("target", COUNTING)
def test_edges_quantiles_and_moments(target):
    fast, points = evaluator(law("turns"), target), [-1, 0, 3, 3.5, np.inf]
    assert_right(fast.pmf(points, 0.5), [0, 0, 0.5, 0, 0])
    assert_right(fast.cdf(points, 0.5), [0, 0, 0.5, 0.5, 1])
    assert_right(fast.iccdf([1, 0.7, 0.25, 0.24, 2.0**-990, 0], 0.5), [0, 3, 6, 9, 2970, np.inf])
    assert_right(fast.icdf([1e-9, 1], 1.0), [3, 3])
    assert_right(fast.pgf([-1, 0, 1], 0.5), [-1 / 3, 0, 1])
    assert_right([fast.mean(RARE), fast.variance(RARE)], [3 / RARE, 9 * (1 - RARE) / RARE**2])
    assert np.isnan(
        np.array([fast.pmf(np.nan, 0.5), fast.icdf(2, 0.5), fast.pgf(2, 0.5)], float)
    ).all()
    assert_right(fast.ccdf([[3], [6]], [0.5, 0.75]), [0.5, 0.25, 0.25, 1 / 16])
    for value, message in ((1.5, "at most 1"), (0, "positive")):
        with pytest.raises(ValueError, match=message):
            fast.pmf(1, value)
    with pytest.raises(ValueError, match="no stationary distribution"):
        evaluator(law("aloha"), target).ccdf(1, 1.0)


@pytest.mark.parametrize("target", COUNTING)
def test_the_version_age_of_a_law_without_phases(target):
    """From the known tail of the M/M/1 age, term by term."""
    lam, mu, rate = 1, 3, 50

    def mixed(n, decay, power=0):
        return (
            mpmath.rf(n + 1, power)
            * mpmath.mpf(rate) ** (n + 1)
            / (rate + decay) ** (n + 1 + power)
        )

    def tail(n):
        slow = mixed(n, mu - lam) + mixed(n, lam) * mu / (mu - lam)
        return slow - mixed(n, mu) * mu / (mu - lam) - lam * mixed(n, mu, 1)

    with mpmath.workdps(40):
        expected = [tail(n) for n in (0, 40, 30_000)]
    assert_right(evaluator(law("versions"), target).ccdf([0, 40, 30_000], lam, mu, rate), expected)


def test_a_law_with_no_matrix_and_scipy():
    total = models.aloha(1, "1/2").observing("2*monitor").age
    assert_right(total.numeric().pmf([1, 2, 1990]), [0, 0.5, 2.0**-995])
    assert pickle.loads(pickle.dumps(total.numeric())).iccdf([0.25, 0]).tolist() == [4, np.inf]
    variable = total.to_scipy()
    assert [variable.pmf(4), variable.ccdf(4), variable.icdf(0.6), variable.mean()] == [
        0.25,
        0.25,
        4,
        4,
    ]
    assert set(variable.sample(20, rng=np.random.default_rng(0)) % 2) == {0}
    with pytest.raises(AttributeError, match="has pmf in its place"):
        total.numeric().pdf(1)


@needs_cc
@pytest.mark.parametrize("values", [{}, {"p": 0.5, "m": 1}])
def test_c_stands_alone(tmp_path, values):
    aoi.emit("geo_preemptive", values, out=tmp_path / "age.c")
    call = "age_pmf(3)" if values else "age_pmf(3, 0.5, 1)"
    assert build_c(tmp_path, f'int main(void) {{ printf("%g", {call}); return 0; }}') == "0.125"
    flags = ["-x", "c++", "-std=c++20", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    subprocess.run(["c++", *flags, "age.c"], cwd=tmp_path, check=True)


@needs_octave
def test_a_formula_for_matlab():
    text = aoi.derive("round_robin", users=2, format="matlab")
    code = f"x = 0:4; m = 0.5; printf('%g ', {text.strip()})"
    printed = subprocess.check_output(["octave-cli", "--no-history", "--eval", code], text=True)
    assert printed.split() == ["0", "0.25", "0.25", "0.125", "0.125"]


@pytest.mark.parametrize("target", COUNTING)
@pytest.mark.parametrize("p", ["0.9", "1/3", "0.07"])
def test_a_quantile_at_a_tie(p, target):
    fast = evaluator(models.aloha(1, p=p).age, target)
    slots = [*range(1, 13)]
    assert [*map(int, fast.icdf(fast.cdf(slots)))] == slots
    assert [*map(int, fast.iccdf(fast.ccdf(slots)))] == slots
    if p == "0.9":
        assert [*map(int, fast.icdf([0.9, 0.999, 0.99999, 0.999990001]))] == [1, 3, 5, 6]
