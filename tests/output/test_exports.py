"""Each export, exact and rounded, in a reader of its own language."""

import os
import random
import subprocess
import warnings

import pytest
import sympy as sp
from support import assert_close, in_pairs, needs
from sympy.parsing.mathematica import parse_mathematica

import aoi_symbolic as aoi

needs_octave = needs("octave")
NEAR_COLLISION = ("window", {"imax": 3, "lam": "1.001", "mu": 1})
CUBIC = ("preemptive", {"service_stages": 3, "lam": 1, "mu": 2})
QUINTIC = ("preemptive", {"service_stages": 5, "lam": 1, "mu": 2})


def random_models(count):
    draws = random.Random(0)
    shapes = [("window", {"imax": 2}), ("multisource", {"other": 1}), ("replace", {})]
    for turn in range(count):
        name, shape = shapes[turn % len(shapes)]
        rates = {key: f"{draws.randint(1, 40)}/{draws.randint(7, 13)}" for key in ("lam", "mu")}
        yield name, shape | rates


def exported(model, format, **options):
    with warnings.catch_warnings(action="ignore", category=aoi.CancellationWarning):
        return aoi.derive(*model, format=format, **options).strip()


def exact(model, curve="pdf"):
    name, values = model
    return getattr(getattr(aoi.models, name)(**values).age, curve)(1)


def from_mathematica(text):
    """SymPy's reader of that language knows all that we write but RootSum."""
    return parse_mathematica(text).replace(
        lambda part: part.func.__name__ == "RootSum",
        lambda part: sp.RootSum(part.args[0].args[1], sp.Lambda(*part.args[1].args)),
    )


READERS = {"sympy": sp.sympify, "mathematica": from_mathematica}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "format", "digits"),
    in_pairs([*random_models(6), CUBIC, QUINTIC], [*READERS], [None, 12, 60]),
    ids=str,
)
def test_sympy_and_mathematica(model, format, digits):
    for curve in ("pdf", "cdf"):
        read = READERS[format](exported(model, format, show=curve, digits=digits))
        found = sp.re(read.subs("x", 1).evalf(70))
        assert_close(found, exact(model, curve), 1e-7 if digits == 12 else 1e-38)


@pytest.mark.parametrize("format", READERS)
def test_every_literal_carries_its_precision(format):
    read = READERS[format](exported(NEAR_COLLISION, format, digits=42))
    assert_close(read.subs("x", 1), "0.4308756260350321", 1e-15)
    tiny = ("preemptive", {"lam": "1e-30", "mu": "1e30"})
    assert_close(
        READERS[format](exported(tiny, format, digits=30)).subs("x", 1), exact(tiny), 1e-28
    )


def test_an_infinite_value():
    model = ("window", {"imax": 1, "lam": 1, "mu": 1})
    words = {"sympy": "oo", "matlab": "Inf", "mathematica": "Infinity", "text": "iccdf:0 = inf"}
    assert {format: exported(model, format, show="iccdf:0") for format in words} == words


def in_octave(folder, start, formulas):
    """The value of each, as a double."""
    lines = [start, *(f"printf('= %.17g\\n', double({formula}));" for formula in formulas)]
    (folder / "read.m").write_text("\n".join(lines))
    # Debian's package `symbolic` is built for Debian's own SymPy.
    python = {"PYTHON": "/usr/bin/python3"} if os.path.exists("/usr/bin/python3") else {}
    command = ["octave", "--no-gui", "--quiet", "--no-history", "read.m"]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | python, capture_output=True, text=True, timeout=300
    )
    if "symbolic is not installed" in done.stderr and not os.environ.get("CI"):
        pytest.skip("Octave lacks the package symbolic")
    assert done.returncode == 0 and "dangerous" not in done.stderr, done.stderr[-1000:]
    return [float(line[2:]) for line in done.stdout.splitlines() if line.startswith("= ")]


@needs_octave
def test_matlab_that_is_safe_in_doubles_needs_no_toolbox(tmp_path):
    models = [("window", {"imax": 2, "lam": 1, "mu": 1}), ("preemptive", CUBIC[1] | {"mu": 1})]
    formulas = [exported(m, "matlab", digits=digits) for digits in (None, 15) for m in models]
    formulas.append(exported(("window", {"imax": 2}), "matlab"))
    expected = [*map(exact, models * 2), exact(("window", {"imax": 2, "lam": 3, "mu": 1}))]
    found = in_octave(tmp_path, "x = 1; lam = 3; mu = 1;", formulas)
    assert found == pytest.approx([*map(float, expected)], rel=1e-12, abs=0)


@needs_octave
def test_matlab_with_symbolic_variables(tmp_path):
    models = [*random_models(1), CUBIC, QUINTIC]
    formulas = [exported(model, "matlab") for model in models]
    formulas += [exported(CUBIC, "matlab", digits=30)]
    formulas.append(exported(("preemptive", {"service_stages": 3, "lam": 1}), "matlab"))
    expected = [*map(exact, [*models, CUBIC, CUBIC])]
    found = in_octave(tmp_path, "pkg load symbolic; x = sym(1); mu = sym(2);", formulas)
    assert found == pytest.approx([*map(float, expected)], rel=1e-14, abs=0)


@needs_octave
def test_matlab_that_cancels_is_exact_even_at_a_double(tmp_path):
    large = ("window", {"imax": 8, "lam": "2/3", "mu": "5/7"})
    short_numbers = ("window", {"imax": 1, "lam": "1.0001", "mu": 1})
    formulas = [exported(large, "matlab"), exported(NEAR_COLLISION, "matlab", digits=42)]
    formulas += [exported(short_numbers, "matlab", show=show) for show in ("pdf", "pdf:1")]
    expected = [0.2813514354421910, 0.4308756260350321, *[float(exact(short_numbers))] * 2]
    found = in_octave(tmp_path, "pkg load symbolic; x = 1;", formulas)
    assert found == pytest.approx(expected, rel=1e-14, abs=0)
