"""`aoi table`, and the sweeps behind it."""

import csv
import io
import math
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest
import sympy as sp
from support import EXAMPLES, aoi_process, assert_close, at, needs_tex, tex_log

import aoi_symbolic as aoi
from aoi_symbolic.analysis.sweeps.grid import Failure
from aoi_symbolic.analysis.sweeps.workers import mapped
from aoi_symbolic.solvers.palm.fast_recursion import WindowRecursion
from aoi_symbolic.spec.syntax.parser import Parser

SWEEP = {"imax": "1..3", "lam": "1/2,1,2", "mu": 1, "show": "mean,iccdf:1e-3", "format": "csv"}


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_csv_has_the_typed_names_and_full_precision(cli):
    words = ["window", "Imax=1..3", "λ=1/2,1,2", "mu=1", "--show", "mean,iccdf:1e-3"]
    rows = rows_of(cli("table", *words, "--format", "csv").out)
    assert list(rows[0]) == ["Imax", "λ", "mean", "iccdf:1e-3"] and len(rows) == 9
    for row in rows:
        law = aoi.models.window(row["Imax"], row["λ"], 1).age
        assert_close(row["mean"], law.mean(), 1e-16)
        assert_close(law.ccdf(row["iccdf:1e-3"]), "1e-3", 2e-15)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("1..3", [1, 2, 3]),
        ("1..2:5", [1, 1.25, 1.5, 1.75, 2]),
        ("0.01..100:5:log", [0.01, 0.1, 1, 10, 100]),
        ("0.5..1.5", np.linspace(0.5, 1.5, 11)),
        ("7, 1..2", [7, 1, 2]),
        (range(2, 4), [2, 3]),
        (np.array([0.25, 4]), [0.25, 4]),
    ],
)
def test_lists_and_ranges(values, expected):
    rows = rows_of(aoi.table("preemptive", lam=values, mu=1, format="csv"))
    assert [float(row["mean"]) for row in rows] == pytest.approx([1 + 1 / v for v in expected])


def test_cells_are_formulas_fractions_or_numbers():
    def cells(**options):
        return [
            line.split(None, 1)[1]
            for line in aoi.table("window", imax="1,2", **options).splitlines()[2:]
        ]

    assert cells(lam=1, mu=1) == ["5/2", "119/64"]
    assert cells(lam=1, mu=1, digits=3) == ["2.50", "1.86"]
    assert [at(sp.sympify(c.replace("lam", "lamda")), lam=1) for c in cells(mu=1)] == [
        Fraction(5, 2),
        Fraction(119, 64),
    ]
    assert aoi.table("preemptive", lam=[1], mu=1, format="markdown").splitlines() == [
        "| lam | mean |",
        "| --- | ---- |",
        "| 1   | 2    |",
    ]


@pytest.mark.parametrize(
    ("model", "values", "means"),
    [
        ("preemptive", {"lam": "rho*mu", "rho": "1,2", "mu": 2}, [1, 0.75]),
        ("preemptive", {"lam": "mu,2*mu", "mu": 2}, [1, 0.75]),
        ("preemptive", {"lam": "2*mu", "mu": "1,2"}, [1.5, 0.75]),
        ("line", {"hops": "1,2", "lam": 1, "mu": "1,2"}, [2, 1.5, 3, 2]),
        ("fcfs", {"capacity": "1,inf", "lam": "1/2", "mu": 1}, [10 / 3, 3.5]),
        ("multisource", {"preempt": "true,false", "lam": 1, "other": 1, "mu": 1}, [3, 11 / 3]),
        (EXAMPLES / "blocking.toml", {"lam": "1,2", "mu": 1}, [2.5, 13 / 6]),
        (aoi.Law.from_lst("a/(s + a)"), {"a": [2, 4]}, [0.5, 0.25]),
    ],
)
def test_any_parameter_can_be_swept(model, values, means):
    rows = rows_of(aoi.table(model, values, format="csv"))
    assert [float(row["mean"]) for row in rows] == pytest.approx(means)


def test_the_table_of_poles_gives_the_density():
    rows = rows_of(aoi.table("window", imax=3, lam=1, mu=1, show="terms", format="csv", exact=True))
    terms = ((sp.Rational(r["coefficient"]), int(r["order"]), int(r["pole"])) for r in rows)
    density = sum(c * sp.exp(pole) / math.factorial(k - 1) for c, k, pole in terms)
    assert_close(density, aoi.models.window(3, 1, 1).age.pdf(1), 1e-30)
    assert "factor" in aoi.table("multisource", show="terms")


def test_a_law_is_derived_once_for_each_size(monkeypatch):
    sizes, original = [], WindowRecursion._undelivered
    monkeypatch.setattr(
        WindowRecursion,
        "_undelivered",
        lambda self, *a: sizes.append(self.imax) or original(self, *a),
    )
    aoi.table("window", **SWEEP)
    assert sizes == [1, 2, 3]


@pytest.mark.parametrize(
    ("model", "shape"), [("window", {"imax": "1..3"}), (EXAMPLES / "blocking.toml", {})]
)
def test_each_value_is_read_once(monkeypatch, model, shape):
    texts, original = [], Parser.__init__
    monkeypatch.setattr(
        Parser, "__init__", lambda *given: texts.append(given[1]) or original(*given)
    )
    table = aoi.table(model, shape, lam="rho*mu", rho="1/2,4/3", mu="5/7", format="latex")
    assert "4/3" in table
    assert [texts.count(text) for text in ("rho*mu", "1/2", "4/3", "5/7")] == [1, 1, 1, 1]


def test_a_users_rate_may_have_the_name_of_a_size():
    figure = aoi.plot("preemptive", lam="1/nodes", nodes="1..3", mu=1, show="mean")
    x, y = figure.axes[0].lines[0].get_data()
    assert len(x) > 50 and y == pytest.approx(np.array(x) + 1)


@needs_tex
def test_latex_tables_fit_a_column(tmp_path):
    tables = [
        aoi.table("window", **SWEEP | {"format": "latex"}),
        aoi.table("window", imax="1..3", format="latex"),
        aoi.table("window", imax=2, mu=1, show="terms", format="latex"),
    ]
    assert all(r"\toprule" in table for table in tables)
    start = r"\documentclass{IEEEtran}\usepackage{amsmath,booktabs}\begin{document}"
    body = "".join(f"\\noindent\n{table}\n" for table in tables)
    assert "Overfull" not in tex_log(tmp_path, start + body + r"\end{document}")


def test_a_failed_cell_is_reported_and_the_others_are_kept(cli):
    words = ["table", "fcfs", "capacity=inf", "mu=1", "--format", "csv"]
    status, out, err = cli(*words, "lam=1/2,2")
    assert (status, out) == (0, "lam,mean\n0.5,3.5\n2,\n")
    assert "at lam = 2: " in err and "below mu" in err
    assert cli(*words, "lam=2,3").status == 2


@pytest.mark.slow
def test_executors_give_the_same_table():
    expected = aoi.table("window", **SWEEP)
    with ThreadPoolExecutor(3) as pool:
        assert aoi.table("window", executor=pool, **SWEEP) == expected
    words = ["imax=1..3", "lam=1/2,1,2", "mu=1", "--show", SWEEP["show"], "--format", "csv"]
    assert aoi_process("table", "window", *words, "--jobs", "2").stdout == expected


def test_a_killed_worker_is_a_failed_cell():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        (result,) = mapped(os._exit, [1], pool, "cell")
    assert isinstance(result, Failure) and "worker failed" in str(result.error)


@pytest.mark.slow
def test_a_local_dask_cluster():
    from dask.distributed import Client, LocalCluster

    formulas = {"service_stages": "2,3", "lam": "1,2", "show": "pdf"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        pool = client.get_executor()
        assert aoi.table("window", executor=pool, **SWEEP) == aoi.table("window", **SWEEP)
        assert aoi.table("preemptive", executor=pool, **formulas) == aoi.table(
            "preemptive", **formulas
        )
        figure = aoi.plot("preemptive", lam="1..2:3", mu=1, show="mean", executor=pool)
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx([2, 5 / 3, 1.5])
