"""A new method, trigger or metric is one solver. Each command then works, or refuses by name."""

import math

import pytest
import sympy as sp
from new_solvers import FirstHoldingTimeSolver, FixedServiceSolver, TwoStageSolver, two_stages
from support import assert_close, at

import aoi_symbolic as aoi
from aoi_symbolic.solvers import selection
from aoi_symbolic.spec.catalogue.declaration import DECLARATIONS, Declaration
from aoi_symbolic.spec.catalogue.registry import LAM
from aoi_symbolic.spec.syntax import quantities

MD1 = {"capacity": "inf", "service": "det(d)"}
HALF = {**MD1, "lam": "1/2", "d": 1}
WORDS = ["fcfs", "capacity=inf", "service=det(d)"]


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    new = [FixedServiceSolver, TwoStageSolver, FirstHoldingTimeSolver]
    monkeypatch.setattr(selection, "SOLVERS", [*new, *selection.SOLVERS])
    monkeypatch.setattr(
        quantities, "FURTHER_METRICS", [*quantities.FURTHER_METRICS, "holding_time"]
    )
    monkeypatch.setitem(DECLARATIONS, "two_stages", Declaration("two_stages", (LAM,), two_stages))


def known_mean(load):
    return 1 / (2 * (1 - load)) + 1 / 2 + (1 - load) * math.exp(load) / load


@pytest.mark.slow
def test_formulas_and_values(cli):
    mean = sp.sympify(cli("derive", *WORDS, "--show", "mean", "--format", "sympy").out)
    assert_close(at(mean, lam="1/4", d=1), known_mean(0.25), 1e-14)
    assert r"e^{-d s}" in aoi.derive("fcfs", MD1, show="lst", format="latex")
    table = aoi.table("fcfs", HALF, show="moment:2,ccdf:2,ccdf:19/4", format="csv", digits=12)
    assert table.splitlines()[1] == "13.7064606472,0.67563936465,0.15838401112"


def test_a_value_needs_no_closed_form():
    """Before 2d the tail is 1 - (1 - lam*d)*(exp(lam*(x - d)) - 1)."""
    tail = 1 - (math.exp(1 / 4) - 1) / 2
    text = aoi.derive("fcfs", HALF, show="ccdf:3/2")
    assert_close(float(text.removeprefix("ccdf:3/2 ≈ ")), tail, 1e-14)
    table = aoi.table("fcfs", HALF, show="ccdf:3/2", format="csv", exact=True)
    assert_close(float(table.splitlines()[1]), tail, 1e-14)
    with pytest.raises(aoi.AoiError, match="needs a number for each parameter"):
        aoi.derive("fcfs", MD1, show="ccdf:3/2")


@pytest.mark.slow
def test_sweeps_figures_searches_and_checks():
    with pytest.warns(aoi.AoiWarning, match="unstable"):
        figure = aoi.plot("fcfs", MD1, lam="1/4,1/2,2", d=1, show="mean")
    means = figure.axes[0].lines[0].get_ydata()
    assert means[:2] == pytest.approx([known_mean(0.25), known_mean(0.5)])
    (line,) = aoi.plot("fcfs", HALF, show="ccdf", x="0..4").axes[0].lines
    assert line.get_xydata()[150] == pytest.approx([2, 0.6756393646499])
    assert aoi.solve("fcfs", MD1, lam="0.3,0.6,0.9", d=1, vary="lam", minimize="mean").value == 0.6
    assert [check.agrees for check in aoi.verify("fcfs", HALF, law="age").checks] == [True] * 4


@pytest.mark.parametrize(
    "words",
    [
        "derive",
        "emit",
        "report",
        "table --show terms",
        "derive --show pdf:1",
        "derive --show lst:-1",
    ],
)
def test_what_it_lacks_is_refused_by_name(cli, words):
    status, out, err = cli(*words.split(), *WORDS, "lam=1/2", "d=1")
    assert (status, out) == (2, "") and "FixedService" in err


def test_a_new_trigger(cli):
    assert aoi.derive("two_stages", show="mean") == "mean = 3/(2*lam)\n"
    assert aoi.solve("two_stages", vary="lam", where="mean <= 1/2").value == 3
    module = {}
    exec(aoi.emit("two_stages"), module)
    assert_close(module["ccdf"](1, 2), 2 * math.exp(-2), 1e-13)
    assert "no simulator" in str(aoi.verify("two_stages", law="age"))
    status, _, err = cli("derive", "two_stages", "--law", "peak_age")
    assert status == 2 and "peak_age" in err


def test_a_new_metric():
    assert aoi.derive("preemptive", law="holding_time", show="mean") == "mean = 1/lam\n"
    table = aoi.table("replace", law="age,holding_time", lam="1,2", mu=1, format="csv")
    assert table.splitlines()[-1].endswith("0.5")
