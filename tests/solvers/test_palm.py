"""The M/M/Imax/Imax* queue: three routes against each other, known facts, and the errata."""

import random
from collections import Counter
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from support import LAWS, G, assert_close, is_zero

import aoi_symbolic as aoi
from aoi_symbolic import lam, mu, s, x
from aoi_symbolic.models import window


def window_as_chain(imax, rate=lam, service=mu):
    slots = [f"m{k}" for k in range(imax)]  # The oldest comes first.
    transitions = [aoi.Transition(n, n + 1, rate, {slots[n]: 0}) for n in range(imax)]
    for n in range(imax + 1):
        for k in range(n):
            moves = {"monitor": slots[k], **dict(zip(slots, slots[k + 1 : n], strict=False))}
            transitions.append(aoi.Transition(n, n - k - 1, service, moves))
    return aoi.markov_model(transitions, ["monitor", *slots])


def rational_rates(seed):
    draw = random.Random(seed)
    return [Fraction(draw.randint(1, 60), draw.randint(1, 60)) for _ in range(2)]


@pytest.mark.parametrize(
    ("imax", "rates"),
    [*((n, (lam, mu)) for n in (1, 2, 3, 4)), *((n, rational_rates(n)) for n in (6, 9, 13))],
)
def test_palm_route_fast_route_and_engine_agree_exactly(imax, rates):
    queue = window(imax, *rates)
    steps, chain = aoi.palm(queue), window_as_chain(imax, *rates)
    for law in LAWS:
        assert getattr(steps, law) == getattr(queue, law) == getattr(chain, law)


@pytest.mark.slow
@pytest.mark.parametrize("imax", [1, 2, 5, 20])
def test_orders_of_the_poles(imax):
    queue = window(imax)
    for law, top in ((queue.age, imax), (queue.delivery_age, imax - 1)):
        expected = {-lam - n * mu: top // (imax - n) for n in range(imax)} | {-imax * mu: top + 1}
        assert Counter(term.pole for term in law.terms) == +Counter(expected)
    assert imax != 20 or len(queue.age.terms) == 87


def test_collisions_are_at_whole_loads():
    found = {sp.solve(condition, lam)[0] for condition in window(4).age.collisions}
    assert found == {mu, 2 * mu, 3 * mu, 4 * mu}


def test_known_means():
    rho, one = lam / mu, 1 + lam / mu
    assert is_zero(mu * window(1).age.mean() - (2 + 1 / rho - 1 / one))
    assert is_zero(
        8 * mu * window(2).age.mean() - (9 + 8 / rho - 9 / one + 11 / one**2 - 3 / one**3)
    )
    assert_close(window(20, 1, 1).age.mean(), "1.718281828459045", 1e-15)


@pytest.mark.parametrize("imax", [1, 3, 7])
def test_peak_is_delivery_plus_interdelivery(imax):
    queue = window(imax)
    assert is_zero(queue.peak_age.mean() - queue.delivery_age.mean() - queue.interdelivery.mean())


def test_a_large_window_tends_to_the_infinite_server_queue():
    with mpmath.workdps(40):
        limit = mpmath.exp(-2 * mpmath.mpf(1.5) + 2 * (1 - mpmath.exp(-1.5)))
    assert_close(window(40, 2, 1).age.ccdf("1.5"), limit, 1e-25)


@pytest.mark.parametrize("load", [1, 2, 3, sp.Rational(3, 2)])
def test_subs_is_right_at_collisions(load):
    late, early = window(3).age.subs(lam=load * mu), window(3, lam=load * mu).age
    assert late.pdf() == early.pdf()
    beside = window(3).age.pdf().subs({lam: load + sp.Rational(1, 10**20), mu: 1, x: 1})
    assert_close(late.subs(mu=1).pdf(1), beside.evalf(30, maxn=500), 1e-18)


def test_rates_in_any_mix():
    generic, rho = window(2).age.mean(), sp.Symbol("rho", positive=True)
    assert is_zero(window(2, lam="rho*mu").age.mean() - generic.subs(lam, rho * mu))
    assert is_zero(window(2, lam=2).age.mean() - generic.subs(lam, 2))
    assert window(2, 0.1, Fraction(1, 4)).age == window(2, "1/10", "0.25").age


def test_palm_steps_against_the_papers_closed_forms():
    steps = aoi.palm(window(3))
    p = steps.stationary
    for n in range(3):
        below = sp.prod(lam + j * mu for j in range(1, n + 2))
        assert is_zero(p[n] - (n + 1) * lam**n * mu / below)
    occupancy = sum(n * p[n] for n in range(4))
    assert is_zero(steps.intensity - mu * occupancy)
    assert is_zero(steps.jump_probability(3, 1) - p[3] / occupancy)
    assert steps.jump_probability(1, 2) == 0
    assert is_zero(steps.reversed_rates[2, 1] - 2 * (lam + 3 * mu) / 3)
    assert steps.reversed_rates[3, 2] == 3 * mu
    assert is_zero(steps.reversed_rates[1, 3] - mu * p[3] / p[1])
    assert steps.reversed_rates.diagonal().is_zero_matrix


def test_joint_law():
    queue, (theta, nu) = window(2, **G), sp.symbols("theta nu", positive=True)
    steps = aoi.palm(queue)
    assert is_zero(steps.joint_lst(s, 0) - queue.delivery_age.lst())
    assert is_zero(steps.joint_lst(0, s) - queue.interdelivery.lst())
    assert is_zero(steps.joint_lst(theta, nu).subs({theta: s, nu: s}) - queue.peak_age.lst())
    joint = sp.lambdify((theta, nu), steps.joint_pdf(theta, nu), "mpmath")
    assert_close(mpmath.quad(lambda a: joint(a, 2 - a), [0, 2]), queue.peak_age.pdf(2), 1e-10)


def test_witnesses_of_the_errata():
    assert_close(window(2, **G).age.mean(), 2.702706, 3e-7)
    assert_close(window(2, **G).age.pdf(1), 0.249359, 3e-6)
    assert aoi.palm(window(3, 1, 1)).backward(2, 1).lst(1) == sp.Rational(1061, 2304)
    assert aoi.palm(window(4)).forward(4).lst() == 4 * mu / (4 * mu + s)
    assert aoi.palm(window(3, **G)).stationary[1] == sp.Rational(105, 319)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(({"imax": bad}, "imax") for bad in (0, 2.5, "x", -1, True, None)),
        *(({"imax": 2, "lam": bad}, "lam") for bad in (0, -1, float("nan"), "-inf", "-mu", [], 1j)),
        ({"imax": 2, "nu": 1}, "nu"),
        ({}, "imax"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause):
    with pytest.raises(aoi.AoiError, match=cause):
        window(**arguments)
