"""What several test files share."""

import json
import pickle
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from octave import in_octave

import aoi_symbolic as aoi

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
EXAMPLES = ROOT / "examples"
LAWS = ("age", "delivery_age", "peak_age", "interdelivery")
G = {"lam": "2/3", "mu": "5/7"}
REFERENCE = json.loads((DATA / "reference.json").read_text())
"""Values to 20 digits, from an independent derivation in ball arithmetic."""


@cache
def is_installed(name):
    if "." not in name:
        return bool(shutil.which(name))
    return is_installed("kpsewhich") and bool(subprocess.getoutput(f"kpsewhich {name}"))


def needs(*names):
    """A mark for programs, or files of TeX. See `pytest_runtest_setup` in conftest.py."""
    return pytest.mark.needs(*names)


needs_tex = needs("pdflatex", "pdftotext", "IEEEtran.cls", "booktabs.sty", "tikz.sty")
needs_cc = needs("cc", "c++")
needs_octave = needs("octave-cli")
TARGET_MARKS = {"numpy": (), "mpmath": (), "lambdify": (), "c": needs_cc, "matlab": needs_octave}
TARGETS = [pytest.param(name, marks=marks) for name, marks in TARGET_MARKS.items()]
C, MATLAB = TARGETS[-2:]
_evaluators = {}
TARGET_KINDS = (("numpy", "mpmath", "lambdify"), ("c", "matlab"))
"""Evaluators in Python, and those that repeat its method in another language."""


def with_target_kinds(cases, key=repr, is_possible=lambda case, target: True):
    """Each case with one target of each kind. The targets take turns, so each meets many cases.

    Cases with the same `key` get the same targets, and can share their evaluators.
    """
    turns = {}
    for case in cases:
        turn = turns.setdefault(key(case), len(turns))
        for kind in TARGET_KINDS:
            if names := [name for name in kind if is_possible(case, name)]:
                yield case, names[turn % len(names)]


def in_pairs(first, second, third):
    """Each of the first with each of the third. The second take turns, and so meet each of both."""
    return [
        (a, second[(i + k) % len(second)], c)
        for i, a in enumerate(first)
        for k, c in enumerate(third)
    ]


def promised(target, tolerance):
    """The tolerance, unless the target promises no more than 1e-10."""
    return 1e-10 if target in ("lambdify", "matlab") else tolerance


def evaluator(law, target):
    """`law.numeric(target)`, and the same for MATLAB."""
    if target != "matlab":
        return law.numeric(target)
    if id(law) not in _evaluators:
        _evaluators[id(law)] = law, in_octave(law)
    return _evaluators[id(law)][1]


def row_id(row):
    return "-".join([row["model"], *map(str, row["arguments"].values()), row["law"]])


def law_of_row(row):
    return getattr(getattr(aoi.models, row["model"])(**row["arguments"]), row["law"])


def precise(value):
    """Text, a float or an exact expression as an mpf of 40 digits."""
    with mpmath.workdps(40):
        if isinstance(value, Fraction):
            return mpmath.mpf(value.numerator) / value.denominator
        return mpmath.mpf(value.evalf(40) if isinstance(value, sp.Expr) else value)


def assert_close(found, expected, tolerance):
    found, expected = precise(found), precise(expected)
    assert abs(found - expected) <= tolerance * abs(expected), (found, expected)


def assert_opens_whole(file, name, fresh):
    """The model and the age that are stored under this name equal those of a fresh model."""
    model, law = pickle.loads((DATA / f"pickle2/{file}.pickle").read_bytes())[name]
    assert repr(model) == repr(fresh) and model.parameters == fresh.parameters
    assert law.mean() == model.age.mean() == fresh.age.mean()
    assert pickle.loads(pickle.dumps(fresh.age)) == law


def is_zero(expr):
    return sp.cancel(sp.together(expr)) == 0


def at(expr, **values):
    """Put values in by the names of the symbols, whatever their assumptions."""
    values["lamda"] = values.pop("lam", None)
    return expr.subs({v: sp.Rational(values[v.name]) for v in expr.free_symbols})


def read_text(text):
    """By SymPy's own parser, with every name but those of functions a plain symbol."""
    text = text.replace("lamda", "lam")
    return sp.sympify(text, {n: sp.Symbol(n) for n in re.findall(r"[A-Za-z]\w*(?![\w(])", text)})


def read_terminal(text):
    """One formula as a terminal shows it, with the names that it defines put in."""
    body = re.split(r"\n  for |\n\n", text.replace("≈", "="))[0]
    main, *named = (part.partition("=") for part in re.split(r"\n +(?:where|and) ", body))
    expr = read_text(" ".join(main[2].split()))
    for name, _, right in named * len(named):
        expr = expr.subs(sp.Symbol(name.strip()), read_text(" ".join(right.split())))
    return expr


def aoi_process(*words, **options):
    options = {"capture_output": "stdout" not in options, "text": True, "timeout": 300} | options
    return subprocess.run([sys.executable, "-m", "aoi_symbolic", *map(str, words)], **options)


def tex_log(folder, source):
    """Builds a document, and returns TeX's log."""
    (folder / "paper.tex").write_text(source)
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


def pdf_text(path):
    return subprocess.check_output(["pdftotext", path, "-"], text=True)


def build_c(folder, program, *flags, compiler="cc"):
    """Compiles `age.c` strictly, links it with the program, and returns what that prints."""
    strict = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-O1"]
    subprocess.run(["cc", "-std=c99", *strict, "-c", "age.c"], cwd=folder, check=True)
    name = "main.c" if compiler == "cc" else "main.cpp"
    (folder / name).write_text('#include <stdio.h>\n#include "age.h"\n' + program)
    subprocess.run([compiler, name, "age.o", "-lm", *flags], cwd=folder, check=True)
    return subprocess.check_output([folder / "a.out"], text=True)
