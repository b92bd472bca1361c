"""`Law`: its views of one transform agree, and it refuses what is no law."""

import dataclasses
import math
import pickle
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import assert_close, at, is_zero

import aoi_symbolic as aoi
from aoi_symbolic import Law, lam, mu, s, x

TRANSFORMS = [
    "2/(s + 2)",
    "3*(s + 5)/(5*(s + 3))",
    "1/(s**2 + 3*s + 1)",
    "5/((s + 1)*(s**2 + 2*s + 5))",
    "1/(s**2 + 3*s + 1)**3",
    "3/(8*s**3 + 24*s**2 + 22*s + 3)",
    "9/(8*s**3 + 24*s**2 + 22*s + 3)**2",
    "1/2 + 1/(4*(s + 1)**5 - 2)",
]


@pytest.mark.slow
@pytest.mark.parametrize("text", TRANSFORMS)
def test_views_agree_with_numerical_inversion(text):
    law, transform = Law.from_lst(text), sp.sympify(text, {"s": s})
    assert is_zero(law.lst() - transform)
    assert law.atom == sp.limit(transform, s, sp.oo)
    views = {"pdf": transform - law.atom, "cdf": transform / s, "ccdf": (1 - transform) / s}
    for kind, image in views.items():
        with mpmath.workdps(50):
            expected = mpmath.invertlaplace(sp.lambdify(s, image, "mpmath"), 1.5)
        formula = getattr(law, kind)()
        assert not formula.has(sp.I, sp.Float)
        assert_close(getattr(law, kind)("3/2"), expected, 1e-25)
        assert_close(formula.subs(x, sp.Rational(3, 2)), expected, 1e-25)
    for n in range(4):
        assert law.moment(n) == (-1) ** n * transform.diff(s, n).subs(s, 0)
    assert law.variance() == law.moment(2) - law.mean() ** 2
    assert (law.cdf(0), law.cdf(-1), law.pdf(-1), law.cdf(math.inf)) == (law.atom, 0, 0, 1)
    assert_close(law.pdf(0) + 1, law.pdf("1e-30") + 1, 1e-25)


def test_quadratics_are_real():
    assert Law.from_lst("5/((s + 1)*(s**2 + 2*s + 5))").pdf().has(sp.cos)
    assert Law.from_lst("1/(s**2 + 3*s + 1)").pdf().has(sp.sinh, sp.sqrt(5))


def test_terms_add_up_to_the_transform():
    law = aoi.models.window(2).peak_age
    assert is_zero(sum(t.coefficient / (s - t.pole) ** t.order for t in law.terms) - law.lst())


def test_transform_and_moments_need_no_inversion(monkeypatch):
    monkeypatch.setattr("aoi_symbolic.distributions.rational.distribution.pole_parts", None)
    law = aoi.models.preemptive(service_stages=5).age
    assert law.lst().subs(s, 0).simplify() == 1
    assert is_zero(law.mean() - (1 + lam / (5 * mu)) ** 5 / lam)


def test_a_discriminant_that_is_never_zero_is_no_collision():
    assert aoi.models.multisource().age.collisions == ()
    (condition,) = Law.from_lst("b/(s**2 + a*s + b)").collisions
    assert {str(condition.lhs), str(condition.rhs)} == {"a**2", "4*b"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "phi",
    [
        x**2 + 1,
        sp.exp(-x),
        sp.exp(-(x**2)),
        sp.sqrt(x) * sp.exp(x / 4),
        sp.Heaviside(x - 2),
        x * sp.exp(x / 4),
        sp.sin(x),
        sp.sqrt(x),
        1 / x,
        sp.log(x),
        sp.Min(x, 2),
    ],
    ids=str,
)
def test_expect_agrees_with_quadrature(phi):
    law = aoi.models.window(2, 1, 1).age
    integrand = sp.lambdify(x, phi * law.pdf(), "mpmath")
    with mpmath.workdps(60):
        expected = mpmath.quad(integrand, [1e-25, 1, 2, 10, 200])
    assert_close(law.expect(phi), expected, 1e-12)


@pytest.mark.parametrize(
    "phi", [sp.exp(x), sp.exp(3 * x), x**-2, sp.exp(x**2), sp.sqrt(x) * sp.exp(x)], ids=str
)
def test_a_divergent_expectation_raises(phi):
    with pytest.raises(aoi.AoiError, match="diverges"):
        aoi.models.window(2, 1, 1).age.expect(phi)


@pytest.mark.parametrize("text", TRANSFORMS[2:5])
def test_expect_with_pairs_of_poles(text):
    law = Law.from_lst(text)
    integrand = sp.lambdify(x, sp.sqrt(x) * law.pdf(), "mpmath")
    with mpmath.workdps(30):
        expected = mpmath.quad(integrand, [0, 1, 3, 10, 30, 200])
    assert_close(sp.re(law.expect(sp.sqrt(x)).evalf(20)), expected, 1e-12)


@pytest.mark.parametrize(
    "phi", [sp.sqrt(x), sp.log(x), sp.Max(x - 1, 0), sp.Heaviside(x - 2)], ids=str
)
@pytest.mark.parametrize("name", ["preemptive", "multisource"])
def test_expect_with_free_rates(name, phi):
    law = getattr(aoi.models, name)().age
    rates = dict(zip(law.parameters, ("2/3", "5/7", "3"), strict=False))
    integrand = sp.lambdify(x, phi * law.subs(**rates).pdf(), "mpmath")
    with mpmath.workdps(30):
        expected = mpmath.quad(integrand, [0, 1, 2, 10, 50, 400])
    found = complex(at(law.expect(phi), **rates).evalf(30))  # SymPy may use complex logarithms.
    assert found == pytest.approx(float(expected), rel=1e-12, abs=0)


def test_expect_states_its_condition():
    found = Law.from_lst("mu/(s + mu)").expect(sp.exp(x))
    assert found.subs(mu, 3) == sp.Rational(3, 2)
    assert found.subs(mu, sp.S.Half) is sp.nan


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("exp(-s/2)*2/(s + 2)", "delay"),
        ("1/sqrt(1 + s)", "not rational"),
        ("(1 + s)**-0.5", "not rational"),
        ("1/(s + 2)", "1 at s = 0"),
        ("1/(1 - s)", "negative real part"),
        ("1/(s**2 + 1)", "negative real part"),
        ("1/s", "negative real part"),
        ("3/(s**3 + s**2 + s + 3)", "negative real part"),
        ("s + 1", "mass at zero"),
        ("__import__('os')", "cannot read"),
    ],
)
def test_what_is_no_law_is_refused(text, cause):
    with pytest.raises(aoi.AoiError, match=cause):
        Law.from_lst(text)


def test_conditions_are_kept_for_subs():
    with pytest.raises(aoi.AoiError, match="below mu"):
        aoi.models.fcfs(math.inf).age.subs(lam=2, mu=1)


def test_laws_are_immutable_and_pickle():
    for model in (aoi.models.window(2, "rho*mu"), aoi.models.replace(), aoi.models.fcfs("inf")):
        model.age.numeric()
        assert pickle.loads(pickle.dumps(model.age)).pdf() == model.age.pdf()
        assert pickle.loads(pickle.dumps(model)).peak_age == model.peak_age
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.age.atom = 1


def test_formulas_show_in_a_notebook():
    assert r"\mu e^{-\mu x}" in Law.from_lst("mu/(s + mu)")._repr_latex_()
    assert r"\lambda" in aoi.models.window(1)._repr_latex_()


@pytest.mark.parametrize(
    ("text", "median"),
    [("2/(s + 2)", math.log(2) / 2), ("2/((s + 1)*(s + 2))", math.log(2 + 2**0.5))],
)
def test_to_scipy(text, median):
    law = Law.from_lst(text)
    variable = law.to_scipy()
    assert variable.icdf(0.5) == pytest.approx(median)
    assert variable.moment(3) == pytest.approx(float(law.moment(3)), rel=1e-13)
    assert variable.variance() == pytest.approx(float(law.variance()), rel=1e-12)
    sample = variable.sample(40_000, rng=np.random.default_rng(0))
    assert sample.mean() == pytest.approx(float(law.mean()), rel=0.04)


def test_to_scipy_needs_numbers():
    with pytest.raises(aoi.AoiError, match="lam"):
        aoi.models.window(1).age.to_scipy()


def test_to_scipy_refuses_an_atom():
    with pytest.raises(aoi.AoiError, match="atom of 0.5.*truncate.*numeric"):
        Law.from_lst("1/2 + 1/(4*s + 2)").to_scipy()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "point", "expected"),
    [
        ("logpdf", 2000, math.log(2) - 2000),
        ("logpdf", 1e300, -1e300),
        ("logccdf", 2000, math.log(2) - 2000),
        ("logccdf", 1e-30, -1e-60),
        ("logcdf", 1e-200, -400 * math.log(10)),
        ("logcdf", 100, -2 * math.exp(-100)),
        ("ccdf", 600, 2 * math.exp(-600)),
        ("icdf", 1e-300, 1e-150),
        ("iccdf", 1e-300, math.log(2e300)),
        ("ilogcdf", -1000, math.exp(-500)),
        ("ilogccdf", -2000, 2000 + math.log(2)),
    ],
)
def test_to_scipy_far_in_the_tails(method, point, expected):
    """The cdf is (1 - exp(-x))**2."""
    variable = Law.from_lst("2/((s + 1)*(s + 2))").to_scipy()
    assert_close(float(getattr(variable, method)(point)), expected, 1e-10)


def test_laws_are_equal_whatever_their_symbols():
    pairs = [
        (aoi.models.preemptive(sp.Symbol("a"), 1).age, aoi.models.preemptive("a", 1).age),
        (Law.from_lst("(a - b)/(s + a - b)"), Law.from_lst("(-b + a)/(s - b + a)")),
    ]
    assert all(first == second and hash(first) == hash(second) for first, second in pairs)
    assert aoi.models.preemptive("a", 1).age != aoi.models.preemptive("b", 1).age


def modulated(states):
    """Updates that arrive at once, at a rate that depends on a state of birth and death."""
    rows = [aoi.Transition(n, n, f"mu{n}", {"age": 0}) for n in range(states)]
    for n in range(states - 1):
        rows += [aoi.Transition(n, n + 1, "alpha"), aoi.Transition(n + 1, n, "beta")]
    return aoi.markov_model(rows, ["age"]).age


def test_collisions_lie_in_the_domain():
    assert aoi.models.fcfs("inf").age.collisions == (sp.Eq(2 * lam, mu),)
    assert aoi.models.fcfs("inf", "rho*mu").delivery_age.collisions == ()
    # The eigenvalues of such a chain are always distinct.
    assert modulated(2).collisions == modulated(3).collisions == ()
    shares = "p/(s + p)*2/(s + 2)*(1 - p)/(s + 1 - p)"
    assert [str(each) for each in Law.from_lst(shares).collisions] == ["Eq(2*p, 1)"]


@pytest.mark.parametrize("rate", ["1e40*b*c", "a + (b - c)**2 + (d - e)**2"])
def test_collisions_that_are_hard_to_find(rate):
    assert len(Law.from_lst(f"a/(s + a)/(1 + s/({rate}))").collisions) == 1


@pytest.mark.parametrize("name", ["速", "maß", "é_1", "a_b_c", "ø" * 30])
def test_a_notebook_gets_only_commands_that_mathjax_and_katex_have(name):
    shown = Law.from_lst(f"{name}/(s + {name})")._repr_latex_()
    assert set(re.findall(r"\\([A-Za-z]+|[^\\_,\s])", shown)) <= {"begin", "end", "text"}
    assert name[-1] in shown and not re.search(r"\\text{[^}]*[\\_]", shown)


def test_huge_terms_that_round_to_the_same_number():
    """So near a collision, the law is that at the collision in all the digits compared."""
    near = aoi.models.window(10, Fraction(math.nextafter(3, 4)), 1).age
    merged, point = aoi.models.window(10, 3, 1).age, Fraction(2.5820623533225934e-150)
    assert_close(near.pdf(point), merged.pdf(point), 1e-14)
    assert_close(near.cdf(point), merged.cdf(point), 1e-14)


def test_the_checks_see_huge_terms_too():
    near = aoi.models.window(1, "1 + 1e-200", 1)
    with pytest.warns(aoi.CancellationWarning):
        aoi.derive(near, digits=6)
    assert aoi.verify(near.age).passed
