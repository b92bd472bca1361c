"""`aoi solve`."""

import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES

import aoi_symbolic as aoi


@pytest.mark.slow
@pytest.mark.parametrize(
    ("imax", "best", "least"),
    [
        (2, 37.41, 1.123367),
        (3, 40.61, 0.787464),
        (4, 49.70, 0.607316),
        (5, 61.55, 0.494543),
        (20, 459.2, 0.130952),
    ],
)
def test_the_best_sending_rate(imax, best, least):
    found = aoi.solve("window", imax=imax, mu=1, vary="lam", minimize="mean")
    assert float(f"{found.value:.4g}") == best
    assert round(found.reached, 6) == least


@pytest.mark.slow
def test_a_minimum_inside_the_models_conditions():
    # The load that is best for M/M/1 is the root of r**4 - 2*r**3 + r**2 - 2*r + 1.
    root = (1 + math.sqrt(2) - math.sqrt(2 * math.sqrt(2) - 1)) / 2
    found = aoi.solve("fcfs", capacity="inf", mu=1000, vary="lam", minimize="mean")
    assert found.value == pytest.approx(1000 * root, rel=1e-9)
    even = aoi.solve(EXAMPLES / "two_paths.toml", lam=1, mu1=2, mu2=2, vary="p", minimize="mean")
    assert even.value == 0.5


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("iccdf:1e-3 <= 6", math.log(1000) / 6),
        ("ccdf:2 ≤ 0.01", math.log(100) / 2),
        ("cdf:2 >= 0.99", math.log(100) / 2),
        ("mean <= 1e-7", 1e7),
    ],
)
def test_the_least_rate_is_rounded_up(where, expected):
    found = aoi.solve(aoi.Law.from_lst("a/(s + a)"), vary="a", where=where)
    assert expected <= found.value <= expected * (1 + 1e-9)


def test_a_bound_that_holds_only_in_a_narrow_dip():
    found = aoi.solve("window", imax=3, mu=1, vary="lam", where="mean <= 0.78746425")
    assert 40 < found.value < 40.61
    means = [aoi.models.window(3, found.value * k, 1).age.mean() for k in (1, 1 - 1e-8)]
    assert means[0] <= 0.78746425 < means[1]


def test_sizes_and_ranges():
    assert aoi.solve("window", lam=1, mu=1, vary="imax", where="mean < 2").value == 2
    assert aoi.solve("fcfs", lam=2, mu=1, vary="capacity", minimize="mean").value == 1
    assert aoi.solve("preemptive", lam="1..4", mu=1, vary="λ", minimize="mean").value == 4
    assert aoi.solve("preemptive", lam="1,3,9", mu=1, vary="lam", where="mean < 1.5").value == 3


def test_the_first_line_is_the_answer(cli):
    status, out, _ = cli("solve", "preemptive", "mu=1", "--for", "lam", "--where", "mean <= 1.5")
    assert (status, out) == (0, "lam = 2\nmean = 1.5\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            ["imax=3", "--for", "lam", "--where", "mean <= 0.5"],
            "best is mean = 0.7874642426, at lam = 40.6",
        ),
        (["imax=1", "--for", "lam", "--minimize", "mean"], "no minimum"),
        (["imax=1", "--for", "lam", "--where", "mean >= 3"], "no value is the least"),
        (["lam=1", "imax=1..6", "--for", "imax", "--where", "mean <= 1"], "best is mean = 1.718"),
    ],
)
def test_no_solution_gives_the_best(cli, words, message):
    status, out, err = cli("solve", "window", "mu=1", *words)
    assert (status, out) == (1, "") and message in err


def test_a_minimum_or_a_bound_next_to_an_end(cli):
    words = ["window", "imax=3", "mu=1", "lam=0..50", "--for", "lam", "--minimize", "mean"]
    assert cli("solve", *words).out.startswith("lam = 40.60789762\n")
    where = {"vary": "lam", "where": "mean <= 3.49"}
    load = aoi.solve("fcfs", capacity="inf", mu=1, lam="0.01..0.56", **where).value
    assert load < 0.531 and 1 + 1 / load + load**2 / (1 - load) == pytest.approx(3.49, rel=1e-9)


CURVES = [
    ("fcfs", {"capacity": "inf"}, "mean", 0.531),
    ("fcfs", {"capacity": 3}, "mean", 0.973),
    ("window", {"imax": 2}, "mean", 37.4),
    ("fcfs", {"capacity": "inf"}, "ccdf:6", 0.51),
]
"""Each with the place of its minimum, roughly."""
NEAR = st.sampled_from([0.9, 0.99, 0.998, 1.002, 1.01, 1.1])


@pytest.mark.slow
@settings(max_examples=12)
@given(st.sampled_from(CURVES), NEAR, st.floats(0.001, 0.7), st.booleans(), st.floats(1e-9, 1e-3))
def test_against_a_dense_scan(curve, near, share, is_high_end, slack):
    name, shape, quantity, bottom = curve
    end = bottom * near
    low, high = (end * share, end) if is_high_end else (end, end * (1.8 - share))
    low, high = (float(f"{value:.5g}") for value in (low, min(high, 1.85 * bottom)))
    law = getattr(aoi.models, name)(**shape, mu=1).age
    formula = law.mean() if quantity == "mean" else law.ccdf(6)
    # The odd count keeps the scan off lam = 1/2, where the formula is 0/0.
    rates = np.linspace(low, high, 19_997)
    values = sp.lambdify(aoi.lam, formula)(rates)
    search = {**shape, "mu": 1, "lam": f"{low}..{high}", "vary": "lam"}

    least = aoi.solve(name, minimize=quantity, **search)
    assert low <= least.value <= high and least.reached <= values.min() * (1 + 1e-12)
    assert abs(least.value - rates[values.argmin()]) <= 2 * (rates[1] - rates[0])

    bound = values.min() * (1 + slack)
    first = aoi.solve(name, where=f"{quantity} <= {bound}", **search)
    expected = rates[np.argmax(values <= bound)]
    assert first.reached <= bound and -1e-9 <= expected - first.value <= rates[1] - rates[0]


def test_an_answer_at_the_edge_of_the_model():
    paths = {"lam": 1, "mu1": 2, "mu2": "1/2", "minimize": "mean"}
    assert aoi.solve(EXAMPLES / "two_paths.toml", vary="p", **paths).value == 1
    third = aoi.solve(EXAMPLES / "two_paths.toml", p="3*q", vary="q", **paths)
    assert (third.value, third.reached) == (1 / 3, 1.5)
    assert aoi.solve("multisource", lam=1, mu=2, vary="other", minimize="mean").value == 0
    with pytest.raises(aoi.NoSolution, match="no value is the least"):
        aoi.solve("preemptive", mu=1, lam="0..5", vary="lam", where="mean >= 3")


def test_an_answer_gets_the_digits_that_it_needs_to_meet_the_bound(cli):
    words = ["fcfs", "capacity=inf", "mu=1", "--for", "lam", "--where", "mean <= 3.484436"]
    load = float(cli("solve", *words, "--digits", "2").out.split()[2])
    assert 1 + 1 / load + load**2 / (1 - load) <= 3.484436
