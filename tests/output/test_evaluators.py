"""One suite of properties for every target, against the exact law at high precision."""

import math
import random
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
import scipy.stats
from support import TARGET_MARKS, TARGETS, C, assert_close, evaluator, needs_cc, precise, promised

import aoi_symbolic as aoi
from aoi_symbolic import models

ULP = 2.0**-52
FAMILIES = {
    "window 3": lambda: models.window(3).age,
    "window 6, peak": lambda: models.window(6).peak_age,
    "window 20": lambda: models.window(20).age,
    "Erlang": lambda: models.preemptive(service_stages=4).age,
    "shared": lambda: models.multisource(other="1/2", preempt=False).interdelivery,
    "gossip": lambda: models.gossip(4).delivery_age,
}


@cache
def family(name):
    return FAMILIES[name]()


@cache
def member(name, lam, mu):
    return family(name).subs(lam=Fraction(lam), mu=Fraction(mu))


def targets_for(row, name):
    """For the window of 20, lambdify would sum 87 long terms in mpmath."""
    if row % 2:
        return "numpy", "mpmath" if name == "window 20" else "lambdify", "matlab"
    return "numpy", "mpmath", "c"


def cases():
    draw = random.Random(4)
    yield from (("window 3", load, 1.0) for load in (1e-6, 1.0, 1 + ULP, 2 - ULP, 1.000001, 1e6))
    yield from (("window 20", load, 1.0) for load in (1 + ULP, 30.0))
    yield from (("window 6, peak", 3 * scale, scale) for scale in (1e-9, 1e9))
    for name in ("window 6, peak", "Erlang", "shared", "gossip"):
        mu = 10 ** draw.uniform(-2, 2)
        yield name, mu * 10 ** draw.uniform(-3, 3), mu


# Each case meets NumPy and one other target of each kind. Fixed and free rates take turns.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "lam", "mu", "target", "is_free"),
    [
        pytest.param(*case, target, (row // 2 + column) % 2 == 0, marks=TARGET_MARKS[target])
        for row, case in enumerate(cases())
        for column, target in enumerate(targets_for(row, case[0]))
    ],
)
def test_accuracy(name, lam, mu, target, is_free):
    law = member(name, lam, mu)
    module = evaluator(family(name) if is_free else law, target)
    rates = (lam, mu) if is_free else ()
    tolerance = 1e-10 if is_free and target == "c" else promised(target, 1e-12)
    moment_tolerance = promised(target, 1e-13)
    for side, tail in (("icdf", "cdf"), ("iccdf", "ccdf")):
        for p in (1e-299, 1e-9, 0.4):
            x = float(getattr(module, side)(p, *rates))
            truth = {kind: exact(law, kind, x) for kind in ("pdf", "cdf", "ccdf")}
            if x == 0:
                assert law.atom >= p if side == "icdf" else 1 - law.atom <= p
            else:
                assert abs(truth[tail] - p) < 1e-10 * x * truth["pdf"]
            for kind, expected in truth.items():
                if expected > 1e-300:
                    assert_close(getattr(module, kind)(x, *rates), expected, tolerance)
            with mpmath.workdps(40):
                log = mpmath.log1p(-truth["cdf"]) if side == "icdf" else mpmath.log(truth["ccdf"])
            assert_close(module.logccdf(x, *rates), log, tolerance)
            if x > 0:
                assert_log(module.logpdf(x, *rates), truth["pdf"], tolerance)
    far = 5e3 * float(law.mean())
    assert_close(module.logccdf(far, *rates), mpmath.log(exact(law, "ccdf", far)), tolerance)
    assert_log(module.logpdf(far, *rates), exact(law, "pdf", far), tolerance)
    assert_close(module.mean(*rates), law.mean(), moment_tolerance)
    assert_close(module.variance(*rates), law.variance(), moment_tolerance)


def assert_log(found, value, tolerance):
    with mpmath.workdps(40):
        assert abs(precise(found) - mpmath.log(value)) <= tolerance * max(1, abs(found))


@cache
def exact(law, kind, x):
    return precise(getattr(law, kind)(Fraction(x)))


@pytest.mark.parametrize("target", ["numpy", C])
@pytest.mark.parametrize("is_free", [False, True], ids=["fixed", "free"])
def test_long_arrays(target, is_free):
    law = member("window 3", 1.0, 1.0)
    module, rates = (family("window 3"), (1.0, 1.0)) if is_free else (law, ())
    x = np.exp(np.random.default_rng(1).uniform(-6, 6.4, 40_000))
    for kind in ("pdf", "cdf", "ccdf"):
        values = getattr(module.numeric(target), kind)(x, *rates)
        for place in range(0, len(x), 1000):
            assert_close(values[place], exact(law, kind, x[place]), 1e-12)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("rates", [(), (2.0,)], ids=["fixed", "free"])
def test_edges_are_scipys(target, rates):
    module = evaluator(aoi.Law.from_lst("(mu/(s + mu))**2" if rates else "4/(s + 2)**2"), target)
    gamma = scipy.stats.gamma(2, scale=0.5)
    points, chances = [-np.inf, -1, -0.0, 0, 1, 1e308, np.inf, np.nan], [-0.1, 0, 1, 1.1, np.nan]
    theirs = {
        "pdf": "pdf",
        "cdf": "cdf",
        "ccdf": "sf",
        "logpdf": "logpdf",
        "logccdf": "logsf",
        "icdf": "ppf",
        "iccdf": "isf",
    }
    for name, other in theirs.items():
        arguments = np.array(chances if name[0] == "i" else points)
        with np.errstate(all="ignore"):
            expected = getattr(gamma, other)(arguments)
        if name in ("pdf", "logpdf"):
            expected[5:7] = 0 if name == "pdf" else -np.inf
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            found = np.array(getattr(module, name)(arguments, *rates), float)
            assert np.size(getattr(module, name)(np.array([]), *rates)) == 0
        np.testing.assert_allclose(found, expected, rtol=promised(target, 1e-12))


@pytest.mark.parametrize("target", TARGETS)
def test_broadcasting_and_bad_rates(target):
    module = evaluator(aoi.Law.from_lst("mu/(s + mu)"), target)
    x, mu = np.array([[0.5], [2.0]]), np.array([1.0, 2.0, 3.0])
    np.testing.assert_allclose(np.array(module.ccdf(x, mu=mu), float), np.exp(-mu * x), rtol=1e-13)
    assert np.ndim(module.pdf(1, 2)) == 0 and not isinstance(module.pdf(1, 2), np.ndarray)
    for bad in (0, -1, math.nan, math.inf, [1, -1]):
        with pytest.raises(ValueError, match="mu"):
            module.pdf(1.0, bad)
    with pytest.raises(ValueError, match="below mu"):
        evaluator(models.fcfs(math.inf).age, target).pdf(1.0, 2.0, 1.0)


@pytest.mark.parametrize("digits", [8, 60, 250])
def test_mpmath_follows_the_callers_precision(digits):
    law = family("window 3")
    exact = law.subs(lam="1.000001", mu=1)
    with mpmath.workdps(digits):
        found = law.numeric("mpmath").cdf("0.01", "1.000001", 1)
        quantile = law.numeric("mpmath").icdf(found, "1.000001", 1)
        assert abs(found / mpmath.mpf(exact.cdf("0.01").evalf(digits + 9)) - 1) < 4 * mpmath.eps
        assert abs(100 * quantile - 1) < 8 * mpmath.eps


@pytest.mark.parametrize("target", ["numpy", C])
def test_threads(target):
    module, loads = family("window 3").numeric(target), [0.3, 1.7, 2.9] * 8
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda load: module.pdf(np.linspace(1, 9, 300), load, 1.0), loads))
    for load, values in zip(loads, found, strict=True):
        assert_close(values[0], exact(member("window 3", load, 1.0), "pdf", 1.0), 1e-12)


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(aoi.AoiError, match="no C compiler"):
        models.window(1, 1, 1).age.numeric("c")


@needs_cc
def test_a_failed_compiler_run_is_short(monkeypatch):
    monkeypatch.setenv("CC", "cc --no-such-flag")
    with pytest.raises(aoi.AoiError, match="compiler .* failed"):
        models.window(1, 1, 1).age.numeric("c")
