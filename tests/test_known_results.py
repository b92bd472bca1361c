"""The formulas of docs/known-results.md, read from that page, against the package."""

import re

import mpmath
import pytest
import sympy as sp
from latex_reader import value
from support import ROOT

import aoi_symbolic as aoi

PAGE = (ROOT / "docs/known-results.md").read_text("utf-8")
FORMULAS = dict(re.findall(r"^(\S+) (&= .*?)(?: \\\\)?$", PAGE, re.MULTILINE))
SUM = r"\\sum_\{i=1\}\^\{N\} (\\frac\S+?\}\{\S+?\}\}|\\lambda_\{i\})"
POINTS = [
    {"lam": "1/2", "mu": "1", "other": "1/4", "k": "5/2", "theta": "1/3"},
    {"lam": "7/5", "mu": "3", "other": "2/7", "k": "2/3", "theta": "3/4"},
]
GAMMA = {"service": "gamma({k}, 1/({theta}))"}
SHARED = {"mu": "{mu}", "other": "{other}"}
CASES = {
    **{
        rf"\Delta_{{\text{{{name}}}}}": (name, {"mu": "{mu}"}, "age")
        for name in ["M/M/1", "M/D/1", "D/M/1", "M/M/1/1", "M/M/1/2", "M/M/1/2*"]
    },
    r"\Delta_{\text{LCFS-S}}": ("multisource", SHARED, "age"),
    r"\Delta_{\text{LCFS-W}}": ("M/M/1/2*", SHARED, "age"),
    r"\Delta_{\text{FCFS}}": ("M/M/1", SHARED, "age"),
    r"\Delta_{\text{gamma}}": ("preemptive", GAMMA, "age"),
    r"A_{\text{gamma}}": ("preemptive", GAMMA, "peak_age"),
}
"""For each left side on the page: the model, its values other than lam, and the metric."""
POLICIES = {
    r"\Delta_{\text{deadline}}": ("deadline", {"lam": "lam", "mu": "mu", "D": "theta"}),
    r"\Delta_{\text{wait}}": ("update_or_wait", {"mu": "mu", "tau": "theta"}),
    r"\Delta_{\text{battery}}": ("harvesting_thresholds", {"eta": "mu", "tau": "theta"}),
    r"\Delta_{\text{incorrect}}": ("slotted_incorrect", {"a": "other", "m": "theta"}),
}
"""The same for files of the gallery, with the entry of a point that each parameter takes."""
SOURCES = ROOT / "examples/sources.toml", {"N": 4}, ["lam"]
FAMILIES = {
    r"\Delta_{\text{line}}": ("line", {"hops": 4}, ["mu"], {}),
    r"\Delta_{\text{links}}": (
        ROOT / "examples/links.toml",
        {"N": 4},
        "RH",
        {"observe": "sum(m[1..N])"},
    ),
    r"\Delta_{\text{sources}}": (*SOURCES, {}),
    r"V_{\text{sources}}": (*SOURCES, {"show": "variance"}),
    r"C_{\text{sources}}": (*SOURCES, {"show": "covariance(m1,m2)"}),
}
"""The same for sums over N members: the model, its size, its families and the options."""
OTHERS = SHARED_QUEUE, SLOTTED_QUEUE = r"\Delta_{\text{shared}}", r"\Delta_{\text{Geo/Geo/1}}"


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def known(left, lam, mu, other=0, **more):
    rho1, rho2 = lam / mu, other / mu
    rho = rho1 + rho2
    beta = mpmath.findroot(lambda b: b - mpmath.exp((b - 1) / rho), 0)
    eta = 2 / (1 + rho + mpmath.sqrt((1 + rho) ** 2 - 4 * rho2))
    symbols = {"rho": rho, "rho1": rho1, "rho2": rho2, "beta": beta, "eta": eta, **more}
    return value(f"x {FORMULAS[left]}", lam=lam, mu=mu, **symbols)


def assert_agrees(expected, model, values, law="age", show="mean", **options):
    found = aoi.derive(model, values, law=law, show=show, digits=30, format="sympy", **options)
    assert abs(mpmath.mpf(found) / expected - 1) < 1e-25
    if show == "mean":
        estimate = aoi.simulate(model, values, messages=40_000, **options).estimate("mean", law)
        assert abs(estimate.value - expected) < 5 * estimate.error < expected / 4


def test_each_formula_has_a_case():
    assert FORMULAS.keys() == {*CASES, *POLICIES, *FAMILIES, *OTHERS}


@pytest.mark.parametrize("point", POINTS, ids=["first", "second"])
@pytest.mark.parametrize("left", CASES)
def test_means(left, point):
    model, own, law = CASES[left]
    values = {"lam": point["lam"]} | {key: text.format(**point) for key, text in own.items()}
    numbers = {key: mpmath.mpf(text) for key, text in point.items()}
    numbers["other"] *= "other" in own
    assert_agrees(known(left, **numbers), model, values, law)


@pytest.mark.parametrize("point", POINTS, ids=["first", "second"])
@pytest.mark.parametrize("c", [1, 2, 3, 5])
def test_parallel_servers(c, point):
    lam, mu = sp.Rational(point["lam"]), sp.Rational(point["mu"])
    rho = lam / mu
    products = [sp.prod([rho / (i + rho) for i in range(1, n + 1)]) for n in range(c)]
    mean = (products[-1] / sp.S(c) + 1 / rho + sum(products[1:]) / rho) / mu
    assert_agrees(mpmath.mpf(mean.p) / mean.q, "parallel", {"servers": c, "lam": lam, "mu": mu})


@pytest.mark.parametrize("point", POINTS, ids=["first", "second"])
@pytest.mark.parametrize("left", POLICIES)
def test_policies(left, point):
    name, own = POLICIES[left]
    values = {key: point[entry] for key, entry in own.items()}
    numbers = {key: mpmath.mpf(text) for key, text in values.items()}
    if "a" in own:
        values["H"], (a, m) = 1, numbers.values()
        numbers["c"] = m * (1 - a) + (1 - m) * a
    assert_agrees(value(f"x {FORMULAS[left]}", **numbers), ROOT / f"examples/{name}.toml", values)


@pytest.mark.parametrize("point", POINTS, ids=["first", "second"])
@pytest.mark.parametrize("left", FAMILIES)
def test_sums_over_members(left, point):
    def listed(match):
        return "(" + " + ".join(match[1].replace("{i}", f"{{{i}}}") for i in range(1, 5)) + ")"

    model, size, stems, options = FAMILIES[left]
    rows = zip(stems, ([*point.values()][1:], [*point.values()][:4]), strict=False)
    values = {f"{stem}{i}": text for stem, row in rows for i, text in enumerate(row, 1)}
    values |= {key: point[key] for key in {"lam", "mu"} - {*stems} if stems != "RH"}
    numbers = {key.replace("lam", "lambda"): mpmath.mpf(text) for key, text in values.items()}
    formula = re.sub(SUM, listed, FORMULAS[left])
    assert_agrees(value(f"x {formula}", N=4, **numbers), model, size | values, **options)


@pytest.mark.parametrize("point", POINTS, ids=["first", "second"])
def test_the_shared_queue(point):
    """Our service time is the constant theta/2, and that of the others is gamma."""
    lam, r, k, theta = (mpmath.mpf(point[key]) for key in ("lam", "other", "k", "theta"))
    psi = mpmath.findroot(lambda psi: lam + r * (1 - (1 + theta * psi) ** -k) - psi, lam + r)
    parts = {
        r"\mathrm{E}[S]": theta / 2,
        r"\mathrm{E}[S^{2}]": theta**2 / 4,
        r"\mathrm{E}[S_o]": k * theta,
        r"\mathrm{E}[S_o^{2}]": k * (k + 1) * theta**2,
        r"G(\psi)": mpmath.exp(-psi * theta / 2),
    }
    formula = FORMULAS[SHARED_QUEUE]
    for part, number in parts.items():
        formula = formula.replace(part, f"({number})")
    expected = value(f"x {formula}", lam=lam, r=r, rho=(lam / 2 + r * k) * theta)
    times = {"service": "det({theta}/2)", "other_service": GAMMA["service"]}
    values = {key: text.format(**point) for key, text in times.items()}
    assert_agrees(expected, "M/G/1", values | {key: point[key] for key in ("lam", "other")})


@pytest.mark.parametrize(("p", "m"), [("1/3", "1/2"), ("2/7", "9/10")])
def test_the_slotted_queue(p, m):
    expected = value(f"x {FORMULAS[SLOTTED_QUEUE]}", p=mpmath.mpf(p), m=mpmath.mpf(m))
    assert_agrees(expected, "Geo/Geo/1", {"p": p, "m": m})


@pytest.mark.parametrize("name", ["M/M/1", "M/D/1", "D/M/1"])
def test_optimal_loads(name):
    def mean(rho):
        return known(rf"\Delta_{{\text{{{name}}}}}", rho, mpmath.mpf(1))

    load = mpmath.findroot(lambda rho: mpmath.diff(mean, rho, h=1e-12), 0.55, tol=1e-24)
    printed = re.search(rf"\$ aoi solve {name} .*\nlam = (\S+)\nmean = (\S+)", PAGE)
    assert [*map(float, printed.groups())] == pytest.approx([load, mean(load)], rel=1e-9)
