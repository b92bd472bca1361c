"""SymPy and FLINT as engines: the same operations, the same results, and the choice of one."""

import os
import random
import subprocess
import sys
from fractions import Fraction
from math import prod

import pytest
import sympy as sp
from support import aoi_process

from aoi_symbolic.algebra.engines.sympy_engine import SympyEngine

if not os.environ.get("CI"):
    pytest.importorskip("flint")


@pytest.fixture(scope="module")
def engines():
    from aoi_symbolic.algebra.engines.flint_engine import FlintEngine

    return FlintEngine(), SympyEngine()


def random_terms(draw, variables, degree, is_homogeneous=False):
    """A polynomial that holds s."""
    terms = {(degree, *[0] * (variables - 1)): Fraction(draw.choice([-2, -1, 1, 3]))}
    for _ in range(draw.randint(1, 4)):
        places = draw.choices(
            range(variables), k=degree if is_homogeneous else draw.randint(0, degree)
        )
        c = Fraction(draw.choice([-7, -1, 1, 1, 2, 12]), draw.choice([1, 1, 3]))
        terms.setdefault(tuple(map(places.count, range(variables))), c)
    return terms


@pytest.mark.parametrize("seed", range(60))
def test_each_operation_agrees(engines, seed):
    def results(engine):
        draw = random.Random(seed)
        count, is_homogeneous = draw.randint(1, 4), draw.random() < 0.4
        a, b, c = (
            engine.from_terms(count, random_terms(draw, count, draw.randint(1, 3), is_homogeneous))
            for _ in range(3)
        )
        last, zero = count - 1, engine.constant(count, 0)
        whole = a**2 * b * c * engine.generators(count)[last] * 6
        images = [engine.from_terms(2, random_terms(draw, 2, 1)) for _ in range(count)]
        content, factors = engine.factorise(whole)
        assert prod((f**power for f, power in factors), start=content) == whole
        polys = [zero, content, -a, engine.derivative(whole, last), engine.compose(a * b, images)]
        polys += [*engine.divide(whole, b), *engine.divide(whole + c, a - b * c)]
        polys += [*engine.coefficients(whole, last), engine.resultant(a, b) ** 2]
        common = engine.gcd(a * b, a * c)
        polys.append(engine.divide(common, engine.constant(count, engine.terms(common)[0][1]))[0])
        assert not engine.divide(common, a)[1] and not engine.divide(a * b, common)[1]
        views = (engine.text, engine.terms, engine.is_constant, engine.total_degrees, len)
        return (
            [[list(engine.degrees(p)), *(view(p) for view in views)] for p in polys],
            sorted((engine.text(f), power) for f, power in factors),
        )

    assert results(engines[0]) == results(engines[1])


def test_series_against_sympys_own(engines):
    s = sp.Symbol("s")
    function = (s**3 + 2) / (7 * (s + 1) ** 3 * (s**2 + 5))
    expected = [function.diff(s, k).subs(s, sp.Rational(-1, 3)) / sp.factorial(k) for k in range(6)]
    for engine in engines:
        (v,), one = engine.generators(1), engine.constant(1, 1)
        below = [(v + one, 3), (v**2 + one * 5, 1), (one * 7, 1), (one * 9, 0)]
        for count in (1, 6):
            found = engine.series_at(v**3 + one * 2, below, Fraction(-1, 3), count)
            assert found == expected[:count]


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("v0**4 + 1", [4]),  # It splits modulo every prime, and not over the rationals.
        ("v0**4 + 4", [2, 2]),
        ("(10007*v0 + 1)*(10009*v0 + 2)", [1, 1]),  # The first primes lower its degree.
        ("(v0**2 + v1)*(v0**2 - v1 + 1)*(v1 + 3)", [0, 2, 2]),
    ],
)
def test_the_short_cuts_of_factorisation_miss_no_factor(text, degrees):
    engine = SympyEngine()
    poly = engine.constant(2, 1).ring(sp.sympify(text))
    assert sorted(engine.degrees(f)[0] for f, _ in engine.factorise(poly)[1]) == degrees


@pytest.mark.parametrize("seed", range(20))
def test_the_short_cut_for_high_degrees_gives_flints_own_factors(engines, seed):
    engine, draws = engines[0], random.Random(seed)
    variables = engine.generators(3)
    poly = engine.constant(3, Fraction(-3, 7))
    for power in range(1, 6):
        line = sum(draws.randint(-4, 4) * v for v in variables) + draws.choice([*variables, 5]) ** 2
        poly *= line ** (power if seed % 2 else 2)
    (content, parts), (number, own) = engine.factorise(poly), poly.factor()
    assert content == number and sorted(map(str, parts)) == sorted(map(str, own))


def environment(tmp_path, engine, has_flint=True):
    variables = {name: value for name, value in os.environ.items() if name != "AOI_ALGEBRA"}
    if not has_flint:
        (tmp_path / "flint.py").write_text("raise ImportError")
        variables["PYTHONPATH"] = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    return variables | ({"AOI_ALGEBRA": engine} if engine else {})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "has_flint", "status", "expected"),
    [
        (None, True, 0, "algebra: flint"),
        (None, False, 0, "algebra: sympy"),
        ("sympy", True, 0, "algebra: sympy"),
        ("flint", False, 2, "pip install python-flint"),
        ("maple", True, 2, "set it to flint or sympy"),
    ],
)
def test_the_choice(tmp_path, engine, has_flint, status, expected):
    variables = environment(tmp_path, engine, has_flint)
    done = aoi_process("--version", env=variables)
    assert done.returncode == status and expected in done.stdout + done.stderr
    if status:
        refused = aoi_process("derive", "preemptive", env=variables)
        assert (refused.returncode, refused.stderr) == (2, done.stderr)


EVERY_COMMAND = """
import pathlib, pickle, sys
import aoi_symbolic as aoi
from aoi_symbolic.algebra.polynomials import engine

print(type(engine).__name__, "flint" in sys.modules, file=sys.stderr)
print(aoi.derive("window", imax=3, show="pdf,ccdf,lst,variance"))
print(aoi.derive("multisource", law="peak_age", format="latex"))
print(aoi.derive(aoi.Law.from_lst("a*b*c/(s**3 + (a+b+c)*s**2 + (a*b+a*c+b*c)*s + a*b*c)")))
print(aoi.table("preemptive", service_stages="1..3", lam="1/2,1", mu=1, show="terms"))
print(aoi.solve("replace", mu=1, vary="lam", where="ccdf:4 <= 0.2"))
print(aoi.verify("tandem", imax1=2, imax2=1, messages=5000))
print(aoi.emit("fcfs", capacity="inf", target="c"), aoi.emit("window", imax=3, lam=1, mu=2))
print(aoi.plot("line", hops=2, lam=1, mu=2).axes[0].lines[0].get_ydata())
print(aoi.report("window", imax=1, pdf=False)[0].read_text())
print(dict(aoi.palm(aoi.models.window(2)).matrices), aoi.models.replace(1, 2).age.expect("x**2"))
stored = pathlib.Path("model.pickle")  # The first run writes it, and both read it.
if not stored.exists():
    stored.write_bytes(pickle.dumps(aoi.models.gossip(3).age))
print(pickle.loads(stored.read_bytes()).pdf())
"""


@pytest.mark.slow
def test_without_flint_every_command_gives_the_same(tmp_path):
    def run(has_flint):
        options = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8"}
        variables = environment(tmp_path, None, has_flint) | {"PYTHONUTF8": "1"}
        return subprocess.run([sys.executable, "-c", EVERY_COMMAND], env=variables, **options)

    fast, plain = run(has_flint=True), run(has_flint=False)
    assert fast.returncode == plain.returncode == 0, plain.stderr
    assert "FlintEngine True" in fast.stderr and "SympyEngine False" in plain.stderr
    assert fast.stdout == plain.stdout
