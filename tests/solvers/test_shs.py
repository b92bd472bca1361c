"""The engine for any chain: published formulas, and random models against a matrix exponential."""

import math
import random
from contextlib import suppress
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from support import LAWS, assert_close, is_zero, precise

import aoi_symbolic as aoi
from aoi_symbolic import lam, models, mu, s
from aoi_symbolic.api.access import core_of
from aoi_symbolic.solvers.shs.solver import ShsSolver

RHO = lam / mu


def test_published_means():
    queue = models.fcfs(math.inf)
    assert is_zero(mu * queue.age.mean() - (1 + 1 / RHO + RHO**2 / (1 - RHO)))
    assert is_zero(mu * queue.peak_age.mean() - (1 + 1 / RHO + RHO / (1 - RHO)))
    second = 2 * (1 - RHO - RHO**3 + 4 * RHO**4 - 2 * RHO**5) / (RHO * (1 - RHO)) ** 2
    assert is_zero(mu**2 * queue.age.moment(2) - second)
    assert is_zero(mu * models.preemptive().age.mean() - (1 + 1 / RHO))
    waiting = RHO**2 * (1 + 3 * RHO + RHO**2) / ((1 + RHO + RHO**2) * (1 + RHO) ** 2)
    assert is_zero(mu * models.replace().age.mean() - (1 + 1 / RHO + waiting))
    line = models.line(3).age.mean()
    assert is_zero(line - sum(1 / rate for rate in line.free_symbols))


def test_a_long_queue_tends_to_the_unbounded_one():
    long, unbounded = (models.fcfs(capacity, "1/20", 1) for capacity in (12, math.inf))
    for law in LAWS:
        assert_close(getattr(long, law).ccdf(3), getattr(unbounded, law).ccdf(3), 1e-12)


def test_models_that_coincide():
    for law in LAWS:
        assert getattr(models.fcfs(1), law) == getattr(models.window(1), law)
        assert getattr(models.parallel(1), law) == getattr(models.preemptive(), law)
        assert getattr(models.line(1, mu1=mu), law) == getattr(models.preemptive(), law)
        assert getattr(models.gossip(3, "ring"), law) == getattr(models.gossip(3, "complete"), law)


def test_an_instant_second_window_changes_nothing():
    mean = models.tandem(2, 1, "2/3", "5/7").age.mean()
    assert sp.limit(mean, *mean.free_symbols, sp.oo) == models.window(2, "2/3", "5/7").age.mean()


def random_model(seed):
    """(transitions, states, ages, model). Each assignment is a list of sources; none means 0."""
    draw = random.Random(seed)
    while True:
        states, ages = draw.randint(1, 3), "abc"[: draw.randint(2, 3)]
        pairs = [(q, (q + 1) % states) for q in range(states)]
        pairs += [(draw.randrange(states), draw.randrange(states)) for _ in range(3)]
        rules = [
            (
                *pair,
                Fraction(draw.randint(1, 9), draw.randint(1, 4)),
                {age: draw.sample(ages, draw.randint(0, 2)) for age in draw.sample(ages, 2)},
            )
            for pair in pairs
        ]
        transitions = [
            aoi.Transition(*rule, {a: f"min({','.join(b)})" if b else 0 for a, b in sets.items()})
            for *rule, sets in rules
        ]
        with suppress(aoi.AoiError):
            return rules, states, ages, aoi.markov_model(transitions, list(ages))


def ccdf_by_matrix_exponential(rules, states, ages, x):
    """Start stationary, and track which ages were born since. The age exceeds x if `a` was not."""
    balance = mpmath.zeros(states)
    for source, target, rate, _ in rules:
        balance[target, source] += precise(rate)
        balance[source, source] -= precise(rate)
    balance[0, :] = mpmath.ones(1, states)
    stationary = mpmath.lu_solve(balance, mpmath.eye(states)[:, 0])
    phases = list(product(range(states), product((False, True), repeat=len(ages))))
    generator = mpmath.zeros(len(phases))
    for (i, (state, flags)), (source, target, rate, sets) in product(enumerate(phases), rules):
        if state == source:
            new = dict(zip(ages, flags, strict=True))
            after = new | {a: not b or any(new[c] for c in b) for a, b in sets.items()}
            generator[i, phases.index((target, tuple(after.values())))] += precise(rate)
            generator[i, i] -= precise(rate)
    moved = mpmath.expm(generator * x)
    return sum(
        stationary[state] * moved[i, j]
        for (i, (state, start)), (j, (_, end)) in product(enumerate(phases), repeat=2)
        if not any(start) and not end[0]
    )


def tails_at_deliveries(rules, states, ages, x):
    """P(X > x) for the delivery age, the peak age and the interdelivery time, in floats.

    A phase is a state with the order of the ages and of a mark, an age that no rule touches. Once
    the mark is set to 0, a value is older than x at the time x if it is older than the mark.
    """

    def ranked(values):
        return tuple(sorted(set(values)).index(value) for value in values)

    phases, jumps = [(0, (0,) * (len(ages) + 1))], []

    def place(phase):
        if phase not in phases:
            phases.append(phase)
        return phases.index(phase)

    marking = []
    for i, (state, ranks) in enumerate(phases):
        marking.append(place((state, ranked([*ranks[:-1], -1]))))
        old = dict(zip(ages, ranks, strict=False))
        for source, target, rate, sets in rules:
            new = old | {a: min((old[c] for c in b), default=-1) for a, b in sets.items()}
            if source == state:
                j = place((target, ranked([*new.values(), ranks[-1]])))
                jumps.append((i, j, float(rate), new["a"], old["a"], ranks[-1]))
    generator, informative = np.zeros((2, len(phases), len(phases)))
    stale_new, stale_old = np.zeros((2, len(phases)))
    for i, j, rate, new, old, mark in jumps:
        generator[i, j] += rate
        generator[i, i] -= rate
        if new < old:
            informative[i, j] += rate
            stale_new[i] += rate if new > mark else 0
            stale_old[i] += rate if old > mark else 0
    stationary = scipy.linalg.expm(generator * 3000)[0]
    later = np.bincount(marking, stationary, len(phases)) @ scipy.linalg.expm(generator * x)
    after_delivery = stationary @ informative
    quiet = after_delivery @ scipy.linalg.expm((generator - informative) * x)
    return np.array([later @ stale_new, later @ stale_old, quiet.sum()]) / after_delivery.sum()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_random_model(seed):
    *definition, model = random_model(seed)
    assert model.age.lst().subs(s, 0) == 1  # The other three are divided by their mass.
    tails = tails_at_deliveries(*definition, 0.5)
    for law, expected in zip(LAWS[1:], tails, strict=True):
        assert float(getattr(model, law).ccdf("1/2")) == pytest.approx(expected, abs=1e-10)
    for law in LAWS:
        assert_close(getattr(model, law).cdf(10**4), 1, 1e-20)
    with mpmath.workdps(40):
        assert_close(model.age.ccdf("1/2"), ccdf_by_matrix_exponential(*definition, 0.5), 1e-30)
    assert aoi.verify(model, messages=30_000, seed=seed)


@pytest.mark.parametrize("seed", range(100, 130))
def test_peak_is_delivery_plus_interdelivery_if_the_age_never_jumps_up(seed):
    while True:
        rules, _, ages, _ = random_model(seed := seed + 1000)
        transitions = [
            aoi.Transition(
                *rule,
                {
                    a: f"min({','.join(b + ['a'] * (a == 'a'))})" if b else 0
                    for a, b in sets.items()
                },
            )
            for *rule, sets in rules
        ]
        with suppress(aoi.AoiError):
            model = aoi.markov_model(transitions, list(ages))
            break
    assert model.peak_age.mean() == model.delivery_age.mean() + model.interdelivery.mean()
    by_order = ShsSolver(core_of(model).system).interdelivery_by_order()
    assert model.interdelivery.lst() == by_order.expr()


def test_a_stale_delivery_is_not_informative():
    # The monitor copies a relay that is slower than its own feed, so its age can jump up.
    feeds = [(1, {"monitor": 0}), (2, {"relay": 0}), (3, {"monitor": "relay"})]
    model = aoi.markov_model([aoi.Transition(0, 0, *f) for f in feeds], ["monitor", "relay"])
    # The relay is strictly fresher if, of the three events, its own came last.
    assert model.interdelivery.mean() == 1 / (1 + 3 * sp.Rational(2, 6))


def test_a_ring_with_too_many_orders_of_ages_to_list():
    ring = models.gossip(8, lam=1, mu=1)
    assert ring.peak_age.mean() == ring.delivery_age.mean() + ring.interdelivery.mean()


def test_the_catalogue_lists_every_model(cli):
    listed = cli("models").out
    for name in set(models.__all__) - {"catalogue"}:
        assert f"\n{name} " in "\n" + listed
    assert "tandem imax1=N imax2=N [lam] [mu1] [mu2]" in listed


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: models.fcfs(math.inf, 1, 1), "below mu"),
        (lambda: models.fcfs(math.inf, 1, 1, service_stages=2), "unstable"),
        (lambda: models.gossip(3, "rign"), "did you mean 'ring'"),
        (lambda: models.line(2, mu3=1), "mu3"),
        (lambda: models.multisource(preempt="perhaps"), "true or false"),
        (lambda: aoi.palm(models.replace()), "window"),
    ],
)
def test_bad_arguments(build, cause):
    with pytest.raises(aoi.AoiError, match=cause):
        build()


@pytest.mark.parametrize("multiples", [(1, 1, 2), (1, 1, 2, 4), (1, 1, 1, 3, 2)])
def test_parallel_transitions_add_up(multiples):
    """An update passes two stages, so its age follows from the moments of a renewal cycle."""
    rows = [aoi.Transition(0, 1, 1, {"packet": 0}), aoi.Transition(2, 0, 1, {"age": "packet"})]
    rows += [aoi.Transition(1, 2, k * mu) for k in multiples]
    stage = 1 / (sum(multiples) * mu)
    known = stage + 1 + (2 + stage**2 + (2 + stage) ** 2) / (2 * (2 + stage))
    assert is_zero(aoi.markov_model(rows, ["age", "packet"]).age.mean() - known)
