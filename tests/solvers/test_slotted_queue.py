"""The Geo/Geo/1 queue with no bound on its capacity."""

from fractions import Fraction

import pytest
import sympy as sp
from support import LAWS, TARGETS, assert_close, at, evaluator, is_zero, needs_tex, pdf_text

import aoi_symbolic as aoi

QUEUE = aoi.models.geo_fcfs("inf")


def test_the_mean_age():
    assert aoi.load("Geo/Geo/1", p="1/3", m="1/2").age.mean() == Fraction(16, 3)


@pytest.mark.parametrize("metric", LAWS)
def test_a_long_finite_queue_comes_near(metric):
    """Its chain has another solver, and it is full in fewer than 1e-22 of the slots."""
    values = {"p": "1/10", "m": "7/10"}
    finite, law = getattr(aoi.models.geo_fcfs(18, **values), metric), getattr(QUEUE, metric)
    assert_close(at(law.variance(), **values), finite.variance(), 1e-18)
    assert_close(at(law.pgf(aoi.z), z="1/2", **values), finite.pgf("1/2"), 1e-18)
    for slot in (1, 2, 7):
        assert_close(at(law.pmf(), x=slot, **values), finite.pmf(slot), 1e-18)


def test_a_server_that_never_fails():
    sure = QUEUE.age.subs(m=1)
    assert is_zero(sure.pgf(aoi.z) - aoi.models.geo_preemptive(m=1).age.pgf(aoi.z))


@pytest.mark.parametrize("values", [{"p": "1/2", "m": "1/2"}, {"p": 1}, {"p": "2*m"}])
def test_an_unstable_queue_is_refused(values):
    with pytest.raises(aoi.AoiError, match="unstable"):
        aoi.models.geo_fcfs("inf", **values)
    with pytest.raises(aoi.AoiError, match="unstable"):
        QUEUE.age.subs(**values)


@pytest.mark.parametrize("target", [each for each in TARGETS if each.values != ("lambdify",)])
def test_evaluators(target):
    exact = at(QUEUE.age.ccdf(), x=40, p="1/4", m="1/2")
    assert_close(float(evaluator(QUEUE.age, target).ccdf(40, 0.25, 0.5)), exact, 1e-10)


def test_the_best_load():
    best = aoi.solve("Geo/Geo/1", m="1/2", vary="p", minimize="mean")
    p = sp.Symbol("p")
    slope = sp.diff(1 / p - 2 * p + 1 / (1 - 2 * p), p)
    assert best.values["p"] == pytest.approx(float(sp.nsolve(slope, 0.3)), rel=1e-8)


@needs_tex
def test_the_report(cli, tmp_path):
    assert cli("report", "Geo/Geo/1", "--out", ".").status == 0
    assert "Geo/Geo/1" in pdf_text(tmp_path / "report.pdf")
