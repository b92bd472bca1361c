"""LaTeX for a paper: labels, the user's notation, font sizes, and `aoi.latex`."""

import re

import latex_reader
import pytest
import sympy as sp
from support import assert_close, needs_tex, pdf_text, tex_log

import aoi_symbolic as aoi
from aoi_symbolic import models

pytestmark = pytest.mark.usefixtures("shared_figures")

NOTATION = {"lam": r"\lambda_i^{*}", "mu": r"\hat\mu'", "other": r"\lambda_{-i}", "x": "t"}


def names_defined(tex):
    return re.findall(r"^([cP]_\S*?)(?:\([sz]\))? &", tex, re.M)


@needs_tex
def test_each_formula_has_one_number_and_its_own_names(tmp_path):
    first = aoi.derive("window", imax=2, format="latex", label="eq:age")
    others = aoi.derive("window", imax=2, show="ccdf,ccdf:1/2,mean", format="latex", label="eq:b")
    names = names_defined(first + others)
    assert len(names_defined(first)) > 1 and len(names) == len(set(names))
    source = rf"\documentclass{{IEEEtran}}\usepackage{{amsmath}}\begin{{document}}a{first}{others}"
    for _ in range(2):
        log = tex_log(tmp_path, source + r"\end{document}")
    assert "Overfull" not in log and "undefined" not in log
    numbers = re.findall(r"\\newlabel\{(.*?)\}\{\{(\d+)\}", (tmp_path / "paper.aux").read_text())
    assert numbers == [
        ("eq:age", "1"),
        ("eq:b:ccdf", "2"),
        ("eq:b:ccdf:1/2", "3"),
        ("eq:b:mean", "4"),
    ]
    assert "(5)" not in pdf_text(tmp_path / "paper.pdf")


@pytest.mark.slow
def test_names_are_unique_in_one_output_and_avoid_the_users():
    names = names_defined(aoi.derive("window", imax=2, show="pdf,ccdf,cdf", format="latex"))
    assert len(names) > 6 and len(names) == len(set(names))
    table = aoi.table("window", imax="2,3", show="variance", format="latex", label="tab:a")
    names = re.findall(r"^&([cP]_\S*) =", table, re.M)
    assert len(names) > 1 and len(names) == len(set(names))
    tex = aoi.derive("window", imax=2, format="latex", notation={"mu": "c_1"})
    assert "a_{1} &=" in tex and not names_defined(tex)


@needs_tex
@pytest.mark.parametrize("size", [10, 11, 12])
def test_no_overfull_box_at_any_font_size(tmp_path, size):
    options = {"format": "latex", "font_size": size}
    shared, own = models.multisource(preempt=False), {**options, "notation": NOTATION}
    parts = [
        aoi.derive("window", imax=3, show="pdf,mean", label="eq:a", **options),
        aoi.derive("window", imax=6, lam="2/3", mu=1, show="ccdf,lst,variance", **options),
        aoi.derive(shared, show="ccdf,variance,mgf,expect:max(x - tau, 0)", label="eq:b", **own),
        aoi.table("window", imax="1..2", lam="1..9", mu=1, across="lam", caption="A", **options),
        aoi.table(shared, versus="fcfs capacity=inf", show="mean,std", label="tab:b", **own),
    ]
    figure = {"out": tmp_path / "a.tex", "font_size": size, "logy": size == 11, "caption": "B"}
    aoi.plot("preemptive", lam="1/100,1/200", mu=1, law="age,interdelivery", **figure)
    start = rf"\documentclass[{size}pt]{{IEEEtran}}\usepackage{{amsmath,booktabs,pgfplots}}"
    body = "Text\n".join([r"\pgfplotsset{compat=1.16}\begin{document}", *parts, r"\input{a}"])
    assert "Overfull" not in tex_log(tmp_path, start + body + r"\end{document}")


@pytest.mark.slow
def test_notation_reaches_formulas_heads_legends_and_reports(cli, tmp_path):
    own = [f"--notation={pair}" for pair in (r"other=\nu", "λ=r", "age=A", "x=t", "s=\\theta")]
    words = ["multisource", *own]
    tex = cli("derive", *words, "--show=mean,lst", "--format=latex").out
    assert_close(latex_reader.value(tex, r=2, mu=3, nu=5), 10 / 6, 1e-14)
    assert r"\mathrm{E}[A]" in tex and r"\tilde f_{A}(\theta)" in tex
    table = cli("table", *words, "other=1,2", "--format=latex").out
    assert r"$\nu$ & $\mathrm{E}[A]$" in table
    assert cli("report", *words, "--no-pdf").status == 0
    report = (tmp_path / "out/report.tex").read_text()
    assert not re.search(r"\\lambda|mathit\{other\}|\(x\)|\(s\)|\\Delta[^_]", tex + table + report)
    axes = aoi.plot("multisource", lam=1, mu=1, other="1,2", notation=NOTATION).axes[0]
    assert axes.get_legend_handles_labels()[1] == [r"$\lambda_{-i} = 1$", r"$\lambda_{-i} = 2$"]
    assert axes.get_xlabel() == "age $t$"


def test_a_notation_is_one_symbol_wherever_it_stands():
    tex = aoi.derive(
        "preemptive", show="variance", format="latex", notation={"lam": "a+b", "mu": "m^*"}
    )
    assert r"\frac{1}{(a+b)^{2}} + \frac{1}{{m^*}^{2}}" in tex
    tex = aoi.derive("line", hops=2, show="mean", format="latex", notation={"mu": "r"})
    assert r"\frac{1}{r_{1}} + \frac{1}{r_{2}}" in tex


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        (r"--notation=lam=\input{secret}", "not among the commands"),
        ("--notation=lam=^^5cinput", "nothing follows"),
        ("--notation=lam=a}", "braces"),
        ("--notation=lam=a%", "it holds '%'"),
        ("--notation=lan=a", "did you mean 'lam'"),
        ("--notation=lam", "needs a name"),
        (r"--label=a}\input{b", "letters, digits"),
        ("--font-size=9", "10, 11, 12"),
        ("--form=long", "short, fraction"),
    ],
)
def test_bad_options(cli, option, cause):
    status, out, err = cli("derive", "replace", "--show=mean", "--format=latex", option)
    assert (status, out) == (2, "") and cause in err


def test_options_of_latex_are_refused_elsewhere(cli):
    assert "a label is for LaTeX" in cli("derive", "replace", "--label=a").err
    assert "a caption is for LaTeX" in cli("table", "replace", "--caption=a").err
    assert "Write to a .tex file" in cli("plot", "replace", "--caption=a", "--out=a.pdf").err


def test_a_caption_stays_text_but_for_its_math():
    caption = r"5% & \input{a} $\mu_1$ $\input{b}$"
    tex = aoi.table("replace", lam=1, mu=1, format="latex", caption=caption, width="page")
    assert r"\begin{table*}" in tex and r"5\% \& " in tex and r"$\mu_1$" in tex
    assert r"\input" not in tex


def test_latex_breaks_a_users_own_expression():
    queue = models.window(3)
    slope = sp.factor(sp.diff(queue.age.mean(), queue.symbols["mu"]))
    tex = aoi.latex(slope, name="D", width="200pt")
    assert tex.startswith("\\begin{align*}\nD &=") and tex.count("&") > 3
    assert_close(latex_reader.value(tex, lam=2, mu=3), slope.subs({aoi.lam: 2, aoi.mu: 3}), 1e-12)
    assert r"\Delta &\approx 0.1234567890123 \nu \label{a}" in aoi.latex(
        0.1234567890123 * aoi.mu, label="a", notation={aoi.mu: r"\nu", "other": "a"}
    )


@needs_tex
def test_latex_sets_any_expression(tmp_path):
    k, n, own = sp.Symbol("k"), sp.Symbol("n"), sp.Symbol(r"\rho_1")
    expr = (
        sp.Sum(own**k / sp.factorial(k), (k, 0, n)) * sp.pi + sp.Max(k, 2) ** -n + sp.Symbol("a%b")
    )
    tex = aoi.latex(
        expr + sp.Piecewise((1, k > 0), (sp.besselj(1, k), True)), name=r"\mathrm{E}[A]"
    )
    start = r"\documentclass{IEEEtran}\usepackage{amsmath}\begin{document}a"
    assert "Overfull" not in tex_log(tmp_path, start + tex + r"\end{document}")
    assert all(part in tex for part in (r"\sum_{k=0}^{n}", r"\rho_1", r"\pi", r"a\%b", "cases"))
