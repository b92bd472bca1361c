"""Each public function gives its serial result from several threads, and changes no setting."""

import decimal
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import mpmath
import numpy as np
import pytest
import sympy as sp
from support import EXAMPLES

import aoi_symbolic as aoi
from aoi_symbolic import models, x

SWEEP = {"service_stages": [3, 4], "lam": "1..4", "mu": 1, "show": "pdf", "digits": 6}
SHARED = models.multisource(1, 2, 3).age


def settings():
    return (
        mpmath.mp.prec,
        sys.get_int_max_str_digits(),
        sys.getrecursionlimit(),
        np.geterr(),
        decimal.getcontext().prec,
        dict(dict.items(matplotlib.rcParams)),
        sp.core.parameters.global_parameters.evaluate,
    )


@pytest.fixture(autouse=True)
def frequent_switches_and_unchanged_settings():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with mpmath.workdps(23):
        before = settings()
        yield
        after = settings()
    sys.setswitchinterval(interval)
    assert after == before


def calls(n, folder):
    """Each is different for each n, so that no thread finds another's work in a cache."""
    rates = {"lam": n + 1, "mu": 2}
    roots = {"service_stages": 3, **rates}
    return {
        "derive": lambda: aoi.derive("preemptive", roots, show="pdf,cdf:1", digits=20 + 9 * n),
        "latex": lambda: aoi.derive("multisource", rates, format="latex"),
        "table": lambda: aoi.table("multisource", rates, other="0..1", show="ccdf:1", exact=True),
        "emit": lambda: aoi.emit("multisource", rates),
        "solve": lambda: repr(aoi.solve("fcfs", capacity=2, mu=n + 1, vary="lam", minimize="mean")),
        "verify": lambda: repr(aoi.verify("multisource", rates, messages=4000, law="age")),
        "simulate": lambda: aoi.simulate("replace", rates, messages=4000).estimate(),
        "plot": lambda: aoi.plot("replace", rates)._repr_png_(),
        "report": lambda: aoi.report("preemptive", rates, out=folder / str(n), pdf=False)[
            0
        ].read_text(),
        "load": lambda: aoi.load(EXAMPLES / "two_paths.toml", p=f"1/{n + 1}").age.mean(),
        "palm": lambda: aoi.palm(models.window(2, **rates)).matrices["Psi"],
        "formula": lambda: SHARED.cdf(sp.Rational(1, 10 ** (20 * n))),
        "expect": lambda: SHARED.expect(sp.log(x + n + 1) + sp.Max(x**2 - n, 0)),
        "numpy": lambda: SHARED.numeric().iccdf([0.1**n]).tolist(),
        "free rates": lambda: FREE.ccdf(np.geomspace(0.1, 9, 40) * 3**n, 1.5, 2).tolist(),
        "mpmath": lambda: SHARED.numeric("mpmath").pdf(n + 1),
        "scipy": lambda: SHARED.to_scipy().logpdf(2000.0 + n),
        "pickle": lambda: pickle.loads(pickle.dumps(models.replace(**rates))).age.variance(),
    }


FREE = models.window(2).age.numeric()


@pytest.mark.slow
@pytest.mark.parametrize("name", calls(0, None))
def test_on_a_thread_pool(tmp_path, name):
    count = 2 if name == "report" else 3
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda n: calls(n, tmp_path)[name](), range(count)))
    sp.core.cache.clear_cache()
    assert together == [calls(n, tmp_path)[name]() for n in range(count)]


@pytest.mark.slow
def test_a_table_on_threads():
    with ThreadPoolExecutor(4) as pool:
        assert aoi.table("preemptive", executor=pool, **SWEEP) == aoi.table("preemptive", **SWEEP)


@pytest.mark.slow
def test_a_table_on_dask_workers_with_two_threads():
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=2, dashboard_address=None) as client:
        before = client.run(lambda: __import__("mpmath").mp.prec)
        found = aoi.table("preemptive", executor=client.get_executor(), **SWEEP)
        assert client.run(lambda: __import__("mpmath").mp.prec) == before
    assert found == aoi.table("preemptive", **SWEEP)


def test_results_from_workers_leave_sympy_evaluating(monkeypatch):
    """SymPy's switch is for one thread, but what is built under it enters a cache for all."""
    from aoi_symbolic.algebra.formulas.formula import Formula
    from aoi_symbolic.output.tables.cells import Cell

    factored = sp.Mul(2, x + 1, evaluate=False)
    stored = pickle.dumps(Cell(Formula(factored), None))
    monkeypatch.setattr(
        sp.core.parameters, "clear_cache", None
    )  # Each flip of the switch calls it.
    assert pickle.loads(stored).formula.expr.args == factored.args


FIRST_USE = """
import sys
from concurrent.futures import ThreadPoolExecutor
import aoi_symbolic as aoi

sys.setswitchinterval(1e-5)
calls = [
    lambda: aoi.models.window(1, 1, 1).age.mean(),
    lambda: aoi.derive("window", imax=1, lam=1, mu=1, show="mean", format="sympy").strip(),
    lambda: aoi.table("window", imax=1, lam=1, mu=1).split()[-1],
    lambda: aoi.Law.from_lst("2/(5*s + 2)").mean(),
]
with ThreadPoolExecutor(4) as pool:
    print(*pool.map(lambda call: call(), calls))
"""


@pytest.mark.slow
def test_first_use_from_several_threads():
    assert subprocess.check_output([sys.executable, "-c", FIRST_USE]).split() == [b"5/2"] * 4
