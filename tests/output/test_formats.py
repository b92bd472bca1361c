"""`aoi derive`: each format reads back to the exact law."""

import json
import re

import pytest
import sympy as sp
from support import DATA, assert_close, at, is_zero, read_terminal
from sympy.parsing.mathematica import parse_mathematica

import aoi_symbolic as aoi

POINT = {"lam": "2/3", "mu": "5/7", "other": "1/2", "x": "3/2", "s": "1/3"}
MODELS = [("window", {"imax": 3}), ("multisource", {}), ("preemptive", {"service_stages": 2})]
READERS = {
    "sympy": sp.sympify,
    "mathematica": parse_mathematica,
    "matlab": lambda text: sp.sympify(re.sub(r"\.([*/^])", r"\1", text)),
    "text": read_terminal,
}


@pytest.mark.slow
@pytest.mark.parametrize("format", READERS)
@pytest.mark.parametrize("show", ["lst", "pdf", "cdf", "variance"])
@pytest.mark.parametrize(("name", "shape"), MODELS)
def test_reads_back(name, shape, show, format):
    exact = getattr(getattr(aoi.models, name)(**shape).age, show)()
    read = READERS[format](aoi.derive(name, shape, show=show, format=format))
    assert_close(at(read.subs("lam", "lamda"), **POINT), at(exact, **POINT), 1e-30)


def test_sympy_prints_one_expression_a_line(cli):
    words = ["preemptive", "service_stages=3", "lam=1", "mu=1", "--format", "sympy"]
    density, mean, median = cli("derive", *words, "--show", "pdf,mean,icdf:0.5").out.splitlines()
    law = aoi.models.preemptive(1, 1, service_stages=3).age
    assert_close(sp.re(sp.sympify(density).subs("x", 1).doit().evalf(20)), law.pdf(1), 1e-12)
    assert sp.sympify(mean) == sp.Rational(64, 27)
    assert_close(law.cdf(median), 0.5, 1e-15)


def test_names_that_sympy_has_taken_read_back():
    text = aoi.derive(
        aoi.Law.from_lst("gamma*E/((s + gamma)*(s + E))"), show="mean", format="sympy"
    )
    assert at(sp.sympify(text), gamma=2, E=4) == sp.Rational(3, 4)


def test_the_terminal_groups_by_exponential(cli):
    out = cli("derive", "window", "imax=3").out
    assert out.count("exp(") == 4
    assert max(map(len, out.splitlines())) <= 100
    assert "Poles merge at lam = mu; lam = 2*mu; lam = 3*mu" in out


def test_an_exact_value_comes_with_its_decimal(cli):
    out = cli("derive", "window", "imax=20", "lam=1", "mu=1", "--show", "mean").out
    exact, _, decimal = out.removeprefix("mean =").partition("≈")
    assert decimal.strip() == "1.718281828459045"
    assert sp.Rational("".join(exact.split())) == aoi.models.window(20, 1, 1).age.mean()


def test_a_stored_json_document_still_opens_and_is_still_written():
    stored = json.loads((DATA / "format1.json").read_text())
    fresh = json.loads(aoi.derive("window", imax=1, mu=2, show="mean,ccdf", format="json"))
    assert aoi.Law.from_lst(stored["lst"]) == aoi.models.window(1, mu=2).age
    assert stored.keys() <= fresh.keys()
    for name, result in stored["results"].items():
        now = fresh["results"][name]["expression"]
        assert is_zero(sp.sympify(result["expression"]) - sp.sympify(now))


@pytest.mark.filterwarnings("ignore:the chain never returns")
def test_a_stored_model_file_still_opens():
    assert aoi.load(DATA / "format1.toml").age == aoi.models.preemptive("2*lam").age


@pytest.mark.parametrize("format", ["text", "latex", "sympy", "json", "mathematica", "matlab"])
def test_numbers_of_over_4300_digits_print(cli, format):
    words = ["preemptive", f"lam=1/{'7' * 5000}", "mu=1", "--show", "mean,pdf", "--format", format]
    status, out, _ = cli("derive", *words)
    assert status == 0 and out.count("7") >= 10_000 - 1


@pytest.mark.parametrize(
    "words",
    [
        *(["table", "--exact", "--format", f] for f in ("text", "csv", "latex", "markdown")),
        ["emit", "--target", "mpmath"],
    ],
    ids=" ".join,
)
def test_long_numbers_in_the_other_verbs(cli, words):
    status, out, _ = cli(*words, "preemptive", f"lam=1.{'37' * 2500}", "mu=1")
    assert status == 0 and len(out) > 9_000


@pytest.mark.parametrize(
    "words", [["lambda=0.5", "Imax=3"], ["λ=1/2", "I_max=3"], ["lam=5E-1", "imax=3.0"]]
)
def test_typed_forms(cli, words):
    out = cli("derive", "window", *words, "μ=1", "--show", "mean", "--format", "sympy").out
    assert sp.Rational(out) == aoi.models.window(3, "1/2", 1).age.mean()


def test_one_rate_may_name_another(cli):
    words = ["window", "imax=1", "lam=rho*mu", "rho=2", "mu=3", "--show", "mean"]
    assert cli("derive", *words, "--format", "sympy").out == "13/18\n"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["t1", "x0", "z"])
@pytest.mark.parametrize("format", ["text", "latex"])
def test_no_parameter_is_taken_for_a_variable(name, format):
    def printed(name):
        options = {"lam": name, "mu": "a", "show": "lst,pdf,mean", "format": format, "width": 9999}
        return aoi.derive("window", imax=2, **options)

    plain = name.replace(name[0], "u")
    assert printed(name) == re.sub(r"\bu(?![a-z])", name[0], printed(plain))


def test_rounding_a_sum_over_roots_with_free_rates():
    rounded = aoi.derive("preemptive", service_stages=3, digits=8, format="sympy")
    found = at(sp.sympify(rounded), **POINT).doit().evalf(20)
    assert_close(sp.re(found), aoi.models.preemptive("2/3", "5/7", 1, 3).age.pdf("3/2"), 1e-7)
