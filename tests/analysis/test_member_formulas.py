"""Formulas with sums over the members of a family, transforms in a size, and a size in a rate."""

import json
import random
from fractions import Fraction
from functools import cache
from math import prod

import hybrid
import pytest
import sympy as sp
from support import (
    EXAMPLES,
    assert_close,
    at,
    is_zero,
    needs_tex,
    read_terminal,
    read_text,
    tex_log,
)

import aoi_symbolic as aoi

LINKS, SOURCES = EXAMPLES / "links.toml", EXAMPLES / "sources.toml"
TOTAL = "sum(m[1..N])"


@cache
def found(model, size, **options):
    return aoi.every_size(model, size, name="N", **options)


def value(formula, size, **values):
    """A family has a list of values."""
    expr = formula.expr.subs(formula.size, size).doit()
    members = {
        v: values[v.base.name.replace("lamda", "lam")][v.indices[0] - 1]
        for v in expr.atoms(sp.Indexed)
    }
    return at(expr.xreplace({v: sp.Rational(number) for v, number in members.items()}), **values)


def rates(count, seed):
    draw = random.Random(seed)
    return [Fraction(draw.randint(1, 40), 8) for _ in range(count)]


def link_moments(taking, sending):
    links = range(1, len(taking) + 1)

    def leaving(link):
        if link:
            yield float(sending[link - 1]), 0, {link: 0}
        else:
            yield from ((float(taking[i - 1]), i, {0: None}) for i in links)

    return hybrid.moments(0, leaving, [0, *links])


def source_moments(arrivals, mu):
    sources = range(1, len(arrivals) + 1)

    def leaving(source):
        yield from ((float(arrivals[i - 1]), i, {0: None}) for i in sources)
        if source:
            yield mu, 0, {source: 0}

    return hybrid.moments(0, leaving, [0, *sources])


@pytest.mark.parametrize("size", [1, 3, 11])
@pytest.mark.parametrize("observe", [None, pytest.param(TOTAL, marks=pytest.mark.slow)])
def test_links_against_hybrid_systems(observe, size):
    taking, sending = rates(size, 1), rates(size, 2)
    means = link_moments(taking, sending)
    expected = sum(means[link,] for link in range(1, size + 1 if observe else 2))
    formula = found(LINKS, "N", observe=observe)
    assert_close(value(formula, size, R=taking, H=sending), expected, 1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("show", ["mean", "variance", "covariance(m1,m2)"])
def test_sources_against_hybrid_systems(show):
    for size in (2, 10):
        moments = source_moments(rates(size, 3), 2)
        second = hybrid.covariance(moments, 1, 1 if show == "variance" else 2)
        expected = moments[1,] if show == "mean" else second
        assert_close(
            value(found(SOURCES, "N", show=show), size, lam=rates(size, 3), mu=2), expected, 1e-9
        )


def test_the_age_of_a_line_is_a_sum_of_exponential_times():
    mu = rates(17, 4)
    known = {
        "mean": sum(1 / rate for rate in (*mu, Fraction(3))),
        "variance": sum(1 / rate**2 for rate in (*mu, Fraction(3))),
        "lst": prod(rate / (rate + 2) for rate in (*mu, Fraction(3))),
    }
    for show, expected in known.items():
        assert value(found("line", "hops", show=show), 17, lam=3, mu=mu, s=2) == expected
    versions = found("line", "hops", law="version_age", version_rate=5)
    assert value(versions, 17, lam=3, mu=mu) == 5 * known["mean"]


def test_a_member_in_sympy():
    formula = found(LINKS, "N")
    members = {sp.IndexedBase(stem, positive=True)[i] for stem in "RH" for i in range(1, 5)}
    assert formula.expr.subs(formula.size, 4).doit().atoms(sp.Indexed) == members
    assert not formula.proven and not formula.limits and "conjecture" in repr(formula)
    *symbolic, far = formula.checked
    assert sum(size > max(formula.fitted) for size in symbolic) >= 2 and far == 100


@pytest.mark.slow
@pytest.mark.parametrize(("observe", "link"), [("m3", 3), ("m[N]", 6)])
def test_a_member_that_is_singled_out_keeps_its_number(observe, link):
    taking, sending = rates(6, 5), rates(6, 6)
    formula = found(LINKS, "N", observe=observe)
    assert_close(
        value(formula, 6, R=taking, H=sending), link_moments(taking, sending)[link,], 1e-10
    )


def test_a_late_member_that_differs_is_noticed():
    def relays(count):
        own = {f"mu{i}": f"{1 + (i > 7)}*r{i}" for i in range(1, count + 1)}
        return aoi.models.line(count, **own)

    with pytest.raises(aoi.NoSolution, match="wrong at K = "):
        aoi.every_size(relays, "count")


def test_members_that_are_tied_in_pairs_have_no_formula(cli):
    status, out, err = cli("derive", "line", "hops=K", "--law", "peak_age", "--show", "mean")
    assert (status, out) == (1, "") and "add mu=mu" in err and "K = 2: mean" in err


def test_formats_for_programs(cli):
    words = ["derive", "line", "hops=K", "--show", "mean", "--format"]
    mu, size = sp.IndexedBase("mu"), sp.Symbol("K")
    expr = sp.sympify(cli(*words, "sympy").out).subs(size, 2).doit()
    assert is_zero(expr - 1 / sp.Symbol("lamda") - 1 / mu[1] - 1 / mu[2])
    document = json.loads(cli(*words, "json").out)
    assert (document["parameters"], document["families"]) == (["lam"], ["mu"])
    assert "Sum[1/mu[i], {i, 1, K$}]" in cli(*words, "mathematica").out
    status, _, err = cli(*words, "matlab")
    assert status == 2 and "matlab lacks" in err


@needs_tex
def test_the_total_over_all_links_fits_a_column(tmp_path):
    tex = aoi.derive(LINKS, N="N", observe=TOTAL, show="mean", format="latex")
    assert r"S_{1} \sum_{i=1}^{N} \frac{1}{R_{i}} + \frac{N}{S_{1}} \sum_{i=1}^{N}" in tex
    assert r"S_{1} &= 1 + \sum_{i=1}^{N} \frac{R_{i}}{H_{i}}" in tex
    start = r"\documentclass{IEEEtran}\usepackage{amsmath}\begin{document}Text" + "\n"
    assert "Overfull" not in tex_log(tmp_path, start + tex + r"\end{document}")


def test_a_fixed_size_keeps_the_symmetry():
    text = aoi.derive(LINKS, N=3, observe=TOTAL, show="mean")
    assert len(text.splitlines()) == 2 and "1 + R1/H1 + R2/H2 + R3/H3" in text
    taking, sending = rates(3, 7), rates(3, 8)
    values = {
        f"{stem}{i + 1}": own[i] for stem, own in [("R", taking), ("H", sending)] for i in range(3)
    }
    means = link_moments(taking, sending)
    assert_close(at(read_terminal(text), **values), means[1,] + means[2,] + means[3,], 1e-10)


def counted(weights, z):
    """The generating function of a distribution on 1, 2, ... that has these weights."""
    return sum(weight * z**slot for slot, weight in enumerate(weights, 1)) / sum(weights)


@pytest.mark.parametrize("size", [1, 2, 23])
def test_transforms(size):
    lst = found("line", "hops", show="lst", mu="mu")
    assert value(lst, size, lam=1, mu=3, s=2) == Fraction(3, 5) ** size / 3
    # The age passes a slot with the probability that each attempt before it has failed.
    z, fails, slots = Fraction(1, 2), Fraction(1, 10), range(40 * size)
    in_turn = found("round_robin", "users", show="pgf")
    expected = counted([fails ** (slot // size) for slot in slots], z)
    assert_close(value(in_turn, size, m="9/10", z=z), expected, 1e-30)
    threshold = found(EXAMPLES / "slotted_threshold.toml", "H", show="pgf")
    expected = counted([fails ** max(slot + 1 - size, 0) for slot in slots], z)
    assert_close(value(threshold, size, m="9/10", z=z), expected, 1e-30)


@pytest.mark.parametrize(
    ("model", "size", "options", "known", "limit"),
    [
        ("preemptive", "service_stages", {}, "(1 + lam/(N*mu))**N/lam", "exp(lam/mu)/lam"),
        ("aloha", "users", {"p": "1/N"}, "N/(1 - 1/N)**(N - 1)", "1/0"),
        ("line", "hops", {"mu": "N/D", "show": "variance"}, "1/lam**2 + D**2/N", "1/lam**2"),
    ],
)
def test_a_size_in_a_rate(model, size, options, known, limit):
    formula, values = found(model, size, **options), {"lam": 2, "mu": 3, "D": 5}
    for n in (2, 31):
        assert value(formula, n, **values) == read_text(known).subs({sp.Symbol("N"): n, **values})
    assert at(formula.limits[sp.true], **values) == abs(read_text(limit).subs(values))


@pytest.mark.slow
def test_a_timer_of_many_stages_tends_to_a_fixed_deadline():
    def staged(stages):
        def stage(n):
            return f"waiting{n}" if n < stages else "busy"

        served = {"monitor": "serving", "serving": "waiting"}
        transitions = [
            aoi.Transition("idle", "busy", "lam", {"serving": 0}),
            aoi.Transition("busy", stage(0), "lam", {"waiting": 0}),
            aoi.Transition("busy", "idle", "mu", {"monitor": "serving"}),
            *(aoi.Transition(stage(n), "busy", "mu", served) for n in range(stages)),
            *(aoi.Transition(stage(n), stage(n + 1), "r") for n in range(stages)),
        ]
        return aoi.markov_model(transitions, ["monitor", "serving", "waiting"])

    (limit,) = aoi.every_size(staged, "stages", r="K/D").limits.values()
    values = {"lam": 2, "mu": 3, "D": "1/5"}
    assert_close(
        at(limit, **values), aoi.load(EXAMPLES / "deadline.toml", **values).age.mean(), 1e-25
    )
