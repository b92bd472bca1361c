"""Optimal policies against known values, exhaustive search, a linear program and simulation."""

import pickle
import re
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy as sp
from decisions import least_cost, random_problem
from support import DATA, EXAMPLES, is_zero

import aoi_symbolic as aoi
from aoi_symbolic.analysis.policies import linear

SENDER, BROADCAST = EXAMPLES / "send_or_wait.toml", EXAMPLES / "broadcast.toml"
HARVESTING = EXAMPLES / "slotted_harvesting.toml"
T = aoi.Transition


def best(model, minimize="mean", **options):
    return aoi.solve(model, vary="policy", minimize=minimize, **options)


def slotted(rows, ages=("age",), **options):
    return aoi.markov_model(rows, list(ages), time="slotted", **options)


def threshold_values(h, m):
    """The mean age and the share of slots with a transmission, from a renewal cycle."""
    cycle = h - 1 + 1 / m
    return ((1 - m) / m**2 + cycle**2 + cycle) / (2 * cycle), 1 / (m * cycle)


@pytest.mark.parametrize(
    "path, values, objective, where, minimum",
    [
        (SENDER, {"m": "1/2"}, "mean + 10*rate(send)", None, 7),
        (SENDER, {"m": "1/2"}, "mean", "rate(send) <= 0.3", 4),
        (BROADCAST, {"N": 2, "m1": "9/10", "m2": "1/2"}, "mean", None, 4.701696),
        (HARVESTING, {"B": 3, "e": "3/10", "m": "4/5"}, "mean", None, 3.161047),
    ],
)
def test_reference_values(path, values, objective, where, minimum):
    found = best(path, objective, where=where, **values)
    assert found.is_global and found.reached == pytest.approx(minimum, abs=1e-6)
    assert 0 <= found.reached - found.bound <= 1e-6
    exact = found.model.age.mean() + (10 * found.model.rate("send") if "10" in objective else 0)
    assert float(exact) == pytest.approx(found.reached, rel=1e-12) and found.bound <= exact


@pytest.mark.parametrize("m, price", [*product(["1", "7/10", "1/20"], [0, 3, 41, 900])])
def test_against_every_threshold(m, price):
    values = (threshold_values(h, Fraction(m)) for h in range(1, 400))
    least = min(mean + price * rate for mean, rate in values)
    found = best(SENDER, f"mean + {price}*rate(send)", m=m)
    assert found.bound <= least and found.reached == pytest.approx(least, rel=1e-12)


@pytest.mark.parametrize("m, budget", [*product(["1", "3/5"], ["0.3", "0.07", "0.0123"])])
def test_a_budget_against_every_mixture_of_two_thresholds(m, budget):
    points, budget = [threshold_values(h, Fraction(m)) for h in range(1, 150)], Fraction(budget)
    least = min(
        a + (b - a) * (r - budget) / (r - s)
        for (a, r), (b, s) in product(points, repeat=2)
        if s <= budget < r
    )
    found = best(SENDER, where="rate(send) <= c", m=m, c=budget)
    assert found.bound <= least and found.reached == pytest.approx(least, rel=1e-7)
    assert found.model.rate("send") <= budget
    other_way = best(SENDER, "rate(send)", where=f"mean <= {least}", m=m)
    assert other_way.reached == pytest.approx(budget, rel=1e-7) and other_way.is_global


def harvesting_mean(thresholds, e, m, cap=120):
    size = len(thresholds) + 1
    chain = np.zeros((size, cap, size, cap))
    for b, age in product(range(size), range(cap)):
        older, sends = min(age + 1, cap - 1), b and age + 1 >= thresholds[b - 1]
        for arrives, succeeds in product((0, 1), repeat=2):
            chance = (e if arrives else 1 - e) * (m if succeeds else 1 - m)
            after = min(b - sends + arrives, size - 1)
            chain[b, age, after, 0 if sends and succeeds else older] += chance
    matrix = chain.reshape(size * cap, -1).T - np.eye(size * cap)
    matrix[0] = 1
    shares = np.linalg.solve(matrix, np.eye(size * cap)[0]).reshape(size, cap)
    return shares.sum(axis=0) @ np.arange(1, cap + 1)


def test_against_every_threshold_for_each_battery_level():
    means = {pair: harvesting_mean(pair, 0.35, 0.9) for pair in product(range(1, 8), repeat=2)}
    first, second = min(means, key=means.get)
    found = best(HARVESTING, B=2, e=0.35, m=0.9)
    assert found.reached == pytest.approx(means[first, second], rel=1e-11)
    assert str(found).splitlines()[2:] == [
        "The policy is a threshold for each state:",
        "  b == 0: wait",
        f"  b == 1: send if monitor >= {first}, otherwise wait",
        f"  b == 2: send if monitor >= {second}, otherwise wait",
    ]


@pytest.mark.parametrize("seed", [*range(6), *range(9, 20), 62, 428, 538])
@pytest.mark.filterwarnings("ignore::aoi_symbolic.AoiWarning")
def test_random_models_against_a_linear_program(seed, tmp_path):
    problem = random_problem(seed)
    (path := tmp_path / "random.toml").write_text(problem.text)
    found = best(path, digits=4, **problem.goal)
    least = least_cost(problem, 45 if len(problem.ages) == 2 else 150)
    assert found.is_global and found.reached == pytest.approx(least, rel=1e-3)
    assert found.bound <= least * (1 + 1e-5) and least <= found.reached * (1 + 1e-7)
    model = found.model
    exact = sum(model.observing(age).age.mean() for age in problem.ages) + model.average("q")
    assert float(exact + problem.price * model.rate("x")) == pytest.approx(found.reached, rel=1e-11)
    assert all(model.rate(action) <= most + 1e-12 for action, most in problem.budgets.items())


def test_large_chains_go_to_an_iterative_solver_that_agrees(monkeypatch):
    values = {"m1": "0.8", "m2": "0.6", "where": "rate(send1) <= 0.3", "digits": 4}
    direct = best(BROADCAST, **values)
    monkeypatch.setattr(linear, "_MOST_DIRECT", 0)
    assert str(best(BROADCAST, **values)) == str(direct)


@pytest.mark.parametrize("users, m", [(2, "1"), (3, "1"), (4, "1"), (2, "1/2"), (3, "9/10")])
def test_equal_users_are_served_in_turn(users, m):
    """Each one's age is then that of a renewal process. With m = 1 the policy is periodic."""
    found = best(BROADCAST, N=users, m=m, digits=5)
    assert found.is_global
    assert found.reached == pytest.approx(users * (users + 1) / (2 * Fraction(m)), rel=1e-5)


@pytest.mark.parametrize("observe", ["max(a1, a2)", "3*a1 + a2", "a1 + min(a1, a2)"])
def test_combinations_of_ages(observe):
    found = best(BROADCAST, m1="9/10", m2="4/5", observe=observe, where="mean(a2) <= 4", digits=4)
    assert found.is_global
    assert float(found.model.age.mean()) == pytest.approx(found.reached, rel=1e-11)
    assert found.model.observing("a2").age.mean() <= 4 + 1e-11


def test_the_age_of_incorrect_information():
    """Its best policy is a threshold, so a search over those finds the same."""
    values, objective = {"a": "1/5", "m": "7/10"}, "mean + 3*rate(send)"
    rows = [T("right", "wrong", "a"), T("right", "right", "1 - a", {"error": 0})]
    rows += [T("wrong", "right", "a", {"error": 0}, action="wait")]
    rows += [T("wrong", "right", "m", {"error": 0}, action="send")]
    found = best(slotted(rows, ["error"], speed={"error": "wrong"}), objective, **values)

    def with_threshold(h):
        waiting = T("wrong", "right", "a", {"error": 0}, when=f"error < {h}")
        sending = T("wrong", "right", "m", {"error": 0}, when=f"error >= {h}", name="send")
        failing = T("wrong", "wrong", "1 - m", when=f"error >= {h}", name="send")
        own = [*rows[:2], waiting, sending, failing]
        model = slotted(own, ["error"], speed={"error": "wrong"}).subs(**values)
        return model.age.mean() + 3 * model.rate("send")

    assert found.reached == pytest.approx(float(min(map(with_threshold, range(1, 7)))), rel=1e-12)


def test_no_threshold_is_claimed_where_there_is_none():
    """The channel is reliable only at the age 3, so the best policy sends there and later."""
    rows = [T(0, 0, 0, action="wait"), T(0, 0, "9/10", {"age": 0}, action="send", when="age == 3")]
    rows += [T(0, 0, "1/5", {"age": 0}, action="send", when="age != 3")]
    text = str(best(slotted(rows), "mean + 30*rate(send)"))
    assert "threshold" not in text and "send if age == 3" in text and "send if age >=" in text


@pytest.mark.filterwarnings("ignore:the chain never returns")
def test_a_choice_that_cannot_be_undone():
    """The slow channel is safe. The fast one is better, but the risky way to it can end badly."""
    rows = [T("start", "slow", 1, action="safe"), T("slow", "slow", "1/4", {"age": 0})]
    rows += [T("fast", "fast", "1/2", {"age": 0}), T("dead", "dead", 1)]
    rows += [T("start", end, "1/2", action="risky") for end in ("fast", "dead")]
    with pytest.warns(aoi.AoiWarning, match="do not agree"):
        found = best(slotted(rows))
    assert found.reached == 4 == found.model.age.mean() and not found.is_global
    found = best(slotted([*rows, T("start", "fast", 1, action="sure")]))
    assert found.reached == 2 == found.model.age.mean() and found.is_global
    with pytest.raises(aoi.AoiError, match="chance decides"):
        best(slotted([*rows[4:], *rows[2:4]]))


def test_a_bound_that_needs_two_closed_classes():
    """A change of mode has a price, so ever rarer changes come ever closer to the bound of 3/2."""
    rows = [T(0, 0, 1, {"age": 0}, action="costly"), T(1, 1, "1/2", {"age": 0}, action="cheap")]
    rows += [T(0, 1, 1, action="change"), T(1, 0, 1, action="change")]
    with pytest.warns(aoi.AoiWarning, match="no stationary policy"):
        found = best(slotted(rows), "mean + 5*rate(change)", where="rate(costly) <= 1/2")
    assert found.bound == pytest.approx(1.5) and 1.5 < found.reached < 1.51
    assert found.model.rate("costly") <= 0.5 + 1e-12


def test_a_strict_budget_is_kept():
    found = best(SENDER, m="1/2", where="rate(send) < 0.3")
    assert found.is_global and 0.2999999 < found.model.rate("send") < sp.Rational(3, 10)


def test_a_limit_leaves_a_gap(cli):
    aoi.set_limits(decisions=400)
    words = ["m1=0.9", "m2=0.5", "--for", "policy", "--minimize", "mean", "--out", "best.toml"]
    status, out, err = cli("solve", BROADCAST, *words)
    value, bound, gap = (float(line.partition(" = ")[2]) for line in out.splitlines()[:3])
    assert status == 1 and "AOI_LIMIT_DECISIONS" in err
    assert bound < 4.701696 < value <= bound + gap + 1e-6 and gap < 0.1
    assert float(aoi.load("best.toml", m1=0.9, m2=0.5).age.mean()) == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(
    "words, status, message",
    [
        ("m=1/2 --where rate(send)>=1.2", 1, "no policy meets rate(send)>=1.2: each misses it by"),
        ("m=1/2 --where mean<=1.5", 1, "no policy meets mean<=1.5"),
        ("m=1/2 --where mean<=3 --where rate(send)<=0.1", 1, "no policy meets all of"),
        ("m=0", 1, "no policy keeps the age 'monitor' finite"),
        ("m=1/2 --where rate(send)<=0", 1, "no policy with rate(send)<=0 keeps the age"),
        ("m=1e-9", 2, "past the limit 'decisions'"),
        ("m=1/2 --where rate(send)<=1e-8", 2, "past the limit 'decisions'"),
        ("m=1/2 --where rate(send)<=1e-20", 2, "too small"),
        ("", 2, "needs a number for each parameter"),
        ("m=3/2", 2, "after the action 'send' add up to m"),
        ("m=1/4,1/2", 2, "one value of each parameter"),
        ("m=1/2 --where variance<=3", 2, "cannot be found for 'variance'"),
        ("m=1/2 --where ccdf:3<=0.1", 2, "cannot be found for 'ccdf:3'"),
        ("m=1/2 --where mean(peak_age)<=9", 2, "cannot be found for 'mean(peak_age)'"),
        ("m=1/2 --law peak_age", 2, "the metric 'peak_age'"),
        ("m=1/2 --where mean*rate(send)<=2", 2, "must be a weighted sum"),
        ("m=1/2 --where mean>=3", 2, "rewards a high age"),
        ("m=1/2 --where rate(snd)<=1", 2, "did you mean 'send'"),
        ("m=1/2 --digits 20", 2, "at most 11 digits"),
        ("m=1/2 --out best.tex", 2, "cannot be written as .tex"),
    ],
)
def test_refusals(cli, words, status, message):
    outcome = cli("solve", SENDER, *words.split(), "--for", "policy", "--minimize", "mean")
    assert outcome.status == status and message in outcome.err and not outcome.out


def test_too_many_users_are_refused_before_any_work(monkeypatch):
    monkeypatch.delattr("aoi_symbolic.analysis.policies.search.CappedProcess")
    with pytest.raises(aoi.AoiError, match="past the limit 'decisions'"):
        best(BROADCAST, N=8, m="1/2")


@pytest.mark.parametrize(
    "command",
    [
        "derive",
        "derive --show rate(send)",
        "table m=1/4,1/2",
        "plot m=1/2 --out age.pdf",
        "emit",
        "report --no-pdf",
        "verify m=1/2",
        "solve --for m --minimize mean",
    ],
)
def test_other_commands_name_this_one(cli, command):
    name, *words = command.split()
    status, _, err = cli(name, SENDER, *words)
    assert status == 2 and re.search("aoi solve .* --for policy", err)


def test_a_model_with_actions_in_python():
    model = aoi.load(BROADCAST).subs(m1="9/10", m2="1/2")
    uses = [lambda: model.age, lambda: model.rate("send"), lambda: model.covariance("a1", "a2")]
    for use in [*uses, lambda: aoi.simulate(model), lambda: model.joint_lst({"a1": 1})]:
        with pytest.raises(aoi.AoiError, match='vary="policy"'):
            use()
    assert "broadcast" in model._repr_latex_()
    assert best(model).reached == best(BROADCAST, m1="9/10", m2="1/2").reached
    with pytest.raises(aoi.AoiError, match="has no actions"):
        best("geo_preemptive", p=0.5, m=0.5)


def test_a_parameter_may_be_called_policy():
    model = aoi.markov_model([T(0, 0, "policy", {"age": 0})], ["age"])
    assert aoi.solve(model, vary="policy", where="mean <= 2").value == 0.5


def stored():
    """What `pickle2/policies.pickle` holds."""
    found = best(SENDER, m="1/2", where="rate(send) <= 0.3")
    return aoi.load(HARVESTING, B=2), found, found.model


@pytest.mark.parametrize("is_stored", [False, True])
def test_pickles(is_stored):
    data = (DATA / "pickle2/policies.pickle").read_bytes() if is_stored else pickle.dumps(stored())
    model, found, under = pickle.loads(data)
    assert str(best(model, e=0.35, m=0.9)) == str(best(HARVESTING, B=2, e=0.35, m=0.9))
    assert found.reached == 4 == found.model.age.mean() and "probability 1/3" in str(found)
    assert is_zero(under.rate("send") - sp.Rational(3, 10))


def test_an_age_that_is_seldom_reset_and_often_copied():
    """The rare reset alone would need a cap past the limit. The mean is that of two stages."""
    rows = [T(0, 0, "1e-9", {"age": 0}), T(0, 0, "1/2", {"packet": 0})]
    rows += [T(0, 0, "1/20", {"age": "packet"}, action="send"), T(0, 0, 0, action="wait")]
    found = best(slotted(rows, ["age", "packet"]), digits=3)
    assert found.is_global and found.reached == pytest.approx(20 + 2, rel=1e-3)
