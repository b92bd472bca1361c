"""Times as users give them: what is read, what is refused, and the chains of their phases."""

import pickle

import numpy as np
import pytest
import sympy as sp
from support import LAWS, assert_close, assert_opens_whole, is_zero

import aoi_symbolic as aoi
from aoi_symbolic import models

TWO_STAGES = "ph([1, 0], [[-2*mu, 2*mu], [0, -2*mu]])"
EXPONENTIAL_IN_DISGUISE = "ph([1/3, 2/3], [[-3, 1], [5, -7]])"
"""Each phase ends at the rate 2."""


@pytest.mark.parametrize("time", [TWO_STAGES, "erlang(2, 2*mu)", "gamma(2, 2*mu)"])
def test_stages_are_a_case_of_phases(time):
    assert models.replace(service=time).age == models.replace(service_stages=2).age
    assert models.replace(service=time).parameters == ("lam", "mu")


@pytest.mark.parametrize(
    "build",
    [
        lambda **times: models.window(2, **times),
        lambda **times: models.fcfs(2, other=1, **times),
        lambda **times: models.multisource(other=3, preempt=False, **times),
        models.preemptive,
        models.replace,
    ],
)
def test_phases_that_make_an_exponential_time(build):
    plain, phased = (
        build(lam=2, mu=2),
        build(arrival="hyper(1/4, 2, 2)", service=EXPONENTIAL_IN_DISGUISE),
    )
    assert all(getattr(phased, law) == getattr(plain, law) for law in LAWS)


def test_other_sources_on_one_place_and_in_the_limit_of_many():
    assert models.fcfs(1, other="r").age == models.multisource(other="r", preempt=False).age
    assert models.replace(other="r").age.subs(r=0) == models.replace(other=0).age
    rates = {"lam": "1/100", "other": "1/50", "mu": 1}
    assert_close(models.fcfs(5, **rates).age.mean(), models.fcfs("inf", **rates).age.mean(), 1e-7)


def test_the_mean_of_the_shared_queue_is_that_of_kaul_and_yates():
    lam, other, mu = sp.Rational(1, 4), sp.Rational(1, 2), 1
    rho = lam + other
    e = (1 + rho - sp.sqrt((1 + rho) ** 2 - 4 * other)) / (2 * other)
    known = (1 - rho) / ((rho - other * e) * (1 - rho * e)) + 1 / (1 - rho) + other / lam
    model = models.fcfs("inf", other="other")
    values = dict(zip(model.symbols.values(), (lam, mu, other), strict=True))
    assert_close(model.age.mean().subs(values), known, 1e-35)


@pytest.mark.parametrize("matrix", [list, np.array, sp.Matrix])
def test_a_law_from_its_phases(matrix):
    law = aoi.Law.from_phase_type(matrix([0.5, 0.5]), matrix([[-1, 1], [0, -3]]))
    assert is_zero(law.lst() - (1 / (aoi.s + 1) + 1) * 3 / (aoi.s + 3) / 2)
    queue = models.preemptive(1, service=pickle.loads(pickle.dumps(law)))
    assert queue.age.mean() == 1 / law.lst(1)


def test_a_law_of_phases_keeps_its_symbols_and_its_atom():
    law = aoi.Law.from_phase_type(["p"], [["-a"]])
    assert law.subs(p="1/4").atom == sp.Rational(3, 4)
    assert models.zero_wait(service=law.subs(p=1, a=4)).age.mean() == sp.Rational(1, 2)
    for time, cause in ((law, "add up to 1"), (aoi.Law.from_lst("1/(s + 1)"), "from_phase_type")):
        with pytest.raises(aoi.AoiError, match=cause):
            models.zero_wait(service=time)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("replace arrival=det(1) service=uniform(0,1)", "service times; phase-type times"),
        ("window imax=inf service=det(1)+exp(2)", "phase-type times, such as erlang(3, 3); imax=1"),
        ("preemptive arrival=uniform(0,2) service=gamma(1/2,1)", "Poisson arrivals; exponential"),
        ("preemptive arrival=det(1) service=det(1)", "Make one of the times a little shorter"),
        ("window imax=2 service=uniform(0,1)", "imax=1; imax=inf"),
        ("window imax=inf arrival=erlang(2,1)", "Poisson arrivals"),
        ("fcfs capacity=inf other=1/2 arrival=det(9)", "no other sources; a finite capacity"),
        ("fcfs capacity=inf other_service=det(1)", "no effect without a value for other"),
        ("fcfs capacity=inf lam=1/2 mu=1 other=1/2 other_service=det(1)", "unstable"),
        ("fcfs capacity=2 arrival=det(1) other=1 other_service=det(2)", "phase-type"),
        ("fcfs capacity=inf service=det(1) lam=1", "finite capacity"),
        ("fcfs capacity=inf arrival=det(d) mu=1 d=1/2", "unstable"),
        ("fcfs capacity=inf lam=1/2 other=1/2 mu=1", "unstable"),
        ("fcfs capacity=inf arrival_stages=2 service_stages=2", "needs numbers for lam, mu"),
        ("preemptive service=det(1) mu=2", "det(1/mu)"),
        ("preemptive service=det(1) service_stages=2", "Leave service_stages out"),
        ("preemptive service=dett(1)", "did you mean 'det'"),
        ("preemptive service=det(1,2)", "det(d)"),
        ("preemptive service=3", "not a time"),
        ("preemptive service=det(open('f'))", "cannot read"),
        ("preemptive service=det(d) d=0", "must be positive"),
        ("preemptive service=det(1) lam=inf", "large finite"),
        ("preemptive service=uniform(2,1)", "below the upper bound"),
        ("preemptive service=hyper(2,1,1)", "from 0 to 1"),
        ("preemptive service=erlang(2.5,1)", "positive integer"),
        ("preemptive service=erlang(1000000,1)", "limit 'size'"),
        ("window imax=40 service=erlang(3,1)", "limit 'states'"),
        ("preemptive service=ph([1,0],[[-1,1],[1,-1]])", "never ends"),
        ("preemptive service=ph([1,0],[[-1,2],[0,-1]])", "sum of a row"),
        ("preemptive service=ph([1,0],[[-1,1]])", "n rows"),
        ("preemptive service=gamma(1/2,1)", "no closed form. Ask for values"),
        ("preemptive service=general lam=1 --show ccdf:1", "specific distribution"),
        ("preemptive service=det(1) lam=1 --show expect:log(x)", "expectation is not available"),
        ("preemptive service=det(1) lam=1/2 --show mgf:1/2", "diverges"),
        ("fcfs capacity=1 service=det(d) --format matlab", "Piecewise"),
    ],
)
def test_what_cannot_be_had_names_its_remedy(cli, words, cause):
    status, out, err = cli("derive", *words.split())
    assert (status, out) == (2, "") and cause in err


def test_the_new_keys_take_no_name_from_a_symbol():
    mean = aoi.derive("fcfs", capacity=1, lam=2, mu="1/2", show="mean")
    assert aoi.derive("fcfs", capacity=1, lam=2, mu="1/service", service=2, show="mean") == mean


def test_a_value_for_other_shares_the_queue_even_if_a_value_names_it():
    shared = aoi.derive("fcfs", capacity=1, lam=2, other=2, mu="1/2", show="mean")
    assert aoi.derive("fcfs", capacity=1, lam="other", other=2, mu=0.5, show="mean") == shared


def test_lists_of_times_and_of_their_arguments():
    times = "det(1),gamma(2, 2),ph([1], [[-1]])"
    rows = aoi.table("preemptive", service=times, lam=1, format="csv", digits=4).splitlines()
    assert rows[1:] == ["det(1),2.718", '"gamma(2, 2)",2.25', '"ph([1], [[-1]])",2']
    swept = aoi.table("fcfs", capacity=3, lam=1, service="erlang(k, k)", k="1..2", format="csv")
    stages = aoi.table("fcfs", capacity=3, lam=1, mu=1, service_stages="1..2", format="csv")
    assert swept.splitlines()[1:] == stages.splitlines()[1:]


def test_a_rival_keeps_its_own_time_or_rate():
    rivals = ["preemptive mu=2", "preemptive service=gamma(2, 2)", "fcfs capacity=1"]
    table = aoi.table("preemptive", service="det(1)", lam=1, versus=rivals, format="csv", digits=4)
    assert [row.split(",")[-1] for row in table.splitlines()[1:]] == [
        "2.718",
        "1.5",
        "2.25",
        "2.25",
    ]
    table = aoi.table("preemptive", lam=1, mu=1, versus="preemptive service=det(1)", digits=4)
    assert table.split()[-1] == "2.718"


STORED = {
    "steps": lambda: models.fcfs("inf", service="det(d)"),
    "phases": lambda: models.window(2, 1, service="hyper(p, 1, 2)"),
    "unlimited": lambda: models.window("inf", service="uniform(1, b)"),
    "general": lambda: models.fcfs("inf", arrival="general"),
}


@pytest.mark.parametrize("name", STORED)
def test_a_pickled_queue_opens_whole(name):
    assert_opens_whole("times", name, STORED[name]())
