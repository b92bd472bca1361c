"""Kendall's notation names a model in every command, and labels it beside others."""

import json
import pickle

import pytest

import aoi_symbolic as aoi
from aoi_symbolic import models

RATES = {"lam": "1/2", "mu": 1}


@pytest.mark.parametrize(
    ("name", "model", "values"),
    [
        ("M/M/1", "fcfs", {"capacity": "inf"}),
        ("m/m/1/∞", "fcfs", {"capacity": "inf"}),
        ("M/D/1", "fcfs", {"capacity": "inf", "service": "det(1/mu)"}),
        ("D/M/1", "fcfs", {"capacity": "inf", "arrival": "det(1/lam)"}),
        ("M/G/1", "fcfs", {"capacity": "inf", "service": "general"}),
        ("GI/M/1", "fcfs", {"capacity": "inf", "arrival": "general"}),
        ("G/M/1", "fcfs", {"capacity": "inf", "arrival": "general"}),
        ("M/E2/1/3", "fcfs", {"capacity": 3, "service_stages": 2}),
        ("E_3/M/1/1", "fcfs", {"capacity": 1, "arrival_stages": 3}),
        ("M/M/1/1", "fcfs", {"capacity": 1}),
        ("M/M/1/2*", "replace", {}),
        ("M/D/1/2^*", "replace", {"service": "det(1/mu)"}),
        ("M/M/3/3*", "window", {"imax": 3}),
        ("M/M/inf", "window", {"imax": "inf"}),
        ("Geo/Geo/1/2", "geo_fcfs", {"capacity": 2}),
    ],
)
def test_a_name_is_a_model_of_the_catalogue(name, model, values):
    options = {"show": "mean", "format": "json"}
    found, known = aoi.derive(name, **options), aoi.derive(model, values, **options)
    assert json.loads(found)["results"] == json.loads(known)["results"]


def test_what_a_name_leaves_open():
    assert aoi.load("M/G/1", lam=1, service="det(1/mu)", mu=2).age == (
        models.fcfs("inf", 1, service="det(1/2)").age
    )
    assert aoi.load("M/M/1/K", K=2, lam="1/K").age == models.fcfs(2, "1/2").age
    assert aoi.load("M/M/Imax/Imax*", imax=2).age == models.window(2).age
    assert aoi.derive("M/M/1/K", show="mean", **RATES) == aoi.derive(
        "fcfs", capacity="K", show="mean", **RATES
    )
    assert aoi.solve("M/M/c/c*", lam=2, mu=1, vary="c", where="ccdf:3 <= 0.02").value == 4
    queue = aoi.load("M/E2/1/2", **RATES)
    assert pickle.loads(pickle.dumps(queue)).age == queue.age


@pytest.mark.parametrize(
    "words",
    [
        "table M/M/1/K K=1,2 --jobs 2",
        "plot M/M/1/2* --out figure.svg",
        "verify M/E2/1/1 --law age --messages 20000",
        "emit M/M/1 --out age.py",
        "report M/M/1/1 --no-pdf",
        "derive M/M/2/2* --observe update1 --show mean",
        "derive M/D/1 --law version_age version_rate=1 --show mean",
    ],
)
def test_every_command(cli, shared_figures, words):
    assert cli(*words.split(), "lam=1/2", "mu=1").status == 0


@pytest.mark.parametrize(
    ("words", "parts"),
    [
        ("M/M/1/1*", ["preemptive", "window imax=1"]),
        ("lcfs", ["preemptive", "replace"]),
        ("LGFS", ["preemptive", "replace"]),
        ("M/M/2", ["M/M/c/c*", "parallel"]),
        ("M/M/1/3*", ["M/M/1/2*"]),
        ("M/H2/1", ["H2", "service="]),
        ("Geo/M/1/2", ["Geo/Geo/1/K"]),
        ("M/M/1/0", ["M/M/1/0", "at least 1"]),
        ("M/M/1/mu", ["K"]),
        ("M/M/1 capacity=3", ["capacity", "fcfs"]),
        ("M/D/1 service=exp(1)", ["service", "G"]),
        ("M/M/1 foo=1", ["foo", "from: lam, mu, other, other_service."]),
        ("M/M/1/K K=2 k=3", ["twice"]),
        ("M/M/1/K", ["K=3"]),
    ],
)
def test_a_refusal_says_what_to_write(cli, words, parts):
    status, _, message = cli("derive", *words.split())
    assert status == 2 and all(part in message for part in parts), message


def test_advice_speaks_of_the_model_that_was_named(cli):
    message = cli("derive", "preemptive", "arrival=general", "service=general").err
    assert "Poisson arrivals" in message and "fcfs" not in message and "capacity" not in message


def test_a_condition_has_each_term_on_its_positive_side(cli):
    message = cli("derive", "preemptive", "--show", "expect:exp(a*x)").err
    assert "a < lam and a < mu" in message


@pytest.mark.parametrize("name", ["M/M/1", "lcfs"])
def test_a_file_wins(cli, tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text(
        'ages = ["m"]\ntransition = [{ from = 0, to = 0, rate = 4, set = { m = 0 } }]'
    )
    assert cli("derive", name, "--show", "mean", "--format", "sympy").out == "1/4\n"
    assert aoi.load(name).age.mean() * 4 == 1
    assert cli("derive", name, "--out", name).status == 2


def test_rows_and_legends():
    labels = {
        "M/D/1": "M/D/1",
        "replace": "M/M/1/2*",
        "fcfs capacity=2 service_stages=3": "M/E3/1/2",
        "fcfs capacity=inf service=det(1)": "M/D/1 service=det(1)",
        "fcfs capacity=inf other=1/4": "shared M/M/1 other=1/4",
        "fcfs capacity=inf other=0": "M/M/1 other=0",
        "M/M/1/1 other=1": "shared M/M/1/1 other=1",
        "window imax=1": "window imax=1",
        "preemptive": "preemptive",
        "M/M/2/2*": "M/M/2/2* (2)",
    }
    table = aoi.table("window", imax=2, **RATES, versus=list(labels), format="csv")
    assert [row.split(",")[0] for row in table.splitlines()[1:]] == ["M/M/2/2*", *labels.values()]
    figure = aoi.plot("fcfs", capacity=[1, 2], **RATES, versus=["replace"])
    legend = [line.get_label().partition(",")[0] for line in figure.axes[0].lines]
    assert legend == ["M/M/1/K", "M/M/1/K", "M/M/1/2*"]


def test_the_list_of_models_has_names_and_papers(cli):
    blocks = {
        block.split()[0]: " ".join(block.split()) for block in cli("models").out.split("\n\n")
    }
    assert list(blocks) == [entry.name for entry in models.catalogue()]
    assert "M/M/Imax/Imax*" in blocks["window"] and "Rizk and Le Boudec" in blocks["window"]
    assert "M/M/1/2*" in blocks["replace"] and "Costa" in blocks["replace"]


@pytest.mark.parametrize("format", ["text", "latex", "json"])
def test_a_corrected_formula_says_so(format):
    def has_note(command, **values):
        return "Revisited" in command("M/M/1", **RATES, **values, show="mean", format=format)

    assert has_note(aoi.derive, other="1/4")
    assert not has_note(aoi.derive) and not has_note(aoi.derive, other="1/4", law="delivery_age")
    assert format == "json" or has_note(aoi.table, other="0,1/4")
