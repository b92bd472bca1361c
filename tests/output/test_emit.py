"""Emitted files stand alone, say how they were made, and run."""

import ast
import re
import runpy
import shlex
import subprocess
import sys
from itertools import cycle

import mpmath
import pytest
from support import REFERENCE, assert_close, build_c, needs_cc

from aoi_symbolic.output.templates import BUILT_IN

ROW = next(r for r in REFERENCE if r["arguments"] == {"imax": 20, "lam": "30", "mu": "1"})


@pytest.mark.slow
@pytest.mark.parametrize("rates", [[], ["lam=30", "mu=1"]], ids=["free", "fixed"])
@pytest.mark.parametrize("target", ["numpy", "mpmath"])
def test_a_python_module_needs_only_its_library(cli, tmp_path, target, rates):
    assert (
        cli("emit", "window", "imax=20", *rates, "--target", target, "--out", "age.py").status == 0
    )
    nodes = list(ast.walk(ast.parse((tmp_path / "age.py").read_text())))
    imported = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    imported |= {name.name for n in nodes if isinstance(n, ast.Import) for name in n.names}
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {target}
    call = f"import age; print(age.pdf(1.0{'' if rates else ', 30, mu=1'}))"
    printed = subprocess.check_output([sys.executable, "-W", "error", "-c", call], text=True)
    assert_close(printed.strip(), ROW["at"]["1"]["pdf"], 1e-12)


@needs_cc
@pytest.mark.parametrize("compiler", ["cc", "c++"])
def test_a_five_line_program(cli, tmp_path, compiler):
    assert cli("emit", "window", "imax=20", "--target", "c", "--out", "age.c").status == 0
    program = """int main(void) {
        double x[] = {0.01, 1}, out[2]; age_ccdf_array(2, x, out, 30, 1);
        printf("%.17g %.17g %.17g ", age_pdf(1, 30, 1), out[0], age_mean(30, 1));
        printf("%f", age_pdf(1, -1, 1));
    }"""
    pdf, ccdf, mean, bad = build_c(tmp_path, program, compiler=compiler).split()
    assert_close(pdf, ROW["at"]["1"]["pdf"], 1e-10)
    assert_close(ccdf, ROW["at"]["0.01"]["ccdf"], 1e-10)
    assert_close(mean, ROW["mean"], 1e-13)
    assert "nan" in bad


STRICT_WORDS = [
    ["--lst", "2/(s + 2)"],
    ["--lst", "1"],
    ["--lst", "25/((s + 1)**2*(s**2 + 2*s + 5)**2)"],
    ["--lst", "int*double/((s + int)*(s + double))", "double=2"],
    ["fcfs", "capacity=inf", "mu=3"],
    ["window", "imax=3", "lam=1", "mu=1"],
    ["window", "imax=3", "mu=1"],
    ["preemptive", "service_stages=60", "lam=1", "mu=1"],
    ["window", "imax=40", "mu=1"],
]
LANGUAGES = (["cc", "-std=c99"], ["c++", "-std=c++20", "-x", "c++"])


@needs_cc
@pytest.mark.parametrize(
    ("words", "language"),
    list(zip(STRICT_WORDS, cycle(LANGUAGES))),
    ids=" ".join,
)
def test_c_is_clean_under_strict_flags(cli, tmp_path, words, language):
    assert cli("emit", *words, "--out", "age.c").status == 0
    rate = ", 1" * ("double age_mean(void)" not in (tmp_path / "age.h").read_text())
    assert build_c(tmp_path, f'int main(void) {{ printf("%g", age_cdf(1e9{rate})); }}') == "1"
    command = [*language, "-O3", "-Wall", "-Wextra", "-pedantic", "-c", "age.c"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("transform", ["2/(s + 2)", "6/((s + 1)*(s + 2)*(s + 3))", "1/(s + 1)**4"])
def test_a_short_law_gives_a_short_file(cli, transform):
    assert len(cli("emit", "--lst", transform, "--target", "c").out.splitlines()) < 500


@pytest.mark.parametrize("name", ["age.py", "age.c", "age.m"])
def test_the_head_gives_the_command_that_makes_the_same_file(cli, tmp_path, name):
    cli("emit", "window", "imax=1", "lam=1/2", "--law", "peak_age", "--out", name)
    source = (tmp_path / name).read_text()
    assert "M/M/1/1*" in source and "pdf(x) =" in source and "accuracy" in source
    _, *words = shlex.split(re.search(r"aoi emit .*", source)[0])
    (tmp_path / name).unlink()
    assert (cli(*words).out or (tmp_path / name).read_text()) == source


@needs_cc
@pytest.mark.parametrize("path", sorted(BUILT_IN.glob("c/*.c")), ids=lambda path: path.name)
def test_each_file_of_fixed_c_compiles_alone(tmp_path, path):
    strict = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wno-unused-function"]
    done = subprocess.run(["cc", *strict, "-c", path], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_fixed_c_is_replaced_by_a_template_and_never_by_a_c_file(cli, tmp_path):
    (tmp_path / "fits.c.j2").write_text("/* our fits for {{ names[0] }} */\n")
    (tmp_path / "curves.c").write_text("/* a program of ours */\n")
    source = cli("emit", "--lst", "a/(s + a)", "--target", "c", "--templates", ".").out
    assert "our fits for a" in source and "a program of ours" not in source
    assert "make_fit" not in source and '#include "' not in source


@needs_cc
@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_c_does_not_build_with_fast_math(cli, tmp_path, flag):
    assert cli("emit", "window", "imax=3", "--out", "age.c").status == 0
    done = subprocess.run(["cc", flag, "-c", "age.c"], capture_output=True, text=True)
    assert done.returncode and "IEEE arithmetic" in done.stderr
    if flag == "-ffast-math":
        program = 'int main(void) { printf("%.5e", age_ccdf(200, 300, 1)); }'
        assert build_c(tmp_path, program) == "3.65878e-255"


@pytest.mark.parametrize("name", ["min.m", "max.m", "aoi_data.m"])
def test_a_matlab_file_cannot_hide_a_function_that_it_calls(cli, tmp_path, name):
    status, _, err = cli("emit", "preemptive", "--out", name)
    assert status == 2 and "another name" in err and not (tmp_path / name).exists()


@pytest.mark.parametrize("is_newer", [False, True], ids=["mpmath 1.3", "mpmath 1.4"])
def test_emitted_code_asks_for_roots_as_each_mpmath_wants(cli, monkeypatch, is_newer):
    words = ["--lst", "a/(s^3 + 6*s^2 + 10*s + a)", "a=3", "--target", "lambdify"]
    assert cli("emit", *words, "--out", "age.py").status == 0
    module, context, orders = runpy.run_path("age.py"), mpmath.mp.clone(), []
    descending = context.polyroots

    def newer(coefficients, asc=None, **options):
        """It takes the order as an argument, and deprecates leaving that out."""
        orders.append(asc)
        return descending(coefficients[::-1] if asc else coefficients, **options)

    if is_newer:
        monkeypatch.setattr(context, "polyroots", newer)
    found = module["roots"]([*map(context.mpf, (1, -3, 2))], 0, context.one)
    assert sorted(complex(root).real for root, _ in found) == pytest.approx([1, 2])
    assert orders == ([True] if is_newer else [])
