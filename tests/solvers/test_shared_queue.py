"""Queues that other sources share, whose service time may differ from ours."""

import json
import math
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
import systems
from support import (
    LAWS,
    assert_close,
    assert_opens_whole,
    at,
    is_zero,
    needs_tex,
    pdf_text,
    precise,
)

import aoi_symbolic as aoi

FIXED = {"lam": "3/10", "service": "det(1)", "other": "2/5"}
MIXED = {"lam": "1/4", "service": "det(1)", "other": "1/2", "other_service": "gamma(5/2,3)"}
SMOOTH = {"lam": "1/4", "service": "gamma(3/2,2)", "other": "1/2", "other_service": "erlang(2,3)"}


def shared(capacity="inf", **values):
    return aoi.models.fcfs(capacity, **values)


def transforms(lam, g, other, h, load):
    """The delivery age, the peak age and the age, with the root from plain iteration."""

    def delivery(s):
        return (1 - load) * s * g(s) / (s - lam * (1 - g(s)) - other * (1 - h(s)))

    def peak(s):
        psi = s + lam
        for _ in range(120):
            psi = s + lam + other * (1 - h(psi))
        return lam * g(s) * (delivery(s) - s * delivery(psi) / psi) / (lam + other * (1 - h(s)))

    return {
        "delivery_age": delivery,
        "peak_age": peak,
        "age": lambda s: lam * (delivery(s) - peak(s)) / s,
    }


@pytest.mark.parametrize(
    ("values", "mean", "second", "peak"),
    [
        (FIXED, "5.05770161445", "36.7536900315", Fraction(11, 2)),
        (MIXED, "5.71761337318", "48.892578751", Fraction(293, 48)),
    ],
)
def test_moments_that_were_checked_by_simulation(values, mean, second, peak):
    model = shared(**values)
    assert_close(model.age.mean(), mean, 2e-11)
    assert_close(model.age.moment(2), second, 2e-11)
    assert model.peak_age.mean() == peak
    assert model.interdelivery.mean() == 1 / Fraction(values["lam"])


@pytest.mark.parametrize("metric", LAWS[:3])
def test_values_against_another_inversion(metric):
    law = getattr(shared(**SMOOTH), metric)
    with mpmath.workdps(30):
        lam, other = mpmath.mpf(1) / 4, mpmath.mpf(1) / 2
        times = lam, lambda s: (1 + s / 2) ** -1.5, other, lambda s: (1 + s / 3) ** -2
        lst = transforms(*times, load=lam * 3 / 4 + other * 2 / 3)[metric]
        assert_close(law.lst(2), lst(mpmath.mpf(2)), 1e-25)
        tail = mpmath.invertlaplace(lambda s: (1 - lst(s)) / s, 3, method="dehoog", degree=20)
    assert_close(law.ccdf(3), tail, 1e-12)


def test_fixed_times_against_their_transform():
    """The transform of the CCDF is integrated between the kinks, which are the integers."""
    law, point = shared(**FIXED).age, 3
    ccdf = law.numeric().ccdf
    with mpmath.workdps(20):

        def fixed(s):
            return mpmath.exp(-s)

        lam, other = mpmath.mpf(3) / 10, mpmath.mpf(2) / 5
        lst = transforms(lam, fixed, other, fixed, lam + other)["age"](mpmath.mpf(point))
        rule = mpmath.calculus.quadrature.GaussLegendre(mpmath.mp).calc_nodes(3, 70)
        points = [(k + (node + 1) / 2, weight / 2) for k in range(9) for node, weight in rule]
        integral = sum(w * mpmath.exp(-point * x) * ccdf(float(x)) for x, w in points)
    assert_close(integral, (1 - lst) / point, 1e-11)


@pytest.mark.filterwarnings("ignore:.*atoms")
def test_atoms_of_fixed_times():
    """The first atom is known in closed form, and a later one is the jump of the CDF."""
    model = shared(**FIXED)
    assert model.delivery_age.atoms == {1: Fraction(3, 10)} and model.age.atoms == {}
    assert_close(model.peak_age.atoms[2], 9 * (1 - sp.exp(-sp.Rational(7, 10))) / 70, 1e-30)
    for law, place in [(model.peak_age, 4), (model.interdelivery, 3)]:
        jump = precise(law.cdf(place)) - precise(law.cdf(place - Fraction(1, 10**14)))
        assert_close(law.atoms[place], jump, 1e-10)


def test_the_general_mean_holds_for_each_given_time():
    mean = aoi.load("M/G/1", other="r", other_service="general").age.mean()
    transform = {"G": lambda s: sp.exp(-s), "H": lambda s: (1 + s / 3) ** sp.Rational(-5, 2)}
    for name, function in transform.items():
        mean = mean.replace(sp.Function(name), function)
    moments = {"E[S]": 1, "E[S^2]": 1, "E[S_o]": "5/6", "E[S_o^2]": "35/36"}
    assert_close(at(mean, lam="1/4", r="1/2", **moments), "5.71761337318", 2e-11)


@pytest.mark.parametrize("metric", LAWS)
def test_it_contains_the_queues_that_it_replaces(metric):
    def law(**values):
        return getattr(shared(lam="1/4", **values), metric)

    alone = law(service="det(1)", other="r", other_service="exp(2)").subs(r=0)
    assert is_zero(alone.lst() - law(service="det(1)").lst())
    apart = law(mu=1, other="1/2", other_service="hyper(1/3, 1, 1)")
    assert_close(apart.variance(), law(mu=1, other="1/2").variance(), 1e-25)


@pytest.mark.slow
@pytest.mark.parametrize("metric", LAWS)
def test_a_long_finite_queue_comes_near(metric):
    values = {"lam": "1/50", "mu": 1, "other": "1/100", "other_service": "erlang(2,3)"}
    finite, unbounded = (getattr(shared(size, **values), metric) for size in (5, "inf"))
    assert_close(finite.mean(), unbounded.mean(), 1e-6)


@pytest.mark.parametrize("theirs", ["det(2)", "gamma(5/2,3)", "uniform(0,1)", "exp(5)"])
def test_a_server_with_no_buffer_by_renewal_theory(theirs):
    """The time between deliveries is a wait for our update, in which the others may be served."""
    model = aoi.models.multisource(lam=2, other=3, mu=1, preempt=False, other_service=theirs)
    lam, other, own = 2, 3, aoi.models.zero_wait(service=theirs).interdelivery
    expected = sp.Rational(1, 3) * lam / (2 + lam + other * (1 - own.lst(2)))
    assert_close(model.interdelivery.lst(2), expected, 1e-25)


@pytest.mark.parametrize("capacity", [3, math.inf])
def test_against_the_physical_system(capacity):
    system = systems.shared_queue(
        capacity, 0.25, lambda rng: rng.gammavariate(2, 1 / 3), 0.5, lambda _: 1
    )
    model = shared(capacity, lam="1/4", service="erlang(2,3)", other="1/2", other_service="det(1)")
    for metric, (mean, error) in zip(LAWS, systems.observed_means(system, 40_000), strict=True):
        assert abs(float(getattr(model, metric).mean()) - mean) < 4 * error


def test_the_mean_is_a_formula_with_one_root(cli):
    out = cli("derive", "M/G/1", "other=r", "other_service=general", "--show", "mean").out
    assert "psi is the rightmost root of psi = lam + r*(1 - H(psi))" in out
    assert "for lam*E[S] + E[S_o]*r < 1" in out
    words = [f"{key}={value}" for key, value in MIXED.items()]
    document = json.loads(cli("derive", "M/G/1", *words, "--show=mean", "--format=json").out)
    assert_close(document["results"]["mean"]["value"], "5.71761337318", 2e-11)


def test_verify_names_its_example(cli):
    status, out, _ = cli("verify", "M/G/1", "other=r", "--law", "delivery_age")
    assert status == 0 and "gamma with the shape 5/2" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("derive --show pdf", "no closed form"),
        ("derive --show lst:-1", "diverges"),
        ("derive --law peak_age --show atom:40", "only the first 30 atoms"),
        ("emit --out age.py", "the other sources' service time is det(1)"),
    ],
)
def test_refusals(cli, words, message):
    verb, *options = words.split()
    status, out, err = cli(verb, "M/D/1", "lam=3/10", "mu=1", "other=2/5", *options)
    assert (status, out) == (2, "") and message in err


@needs_tex
def test_the_report_passes_its_checks(cli, tmp_path):
    assert cli("report", "M/D/1", "lam=3/10", "mu=1", "other=2/5", "--out", ".").status == 0
    assert "rightmost root" in pdf_text(tmp_path / "report.pdf")
    assert (tmp_path / "report-ccdf.pdf").exists()


@needs_tex
def test_a_report_leaves_out_the_curves_that_take_minutes(cli, tmp_path):
    words = "M/M/1 lam=1/4 mu=1 other=1/4 other_service=det(1) --out ."
    assert cli("report", *words.split()).status == 0
    text = pdf_text(tmp_path / "report.pdf")
    assert "third moment" in text and "median" not in text and "are left out" in text
    assert not (tmp_path / "report-ccdf.pdf").exists()


STORED = {
    "shared": lambda: shared(**MIXED),
    "finite": lambda: shared(2, lam=1, mu=1, other="r", other_service="det(d)"),
    "slotted": lambda: aoi.models.geo_fcfs("inf"),
}


@pytest.mark.parametrize("name", STORED)
def test_a_pickled_queue_opens_whole(name):
    assert_opens_whole("shared", name, STORED[name]())
