"""Models with thresholds and speeds, against reference values, renewal formulas and simulation."""

import json
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from guarded import random_model
from support import EXAMPLES, LAWS, assert_close, is_zero, needs_tex, pdf_text

import aoi_symbolic as aoi
from aoi_symbolic import Transition

ROWS = json.loads((Path(__file__).parents[1] / "data/reference-guards.json").read_text())
DENSITIES = {
    "uniform(0,2)": (lambda t: mpmath.mpf(1) / 2, [0, 2]),
    "uniform(1/2,5/4)": (lambda t: mpmath.mpf(4) / 3, [0.5, 1.25]),
    "gamma(3/2,2)": (lambda t: mpmath.sqrt(32 * t / mpmath.pi) * mpmath.exp(-2 * t), [0, 60]),
    "det(1/2)+exp(2)": (lambda t: 2 * mpmath.exp(1 - 2 * t), [0.5, 60]),
}


def example(name, **values):
    return aoi.load(EXAMPLES / f"{name}.toml", **values)


def expected(service, function, *kinks):
    """E[function(S)], by quadrature."""
    density, (low, high) = DENSITIES[service]
    points = sorted({low, high, *(kink for kink in (*kinks, 4, 12) if low < kink < high)})
    with mpmath.workdps(20):
        return mpmath.quad(lambda t: density(t) * function(t), points)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_reference_values(row):
    model = aoi.load(EXAMPLES / row["file"], **row["values"])
    assert_close(model.age.mean(), row["mean"], 1e-9)
    assert_close(model.age.moment(2), row["second_moment"], 1e-8)
    for point, tail in row["ccdf"].items():
        assert abs(float(model.age.ccdf(point)) - float(tail)) < 1e-7
    for name, rate in row["rates"].items():
        assert_close(model.rate(name), rate, 1e-9)


@pytest.mark.parametrize("tau", [0.25, 1, 2.5])
@pytest.mark.parametrize("service", DENSITIES)
def test_update_or_wait_with_any_service(service, tau):
    """Updates are generated at the gaps max(tau, S)."""
    model = example("update_or_wait", service=service, tau=tau)
    gap, square = (expected(service, lambda t, n=n: max(tau, t) ** n, tau) for n in (1, 2))
    mean = expected(service, lambda t: t)
    assert_close(model.age.mean(), mean + square / gap / 2, 1e-12)
    assert_close(model.rate("send"), 1 / gap, 1e-12)
    assert_close(model.probability("busy == 1"), mean / gap, 1e-12)
    idle = expected(service, lambda t: mpmath.exp(min(t - tau, 0)), tau)
    whole = expected(service, lambda t: mpmath.exp(-t))
    assert_close(model.interdelivery.lst(1), idle * whole, 1e-12)


@pytest.mark.parametrize("service", DENSITIES)
def test_a_timeout_with_any_service(service):
    """A geometric number of attempts fail, and each of those takes the time T = 1."""
    p, first, second = (expected(service, lambda t, n=n: t**n * (t < 1), 1) for n in range(3))
    failures, delay = (1 - p) / p, first / p
    gap = failures + delay
    square = (1 - p) * (2 - p) / p**2 + 2 * failures * delay + second / p
    model = example("timeout", service=service, T=1)
    assert_close(model.age.mean(), delay + square / gap / 2, 1e-12)
    assert_close(model.rate("drop"), failures / gap, 1e-12)


@pytest.mark.parametrize("service", DENSITIES)
def test_periodic_arrivals_with_preemption(service):
    """The age is the time since the last arrival, and one period for each failure before it."""
    p, first = (expected(service, lambda t, n=n: t**n * (t < 1), 1) for n in range(2))
    age = aoi.models.preemptive(arrival="det(1)", service=service).age
    assert_close(age.mean(), (1 + first) / p - 0.5, 1e-12)
    if "gamma" not in service:
        waiting = expected(service, lambda t: min(t, 1), 1)
        assert_close(age.ccdf(3), (1 - p) ** 2 * waiting, 1e-10)


def test_exact_values_with_a_uniform_service():
    waiting = example("update_or_wait", service="uniform(0,2)", tau=1)
    timeout = example("timeout", service="uniform(0,2)", T="3/2")
    found = waiting.age.mean(), timeout.age.mean(), timeout.rate("drop")
    assert found == (sp.Rational(5, 3), sp.Rational(37, 20), sp.Rational(4, 15))
    assert timeout.age.ccdf(2) == sp.Rational(83, 240)


def test_the_general_formula_takes_any_density():
    """The service time is uniform on [0, 2]."""
    mean = example("update_or_wait", service="general", tau=1).age.mean()
    mean = mean.replace(sp.Function("f_S"), lambda t: sp.S.Half)
    mean = mean.replace(sp.Function("F_S"), lambda t: t / 2)
    moments = {v: sp.Rational(4, 3) if "^" in v.name else 1 for v in mean.free_symbols}
    assert mean.subs(moments).doit() == sp.Rational(5, 3)


@pytest.mark.slow
def test_a_value_with_a_gamma_service():
    """The peak age is max(tau, S) + S', for two independent service times."""
    service = "gamma(3/2,2)"
    peak = example("update_or_wait", service=service, tau=1).peak_age

    def tail(t):
        return mpmath.gammainc(1.5, 2 * max(1.5 - max(t, 1), 0), regularized=True)

    found = aoi.table(peak, show="ccdf:3/2", digits=11, format="csv").split()[-1]
    assert_close(found, expected(service, tail, 1, 1.5), 1e-10)


def test_a_value_that_cannot_be_had_fails(cli):
    words = [EXAMPLES / "update_or_wait.toml", "tau=1", "service=gamma(3/2,2)"]
    status, _, err = cli("derive", *words, "--show", "ccdf(interdelivery, 1/2)")
    assert status == 2 and "cannot be computed" in err


@pytest.mark.parametrize("name", ["deadline", "update_or_wait", "harvesting_thresholds"])
def test_one_threshold_gives_the_whole_ccdf(name):
    model = example(name)
    values = dict(zip(model.parameters, ["3/2", "1", "1/2"], strict=False))
    tail = model.age.ccdf().subs({model.symbols[key]: sp.Rational(v) for key, v in values.items()})
    assert len(tail.args) == 2 and tail.args[-1].cond == sp.true
    end = sp.Rational(values[model.parameters[-1]])
    area = mpmath.quad(sp.lambdify(aoi.x, tail, "mpmath"), [0, end, 10, 80])
    assert_close(model.subs(**values).age.mean(), area, 1e-10)


def test_the_limits_of_a_deadline():
    assert example("deadline", D=0).age == aoi.load("M/M/1/1").age
    late = example("deadline", lam=1, mu=1, D=100).age.mean()
    assert_close(late, aoi.load("M/M/1/2", lam=1, mu=1).age.mean(), 1e-30)


def test_the_best_thresholds():
    waiting = aoi.solve(EXAMPLES / "update_or_wait.toml", mu=1, vary="tau", minimize="mean")
    with mpmath.workdps(20):
        root = mpmath.findroot(lambda tau: tau**2 - 2 * mpmath.exp(-tau), 1)
    assert [waiting.value, waiting.reached] == pytest.approx([root, 1 + root], rel=1e-9)


@pytest.mark.slow
def test_the_best_thresholds_of_a_battery():
    path = EXAMPLES / "harvesting_thresholds.toml"
    best = aoi.solve(path, B=2, eta=1, vary="tau1,tau2", minimize="mean")
    assert best.value == pytest.approx((1.479, best.reached), rel=1e-4)
    assert round(best.reached, 6) == 0.719754


def test_a_slotted_threshold_as_a_size():
    path = EXAMPLES / "slotted_threshold.toml"
    mean, rate = (aoi.every_size(path, "H", show=show) for show in ("mean", "rate(send)"))
    h, m = mean.size, example("slotted_threshold").symbols["m"]
    cycle = h - 1 + 1 / m
    assert is_zero(rate.expr - 1 / m / cycle)
    assert is_zero(mean.expr - ((1 - m) / m**2 + cycle**2 + cycle) / cycle / 2)


def test_the_age_of_incorrect_information():
    model = example("incorrect_information")
    a, mu = model.symbols.values()
    wrong = a / (2 * a + mu)
    assert is_zero(model.age.atom - 1 + wrong) and is_zero(model.average("wrong") - wrong)
    assert is_zero(model.age.lst() - 1 + wrong * aoi.s / (aoi.s + a + mu))
    assert is_zero(model.interdelivery.mean() - 1 / a - 1 / (a + mu))


def test_a_reset_of_an_age_that_is_still_zero_is_not_informative():
    rows = [Transition(0, 0, 5, {"age": 0}), Transition(0, 1, 1), Transition(1, 0, 2)]
    model = aoi.markov_model(rows, ["age"], speed={"age": "state"})
    assert model.interdelivery.mean() == sp.Rational(9, 5)  # A spell in state 1, then a reset.
    assert model.peak_age.atom == 0 and model.peak_age.mean() == sp.Rational(3, 5)


@pytest.mark.parametrize("time", ["continuous", "slotted"])
def test_a_constant_speed_scales_the_age(time):
    def model(speed, threshold):
        rows = [
            Transition(0, 0, "1/3", {"packet": 0}, when=f"packet >= {threshold}"),
            Transition(0, 0, "1/2", {"monitor": "packet"}),
        ]
        ages = ["monitor", "packet"]
        return aoi.markov_model(rows, ages, time=time, speed=dict.fromkeys(ages, speed))

    plain, fast = model(1, 2), model(3, 6)
    for law in LAWS:
        factor = 1 if law == "interdelivery" else 9
        assert is_zero(getattr(fast, law).moment(2) - factor * getattr(plain, law).moment(2))


@pytest.mark.parametrize(
    ("seed", "time", "has_speeds"),
    [
        *((seed, None, seed % 2) for seed in range(6)),
        (6, "exp(2)", True),
        (7, "det(3/4)", False),
        (8, "det(1)", False),
        (9, "uniform(0,2)", False),
        (10, "uniform(1/4,5/4)", False),
        (11, "det(1/4)+exp(3)", False),
    ],
)
def test_random_models_against_simulation(seed, time, has_speeds):
    found = aoi.verify(random_model(seed, time, has_speeds), messages=8000, seed=seed)
    assert found.passed and sum(check.agrees is True for check in found.checks) >= 10


@pytest.mark.parametrize("seed", range(3))
def test_random_means_with_a_gamma_clock(seed):
    model = random_model(seed, "gamma(3/2,2)")
    run = aoi.simulate(model, messages=10_000)
    pairs = [(getattr(model, law).mean(), run.estimate("mean", law)) for law in LAWS]
    for exact, (value, error) in [*pairs, (model.rate("cut"), run.estimate("rate(cut)"))]:
        assert abs(float(exact) - value) <= 5 * error + 1e-12


def test_verify_sees_a_wrong_translation(monkeypatch):
    monkeypatch.setattr("aoi_symbolic.spec.shs.counters.slot_level", lambda test: 2)
    assert not aoi.verify(EXAMPLES / "slotted_threshold.toml", m="1/2", messages=5000).passed


@needs_tex
@pytest.mark.parametrize("name", ["timeout", "slotted_incorrect"])
def test_a_report(cli, tmp_path, name):
    assert cli("report", EXAMPLES / f"{name}.toml").status == 0
    text = " ".join(pdf_text(tmp_path / "out/report.pdf").split())
    assert "enabled only while" in text and "is live in a state" in text and "??" not in text
