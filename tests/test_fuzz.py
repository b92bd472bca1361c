"""Every input to a reader gives a result or an AoiError."""

import json
import warnings
from contextlib import suppress
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES

import aoi_symbolic as aoi

pytestmark = pytest.mark.filterwarnings("ignore::aoi_symbolic.AoiWarning")

PIECES = [*"()+-*/^.,:_ 0129esx²½λ\n\0'", "**", "..", "lam", "mu", "1e", "log", "inf", "exp(", "٣"]
TEXT = st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=10)
FORMULAS = st.recursive(
    st.sampled_from(["s", "s", "a", "0", "1", "2", "0.5"]),
    lambda inner: st.tuples(inner, st.sampled_from([*"+-*/", "**2*", "**-1+"]), inner).map(
        lambda parts: f"({''.join(parts)})"
    ),
    max_leaves=6,
)
VALUES = st.recursive(
    TEXT
    | FORMULAS
    | st.integers()
    | st.floats()
    | st.booleans()
    | st.none()
    | st.binary(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXT, inner, max_size=2),
    max_leaves=3,
)
LINES = [
    line for line in (EXAMPLES / "blocking.toml").read_text().splitlines() if line[:1] not in "#"
]


@settings(max_examples=400)
@given(VALUES)
def test_rates(value):
    with suppress(aoi.AoiError):
        assert aoi.models.preemptive(value, 1).age.lst(0) == 1


@settings(max_examples=300)
@given(TEXT | FORMULAS | FORMULAS.map("1/(1 + s*{})".format))
def test_transforms(text):
    with suppress(aoi.AoiError):
        law = aoi.Law.from_lst(text)
        assert aoi.derive(law, show="pdf,mean", format="latex")
        point = dict.fromkeys(law.lst().free_symbols, sp.Rational(1009, 997)) | {aoi.s: 0}
        assert law.mean().xreplace(point) == -law.lst().diff(aoi.s).xreplace(point)


@settings(max_examples=300)
@given(VALUES | st.tuples(TEXT, TEXT).map("..".join), st.sampled_from(["a", "b"]) | TEXT)
def test_ranges(value, key):
    aoi.set_limits(cells=30)
    with suppress(aoi.AoiError), warnings.catch_warnings():
        warnings.simplefilter("ignore", aoi.AoiWarning)
        assert "mean" in aoi.table(aoi.Law.from_lst("a/(s + a)"), {key: value})


@settings(max_examples=200)
@given(st.sampled_from(["pdf", "iccdf", "moment", "lst", ""]), TEXT)
def test_quantities(kind, text):
    with suppress(aoi.AoiError):
        assert aoi.derive("preemptive", lam=1, mu=2, show=f"{kind}:{text}")


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(k)} = {toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return str(value) if isinstance(value, float | bytes) else json.dumps(value, ensure_ascii=False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "model.toml"


@settings(max_examples=500)
@given(st.integers(0, len(LINES) - 1), VALUES, st.binary(max_size=2), st.integers(0, 3000))
def test_model_files(path, line, value, noise, place):
    lines = [*LINES[:line], f"{LINES[line].partition('=')[0]} = {toml(value)}", *LINES[line + 1 :]]
    data = "\n".join(lines).encode()
    path.write_bytes(data[:place] + noise + data[place:] if place < len(data) else data)
    with suppress(aoi.AoiError):
        assert aoi.load(path).age.lst(0) == 1


@given(st.fractions(Fraction(1, 1000), 1000), st.integers(-5, 5))
def test_the_parser_does_exact_arithmetic(number, power):
    text = f"-(-{number.numerator} / {number.denominator}) ^ 1 * 2**{power} * 10e-1"
    assert aoi.Law.from_lst("a/(s + a)").subs(a=text).mean() == 1 / (number * Fraction(2) ** power)


WORDS = ["n", "i", "I", "m", "monitor", "lam", "mu", "0", "1", "9" * 17, "min(", "max(", " and "]
WORDS += ["not ", "..", "//", "==", "m[", "lam[", *"[]()+-*/%<>, ²≤"]
CODE = st.lists(st.sampled_from(WORDS), max_size=7).map("".join)
SIZED = [
    "".join(line.partition("#")[0] + "\n" for line in (EXAMPLES / name).read_text().splitlines())
    for name in ("window.toml", "sources.toml")
]


def assert_a_law_or_an_error(path, text):
    aoi.set_limits(states=30, loops=1000)
    path.write_text(text, "utf-8")
    with suppress(aoi.AoiError):
        assert aoi.load(path).age.lst(0) == 1


@settings(max_examples=400)
@given(st.sampled_from(SIZED), st.integers(0, 99), CODE, st.integers(0, 12), st.integers(0, 3))
def test_formulas_in_files_of_format_2(path, text, which, code, start, length):
    parts = text.split('"')
    place = 1 + 2 * (which % (len(parts) // 2))
    parts[place] = parts[place][:start] + code + parts[place][start + length :]
    assert_a_law_or_an_error(path, '"'.join(parts))


@settings(max_examples=250)
@given(st.integers(0, 99), VALUES | st.dictionaries(CODE | TEXT, CODE | VALUES, max_size=2))
def test_values_in_files_of_format_2(path, which, value):
    lines = SIZED[0].splitlines()
    places = [place for place, line in enumerate(lines) if "=" in line]
    place = places[which % len(places)]
    lines[place] = f"{lines[place].partition('=')[0]} = {toml(value)}"
    assert_a_law_or_an_error(path, "\n".join(lines))


OF_AGES = ["m1", "m2", "m[1..N]", "w", "2", "0", "min(", "max(", "sum(", *"+-*/(), ["]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(OF_AGES), max_size=7).map("".join))
def test_observed_quantities(text):
    with suppress(aoi.AoiError):
        model = aoi.load(EXAMPLES / "sources.toml", lam=1, mu=2)
        assert model.observing(text).age.lst(0) == 1


OF_GOALS = ["mean", "ccdf:", "lam", "2", "1e-3", "exp(", "covariance(", " and ", *"+-*/()<=> "]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(OF_GOALS), max_size=7).map("".join))
def test_goals(text):
    with suppress(aoi.AoiError):
        key = "where" if set(text) & set("<>") else "minimize"
        assert aoi.solve("preemptive", lam=[1, 2], mu=1, vary="lam", **{key: text}).value in (1, 2)
