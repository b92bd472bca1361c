"""What is particular to the lambdify and MATLAB targets, and evaluators in other processes."""

import ast
import inspect
import math
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from support import C, assert_close, evaluator, needs_octave

import aoi_symbolic as aoi
from aoi_symbolic import models


def test_the_lambdify_module_is_mostly_its_formulas(cli, tmp_path):
    assert cli("emit", "window", "imax=4", "--target", "lambdify", "--out", "age.py").status == 0
    source = (tmp_path / "age.py").read_text()
    tree = ast.parse(source)
    names = ("pdf", "cdf", "ccdf", "mean", "variance")
    formulas = [n for n in tree.body if getattr(n, "name", "") in names]
    lines = source.splitlines()
    assert len(lines) < 400 and sum(n.end_lineno - n.lineno for n in formulas) > len(lines) / 2
    assert "exp(-4*mu*x)" in ast.get_source_segment(source, formulas[0])
    imported = {n.names[0].name for n in tree.body if isinstance(n, ast.Import)}
    assert imported - sys.stdlib_module_names == {"numpy", "mpmath"}
    call = "import age; print(age.pdf(1, mu=1, lam=1))"
    printed = subprocess.check_output([sys.executable, "-W", "error", "-c", call], text=True)
    assert_close(printed.strip(), models.window(4, 1, 1).age.pdf(1), 1e-10)


def test_lambdify_writes_numbers_that_are_longer_than_a_line():
    law = models.window(3, mu=10**90 + 1).age
    assert_close(law.numeric("lambdify").ccdf(1, 2), law.subs(lam=2).ccdf(1), 1e-10)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_lambdify_stays_in_doubles_where_nothing_cancels(unit, monkeypatch):
    module, x = models.window(4).age.numeric("lambdify"), np.linspace(1, 30, 50)
    expected = models.window(4, "1/4", 1).age.numeric().ccdf(x)
    monkeypatch.setattr("mpmath.mp.clone", None)
    np.testing.assert_allclose(module.ccdf(x / unit, unit / 4, unit), expected, rtol=1e-10)


@pytest.mark.parametrize("target", ["lambdify", pytest.param("matlab", marks=needs_octave)])
@pytest.mark.parametrize("names", [("terms", "a1"), ("data", "end"), ("p", "pdf"), ("z", "mean")])
def test_parameters_may_have_the_names_of_the_generated_code(target, names):
    law = aoi.Law.from_lst("{0}*{1}/((s + {0})*(s + {1}))".format(*names))
    module = evaluator(law, target)
    assert_close(module.ccdf(1, 1, 2), 2 * math.exp(-1) - math.exp(-2), 1e-10)
    assert_close(module.iccdf(2 / math.e, 1, 1), 1, 1e-10)


@needs_octave
def test_matlab_fails_where_weights_cancel():
    module = evaluator(aoi.Law.from_lst("2*a/(s + a) - 2*a/(s + 2*a)"), "matlab")
    assert_close(module.pdf(1e-9, 1), -2 * math.exp(-1e-9) * math.expm1(-1e-9), 1e-10)
    # The density is x*(x - 2)**2*exp(-x)/2 at a = 1.
    touching = evaluator(
        aoi.Law.from_lst("(3*a**4 - 4*a**3*(s+a) + 2*a**2*(s+a)**2)/(s+a)**4"), "matlab"
    )
    assert_close(touching.pdf(1, 1), math.exp(-1) / 2, 1e-10)
    with pytest.raises(ArithmeticError, match="stated accuracy"):
        touching.pdf(2 + 1e-6, 1)


@needs_octave
@pytest.mark.parametrize(("a", "b"), [(1e-6, 1e3), (1e3, 1e-6), (2, 2)])
def test_matlab_sums_a_mixture_whichever_rate_is_slower(a, b):
    module = evaluator(aoi.Law.from_lst("a/(s + a)/4 + 3*b/(s + b)/4"), "matlab")
    assert_close(module.ccdf(50, a, b), (math.exp(-50 * a) + 3 * math.exp(-50 * b)) / 4, 1e-10)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("replace --out my-age.m", "file's name"),
        ("replace --out end.m", "file's name"),
        ("replace --target matlab --out age.txt", "ends in .m"),
        ("--lst a/(s**3+3*s**2+3*s+a) --target matlab", "Give numbers"),
    ],
)
def test_what_matlab_refuses(cli, tmp_path, words, cause):
    status, _, message = cli("emit", *words.split())
    assert status == 2 and cause in message and not [*tmp_path.iterdir()]


def test_python_cannot_load_matlab():
    with pytest.raises(aoi.AoiError, match="aoi.emit"):
        models.window(1).age.numeric("matlab")


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as workers:
        yield workers


@pytest.mark.parametrize("target", ["numpy", "mpmath", "lambdify", C])
def test_an_evaluator_works_in_another_process(pool, target):
    module = models.preemptive().age.numeric(target)
    for x, tail in enumerate(pool.map(module.ccdf, range(3), [1] * 3, [2] * 3)):
        assert_close(tail, 2 * math.exp(-x) - math.exp(-2 * x), 1e-10)
    again = pickle.loads(pickle.dumps(module))
    assert [*inspect.signature(again.pdf).parameters] == ["x", "lam", "mu"]
    assert again.mean(lam=1, mu=2) == 1.5


@pytest.mark.slow
def test_a_random_variable_works_in_another_process(pool):
    variable = models.preemptive(1, 2).age.to_scipy()
    assert_close(pool.submit((2 * variable).ccdf, 2).result(), 2 / math.e - math.exp(-2), 1e-12)
    variable.tol = 1e-5
    assert pickle.loads(pickle.dumps(variable)).tol == 1e-5
