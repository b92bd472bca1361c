"""Each reader gives the right value for valid input, and a result or an AoiError for any other."""

import json
import operator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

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


class Typed(NamedTuple):
    """A positive number as a user may write it, with the value that plain Python gives it."""

    text: str
    value: Fraction


OPERATORS = {"+": operator.add, " * ": operator.mul, "/": operator.truediv}
WRITTEN = {"2": 2, "0.5": "1/2", "1e-1": "1/10", "3^2": 9, ".25": "1/4", "2**-3": "1/8", "7.0": 7}
NUMBERS = st.recursive(
    st.sampled_from([Typed(text, Fraction(value)) for text, value in WRITTEN.items()]),
    lambda inner: st.builds(
        lambda a, sign, b: Typed(
            f"(({a.text}){sign}({b.text}))", OPERATORS[sign](a.value, b.value)
        ),
        inner,
        st.sampled_from(list(OPERATORS)),
        inner,
    ),
    max_leaves=3,
)


@pytest.mark.slow
@settings(max_examples=400)
@given(NUMBERS, VALUES)
def test_rates(rate, value):
    assert aoi.models.preemptive(rate.text, 1).age.mean() == 1 + 1 / rate.value
    with suppress(aoi.AoiError):
        assert aoi.models.preemptive(value, 1).age.lst(0) == 1


@pytest.mark.slow
@settings(max_examples=300)
@given(NUMBERS, st.integers(1, 3), TEXT | FORMULAS | FORMULAS.map("1/(1 + s*{})".format))
def test_transforms(scale, stages, text):
    erlang = aoi.Law.from_lst(f"1/(1 + s*{scale.text})^{stages}")
    assert erlang.variance() == stages * scale.value**2
    with suppress(aoi.AoiError):
        law = aoi.Law.from_lst(text)
        assert aoi.derive(law, show="pdf,mean", format="latex")
        point = dict.fromkeys(law.lst().free_symbols, sp.Rational(1009, 997)) | {aoi.s: 0}
        assert law.mean().xreplace(point) == -law.lst().diff(aoi.s).xreplace(point)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    NUMBERS,
    st.integers(2, 3),
    VALUES | st.tuples(TEXT, TEXT).map("..".join),
    st.sampled_from(["a", "b"]) | TEXT,
)
def test_ranges(step, count, value, key):
    aoi.set_limits(cells=30)
    law, span = aoi.Law.from_lst("a/(s + a)"), f"{step.text}..{count}*{step.text}:{count}"
    rows = aoi.table(law, a=span, format="csv", exact=True).splitlines()[1:]
    means = [Fraction(row.split(",")[1]) for row in rows]
    assert means == [1 / (k * step.value) for k in range(1, count + 1)]
    with suppress(aoi.AoiError):
        assert "mean" in aoi.table(law, {key: value})


@pytest.mark.slow
@settings(max_examples=200)
@given(NUMBERS, st.sampled_from(["pdf", "iccdf", "moment", "lst", ""]), TEXT)
def test_quantities(point, kind, text):
    found = aoi.derive("preemptive", lam=1, mu=2, show=f"lst:{point.text}", format="sympy")
    assert Fraction(found) == 2 / ((1 + point.value) * (2 + point.value))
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


@pytest.mark.slow
@settings(max_examples=500)
@given(NUMBERS, st.integers(0, len(LINES) - 1), VALUES, st.binary(max_size=2), st.integers(0, 3000))
def test_model_files(path, rate, line, value, noise, place):
    path.write_text("\n".join(LINES).replace('rate = "mu"', f'rate = "{rate.text}*mu"'))
    mu = rate.value
    assert aoi.load(path, lam=1, mu=1).age.mean() == 1 + 2 / mu - 1 / (1 + mu)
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


SIZES = {"N": 3, "N + 1": 4, "2*N // 3": 2, "N % 2": 1, "min(N, 2)": 2, "max(N, 5) - 1": 4}
SIZES |= {"floor(N/2)": 1, "ceil(N/2)": 2, "mod(N - 4, 3)": 2, "(N > 2) + (N == 0)": 1}
WHOLE = st.sampled_from(list(SIZES.items()))
"""Formulas of whole numbers, with their values at N = 3."""


def stages(last, step):
    """Each update goes through the stages 0 to `last`, at the rate `step`. Then the next starts."""
    return f"""format = 2
        sizes = {{ N = 3 }}
        ages = ["monitor"]
        state = {{ n = "0..{last}" }}
        transition = [
          {{ when = "n < {last}", rate = {step}, next = {{ n = "n + 1" }} }},
          {{ when = "n == {last}", rate = {step}, next = {{ n = 0 }}, set = {{ monitor = 0 }} }},
        ]"""


@pytest.mark.slow
@settings(max_examples=400)
@given(
    WHOLE, st.sampled_from(SIZED), st.integers(0, 99), CODE, st.integers(0, 12), st.integers(0, 3)
)
def test_formulas_in_files_of_format_2(path, whole, text, which, code, start, length):
    path.write_text(stages(whole[0], 1))
    assert aoi.load(path).age.mean() == Fraction(whole[1] + 2, 2)  # An Erlang time's backward part.
    parts = text.split('"')
    place = 1 + 2 * (which % (len(parts) // 2))
    parts[place] = parts[place][:start] + code + parts[place][start + length :]
    assert_a_law_or_an_error(path, '"'.join(parts))


@pytest.mark.slow
@settings(max_examples=250)
@given(
    st.sampled_from([2, 0.1, 2.5e-3, "1/3", "2*N"]),
    st.integers(0, 99),
    VALUES | st.dictionaries(CODE | TEXT, CODE | VALUES, max_size=2),
)
def test_values_in_files_of_format_2(path, rate, which, value):
    path.write_text(stages(2, toml(rate)))
    assert aoi.load(path).age.mean() == 2 / Fraction(str(rate).replace("2*N", "6"))
    lines = SIZED[0].splitlines()
    places = [place for place, line in enumerate(lines) if "=" in line]
    place = places[which % len(places)]
    lines[place] = f"{lines[place].partition('=')[0]} = {toml(value)}"
    assert_a_law_or_an_error(path, "\n".join(lines))


OF_AGES = ["m1", "m2", "m[1..N]", "w", "2", "0", "min(", "max(", "sum(", *"+-*/(), ["]


@pytest.mark.slow
@settings(max_examples=200)
@given(NUMBERS, st.lists(st.sampled_from(OF_AGES), max_size=7).map("".join))
def test_observed_quantities(weight, text):
    """A source of rate r has the mean age (1 + R/mu)/r, where R is the rate of all together."""
    model = aoi.load(EXAMPLES / "sources.toml", lam1=1, lam2=3, mu=2)
    assert model.observing(f"m1 + {weight.text}*m2").age.mean() == 3 + weight.value
    with suppress(aoi.AoiError):
        assert model.observing(text).age.lst(0) == 1


OF_GOALS = ["mean", "ccdf:", "lam", "2", "1e-3", "exp(", "covariance(", " and ", *"+-*/()<=> "]


@pytest.mark.slow
@settings(max_examples=200)
@given(NUMBERS, st.lists(st.sampled_from(OF_GOALS), max_size=7).map("".join))
def test_goals(price, text):
    found = aoi.solve(
        "preemptive", lam=[1, 2], mu=1, vary="lam", minimize=f"mean + {price.text}*lam"
    )
    assert found.reached == pytest.approx(float(min(2 + price.value, 1.5 + 2 * price.value)))
    with suppress(aoi.AoiError):
        key = "where" if set(text) & set("<>") else "minimize"
        assert aoi.solve("preemptive", lam=[1, 2], mu=1, vary="lam", **{key: text}).value in (1, 2)
