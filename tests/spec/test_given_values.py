"""Python and the command line give the same result for the same values."""

import json

import pytest
import sympy as sp
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from kinds import PROBABILITIES, RATES, cases, each_kind
from support import assert_close

import aoi_symbolic as aoi
from aoi_symbolic import models

TIED = {
    "rational": st.one_of(
        cases("fcfs", capacity=1, lam=RATES, mu=RATES.map("lam*{}".format)),
        cases("window", imax=2, lam="rho*mu", mu=RATES, rho=RATES),
    ),
    "delays": cases("preemptive", lam=RATES, service=st.sampled_from(["det(1/lam)", "det(lam/9)"])),
    "complex roots": cases("preemptive", lam=RATES, service="erlang(3, 2*lam + 1)"),
    "discrete": cases("geo_preemptive", p=PROBABILITIES, m=st.sampled_from(["p/2", "1 - p"])),
}
"""In each case, one value names another."""


@pytest.mark.slow
@each_kind
@settings(max_examples=5, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_values_that_name_each_other(cli, kind, data):
    case = data.draw(TIED[kind])
    law, name = case.law, "p" if kind == "discrete" else "lam" if "rho" not in case.values else "mu"
    in_python = {
        "mean": law.mean(),
        f"expect:{name}*x": law.expect(f"{name}*x"),
        f"ccdf:2/{name}": law.ccdf(f"2/{name}"),
    }
    status, out, _ = cli("derive", *case.words, "--show", ",".join(in_python), "--format=json")
    assert status == 0 and law.parameters == ()
    for quantity, expr in in_python.items():
        assert not expr.free_symbols
        assert_close(expr, json.loads(out)["results"][quantity]["value"], 1e-15)


def test_known_values():
    assert models.fcfs(1, lam=1, mu="2*lam").age.mean() == sp.Rational(5, 3)
    assert models.preemptive(lam=2, service="det(1/lam)").age.mean() == sp.E / 2
    assert models.preemptive(lam=1, mu=2).age.expect("mu*x") == 3


def test_a_later_value_may_name_an_earlier_one():
    queue = models.fcfs(1, lam=1)
    assert (
        queue.subs(mu="2*lam").age.mean() == queue.age.subs(mu="2*lam").mean() == sp.Rational(5, 3)
    )
    assert models.preemptive(1, 2).version_age("2*mu").mean() == 6


def test_the_rate_of_other_sources_may_stand_in_a_value():
    shared = models.replace(lam="3/4", mu=1, other="1/4").age
    assert models.replace(lam="1 - other", mu=1, other="1/4").age == shared


def test_a_point_may_have_the_name_of_the_queues_own_root():
    age = models.fcfs("inf", arrival="det(2)", mu=1).delivery_age
    (point,) = age.lst("sigma").free_symbols
    assert_close(age.lst("sigma").subs(point, 3), age.lst(3), 1e-30)


def test_a_key_that_nothing_uses_is_an_error():
    with pytest.raises(aoi.AoiError, match="rho"):
        models.preemptive(lam=1, rho=2)
