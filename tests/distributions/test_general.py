"""The laws of queues with general times, against known values, formulas and the chain engine."""

import json
import math
from fractions import Fraction
from functools import cache

import mpmath
import pytest
import sympy as sp
from scipy.special import gammaincc
from support import DATA, LAWS, assert_close, at, is_zero, law_of_row, read_terminal, row_id

import aoi_symbolic as aoi
from aoi_symbolic import models
from aoi_symbolic.api.access import core_of

ROWS = json.loads((DATA / "reference-general.json").read_text())
G, A = sp.Function("G"), sp.Function("A")


def value(law, show, digits=13):
    return aoi.table(law, show=show, digits=digits, format="csv").splitlines()[1]


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_reference(row):
    law = law_of_row(row)
    assert_close(float(law.mean()), row["mean"], 1e-12)
    assert_close(value(law, "moment:2", 15), row["second_moment"], 1e-12)
    for x, tail in row["ccdf"].items():
        assert_close(law.numeric().ccdf(float(Fraction(x))), tail, 1e-11)
    assert_close(float(law.ccdf(2)), row["ccdf"]["2"], 1e-11)  # From the formula, if it has one.


def with_erlang_times(expr):
    """Two stages of the rate 5 in the place of the general time."""
    transform = sp.Lambda(aoi.s, 25 / (aoi.s + 5) ** 2)
    moments = {"E[S]": "2/5", "E[S^2]": "6/25", "E[Y]": "2/5", "E[Y^2]": "6/25"}
    explicit = expr.replace(G, transform).replace(A, transform).doit()
    return explicit.subs({v: moments[v.name] for v in explicit.free_symbols if v.name in moments})


@pytest.mark.parametrize(
    ("build", "role"),
    [
        (lambda **time: models.fcfs(1, **time), "service"),
        (lambda **time: models.fcfs(2, **time), "service"),
        (models.replace, "service"),
        (models.preemptive, "service"),
        (models.multisource, "service"),
        (lambda **time: models.multisource(preempt=False, **time), "service"),
        (lambda **time: models.fcfs(1, **time), "arrival"),
        (models.preemptive, "arrival"),
    ],
)
def test_the_theorems_equal_the_chain_engine_at_erlang_times(build, role):
    general, chain = build(**{role: "general"}), build(**{role: "erlang(2, 5)"})
    rates = {"s": "3/7", "lam": "11/13", "mu": "17/19", "other": "23/29"}
    for name in LAWS:
        theorem, exact = getattr(general, name), getattr(chain, name)
        for ours, theirs in ((theorem.lst(), exact.lst()), (theorem.mean(), exact.mean())):
            assert at(with_erlang_times(ours), **rates) == at(theirs, **rates)


@pytest.mark.parametrize(
    "times",
    [
        {"lam": "1/20", "service": "erlang(2, 2)"},
        {"arrival": "erlang(2, 1/2)", "mu": 2},
        {"arrival": "erlang(3, 1)", "service": "erlang(3, 5)"},
    ],
)
def test_no_bound_is_the_limit_of_a_long_chain(times):
    unbounded, chain = models.fcfs("inf", **times), models.fcfs(9, **times)
    for name in LAWS:
        assert_close(
            value(getattr(unbounded, name), "mean"), value(getattr(chain, name), "mean"), 1e-9
        )
    assert_close(value(unbounded.age, "ccdf:1"), value(chain.age, "ccdf:1"), 1e-9)


def test_known_formulas():
    lam, mu, d = aoi.lam, aoi.mu, sp.Symbol("d", positive=True)
    assert models.preemptive(service="det(d)").age.mean() == sp.exp(lam * d) / lam
    assert models.preemptive(service="general").age.mean() == 1 / (lam * G(lam))
    sigma = -sp.LambertW(-mu * d * sp.exp(-mu * d)) / (mu * d)
    assert is_zero(models.fcfs("inf", arrival="det(d)").age.mean() - d / 2 - 1 / (mu * (1 - sigma)))
    md1 = d / 2 + d / (2 * (1 - lam * d)) + (1 - lam * d) * sp.exp(lam * d) / lam
    printed = read_terminal(aoi.derive("fcfs", capacity="inf", service="det(d)", show="mean"))
    assert_close(at(printed.subs("lam", "1/3"), d=2), at(md1, lam="1/3", d=2), 1e-35)


@pytest.mark.parametrize(
    ("name", "values", "mean"),
    [
        ("preemptive", {"service": "uniform(a, b)"}, "(b - a)/(exp(-lam*a) - exp(-lam*b))"),
        ("preemptive", {"service": "uniform(0, 2)", "lam": 1}, "2/(1 - exp(-2))"),
        (
            "fcfs",
            {"capacity": "inf", "arrival": "det(2)", "mu": 1},
            "1 + 2/(2 + LambertW(-2*exp(-2)))",
        ),
    ],
)
def test_brackets_that_hold_constants_are_positive(name, values, mean):
    assert aoi.derive(name, values, show="mean").splitlines()[0] == f"mean = {mean}"


def test_a_root_with_no_closed_form_comes_with_its_equation():
    queue = models.fcfs("inf", mu=2, arrival="gamma(5/2, 3)")
    sigma = mpmath.findroot(lambda z: z - (1 + 2 * (1 - z) / 3) ** -2.5, 0.3)
    assert_close(float(queue.delivery_age.mean()), 1 / (2 * (1 - sigma)), 1e-14)
    for format in ("text", "sympy", "json", "mathematica", "matlab"):
        assert "sigma is the root in (0, 1) of sigma = " in aoi.derive(
            queue, show="mean", format=format
        )
    assert r"\sigma &= " in aoi.derive(queue, show="mean", format="latex")
    assert "is the root in" in aoi.table("fcfs", capacity="inf", arrival="gamma(k, r)")


@cache
def md1_tail(x, lam="1/2"):
    """The step sum, in enough digits for its cancellation."""
    with mpmath.workdps(150):
        x, lam = (mpmath.convert(Fraction(v)) for v in (x, lam))
        total, slow = 0, lam * mpmath.exp(-lam)
        for k in range(int(x)):
            w = x - 1 - k
            total += ((-slow * w) ** k - (-lam * w) ** k * mpmath.exp(lam * w)) / math.factorial(k)
        return 1 + (1 - lam) * total


@pytest.mark.slow
@pytest.mark.parametrize("x", ["1", "2", "2.000001", "3.5", "40", "139"])
def test_on_kinks_and_where_the_step_sum_cancels(x):
    law = models.fcfs("inf", "1/2", service="det(1)").age
    assert_close(value(law, f"ccdf:{x}", 22), md1_tail(x), 1e-20)
    assert_close(float(law.ccdf(x)), md1_tail(x), 1e-14)
    assert_close(float(law.ccdf().subs(aoi.x, sp.Rational(x))), md1_tail(x), 1e-14)


def test_quantiles_far_in_the_tail_and_where_two_poles_merge():
    quantile = value(models.fcfs("inf", "1/2", service="det(1)").age, "iccdf:1e-30", 20)
    assert_close(md1_tail(quantile), 1e-30, 1e-15)
    law = models.preemptive(1, service="det(1)").age
    assert_close(value(law, "ccdf:500"), (1000 + 2 / 3) * math.exp(-500), 1e-12)


@pytest.mark.parametrize(
    "queue",
    [
        lambda: models.fcfs("inf", "2/3", service="det(1)"),
        lambda: models.fcfs(1, mu=2, arrival="det(1)"),
        lambda: models.fcfs(1, mu=2, arrival="uniform(1, 2)"),
        lambda: models.multisource(1, "1/2", preempt=False, service="det(1)"),
        lambda: models.preemptive(1, service="uniform(0, 2)"),
        lambda: models.window("inf", 2, 1),
    ],
)
@pytest.mark.parametrize("name", ["age", "peak_age"])
def test_the_formula_of_a_density_is_the_slope_of_the_tail(queue, name):
    law, x, step = getattr(queue(), name), Fraction(37, 10), Fraction(1, 10**8)
    before, after = (
        core_of(law).distribution.value("ccdf", x + side * step, 25) for side in (-1, 1)
    )
    assert_close(float(law.pdf(x)), Fraction(before - after) / (2 * step), 1e-13)


def test_pieces_in_symbols():
    law = models.fcfs(1, service="det(d)").age
    for x, tail in (("1", 1), ("3", sp.Rational(3, 4)), ("6", sp.exp(-1) / 2)):
        assert at(law.ccdf(), x=x, lam="1/2", d=2) == tail
    unordered = models.zero_wait(service="uniform(a, b)").peak_age.cdf()
    assert at(unordered, x=3, a=1, b=4) == sp.Rational(1, 18)


def test_atoms_wherever_they_lie(cli):
    queue, half = models.fcfs("inf", "1/2", service="det(3/10)"), sp.Rational(3, 20)
    assert queue.age.atoms == {} and queue.delivery_age.atoms == {sp.Rational(3, 10): 1 - half}
    (place, mass), *_ = queue.peak_age.atoms.items()
    assert place == sp.Rational(3, 5) and is_zero(
        sp.expand(mass - (1 - half) * (1 - sp.exp(-half)))
    )
    fast = queue.delivery_age.numeric()
    assert fast.cdf([0.2999999, 0.3]) == pytest.approx([0, 0.85], abs=1e-15)
    assert list(fast.icdf([1e-9, 0.5, 0.8499])) == [0.3] * 3 and fast.icdf(0.8501) > 0.3
    words = ["derive", "fcfs", "capacity=inf", "service=det(d)", "--law", "interdelivery"]
    assert "\natom:d = lam*d\n" in cli(*words).out
    assert json.loads(cli(*words, "--format", "json").out)["atoms"] == {"d": "lamda*d"}


def upper_gamma(shape, x):
    return mpmath.gammainc(shape, x, regularized=True)


@pytest.mark.parametrize(
    ("shape", "x"), [(0.5, 0.001), (0.5, 150), (2.5, 30), (400.5, 2), (400.5, 3)]
)
def test_a_sum_of_two_gamma_times(shape, x):
    law = models.zero_wait(service=f"gamma({shape}, {shape})").peak_age
    with mpmath.workdps(30):
        assert_close(
            value(law, f"ccdf:{x}", 18), upper_gamma(2 * shape, shape * mpmath.mpf(str(x))), 1e-16
        )


@pytest.mark.slow
def test_a_comb_of_narrow_bumps():
    """Two short Fourier series agree here, and both are wrong.

    The time between our deliveries is n services and n short waits, for a geometric n. A wait has
    the rate of the gamma time, so that their sum is gamma too.
    """
    shape, rate, x = 10000.5, 10000, 100.25
    queue = models.multisource(100, 9900, preempt=False, service=f"gamma({shape}, {rate})")
    tails = (0.01 * 0.99 ** (n - 1) * gammaincc(n * (shape + 1), rate * x) for n in range(1, 5000))
    assert_close(value(queue.interdelivery, f"ccdf:{x}"), math.fsum(tails), 1e-11)


def test_the_transform_where_its_formula_is_zero_over_zero():
    law = models.fcfs(2, 1, service="det(1)").delivery_age
    assert law.lst(0) == 1
    assert_close(float(law.lst(1)), 2 * math.exp(-2), 1e-15)
    assert_close(float(law.expect("3 + exp(-x)")), 3 + 2 * math.exp(-2), 1e-15)
    gamma = models.zero_wait(service="gamma(1/2, 2)").delivery_age
    assert_close(value(gamma, "mgf:1"), math.sqrt(2), 1e-12)
    assert gamma.numeric().pdf(0) == math.inf and gamma.numeric().logccdf(0) == 0


@pytest.mark.slow
def test_unlimited_delays_are_the_limit_of_the_window():
    unlimited, window = models.window("inf", "1/2", 1), models.window(14, "1/2", 1)
    for name in LAWS:
        for show in ("mean", "cdf:1/1000", "lst:1", "variance"):
            ours, theirs = (value(getattr(queue, name), show) for queue in (unlimited, window))
            assert_close(ours, theirs, 1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("delay", ["uniform(1/4, 1)", "gamma(5/2, 3)", "hyper(1/3, 1, 4)"])
def test_a_transform_with_unlimited_delays_has_the_mean_for_its_slope(delay):
    law = models.window("inf", "3/2", service=delay).interdelivery
    slope = (1 - Fraction(value(law, "lst:1e-7", 16))) * 10**7
    assert_close(slope, value(law, "mean"), 1e-6)


def test_unlimited_uniform_delays_in_pieces():
    queue = models.window("inf", 2, service="uniform(1, 2)")
    bell = math.sqrt(math.pi) / 2 * math.erf(1)
    assert_close(float(queue.age.mean()), 1 + bell + math.exp(-1) / 2, 1e-14)
    density = queue.delivery_age.pdf().subs(aoi.x, sp.Rational(3, 2))
    assert_close(float(density), math.exp(-1 / 4) / bell, 1e-14)
    assert queue.delivery_age.ccdf(2) == 0
    with pytest.raises(aoi.AoiError, match="complex point"):
        queue.age.lst(sp.I)


def test_values_of_laws_that_differ_late_in_a_long_number_are_not_the_same():
    rates = (3 + Fraction(last, 10**130) for last in (1, 3, 3))
    first, second, third = (
        models.zero_wait(service=f"gamma(5/2, {rate})").age.ccdf(2) for rate in rates
    )
    assert first != second == third
