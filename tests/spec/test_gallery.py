"""Each model of examples/ against a known formula, or against a chain that is written out here."""

import pytest
import sympy as sp
from hybrid import covariance, moments
from support import EXAMPLES, LAWS, assert_close, is_zero, read_terminal, read_text

import aoi_symbolic as aoi


def example(name, **values):
    return aoi.load(EXAMPLES / f"{name}.toml", **values)


def assert_same_moments(law, found, age="monitor"):
    assert_close(law.mean(), found[age,], 1e-11)
    assert_close(law.variance(), covariance(found, age, age), 1e-11)


def test_each_file_is_short_and_commented():
    for path in EXAMPLES.glob("*.toml"):
        lines = path.read_text().splitlines()
        assert len(lines) <= 40 and lines[0].startswith("# "), path


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_the_window(size):
    own, listed = example("window", I=size), aoi.models.window(size)
    assert all(getattr(own, law) == getattr(listed, law) for law in LAWS)


@pytest.mark.parametrize("size", [1, 2, 4])
def test_the_sensor(size):
    def leaving(state):
        units, is_busy = state
        if units < size:
            yield 0.7, (units + 1, is_busy), {}
        if units:
            yield 1.5, (units - 1, True), {"packet": None}
        if is_busy:
            yield 2, (units, False), {"monitor": "packet"}

    found = moments((0, False), leaving, ["monitor", "packet"])
    assert_same_moments(example("sensor", B=size, lam=1.5, mu=2, eta=0.7).age, found)


def test_a_sensor_with_plenty_of_energy_is_a_preemptive_server():
    assert example("sensor", eta="inf").age == aoi.models.preemptive().age


def test_the_least_battery(cli):
    """The tails at 9 are those of the chain's matrix exponential."""
    words = ["lam=1", "mu=2", "eta=1", "--for", "B", "--where", "iccdf:1e-3 <= 9"]
    status, out, _ = cli("solve", EXAMPLES / "sensor.toml", *words)
    assert status == 0 and out.splitlines()[0] == "B = 2"
    tails = [example("sensor", B=b, lam=1, mu=2, eta=1).age.ccdf(9).evalf() for b in (1, 2)]
    assert tails[0] > 1e-3 > tails[1]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_links(count):
    model = example("links", N=count)
    access, service = ([model.symbols[f"{n}{i + 1}"] for i in range(count)] for n in "RH")
    load = 1 + sum(r / h for r, h in zip(access, service, strict=True))
    shared = sum(r / h**2 for r, h in zip(access, service, strict=True)) / load
    assert is_zero(model.observing(f"m{count}").age.mean() - load / access[-1] - shared)


@pytest.mark.parametrize("count", [2, 4])
def test_sources(count):
    others = " + ".join(f"lam{i}" for i in range(2, count + 1))
    listed = aoi.models.multisource(lam="lam1", other=others)
    model = example("sources", N=count)
    assert model.age == listed.age and model.peak_age == listed.peak_age
    rates = model.symbols
    assert is_zero(model.observing("m2").age.mean() - sum(rates.values()) / rates["lam2"] / aoi.mu)


def test_the_correlation_of_two_sources_prints_short(cli):
    out = cli("derive", EXAMPLES / "sources.toml", "--show", "correlation(m1, m2)").out
    known = read_text(
        "-2*lam1*lam2*mu/((lam1 + lam2)*sqrt(((lam1 + lam2 + mu)**2 - 2*lam1*mu)"
        "*((lam1 + lam2 + mu)**2 - 2*lam2*mu)))"
    )
    point = dict(zip(sp.symbols("lam1 lam2 mu"), (2, 3, 7), strict=True))
    assert_close(read_terminal(out).subs(point), known.subs(point), 1e-30)
    assert len("".join(out.partition("=")[2].split())) <= 100


def test_priorities():
    def leaving(serving):
        yield 0.5, "high", {"packet": None}
        if serving != "high":
            yield 3, "low", {"packet": None}
        if serving:
            yield 2, "", {serving: "packet"}

    found = moments("", leaving, ["high", "low", "packet"])
    model = example("priorities", lam1=0.5, lam2=3, mu=2)
    assert model.age == aoi.models.preemptive(0.5, 2).age
    assert_same_moments(model.observing("m2").age, found, "low")
    assert_close(model.covariance("m1", "m2"), covariance(found, "high", "low"), 1e-11)


@pytest.mark.parametrize("attempts", [1, 3])
def test_retransmission(attempts):
    def leaving(left):
        if not left:
            yield 1, attempts, {"packet": None}
        else:
            yield 0.4 * 2, 0, {"monitor": "packet"}
            yield 0.6 * 2, left - 1, {}

    found = moments(0, leaving, ["monitor", "packet"])
    assert_same_moments(example("retransmission", A=attempts, lam=1, mu=2, p=0.6).age, found)


def test_the_channel():
    def leaving(state):
        is_busy, mood = state
        if is_busy:
            yield {"good": 2, "bad": 0.1}[mood], (False, mood), {"monitor": "packet"}
        else:
            yield 1, (True, mood), {"packet": None}
        yield (0.3, (is_busy, "bad"), {}) if mood == "good" else (5, (is_busy, "good"), {})

    found = moments((False, "good"), leaving, ["monitor", "packet"])
    assert_same_moments(example("channel", lam=1, mu1=2, mu2=0.1, alpha=0.3, beta=5).age, found)
    assert example("channel", mu="mu").age == aoi.models.window(1).age


@pytest.mark.parametrize(("first", "second"), [(1, 1), (2, 1), (2, 3)])
def test_two_queues_in_series(first, second):
    """The updates keep their order, so one row of ages holds both queues, from the oldest on."""
    row = range(first + second)

    def closing_up(gap):
        return {place: place + 1 for place in row[gap:-1]}

    def leaving(state):
        m, n = state
        if m < first:
            yield 1, (m + 1, n), {m + n: None}
        if m:
            yield (2, (m - 1, n + 1), {}) if n < second else (2, (m - 1, n), closing_up(n))
        if n:
            yield 1.5, (m, n - 1), {"monitor": 0, **closing_up(0)}

    found = moments((0, 0), leaving, ["monitor", *row])
    assert_same_moments(example("series", K1=first, K2=second, lam=1, mu1=2, mu2=1.5).age, found)
