"""What comes from a law's phases, against its transform and against known formulas."""

import math
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
from support import EXAMPLES, LAWS, MATLAB, C, assert_close, evaluator, precise

import aoi_symbolic as aoi
from aoi_symbolic import models
from aoi_symbolic.api.access import core_of
from aoi_symbolic.distributions.phase_type.uniformisation import Tails
from aoi_symbolic.distributions.phase_type.values import PhaseValues, TooManySteps
from aoi_symbolic.solvers.selection import select_solver


def copying():
    """Ages that copy each other in a cycle, jump up, and tie."""
    assigned = {"a": {"x": 0}, "2*b": {"y": "x"}, "b": {"x": "y"}, "1": {"m": "y"}}
    assigned |= {"1/3": {"m": "min(m, x)"}, "1/5": {"m": 0}}
    transitions = [aoi.Transition(0, 0, *pair) for pair in assigned.items()]
    return aoi.markov_model(transitions, ["m", "x", "y"])


SMALL = {
    "window": lambda: models.window(4),
    "M/M/1": lambda: models.fcfs("inf"),
    "tandem": lambda: models.tandem(2, 1),
    "parallel": lambda: models.parallel(4),
    "stages": lambda: models.replace(arrival_stages=2, service_stages=2),
    "gossip": lambda: models.gossip(4, "complete"),
    "file": lambda: aoi.load(EXAMPLES / "unreliable.toml"),
    "copying": copying,
}


def at_numbers(model):
    return model.subs(**dict(zip(model.parameters, ("2/7", "5/11", "9/13", "3/4"), strict=False)))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("name", SMALL)
def test_moments_need_no_transform(name, law, monkeypatch):
    expected = core_of(getattr(SMALL[name](), law)).distribution.to_rational()
    model = SMALL[name]()
    found = getattr(model, law)
    assert core_of(found).distribution.graph
    monkeypatch.setattr(
        "aoi_symbolic.distributions.phase_type.distribution.RationalDistribution", None
    )
    assert (found.atom, found.mean()) == (expected.atom, expected.moment(1))
    assert (found.variance(), found.moment(3)) == (expected.variance(), expected.moment(3))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("name", SMALL)
def test_long_steps_give_the_digits_of_the_closed_form(name, law):
    form = core_of(getattr(at_numbers(SMALL[name]()), law)).distribution
    graph, rates = form.graph
    values, exact = PhaseValues(graph, [r.number() for r in rates], math.inf), form.to_rational()
    for curve, x in (("pdf", "2"), ("cdf", "1e-9"), ("ccdf", "60")):
        expected = str(exact.value(curve, Fraction(x), 35))
        assert_close(str(values.value(curve, Fraction(x), 30)), expected, 1e-30)
        assert_close(str(values.at_zero(curve, 30)), str(exact.value(curve, Fraction(), 35)), 1e-30)
    tail = Fraction(1, 10)
    assert_close(str(values.quantile(tail, 20)), str(exact.quantile(tail, 25)), 1e-20)
    assert_close(str(values.summary("variance", 0, 30)), exact.variance(), 1e-30)
    lst = exact.transform(aoi.s).subs(aoi.s, 3)
    assert_close(str(values.summary("lst", Fraction(3), 30)), lst, 1e-30)


@pytest.mark.parametrize("target", ["numpy", C, MATLAB])
@pytest.mark.parametrize(
    ("name", "law"),
    [("tandem", "peak_age"), ("stages", "interdelivery"), ("copying", "delivery_age")],
)
def test_a_sweep_of_any_chain_needs_no_long_arithmetic(name, law, target):
    generic = getattr(SMALL[name](), law)
    module = evaluator(generic, target)
    rates = np.exp(np.random.default_rng(3).uniform(-1, 1, (len(generic.parameters), 5)))
    for function, x in (("pdf", 0), ("pdf", 2), ("cdf", 1e-3), ("ccdf", 9), ("iccdf", 0.01)):
        found = getattr(module, function)(x, *rates)
        expected = getattr(generic.numeric("mpmath"), function)(x, *rates)
        np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)
    if target == "numpy":
        assert module._evaluator._distribution.cache_info().misses == 0


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_phases_that_are_left_out_change_no_digit(law):
    form = core_of(getattr(models.parallel(20, "1/10000", 1), law)).distribution
    graph, rates = form.graph
    numbers = [rate.number() for rate in rates]
    assert Tails(graph, numbers, 90).uniformisation_rate < 20
    for curve in ("pdf", "ccdf"):
        found = PhaseValues(graph, numbers, math.inf).value(curve, Fraction(5), 10)
        assert_close(str(found), str(form.to_rational().value(curve, Fraction(5), 20)), 1e-10)


@pytest.mark.slow
def test_a_stiff_point_goes_to_the_closed_form():
    law = models.window(50, "1e-6", 1).age
    form = core_of(law).distribution
    with pytest.raises(TooManySteps):
        form._values.value("ccdf", Fraction(10**6), 10)
    # Updates are so rare that the age is the time since the last one, and one delay.
    assert_close(str(form.value("ccdf", Fraction(10**6), 10)), math.exp(-1 + 1e-6), 1e-10)


def test_an_interrupt_leaves_no_wrong_digit(monkeypatch):
    form, step = core_of(models.window(50, 3, 1).age).distribution, Tails._step

    def interrupted(tails):
        step(tails)
        tails._limbs //= 2
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Tails, "_step", interrupted)
        form.value("ccdf", Fraction(1), 10)
    assert_close(str(form.value("ccdf", Fraction(1), 10)), unlimited_tail(1, 3), 1e-10)


def unlimited_tail(x, lam):
    """Of M/M/∞, at mu = 1."""
    with mpmath.workdps(40):
        return mpmath.exp(-lam * (precise(x) - 1 + mpmath.exp(-precise(x))))


@cache
def unlimited_mean(lam):
    with mpmath.workdps(40):
        return mpmath.exp(lam) * mpmath.gammainc(lam, 0, lam) / mpmath.mpf(lam) ** lam


@pytest.mark.slow
@pytest.mark.parametrize("words", ["window imax=130", "parallel servers=75"])
def test_a_large_model_never_forms_its_transform(cli, words, monkeypatch):
    monkeypatch.setattr(
        "aoi_symbolic.distributions.phase_type.distribution.RationalDistribution", None
    )
    words = [*words.split(), "lam=3", "mu=1"]
    printed = cli("derive", *words, "--show", "mean,ccdf:1/2", "--digits", "25").out
    mean, tail = (line.split()[-1] for line in printed.splitlines())
    assert_close(mean, unlimited_mean(3), 1e-24)
    assert_close(tail, unlimited_tail("0.5", 3), 1e-24)
    assert '"lst": null' in cli("derive", *words, "--show=mean", "--digits=5", "--format=json").out


@pytest.mark.slow
def test_the_verbs_on_a_large_model():
    stages = {"service_stages": 250, "mu": 1}
    rows = aoi.table("preemptive", stages, lam="1,2", show="mean", format="csv").split()[1:]
    for lam, mean in (row.split(",") for row in rows):
        assert_close(mean, (1 + Fraction(lam) / 250) ** 250 / Fraction(lam), 1e-16)
    (line,) = aoi.plot("parallel", servers=75, lam=3, mu=1, show="ccdf").axes[0].lines
    assert_close(line.get_ydata()[100], unlimited_tail(line.get_xdata()[100], 3), 1e-12)
    found = aoi.solve("window", imax=50, mu=1, vary="lam", where="iccdf:0.1 <= 2", digits=4)
    assert found.quantity == "iccdf:0.1" and 1.999 < found.reached <= 2
    assert 0 <= found.value - math.log(10) / (1 + math.exp(-2)) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("target", ["numpy", C, MATLAB])
@pytest.mark.parametrize("rates", [(), (3.0, 1.0)], ids=["fixed", "free"])
def test_an_evaluator_of_a_large_model(target, rates):
    law = models.parallel(*((48,) if rates else (75, 3, 1))).age
    assert core_of(law).distribution.uses_phases("formula")
    module = evaluator(law, target)
    assert_close(module.mean(*rates), unlimited_mean(3), 1e-12)
    x = np.array([1e-6, 0.5, 9])
    for point, tail, log in zip(x, module.ccdf(x, *rates), module.logpdf(x, *rates), strict=True):
        assert_close(tail, unlimited_tail(point, 3), 1e-12)
        assert_close(log, mpmath.log(-3 * math.expm1(-point) * unlimited_tail(point, 3)), 1e-12)
    assert_close(module.iccdf(float(unlimited_tail(2, 3)), *rates), 2, 1e-10)
    assert [*module.cdf(np.array([-1, 0, 3e3, 1e9, np.inf]), *rates)] == pytest.approx(
        [0, 0, 1, 1, 1]
    )


@cache
def many_stages():
    return models.preemptive(service_stages=200).age


@pytest.mark.slow
@pytest.mark.parametrize("target", ["numpy", C])
def test_a_large_model_fails_where_its_steps_cannot_go(target):
    module = many_stages().numeric(target)
    wait = (1 + 2 / 200) ** 200 / 2  # The transform is 1/(1 + s*wait(s)), with this at s = 0.
    assert_close(module.mean(2, 1), wait, 1e-10)
    assert_close(module.variance(2, 1), wait**2 - 2 * wait / (1 + 2 / 200), 1e-10)
    with pytest.raises(ArithmeticError, match="stated accuracy"):
        module.ccdf(1e7, 1e-7, 1)


@pytest.mark.parametrize("topology", ["ring", "complete"])
@pytest.mark.parametrize("nodes", [1, 2, 3, 5])
def test_gossip_by_sizes_is_gossip_by_nodes(nodes, topology):
    solver = select_solver(core_of(models.gossip(nodes, topology)))
    by_nodes = solver.second_derivation(["age"])
    for metric in ("age", "delivery_age", "peak_age"):
        assert solver.distribution(metric).equals(by_nodes[metric].distribution)


@pytest.mark.slow
def test_the_symbolic_mean_of_a_large_window_has_its_known_limit():
    model = models.window(40, mu=1)
    top, bottom = (part.as_poly() for part in model.age.mean().as_numer_denom())
    assert top.degree() == bottom.degree()
    assert top.LC() / bottom.LC() == (1 + Fraction(1, 40)) ** 40 / 40


def test_gossip_without_pushes():
    assert models.gossip(280).subs(lam=2, mu=0).age.mean() == 140
