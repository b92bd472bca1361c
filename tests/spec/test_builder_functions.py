"""A function that builds a model stands in for it in every verb."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest
from support import assert_close

import aoi_symbolic as aoi

pytestmark = pytest.mark.usefixtures("shared_figures")


def queue(K, lam="lam"):
    """M/M/1/K in order of arrival, with mu left as a symbol."""
    transitions = []
    for n in range(K):
        moving_up = {f"a{i}": f"a{i + 1}" for i in range(n + 1)}
        transitions.append(aoi.Transition(n, n + 1, lam, {f"a{n + 1}": 0}))
        transitions.append(aoi.Transition(n + 1, n, "mu", moving_up))
    return aoi.markov_model(transitions, [f"a{i}" for i in range(K + 1)])


def test_derive_and_verify():
    assert aoi.derive(queue, K=2, show="mean") == aoi.derive("fcfs", capacity=2, show="mean")
    assert aoi.verify(queue, K=2, lam=1, mu=2, law="age", messages=10_000).passed
    run = aoi.simulate(queue, K=1, lam=1, mu=1, messages=10_000).estimate()
    assert abs(run.value - 2.5) < 5 * run.error


def test_sweeps_over_its_arguments_and_its_models_rates():
    rates = {"lam": ["1/2", 2], "mu": "1..2", "format": "csv"}
    listed = aoi.table("fcfs", capacity=[1, 2, 3], **rates).replace("capacity", "K")
    assert aoi.table(queue, K=[1, 2, 3], **rates) == listed
    with ProcessPoolExecutor(2) as pool:
        assert aoi.table(queue, K="1..3", executor=pool, **rates) == listed


def test_plots():
    (by_size,) = aoi.plot(queue, K="1..3", lam=1, mu=1, show="mean").axes[0].lines
    assert list(by_size.get_xdata()) == [1, 2, 3] and by_size.get_ydata()[0] == 2.5
    (by_rate,) = aoi.plot(queue, K=1, lam="1..2", mu=1, show="mean").axes[0].lines
    x, y = by_rate.get_data()
    assert len(x) > 20 and y == pytest.approx([1 / lam + 2 - 1 / (lam + 1) for lam in x])


@pytest.mark.slow
def test_solve():
    assert aoi.solve(queue, lam=3, mu=1, vary="K", minimize="mean").value == 1
    best = aoi.solve(lambda r: aoi.models.preemptive(r, 1), vary="r", minimize="mean + 4*r")
    assert (best.value, best.reached) == (0.5, 5)


@pytest.mark.slow
def test_emit_and_report(tmp_path):
    module = {}
    exec(aoi.emit(queue, K=1), module)
    assert_close(module["mean"](lam=1, mu=1), 2.5, 1e-13)
    aoi.report(queue, K=1, lam=1, mu=1, out=tmp_path, pdf=False)
    assert "K = 1" in (tmp_path / "report.tex").read_text()


def test_comparisons_and_other_ages():
    rows = aoi.table("window", imax=1, lam=1, mu=1, versus=[(queue, {"K": 1})], format="csv")
    assert rows.count("2.5") == 2 and "queue" in rows
    assert aoi.derive(queue, K=1, lam=1, mu=1, observe="a1", show="mean").startswith("mean = 3/2")


@pytest.mark.parametrize(
    ("function", "values"),
    [
        (partial(queue, 1), {}),
        (lambda K, /: queue(K), {"K": 1}),
        (lambda **sizes: queue(**sizes), {"K": 1}),
        (lambda kind: getattr(aoi.models, kind)(1), {"kind": "window"}),
        (lambda: queue(1).age, {}),
        (aoi.models.window, {"imax": 1}),
    ],
)
def test_kinds_of_function(function, values):
    assert aoi.derive(function, values, show="mean") == "mean = 1/lam + 2/mu - 1/(lam + mu)\n"


@pytest.mark.parametrize(
    ("function", "values", "message"),
    [
        (queue, {}, "queue needs its argument K"),
        (queue, {"K": 1, "nu": 1}, "unknown parameter 'nu'"),
        (lambda: 3, {}, "returned .*It has to return a Model"),
    ],
)
def test_mistakes(function, values, message):
    with pytest.raises(aoi.AoiError, match=message):
        aoi.derive(function, values)
