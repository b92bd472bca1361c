"""A name in the place of a size gives a conjecture that is right, or nothing."""

import json
import pickle
import random
from fractions import Fraction
from functools import cache

import hybrid
import latex_reader
import pytest
import sympy as sp
from support import EXAMPLES, assert_close, at, is_zero, needs_tex, pdf_text, read_text, tex_log

import aoi_symbolic as aoi
from aoi_symbolic.algebra.null_vectors import dependence, null_vector
from aoi_symbolic.algebra.polynomials import Ring, engine

K, lam, mu, rho, eta = sp.symbols("K lam mu rho eta")


@cache
def found(model, size, show="mean", law="age", **values):
    return aoi.every_size(model, size, show=show, law=law, **values)


def plain(expr):
    """With symbols that have no assumptions."""
    return read_text(str(expr)).subs(sp.Symbol("oo"), sp.oo)


def value(expr, **values):
    return at(expr, **values).doit()


def with_mean(mean):
    """A builder whose law is exponential, with this mean at each size."""

    def builder(n):
        return aoi.Law.from_lst(1 / (1 + aoi.s * sp.sympify(mean(n))))

    return builder


def variance_by_hybrid_systems(capacity, lam, mu):
    def leaving(n):
        if n < capacity:
            yield lam, n + 1, {n + 1: None}
        if n:
            yield mu, n - 1, {place: place + 1 for place in range(n)}

    return hybrid.covariance(hybrid.moments(0, leaving, range(capacity + 1)), 0, 0)


@pytest.mark.slow
def test_the_mean_of_the_finite_queue():
    formula = found("fcfs", "capacity", lam="rho*mu")
    known = K + (rho - 2) / (rho - 1) + (K * rho + rho**2 + rho - 1) / (rho * (rho ** (K + 1) - 1))
    assert is_zero(sp.expand_power_exp(plain(formula.expr) - known / mu))
    assert sp.count_ops(formula.expr) <= sp.count_ops(known / mu)
    ((equation, there),) = formula.special_cases.items()
    assert str(equation) == "Eq(rho, 1)"
    assert is_zero(plain(there) - (K**2 + 3 * K + 6) / (2 * mu * (K + 1)))
    limits = {str(where): plain(limit) for where, limit in formula.limits.items()}
    assert limits.pop("rho > 1") == sp.oo
    assert is_zero(limits.pop("rho < 1") - (1 + 1 / rho + rho**2 / (1 - rho)) / mu) and not limits


@pytest.mark.slow
def test_the_variance_and_the_std_against_hybrid_systems():
    variance = found("fcfs", "capacity", "variance")
    (at_equal_rates,) = variance.special_cases.values()
    for size in (1, 2, 7):
        expected = variance_by_hybrid_systems(size, 1.5, 1)
        assert_close(value(variance.expr, K=size, lam="3/2", mu=1), expected, 1e-10)
        expected = variance_by_hybrid_systems(size, 2, 2)
        assert_close(value(at_equal_rates, K=size, mu=2), expected, 1e-10)
    assert_close(value(found("line", "hops", "std", mu=2, lam=1).expr, K=12), 2, 1e-30)


@pytest.mark.slow
def test_the_mean_peak_by_littles_law():
    """It is the mean time in the queue plus the mean time between admissions."""
    peak = found("fcfs", "capacity", law="peak_age")
    for size in (1, 2, 45):
        weights = [Fraction(5, 3) ** n for n in range(size + 1)]
        admitted = 5 * sum(weights[:-1])
        expected = sum((n + 1) * weight for n, weight in enumerate(weights)) / admitted
        assert value(peak.expr, K=size, lam=5, mu=3) == expected


@pytest.mark.slow
def test_parallel_servers_are_a_sum_of_products():
    formula = found("parallel", "servers")
    assert formula.expr.has(sp.Sum) and formula.expr.has(sp.Product) and not formula.special_cases
    assert value(formula.expr, K=1, lam=2, mu=3) == Fraction(5, 6)
    assert value(formula.expr, K=23, lam=7, mu=2) == aoi.models.parallel(23, 7, 2).age.mean()
    (limit,) = formula.limits.values()
    unlimited = aoi.models.window("inf", 1, 2).age.mean()
    assert_close(value(limit.xreplace({sp.oo: 40}), lam=1, mu=2), unlimited, 1e-30)


@pytest.mark.slow
def test_the_windows_time_between_deliveries():
    formula = found("window", "imax", law="interdelivery", mu=1)
    for size in (1, 6):
        intensity = aoi.palm(aoi.models.window(size, 3, 1)).intensity
        assert value(formula.expr, K=size, lam=3) == 1 / intensity


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "size", "values", "known"),
    [
        ("line", "hops", {"mu": "mu"}, "1/lam + K/mu"),
        ("line", "hops", {"mu": "K*r", "lam": 1}, "1 + 1/r"),
        ("line", "hops", {"mu": 1, "law": "version_age"}, "version_rate*(1/lam + K)"),
        ("aloha", "users", {}, "1/(p*(1 - p)**(K - 1))"),
        ("round_robin", "users", {}, "K/m - (K - 1)/2"),
        ("preemptive", "arrival_stages", {}, "(K + 1)/(2*K*lam) + 1/mu"),
        (
            EXAMPLES / "sensor.toml",
            "B",
            {},
            "1/mu + (1 - (lam/eta)**(K + 2))/(lam*(1 - (lam/eta)**(K + 1)))",
        ),
    ],
)
def test_known_means(model, size, values, known):
    gap = plain(found(model, size, **values).expr) - read_text(known)
    assert all(is_zero(gap.subs(K, size)) for size in (1, 2, 31))


def test_limits_that_the_conditions_decide():
    battery = found(EXAMPLES / "sensor.toml", "B")
    assert {str(where): plain(limit) for where, limit in battery.limits.items()} == {
        "lamda < eta": 1 / lam + 1 / mu,
        "eta < lamda": 1 / eta + 1 / mu,
    }
    light = found("fcfs", "capacity", lam="1/2", mu=1)
    assert light.limits == {sp.true: Fraction(7, 2)} and not light.special_cases
    assert found("aloha", "users").limits == {sp.true: sp.oo}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mean", "limit"),
    [
        (sp.harmonic, sp.oo),
        (lambda n: sp.harmonic(n, 2), sp.pi**2 / 6),
        (sp.factorial, sp.oo),
        (lambda n: aoi.mu**n / sp.factorial(n), 0),
        (lambda n: sp.binomial(2 * n, n) / sp.Integer(4) ** n, 0),
        (lambda n: sum(sp.Rational(1, k * 2**k) for k in range(1, n + 1)), sp.log(2)),
    ],
)
def test_sums_and_products_of_a_builder(mean, limit):
    formula = aoi.every_size(with_mean(mean), "n")
    assert all(formula.expr.subs(formula.size, n).doit() == mean(n) for n in (1, 2, 29))
    assert sp.simplify(formula.limits[sp.true].doit()) == limit


def test_a_formula_that_misses_the_first_size(cli):
    builder = with_mean(lambda n: 7 if n == 1 else n / aoi.mu)
    formula = aoi.every_size(builder, "n", name="N")
    assert "for N = 2, 3, ..." in repr(formula) and 1 not in formula.checked
    assert [value(formula.expr, N=n, mu=2) for n in (1, 2, 8)] == [7, 1, 4]
    with pytest.warns(aoi.AoiWarning, match="conjecture"):
        text = aoi.derive(builder, n="M", show="mean", format="sympy")
    assert sp.sympify(text).subs("M", 1) == 7


@pytest.mark.slow
def test_a_geometric_sum_at_equal_rates():
    def mean(n):
        return sp.cancel((aoi.mu**n - aoi.lam**n) / (aoi.mu - aoi.lam) / aoi.mu ** (n - 1))

    formula = aoi.every_size(with_mean(mean), "n")
    assert {str(eq): plain(there) for eq, there in formula.special_cases.items()} == {
        "Eq(lamda, mu)": K
    }


def test_conditions_that_change_with_the_size():
    def contention(n):
        arrives = aoi.Transition(0, 0, f"{n}*c", {"monitor": 0})
        return aoi.markov_model([arrives], ["monitor"], time="slotted")

    formula = aoi.every_size(contention, "n")
    assert plain(formula.expr) == read_text("1/(K*c)")
    assert "values that the model allows at that size" in repr(formula)


def test_a_builder_that_fails_at_the_first_size():
    formula = aoi.every_size(with_mean(lambda n: Fraction(n, n - 1)), "n")
    assert is_zero(plain(formula.expr) - K / (K - 1))
    assert "for K = 2, 3, ..." in repr(formula) and formula.limits == {sp.true: 1}


@pytest.mark.slow
def test_no_name_is_taken_from_the_model():
    def relays(n):
        return aoi.models.line(n, lam="form*Q", mu="name*k")

    formula = aoi.every_size(relays, "n", {"name": 3, "form": 2}, name="j")
    assert is_zero(plain(formula.expr) - read_text("1/(2*Q) + j/(3*k)"))
    battery = aoi.every_size(EXAMPLES / "sensor.toml", "B", lam="Q", eta="Q*(1 + k)", mu=1)
    assert is_zero(plain(battery.limits[sp.true]) - read_text("1 + 1/Q"))
    assert value(battery.expr, K=1, Q=1, k=2) == Fraction(25, 12) and not battery.special_cases


def test_the_record_is_honest():
    formula = found("fcfs", "capacity", lam="rho*mu")
    *symbolic, far = formula.checked
    assert formula.proven is False and not set(formula.fitted) & set(formula.checked)
    assert sum(size > max(formula.fitted) for size in symbolic) >= 5 and far >= 5 * max(symbolic)
    for text in (repr(formula), formula._repr_markdown_()):
        assert "conjecture" in text and ", ".join(map(str, symbolic)) in " ".join(text.split())
    assert pickle.loads(pickle.dumps(formula)).expr.equals(formula.expr)


GEOMETRIC = (aoi.lam / aoi.mu) ** K + 1


@pytest.mark.parametrize(
    ("mean", "wrong_at"),
    [
        (lambda n: min(n, 9), 10),
        (lambda n: min(n, 60), 100),
        (lambda n: GEOMETRIC.subs(K, n) + n // 12, 12),
        (lambda n: sp.harmonic(min(n, 40)), 100),
        # It is n at the rates of the search, so only a check with symbols can tell.
        (lambda n: n + (n // 10) * (23 * aoi.mu - 16) ** 2, 10),
    ],
)
def test_it_declines_what_matches_at_first_only(mean, wrong_at):
    def with_a_rate(n):
        return mean(n) / aoi.mu

    with pytest.raises(aoi.NoSolution, match=f"wrong at K = {wrong_at}\\b"):
        aoi.every_size(with_mean(with_a_rate), "n")


def test_it_declines_a_model_that_changes_late():
    def relays(count):
        return aoi.models.line(min(count, 30), mu="mu")

    with pytest.raises(aoi.NoSolution, match="wrong at K = 100"):
        aoi.derive(relays, count="K", show="mean")


@pytest.mark.slow
def test_the_window_has_no_formula_but_a_recursion(cli, tmp_path):
    (tmp_path / "mean.tex").write_text("mine")
    status, out, err = cli("derive", "window", "imax=I", "--show=mean", "--out=mean.tex")
    assert (status, out, (tmp_path / "mean.tex").read_text()) == (1, "", "mine")
    assert "no formula in I" in err and "recursion" in err
    assert "I = 1: mean = 1/lam + 2/mu - 1/(lam + mu)" in err and "I = 3: mean" in err


@pytest.mark.slow
def test_the_recursion_of_the_manual():
    size, load, s = 3, sp.Rational(2, 3), aoi.s
    full = [sp.prod(load / (load + j) for j in range(1, n + 1)) for n in range(size + 1)]
    v = [sp.prod(load / (s + load + size - j) for j in range(1, d + 1)) for d in range(size + 1)]
    B, H = {-1: 0}, {-1: 0}
    for m in range(size + 1):
        earlier = sum((v[m - j] - v[m - j - 1]) * B[j] for j in range(m))
        B[m] = sp.cancel((v[m] * full[size - m] + load * earlier) / (s + size))
    for m in range(size):
        H[m] = ((1 if m == 0 else 0) + load * (H[m - 1] + B[m] - B[m - 1])) / (s + load + m)
    tail = (1 - aoi.palm(aoi.models.window(size, load, 1)).age.lst()) / s
    assert is_zero(B[size] + sum(H.values()) - tail)


def test_a_model_that_grows_too_fast_names_the_limit(cli):
    aoi.set_limits(fit=30)
    status, _, err = cli("derive", "fcfs", "capacity=K", "--show=mean")
    assert status == 1 and "AOI_LIMIT_FIT" in err


@pytest.mark.slow
def test_json_and_programs(cli):
    words = ["derive", EXAMPLES / "sensor.toml", "B=B", "mu=2", "--show=mean"]
    document = json.loads(cli(*words, "--format=json").out)
    mean = document["results"]["mean"]
    assert (document["format"], document["size"], document["parameters"]) == (
        1,
        "B",
        ["lam", "eta"],
    )
    assert (mean["status"], mean["proven"]) == ("conjecture", False)
    assert len(mean["checked"]) > 5 and not set(mean["checked"]) & set(mean["fitted"])
    assert value(sp.sympify(mean["expression"]), B=1, lam=1, eta=3) == Fraction(19, 12)
    there = sp.sympify(mean["special_cases"]["lam = eta"]["expression"])
    assert value(there, B=2, eta=1) == Fraction(11, 6)
    assert [each["conditions"] for each in mean["limits"]] == ["lam < eta", "eta < lam"]
    status, out, err = cli(*words, "--format=sympy")
    assert (status, out) == (0, mean["expression"] + "\n") and "conjecture" in err


def test_sums_in_other_languages():
    builder = with_mean(lambda n: sum(1 / sp.factorial(k) for k in range(n)))
    with pytest.warns(aoi.AoiWarning):
        text = aoi.derive(builder, n="K", show="mean", format="mathematica")
    assert "Sum[" in text and "Product[1/j, {j, 1, k" in text
    with pytest.raises(aoi.AoiError, match="holds Sum, which the format matlab lacks"):
        aoi.derive(builder, n="K", show="mean", format="matlab")


@needs_tex
def test_latex_fits_a_column(tmp_path):
    options = {"format": "latex", "label": "eq:a"}
    queue = aoi.derive("fcfs", capacity="K", lam="rho*mu", show="mean,variance", **options)
    mean = queue[: queue.index(r"&\quad \text{for }")].removesuffix(" \\\\\n") + "\n\\end{align}"
    assert_close(latex_reader.value(mean, K=2, rho=2, mu=1), Fraction(37, 14), 1e-14)
    options = {"format": "latex", "law": "interdelivery", "notation": {"n": r"I_{\max}"}}
    window = aoi.derive("window", imax="n", show="mean", **options)
    assert r"\sum_{k=1}^{I_{\max}} \prod_{j=1}^{k}" in window
    start = r"\documentclass{IEEEtran}\usepackage{amsmath}\begin{document}Text" + "\n"
    assert "Overfull" not in tex_log(tmp_path, start + queue + window + r"\end{document}")
    assert pdf_text(tmp_path / "paper.pdf").count("conjecture") == 3
    assert queue.count(r"\label{") == 2


def test_text_for_a_builders_own_use_stays_text():
    def server(policy, lam="lam"):
        return {"drop": aoi.models.fcfs(1, lam), "preempt": aoi.models.preemptive(lam)}[policy]

    assert aoi.derive(server, policy="preempt", lam="r", show="mean") == "mean = 1/mu + 1/r\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("derive fcfs capacity=K", "add --show mean"),
        ("derive fcfs capacity=K --show median", "'median' needs an integer"),
        ("derive fcfs capacity=K --show mean --digits 3", "Leave --digits out"),
        ("derive fcfs capacity=mu --show mean", "mu is a parameter of this model"),
        ("derive fcfs capacity=x --show mean", "variable of the results"),
        ("derive fcfs capacity=K K=3 --show mean", "takes no value"),
        ("derive fcfs capacity=K speed=3 --show mean", "unknown parameter 'speed'"),
        ("derive fcfs capacity=K service=det(1) --show mean", "mean that is rational in the rates"),
        ("derive tandem imax1=K imax2=N --show mean", "both K and N"),
        ("derive line hops=K --show lst:1", "'lst:1' needs an integer"),
        ("derive preemptive arrival_stages=K service=det(1) --show mean", "mean that is rational"),
        *((f"{verb} fcfs capacity=K", "Only aoi derive") for verb in ("table", "emit")),
        *((f"{verb} fcfs capacity=K", "Only aoi derive") for verb in ("report", "verify")),
        ("plot fcfs capacity=K lam=1 mu=1 --out a.pdf", "Only aoi derive"),
        ("solve fcfs capacity=K mu=1 --for lam --minimize mean", "Only aoi derive"),
    ],
)
def test_refusals(cli, words, message):
    status, out, err = cli(*words.split())
    assert (status, out) == (2, "") and message in err


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("fcfs", "lam"), {}, "unknown size 'lam'"),
        ((aoi.models.fcfs(2), "capacity"), {}, "has no size"),
        (("fcfs", "capacity"), {"capacity": 2}, "leave its value out"),
        (("fcfs", "capacity"), {"name": "K + 1"}, "cannot name a size"),
        (("fcfs", "capacity"), {"show": "mean,variance"}, "one quantity"),
        ((lambda n: aoi.models.preemptive(n, service="det(1)"), "n"), {}, "rational in the rates"),
    ],
)
def test_refusals_in_python(arguments, options, message):
    with pytest.raises(aoi.AoiError, match=message):
        aoi.every_size(*arguments, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_null_vectors_against_sympy(seed):
    draw, ring = random.Random(seed), Ring([aoi.lam])
    rows = [
        [
            ring.from_terms({(0, k): Fraction(draw.randint(1, 9)) for k in range(2)})
            for _ in range(4)
        ]
        for _ in range(3)
    ]
    vector = null_vector(ring, rows)
    (expected,) = sp.Matrix([[*map(ring.expr, row)] for row in rows]).nullspace(simplify=sp.cancel)
    assert all(
        is_zero(ring.expr(v) / ring.expr(vector[-1]) - e)
        for v, e in zip(vector, expected, strict=True)
    )
    assert engine.is_constant(engine.gcd(engine.gcd(*vector[:2]), engine.gcd(*vector[2:])))
    assert dependence([[1, 5, 0], [2, 7, 0], [3, 1, 1]]) is None
    assert dependence([[0, 5, 0], [2, 7, 4], [3, 1, 6]]) == ([0, 2], [1])


@pytest.mark.parametrize(
    "rate", ["min(N, 128)*lam", "N*lam*(1 + (N/8 > 16))", "N*lam*(1 + (N == 40))"]
)
def test_a_late_change_of_the_rules_is_found(cli, tmp_path, rate):
    (tmp_path / "late.toml").write_text(
        'format = 2\nparameters = ["lam"]\nsizes = { N = 2 }\nages = ["monitor"]\n'
        f'transition = [{{ rate = "{rate}", set = {{ monitor = 0 }} }}]'
    )
    status, out, _ = cli("derive", "late.toml", "N=N", "--show", "mean")
    assert (status, out) == (1, "")


def test_a_late_change_in_a_function_is_found():
    def servers(n):
        return aoi.models.zero_wait(min(n, 128))

    with pytest.raises(aoi.NoSolution):
        aoi.every_size(servers, "n")
