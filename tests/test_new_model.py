"""A model that one file adds works in each verb, or is refused there by name."""

import math
import pickle

import pytest
import sympy as sp
from md1 import md1
from support import assert_close, at

import aoi_symbolic as aoi
from aoi_symbolic.models.declaration import DECLARATIONS

MD1 = DECLARATIONS.pop("md1")  # The other tests see the catalogue without it.
HALF = {"lam": "1/2", "d": 1}


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    monkeypatch.setitem(DECLARATIONS, "md1", MD1)


def known_mean(load):
    return 1 / (2 * (1 - load)) + 1 / 2 + (1 - load) * math.exp(load) / load


def test_formulas_and_values(cli):
    assert "\nmd1 [lam] [d]\n" in cli("models").out
    mean = sp.sympify(cli("derive", "md1", "--show", "mean", "--format", "sympy").out)
    assert_close(at(mean, lam="1/4", d=1), known_mean(0.25), 1e-14)
    assert r"e^{-d s}" in aoi.derive("md1", show="lst", format="latex")
    table = aoi.table("md1", HALF, show="moment:2,ccdf:2,ccdf:19/4", format="csv", digits=12)
    assert table.splitlines()[1] == "13.7064606472,0.67563936465,0.15838401112"


def test_a_value_needs_no_closed_form():
    """Before 2d the tail is 1 - (1 - lam*d)*(exp(lam*(x - d)) - 1)."""
    tail = 1 - (math.exp(1 / 4) - 1) / 2
    text = aoi.derive("md1", HALF, show="ccdf:3/2")
    assert_close(float(text.removeprefix("ccdf:3/2 ≈ ")), tail, 1e-14)
    table = aoi.table("md1", HALF, show="ccdf:3/2", format="csv", exact=True)
    assert_close(float(table.splitlines()[1]), tail, 1e-14)
    with pytest.raises(aoi.AoiError, match="needs a number for each parameter"):
        aoi.derive("md1", show="ccdf:3/2")


def test_sweeps_figures_and_searches():
    with pytest.warns(aoi.AoiWarning, match="must be below 1"):
        figure = aoi.plot("md1", lam="1/4,1/2,2", d=1, show="mean")
    means = figure.axes[0].lines[0].get_ydata()
    assert means[:2] == pytest.approx([known_mean(0.25), known_mean(0.5)])
    (line,) = aoi.plot("md1", HALF, show="ccdf", x="0..4").axes[0].lines
    assert line.get_xydata()[150] == pytest.approx([2, 0.6756393646499])
    assert aoi.solve("md1", lam="0.3,0.6,0.9", d=1, vary="lam", minimize="mean").value == 0.6


def test_verify_and_pickles():
    model = pickle.loads(pickle.dumps(md1(d=1)))
    assert_close(pickle.loads(pickle.dumps(model.age)).subs(lam=0.5).mean(), known_mean(0.5), 1e-14)
    assert [check.agrees for check in aoi.verify(model, lam=0.5).checks] == [True] * 4


@pytest.mark.parametrize(
    "words", ["derive", "emit", "report", "table --show terms", "derive --show pdf:1"]
)
def test_what_it_lacks_is_refused_by_name(cli, words):
    status, out, err = cli(*words.split(), "md1", "lam=1/2", "d=1")
    assert (status, out) == (2, "") and "M/D/1" in err


@pytest.mark.parametrize("words", ["lam=1/2 d=0", "lam=1/2 d=1 --show lst:-1"])
def test_values_that_it_lacks_are_refused_by_name(cli, words):
    status, out, err = cli("derive", "md1", "--show", "mean", *words.split())
    assert (status, out) == (2, "") and "M/D/1" in err
