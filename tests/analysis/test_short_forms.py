"""Short forms: their length, their value, their signs and conditions, and `aoi.shorten`."""

import re
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from known_forms import KNOWN, glyphs, links
from support import EXAMPLES, assert_close, at, is_zero, read_terminal, read_text

import aoi_symbolic as aoi
from aoi_symbolic import models
from aoi_symbolic.analysis.short_forms import rewriting

a, b, c = sp.symbols("a b c", positive=True)
POINT = {"lam": "2/7", "mu": "5/7", "mu1": "9/11", "mu2": "13/10", "other": "1/2", "p": "1/3"}
POINT |= {"x": "3/2", "s": "1/9", "tau": "4/5"}


def value_of_text(text):
    expr = read_terminal(text)
    return expr.subs({v: sp.Rational(POINT[v.name]) for v in expr.free_symbols})


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_result_is_about_as_short_as_its_authors_wrote_it(name):
    build, show, known = KNOWN[name]
    short = aoi.derive(build(), show=show, format="sympy", form="short")
    assert is_zero(read_text(short) - read_text(known))
    assert glyphs(short) <= 1.25 * glyphs(known)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        models.window(2),
        models.fcfs("inf"),
        models.replace(),
        models.multisource(preempt=False),
        models.preemptive(service_stages=2),
        aoi.load(EXAMPLES / "two_paths.toml"),
    ],
    ids=repr,
)
def test_the_text_has_the_value_of_the_law_and_is_never_longer(model):
    law = model.age.subs(**{name: POINT[name] for name in model.parameters})
    x, s = POINT["x"], POINT["s"]
    expected = {"pdf": law.pdf(x), "cdf": law.cdf(x), "ccdf:tau": law.ccdf(POINT["tau"])}
    expected |= {"lst": law.lst(s), "mgf": law.lst(f"-{s}"), "std": sp.sqrt(law.variance())}
    for show, value in expected.items():
        assert_close(value_of_text(aoi.derive(model, show=show)), value, 1e-30)
    short, fraction = (
        aoi.derive(model, show="pdf,mean", format="sympy", form=form).splitlines()
        for form in ("short", "fraction")
    )
    assert all(glyphs(one) <= glyphs(other) for one, other in zip(short, fraction, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "condition"),
    [(models.fcfs("inf"), "lam < mu"), (aoi.load(EXAMPLES / "two_paths.toml"), "p < 1")],
)
def test_factors_are_positive_and_the_conditions_stand_with_them(model, condition):
    for show in ("mean", "lst"):
        text = aoi.derive(model, show=show)
        assert text.endswith(f"\n  for {condition}\n")
        below = re.findall(r"/\(+([^()]*-[^()]*)\)|\(([^()]*-[^()]*)\)\)", text)
        assert below and all(value_of_text("= " + "".join(found)) > 0 for found in below)
    assert aoi.table(model).endswith(f" for {condition}\n")


def test_conditions_in_latex():
    tex = aoi.derive("fcfs", capacity="inf", show="mean,pdf", format="latex")
    assert re.findall(r"\\text\{for \} (.*)", tex) == [
        r"\lambda < \mu",
        r"\lambda < \mu,\; 2 \lambda \ne \mu",
    ]
    assert "for" not in aoi.derive("replace", show="mean", format="latex")
    assert aoi.derive("preemptive", show="mgf").endswith("for s < lam, s < mu\n")


def test_no_short_form_has_a_pole_that_the_fraction_lacks():
    short = aoi.shorten(1 / ((a + b) * (a + c)) + 1 / a)
    assert short.subs({b: 2, c: 2, a: 1}) == sp.Rational(10, 9)
    hidden = (a**3 * b * c + a**2 + 1) / (a * (b - c) + 1)
    assert aoi.shorten(hidden).subs({b: 2, c: 2, a: 1}) == 6
    u, v, w, y, z = sp.symbols("u v w y z")  # Each may be 0.
    assert aoi.shorten(u * v * w * y + z * v * w * y + v * w + w * y + v * y).subs(v, 0) == w * y


def test_a_long_part_that_repeats_gets_one_name():
    text = aoi.derive("multisource", show="pdf,pdf:tau")
    assert re.findall(r"where (\w+) = (.*)", text) == [
        (name, "(lam + mu + other)**2 - 4*lam*mu") for name in ("P1", "P2")
    ]
    assert "where Q1 =" in aoi.derive("multisource", other="P1")
    assert "where P1 = 1 + R1/H1 + R2/H2 + R3/H3" in aoi.derive(links(3), show="mean")


def test_programs_get_the_fraction_unless_they_ask():
    for format in ("sympy", "json", "mathematica", "matlab"):
        default, short, fraction = (
            aoi.derive("line", hops=2, show="mean", format=format, form=form)
            for form in (None, "short", "fraction")
        )
        assert default == fraction != short
    assert aoi.table("line", hops=2, format="markdown").count("1/") == 3
    assert aoi.table("line", hops=2, format="csv").count("/") == 1
    assert not models.line(2).age.mean().is_Add


@pytest.mark.slow
def test_rounded_formulas_are_tidy():
    assert aoi.derive("multisource", lam=1, mu=1, other=1, digits=4) == (
        "pdf(x) ≈ 0.4472*exp(-0.382*x) - 0.4472*exp(-2.618*x)\n"  # The poles are (3 ± √5)/2.
    )
    law = models.preemptive(1, 1, service_stages=5).age
    for show in ("ccdf", "cdf"):
        text = aoi.derive(law, show=show, digits=8)
        assert not re.search(r"-\s*\(+-|[-(]1\*", text)
        assert_close(value_of_text(text), getattr(law, show)("3/2"), 1e-7)
    nearly = aoi.Law.from_lst("1.000001/(s + 1.000001)")
    assert aoi.derive(nearly, digits=3) == "pdf(x) ≈ exp(-x)\n"
    assert r"&\approx e^{-x}" in aoi.derive(nearly, digits=3, format="latex")


def test_a_wrong_short_form_is_never_shown(monkeypatch):
    monkeypatch.setattr(rewriting, "sum_expr", lambda terms, symbols: symbols[1])
    with pytest.raises(AssertionError, match="differs from its fraction"):
        aoi.derive("replace", show="mean")


_terms = st.recursive(
    st.sampled_from([a, b, c, aoi.s, sp.Symbol("u"), *map(sp.Integer, (1, 2, -3))]),
    lambda inner: st.one_of(
        st.tuples(inner, inner).map(lambda pair: pair[0] + pair[1]),
        st.tuples(inner, inner).map(lambda pair: pair[0] * pair[1]),
        st.tuples(inner, inner).map(lambda pair: pair[0] / (pair[1] ** 2 + a)),
        inner.map(lambda one: sp.exp(-one)),
        inner.map(lambda one: sp.sqrt(one**2 + b)),
    ),
    max_leaves=9,
)


@pytest.mark.slow
@settings(max_examples=40)
@given(_terms)
def test_shorten_keeps_the_value_of_any_expression(expr):
    values = {"a": "2/3", "b": "7/5", "c": "11/4", "s": "1/7", "u": "-5/13"}
    difference = at(aoi.shorten(sp.together(expr)), **values) - at(expr, **values)
    assert abs(difference.evalf(30)) < 1e-25 * (1 + abs(at(expr, **values).evalf(30)))


def test_shorten():
    lam, mu = aoi.lam, aoi.mu
    assert aoi.shorten(models.fcfs(1).age.mean()) == 1 / lam + 2 / mu - 1 / (lam + mu)
    assert aoi.shorten(sp.expand((a + b + c) ** 4 + 5)) == (a + b + c) ** 4 + 5
    assert aoi.shorten(Fraction(3, 4)) == sp.Rational(3, 4) and aoi.shorten(sp.pi) == sp.pi
    odd = sp.Piecewise((a, a > 1), (sp.Integral(b, b), True)) + sp.Float(0.1) * sp.Max(a, b)
    assert aoi.shorten(odd) == odd
    with pytest.raises(aoi.AoiError, match="applyfunc"):
        aoi.shorten(sp.ImmutableMatrix([a]))


@pytest.mark.slow
def test_a_notebook_shows_short_formulas_and_no_long_ones():
    assert r"\frac{1}{\lambda} + \frac{2}{\mu}" in models.fcfs(1)._repr_latex_()
    assert r"\lambda \ne \mu" in models.preemptive().age._repr_latex_()
    channel = aoi.load(EXAMPLES / "channel.toml")
    for subject in (
        channel,
        channel.age,
        models.window(12).age,
        models.window(25, "2/3", "5/7").age,
    ):
        assert len(subject._repr_latex_()) < 3000
