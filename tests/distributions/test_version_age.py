"""The version age, against a ring's recursion, integrals of the age's density, and counters."""

import json
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from support import EXAMPLES, assert_close, is_zero, needs_tex, pdf_text

import aoi_symbolic as aoi
from aoi_symbolic import lam, models, mu

r = sp.Symbol("r", positive=True)
ASSUMPTION = "independently of the network"


def poisson(count, mean):
    return mean**count * mpmath.exp(-mean) / mpmath.factorial(count)


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [3, 6, 20])
def test_the_mean_on_a_ring(nodes):
    mean = r / lam
    for j in range(nodes - 1, 0, -1):
        mean = sp.cancel((r + mu * mean) / (j * lam / nodes + mu))
    assert is_zero(models.gossip(nodes).version_age(r).mean() - mean)


def test_two_exponential_times():
    """Each holds a geometric number of versions."""
    law = models.preemptive().version_age("r")
    first, second = (lambda n, rate=rate: rate * r**n / (rate + r) ** (n + 1) for rate in (lam, mu))
    for n in range(4):
        assert is_zero(
            law.pmf().subs(aoi.x, n) - sum(first(k) * second(n - k) for k in range(n + 1))
        )
    assert is_zero(law.variance() - sum(r / rate + (r / rate) ** 2 for rate in (lam, mu)))
    assert law.subs(lam=1, mu=1, r=1).pmf() == (aoi.x + 1) * sp.Rational(1, 2) ** (aoi.x + 2)
    assert law.subs(r=0).pgf() == 1 and law.subs(mu="inf").mean() == r / lam
    assert models.preemptive().version_age().parameters == ("lam", "mu", "version_rate")
    assert models.preemptive(lam=3).version_age("lam").mean() == sp.factor(1 + 3 / mu)


@pytest.mark.slow
def test_a_fixed_service_time():
    """With no wait, the age is uniform from 1 to 2."""
    law = models.zero_wait(service="det(1)").version_age(3)
    assert (law.mean(), law.variance()) == (sp.Rational(9, 2), sp.Rational(21, 4))
    with mpmath.workdps(30):
        masses = [mpmath.quad(lambda t, n=n: poisson(n, 3 * t), [1, 2]) for n in range(13)]
        assert_close(law.pmf(0), masses[0], 1e-25)
        assert_close(law.pmf(12), masses[12], 1e-25)
        assert_close(law.cdf(5), sum(masses[:6]), 1e-25)
        assert_close(law.pmf(150), mpmath.gammainc(151, 3, 6, regularized=True) / 3, 1e-25)
    assert sum(masses[:4]) < 0.5 < sum(masses[:5]) and "median = 4\n" in aoi.derive(
        law, show="median"
    )
    assert law.numeric().ccdf([-1, 5.5]) == pytest.approx([1, float(1 - sum(masses[:6]))])
    assert_close(law.numeric().pgf(0.5), (mpmath.exp(-1.5) - mpmath.exp(-3)) / 1.5, 1e-13)


def test_unlimited_servers():
    law = models.window("inf", lam=1, mu=1).version_age(2)

    def density(t):
        return -mpmath.expm1(-t) * mpmath.exp(-t - mpmath.expm1(-t))

    masses = [
        mpmath.quad(lambda t, n=n: density(t) * poisson(n, 2 * t), [0, 4, 60]) for n in range(3)
    ]
    assert [float(law.pmf(2)), float(law.ccdf(2))] == pytest.approx([masses[2], 1 - sum(masses)])


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("window", {"imax": 2}),
        ("fcfs", {"capacity": "inf", "lam": 0.4}),
        ("replace", {"service": "uniform(1/4, 1)"}),
        (EXAMPLES / "sources.toml", {"observe": "max(m1, m2)"}),
    ],
)
def test_against_a_counter_of_versions(model, values):
    found = aoi.verify(model, law="version_age", version_rate=2, messages=12_000, **values)
    assert [check.agrees for check in found.checks if check.law == "version_age"][:4] == [True] * 4
    assert found.passed and ASSUMPTION in repr(found)


def test_the_verbs(cli):
    words = ["preemptive", "mu=1", "--law", "version_age"]
    table = cli("table", *words, "lam=1,2", "version_rate=1,3", "--format", "csv").out
    assert [float(row.split(",")[-1]) for row in table.split()[1:]] == [2, 6, 1.5, 4.5]
    found = cli("solve", *words, "version_rate=2", "--for", "lam", "--where", "mean <= 3")
    assert found.out.startswith("lam = 2\n")
    both = aoi.table(
        "line", hops=1, lam=1, mu=1, law="age,version_age", version_rate="2*w", w=3, format="csv"
    )
    assert both.split()[1:] == ["age,2", "version_age,12"]
    run = aoi.simulate("preemptive", lam=1, mu=1, version_rate=1, messages=8000)
    value, error = run.estimate("pmf:0", "version_age")
    assert abs(value - 1 / 4) < 4 * error
    given = aoi.Law.from_lst("1/(1 + s)")
    (stems,) = aoi.plot(given, law="version_age", version_rate=1, x="0..2").axes[0].containers
    assert stems.markerline.get_ydata().tolist() == [0.5, 0.25, 0.125]


def test_the_assumption_stands_wherever_the_law_does(cli):
    law = models.preemptive().version_age(Fraction(1, 2))
    texts = [aoi.derive(law), aoi.derive(law, format="latex"), law._repr_latex_()]
    texts += [
        json.loads(aoi.derive(law, format="json"))["assumption"],
        aoi.Model.version_age.__doc__,
    ]
    texts += [aoi.emit(law, target=target) for target in ("numpy", "mpmath", "c", "matlab")]
    for text in [*texts, cli("derive", "--help").out]:
        assert ASSUMPTION in " ".join(text.split())


@needs_tex
def test_a_report(tmp_path):
    aoi.report("preemptive", lam=1, mu=2, law="version_age", version_rate=3, out=tmp_path)
    text = " ".join(pdf_text(tmp_path / "report.pdf").split())
    assert ASSUMPTION in text and "4.50000" in text and "DISAGREES" not in text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: models.aloha(2).version_age(1), "continuous time"),
        (lambda: models.line(1).observing("monitor + server1").version_age(1), "weighted sum"),
        (lambda: models.preemptive().version_age(-1), "must be positive"),
        (lambda: models.preemptive().version_age("inf"), "must be finite"),
        (lambda: aoi.derive("preemptive", version_rate=1), "goes with --law version_age"),
        (lambda: aoi.derive(models.preemptive().peak_age, law="version_age"), "needs the age"),
        (lambda: models.zero_wait(service="det(1)").version_age(1).pmf(), "Ask for the pgf"),
        (lambda: aoi.emit(models.zero_wait(service="det(1)").version_age(1)), "law.numeric"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(aoi.AoiError, match=message):
        call()


def test_a_models_own_version_rate_stays_its_own():
    model = aoi.markov_model([aoi.Transition(0, 0, "version_rate", {"a": 0})], ["a"])
    assert aoi.derive(model, version_rate=2, show="mean", format="sympy") == "1/2\n"
    assert model.version_age(3).mean() == 3 / model.symbols["version_rate"]


def test_a_ring_of_20_has_a_quick_generating_function():
    """FLINT alone would take minutes to find that its numerator has no factors."""
    law = models.gossip(20).version_age(r)
    numbers = {lam: 1, mu: 2, r: 3}
    assert law.pgf().subs(numbers).subs(aoi.z, 0) == law.subs(lam=1, mu=2, r=3).pmf(0)
