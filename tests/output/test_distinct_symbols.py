"""No two different symbols in one output print alike."""

import re
from functools import cache

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from kinds import each_kind
from support import EXAMPLES, needs_tex, read_text

import aoi_symbolic as aoi

pytestmark = pytest.mark.usefixtures("shared_figures")

FORMULAS = {
    "rational": [("preemptive", {}, "lam", "pdf"), ("multisource", {}, "lam", "pdf")],
    "delays": [
        ("preemptive", {"service": "det(d)"}, "lam", "ccdf"),
        ("preemptive", {"service": "general"}, "lam", "lst"),
        ("fcfs", {"capacity": 1, "arrival": "general"}, "mu", "mean"),
    ],
    "complex roots": [("preemptive", {"service_stages": 3, "mu": 1}, "lam", "ccdf")],
    "discrete": [("geo_preemptive", {}, "p", "pgf"), ("round_robin", {"users": 2}, "m", "pmf")],
}
"""A model, its values, the parameter to rename, and what to show."""
LETTERS = ["e", "k", "j", "z", "f", "F", "G", "A", "P1", "c1", "Delta"]
"""Each is what some index, constant, function or variable of ours is usually called."""
PLAIN = "q"


@cache
def body(kind, place, name):
    model, values, key, show = FORMULAS[kind][place]
    tex = aoi.derive(model, values | {key: name}, show=show, format="latex")
    return re.sub(r"\\(begin|end|text)\{.*?\}|%.*", "", tex.partition(r"\end{align*}")[0])


def count(tex, name):
    """How often this symbol is printed, with no subscript or font that sets it apart."""
    symbol = {"Delta": r"\\Delta", "P1": r"P_\{1\}", "c1": r"c_\{1\}"}.get(name, name)
    tex = re.sub(r"\\math(rm|cal)\{\w+\}", "", tex)
    tex = re.sub(r"\\(?!Delta)[A-Za-z]+", " ", tex)
    return len(re.findall(rf"(?<![A-Za-z]){symbol}(?![A-Za-z]|\}}?_)", tex))


@pytest.mark.slow
@each_kind
@settings(max_examples=8)
@given(st.data(), st.sampled_from(LETTERS))
def test_a_users_name_is_printed_only_for_the_users_symbol(kind, data, name):
    place = data.draw(st.integers(0, len(FORMULAS[kind]) - 1))
    assert count(body(kind, place, name), name) == count(body(kind, place, PLAIN), PLAIN) > 0


@pytest.mark.parametrize(
    "words",
    [
        ["preemptive", "--notation", r"lam=\mu"],
        ["preemptive", "--notation", "lam=a", "--notation", "mu={a}"],
        ["preemptive", "lam=mu1", "mu=mu_1"],
    ],
)
@pytest.mark.parametrize("verb", ["derive", "table"])
def test_a_clash_between_the_users_names_is_an_error(cli, verb, words):
    status, out, err = cli(verb, *words, "--show", "mean", "--format", "latex")
    assert (status, out) == (2, "") and "would both be printed" in err
    remedy = re.search("--notation '(.*)'", err)[1]
    assert cli(verb, *words[:3], "--show=mean", "--format=latex", "--notation", remedy).status == 0


@pytest.mark.slow
def test_an_index_gives_way_to_a_notation(cli):
    words = ["parallel", "servers=c", "--show", "mean", "--format", "latex", "--notation", "c=k"]
    assert r"\sum_{n=1}^{k - 1}" in cli("derive", *words).out


def test_the_base_of_the_exponential_gives_way():
    tex = aoi.derive("preemptive", lam="e", mu="e", show="pdf", format="latex")
    assert r"e^{2} x \mathrm{e}^{-e x}" in tex


def test_a_general_transform_gives_way_in_text_for_programs():
    text = aoi.derive("preemptive", lam="G", service="general", show="mean", format="sympy")
    rate = sp.Symbol("G")
    assert read_text(text) == 1 / (rate * sp.Function("G_1")(rate))


def test_a_report_keeps_them_apart(tmp_path):
    aoi.report("zero_wait", service="det(e)", out=tmp_path, pdf=False)
    source = (tmp_path / "report.tex").read_text()
    assert r"\mathrm{e}^{-" in source and not re.search(r"(?<![{\w])e\^\{-", source)


@needs_tex
def test_the_letters_of_a_derivation_give_way(tmp_path):
    aoi.report("preemptive", lam="q", mu="tau", law="delivery_age", out=tmp_path)
    source = (tmp_path / "report.tex").read_text()
    assert r"the state ${\check{q}}$" in source and r"transition ${\check{\tau}}$" in source
    assert r"for positive $q$, $\tau$" in source and (tmp_path / "report.pdf").exists()


def report_source(folder, model, values, **options):
    aoi.report(model, values, out=folder, pdf=False, **options)
    return (folder / "report.tex").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "values", "expected"),
    [
        ("window", {"imax": 1, "lam": "p1"}, r"{\check{p}}_{1} &= \frac{p_{1}}"),
        ("preemptive", {"lam": "U"}, r"{\check{U}}(s) &= "),
        ("fcfs", {"capacity": 1, "lam": "S", "service": "general"}, r"\mathrm{E}[{\check{S}}]"),
    ],
)
def test_the_labels_of_a_derivation_give_way(tmp_path, model, values, expected):
    assert expected in report_source(tmp_path, model, values)


def test_a_derivation_gives_way_to_a_state_variable(tmp_path):
    model = tmp_path / "sources.toml"
    model.write_text(re.sub(r"\bsource\b", "q", (EXAMPLES / "sources.toml").read_text()))
    assert r"{\check{q}}" in report_source(tmp_path, model, {"N": 1})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mu", "notation", "own"), [("sigma", None, r"\zeta"), ("mu", {"mu": r"\sigma"}, r"\sigma_{1}")]
)
def test_a_renamed_constant_is_the_same_in_text_and_formulas(tmp_path, mu, notation, own):
    values = {"capacity": "inf", "arrival": "det(1)", "mu": mu}
    source = report_source(tmp_path, "fcfs", values, notation=notation)
    assert f"waits with the probability ${own}$" in source and f"{own} &= A(" in source


def test_an_index_gives_way_to_a_parameter():
    text = aoi.derive("preemptive", service="det(k)", show="ccdf")
    assert "(n, 1, floor(x/k))" in text
