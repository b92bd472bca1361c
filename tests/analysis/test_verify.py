"""The simulator, and `aoi verify`."""

import math
import re
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp
import systems
from support import EXAMPLES, LAWS, G, assert_close

import aoi_symbolic as aoi
from aoi_symbolic import s
from aoi_symbolic.algebra.formulas.formula import Formula
from aoi_symbolic.api.access import core_of
from aoi_symbolic.distributions.record import LawRecord
from aoi_symbolic.solvers.shs.solver import ShsSolver


def misprinted_age():
    """The window of 2 by the paper's printed recursion, with f[n, k-1] for f[n-1, k-1]."""
    steps = aoi.palm(aoi.models.window(2, **G))
    rates, f = steps.reversed_rates, {(n, 0): 1 for n in range(3)}
    for k in (1, 2):
        for n in (2, 1, 0):
            inflow = sum(rates[n, j] * f[j, k] for j in range(n + 1, 3))
            inflow += rates[n, n - 1] * f[n, k - 1] if n else 0
            f[n, k] = inflow / (s + sum(rates[n, :]))
    parts = (
        steps.jump_probability(m, n) * f[m, n + 1] * (1 - steps.forward(n).lst())
        for m, n in ((1, 0), (2, 0), (2, 1))
    )
    return aoi.Law.from_lst(sp.cancel(steps.intensity * sum(parts) / s))


@pytest.mark.slow
def test_the_misprinted_recursion_fails_both_checks():
    wrong = misprinted_age()
    assert_close(wrong.mean(), 2.6802, 2e-5)
    found = aoi.verify("window", imax=2, **G, claim=wrong, messages=2_000_000)
    failed = {check.method for check in found.checks if check.agrees is False}
    assert not found and failed >= {"Palm calculus", "simulation"}


def test_the_status_tells_a_right_claim_from_a_wrong_one(cli):
    words = ["verify", "preemptive", "--messages", "20000", "--lst"]
    assert cli(*words, "lam*mu/((s + lam)*(s + mu))").status == 0
    status, out, _ = cli(*words, "lam*mu/((s + lam)*(s + mu))", "--law", "peak_age")
    assert status == 1 and "DISAGREES" in out


def test_a_wrong_inversion_is_caught(monkeypatch):
    right = LawRecord.formula
    monkeypatch.setattr(
        LawRecord,
        "formula",
        lambda *given: Formula(right(*given).expr * (1 + sp.Rational(1, 10**20))),
    )
    assert not aoi.verify(aoi.Law.from_lst("1/(s + 1)**2"))


CATALOGUE = {
    "window imax=20 lam=1 mu=1": systems.window(20, 1, 1),
    "window imax=3 lam=30 mu=1": systems.window(3, 30, 1),
    "fcfs capacity=inf lam=1/2 mu=1": systems.queue(math.inf, "drop", 0.5, 1),
    "fcfs capacity=2 arrival_stages=2 service_stages=2": systems.queue(2, "drop", 2 / 3, 1, 2, 2),
    "preemptive lam=1 mu=1 service_stages=3": systems.queue(1, "preempt", 1, 1, 1, 3),
    "replace": systems.queue(2, "replace", 2 / 3, 1),
    "replace lam=2 mu=1 service_stages=2": systems.queue(2, "replace", 2, 1, 1, 2),
    "multisource": systems.shared(2 / 3, 1, 1.5, preempt=True),
    "multisource preempt=false": systems.shared(2 / 3, 1, 1.5, preempt=False),
    "zero_wait mu=2": systems.zero_wait(2),
    "line hops=3": systems.line(2 / 3, [1, 1.5, 1.75]),
    "parallel servers=3 lam=3 mu=1": systems.parallel(3, 3, 1),
    "tandem imax1=2 imax2=2 lam=1 mu1=1 mu2=2": systems.tandem(2, 2, 1, 1, 2),
    "gossip nodes=4 topology=complete": systems.gossip(4, False, 2 / 3, 1),
    "gossip nodes=6 lam=1 mu=3": systems.gossip(6, True, 1, 3),
    "geo_fcfs capacity=3": systems.slotted_queue(3, 0.5, 0.6),
    "geo_fcfs capacity=inf p=1/3 m=1/2": systems.slotted_queue(math.inf, 1 / 3, 0.5),
    "geo_preemptive": systems.slotted_queue(1, 0.5, 0.6, preempts=True),
    "aloha users=2": systems.aloha(2, 0.5),
    "round_robin users=3": systems.round_robin(3, 0.5),
}
"""Each with its physical system, at the example values of `verify` where a rate is left out."""


@cache
def observed_means(words):
    return systems.observed_means(CATALOGUE[words])


def matches_its_system(means, words):
    pairs = zip(means, observed_means(words), strict=True)
    return all(abs(float(exact) - mean) <= 4 * error for exact, (mean, error) in pairs)


@pytest.mark.slow
@pytest.mark.parametrize("words", CATALOGUE)
def test_the_catalogue_passes(cli, words):
    status, out, err = cli("verify", *words.split())
    assert (status, err) == (0, "")
    assert all(law in out for law in LAWS) and out.count(" ok\n") >= 18
    # Both of verify's own checks start from the model's transitions. The system does not.
    assert matches_its_system(re.findall(r" mean +simulation +(\S+)", out), words)


def test_every_model_of_the_catalogue_has_a_system():
    listed = {entry.name for entry in aoi.models.catalogue()}
    assert {words.split()[0] for words in CATALOGUE} == listed


@pytest.mark.parametrize(
    "words", ["replace lam=2 mu=1 service_stages=2", "parallel servers=3 lam=3 mu=1"]
)
def test_the_systems_notice_any_one_wrong_transition(words):
    name, *values = words.split()
    model = core_of(getattr(aoi.models, name)(**dict(value.split("=") for value in values)))
    right = model.system.transitions
    for wrong in right:
        changed = tuple(
            replace(each, rate=each.rate * 3) if each is wrong else each for each in right
        )
        solver = ShsSolver(replace(model.system, transitions=changed))
        assert not matches_its_system([solver.distribution(law).moment(1) for law in LAWS], words)


@pytest.mark.slow
def test_a_model_file_passes(cli):
    status, out, err = cli("verify", EXAMPLES / "unreliable.toml")
    assert (status, err) == (0, "") and out.count(" ok\n") >= 18


def test_a_seed_fixes_the_run():
    first, again, other = (
        aoi.simulate("window", imax=2, **G, messages=5000, seed=seed).estimate()
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.slow
@pytest.mark.parametrize("estimator", ["estimate", "palm_mean"])
def test_intervals_cover_the_exact_mean(estimator):
    model = aoi.models.window(5, 4, 1)
    runs = (aoi.simulate(model, messages=6000, seed=seed) for seed in range(100))
    intervals = [getattr(run, estimator)().interval for run in runs]
    assert 88 <= sum(bool(low < model.age.mean() < high) for low, high in intervals) <= 99


def test_estimates_of_each_kind():
    model = aoi.models.window(2, **G)
    run, law = aoi.simulate(model), model.peak_age
    exact = {"variance": law.variance(), "moment:3": law.moment(3), "lst:1": law.lst(1)}
    exact |= {"pdf:2": law.pdf(2), "cdf:2": law.cdf(2), "iccdf:0.1": law.numeric().iccdf(0.1)}
    for quantity, expected in exact.items():
        value, error = run.estimate(quantity, "peak_age")
        assert abs(value - float(expected)) < 4 * error < 0.1 * value


def test_a_run_that_is_too_short_is_not_judged():
    with pytest.warns(aoi.AoiWarning, match="too short"):
        found = aoi.verify("fcfs", capacity="inf", lam="0.999", mu=1, law="age")
    assert {check.agrees for check in found.checks if check.method == "simulation"} == {None}
    with pytest.raises(aoi.AoiError, match="more messages"):
        aoi.simulate("window", imax=1, **G, messages=100)


def test_a_check_past_a_limit_is_named_and_the_others_run():
    aoi.set_limits(palm=2)
    with pytest.warns(aoi.AoiWarning, match="no second derivation.*'palm'"):
        found = aoi.verify("window", imax=3, **G, law="age")
    assert {check.method for check in found.checks} == {
        "Taylor series",
        "simulation",
        "Palm estimator",
    }


@pytest.mark.slow
def test_a_model_whose_transform_would_take_minutes_is_only_simulated():
    found = aoi.verify(EXAMPLES / "series.toml", K1=17, K2=17, lam=1, mu=2, messages=30_000)
    assert found.passed and {check.method for check in found.checks} == {"simulation"}
    assert "would take minutes" in found.notes[0]
