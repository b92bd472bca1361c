"""The solver for clocks, against known transforms and values, Markov chains and simulation."""

import json
import math
from dataclasses import replace
from fractions import Fraction

import known_transforms as known
import mpmath
import pytest
import sympy as sp
from clocked import random_model
from support import DATA, EXAMPLES, LAWS, assert_close, at, is_zero, read_terminal

import aoi_symbolic as aoi
from aoi_symbolic import models
from aoi_symbolic.algebra.evaluation import converged_value
from aoi_symbolic.algebra.formulas.infix import glyphs
from aoi_symbolic.algebra.precision import working_digits
from aoi_symbolic.api.access import core_of
from aoi_symbolic.distributions.general.fourier import FourierByDelays
from aoi_symbolic.distributions.regenerative.marching import Marching
from aoi_symbolic.solvers.regenerative.solver import RegenerativeSolver
from aoi_symbolic.spec.shs.system import Clock

ROWS = json.loads((DATA / "reference-clocks.json").read_text())


def load(name, **values):
    path = EXAMPLES / name
    return aoi.load(path if path.exists() else DATA / "clocks" / name, **values)


def value(law, show, digits=13):
    return aoi.table(law, show=show, digits=digits, format="csv").splitlines()[1]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_reference(row):
    law = load(row["file"], **row["values"]).age
    assert_close(float(law.mean()), row["mean"], 1e-9)
    assert_close(value(law, "moment:2"), row["second_moment"], 1e-8)
    for x, tail in row["ccdf"].items():
        assert abs(float(law.ccdf(x)) - float(tail)) < 1e-7


@pytest.mark.parametrize(
    ("name", "values", "mean"),
    [
        ("window", {"imax": 20, "mu": 1, "arrival": "det(1/20)"}, "0.28084248038"),
        ("fcfs", {"capacity": 30, "lam": "9/10", "service": "det(1)"}, "5.7120728586"),
    ],
)
def test_a_large_model_has_numbers_in_the_place_of_formulas(name, values, mean):
    document = json.loads(aoi.derive(name, values, show="mean", format="json"))
    assert document["lst"] is document["results"]["mean"]["expression"] is None
    assert_close(document["results"]["mean"]["value"], mean, 2e-11)


@pytest.mark.parametrize(
    ("model", "transforms"),
    [
        (lambda: models.zero_wait(service="general"), known.zero_wait),
        (lambda: models.fcfs(1, service="general"), known.blocking),
        (
            lambda: models.multisource(preempt=False, service="general"),
            lambda: known.blocking(known.other),
        ),
        (lambda: models.preemptive(service="general"), known.preemptive),
        (lambda: models.multisource(service="general"), lambda: known.preemptive(known.other)),
        (lambda: models.fcfs(2, service="general"), lambda: known.one_waiting(replaces=False)),
        (lambda: models.replace(service="general"), lambda: known.one_waiting(replaces=True)),
        (lambda: models.fcfs(1, arrival="general"), lambda: known.general_arrivals(preempts=False)),
        (
            lambda: models.preemptive(arrival="general"),
            lambda: known.general_arrivals(preempts=True),
        ),
    ],
)
def test_the_transforms_of_the_literature_come_out_about_as_short(model, transforms):
    queue = model()
    for name, theorem in zip(LAWS, transforms(), strict=True):
        ours = getattr(queue, name).lst()
        assert is_zero(ours - theorem) and glyphs(ours) <= 1.25 * glyphs(theorem), name


def test_self_preemption_has_its_known_transform():
    s, G, (a, b) = aoi.s, known.G, sp.symbols("lam1 lam2", positive=True)
    first, second, common = G(s + a), G(s + b), s * (s + a + b)
    top = a * G(b) * first * (common + a * b * (first + second - first * second))
    bottom = (s + a * first) * (common + a * b * second) * (G(a) + G(b) - G(a) * G(b))
    ours = load("self_preemption.toml").age.lst()
    assert is_zero(ours - top / bottom) and glyphs(ours) <= glyphs(top / bottom)


def at_erlang_times(expr, **clocks):
    """Each general time becomes two stages of the rate that its clock has here."""
    moments = {}
    for clock, rate in clocks.items():
        variable, function = {"service": "SG", "arrival": "YA"}.get(clock, (clock, f"G_{clock}"))
        expr = expr.replace(sp.Function(function), sp.Lambda(aoi.s, (rate / (aoi.s + rate)) ** 2))
        moments |= {f"E[{variable}]": sp.S(2) / rate, f"E[{variable}^2]": sp.S(6) / rate**2}
    return expr.doit().subs({v: moments[v.name] for v in expr.free_symbols if v.name in moments})


def assert_equal_laws(general, chain, clocks, names=LAWS, **rates):
    for name in names:
        ours, theirs = getattr(general, name), getattr(chain, name)
        for first, second in ((ours.lst("3/7"), theirs.lst("3/7")), (ours.mean(), theirs.mean())):
            assert_close(
                sp.re(at(at_erlang_times(first, **clocks), **rates).evalf(40)),
                at(second, **rates),
                1e-30,
            )


@pytest.mark.parametrize(
    ("build", "clock"),
    [
        (lambda **time: models.fcfs(4, **time), "service"),
        (lambda **time: models.fcfs(3, **time), "arrival"),
        (lambda **time: models.fcfs(2, other="1/3", **time), "service"),
        (lambda **time: models.replace(other="1/3", **time), "arrival"),
        (lambda **time: models.window(3, **time), "arrival"),
        (lambda **time: models.fcfs(2, service="erlang(2, 1)", **time), "arrival"),
        (lambda **time: models.preemptive(arrival="erlang(2, 3)", **time), "service"),
    ],
)
def test_the_catalogue_equals_the_markov_solver_at_erlang_times(build, clock):
    general, chain = build(**{clock: "general"}), build(**{clock: "erlang(2, 5)"})
    rates = dict.fromkeys(chain.parameters, "11/13")
    assert_equal_laws(general.subs(**rates), chain.subs(**rates), {clock: 5})


@pytest.mark.parametrize(
    "model",
    [
        lambda: models.fcfs(3, 1, service="uniform(1, 2)"),
        lambda: models.window(2, mu=1, arrival="gamma(5/2, 3)"),
        lambda: load("fading_link.toml", lam=1, a=1, b=2, service="det(1)"),
        lambda: ring_channel(3)("det(1)").subs(lam=1),
    ],
)
def test_the_formula_in_s_equals_the_solution_at_a_point(model):
    law, point = model().peak_age, sp.Rational(3, 7)
    found = converged_value(law.lst().xreplace({aoi.s: point}), 25)
    assert_close(found, value(law, "lst:3/7", 22), 1e-20)


def kept_as_clocks(model, times):
    """The system of the model with these times, which are not expanded into their phases."""
    system = core_of(model).system
    return replace(system, clocks=tuple(Clock(name, times[name]) for name, _ in system.clocks))


@pytest.mark.parametrize("seed", range(12))
def test_random_models_equal_the_markov_solver_at_erlang_times(seed):
    fixed = random_model(seed, "det(1)", "det(1)")
    chain = random_model(seed, "erlang(2, 3)", "erlang(3, 5)")
    times, point = core_of(chain).system.times, sp.Rational(3, 7)
    cases = [(name, "monitor") for name in LAWS] + [("age", "max(a, b)"), ("age", "monitor + 2*a")]
    for name, observed in cases:
        ours = RegenerativeSolver(kept_as_clocks(fixed.observing(observed), times)).distribution(
            name
        )
        theirs = getattr(chain.observing(observed), name)
        for first, second in (
            (ours.transform(point), theirs.lst(point)),
            (ours.moment(2), theirs.moment(2)),
        ):
            assert_close(converged_value(first, 35), second, 1e-30)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "first", "second", "observe"),
    [
        (0, "det(1)", "uniform(1/2, 1)", None),
        (1, "uniform(0, 2)", "det(1/2)", None),
        (2, "det(1)", "det(3/2)", None),
        (3, "gamma(5/2, 3)", "erlang(2, 3)", "max(a, b)"),
        (5, "det(1)", "gamma(3/2, 2)", None),
        (4, "det(1/2) + exp(2)", "hyper(1/3, 1, 3)", None),
        (13, "erlang(2, 2)", "exp(1)", None),
    ],
)
def test_random_models_agree_with_a_simulation_of_real_clocks(seed, first, second, observe):
    found = aoi.verify(random_model(seed, first, second), messages=15_000, observe=observe)
    assert found.passed and any(c.method == "simulation" and c.agrees for c in found.checks)


def ring_channel(count):
    """The channel runs through a ring of states, and an update gets through only in the first."""
    rows = [aoi.Transition(f"1,{n}", f"0,{n}", clock="service") for n in range(1, count)]
    rows += [aoi.Transition("1,0", "0,0", set={"monitor": "packet"}, clock="service")]
    for n in range(count):
        rows += [aoi.Transition(f"0,{n}", f"1,{n}", "lam", {"packet": 0})]
        rows += [aoi.Transition(f"{b},{n}", f"{b},{(n + 1) % count}", 2**n) for b in (0, 1)]
    return lambda time: aoi.markov_model(rows, ["monitor", "packet"], clocks={"service": time})


def test_a_cycle_with_a_quadratic_gives_radicals():
    general, chain = map(ring_channel(3), ("general", "erlang(2, 5)"))
    assert general.age.mean().has(sp.sqrt(7))
    assert_equal_laws(general.subs(lam=1), chain.subs(lam=1), {"service": 5}, ["age"])


def test_a_cycle_with_a_cubic_gives_numbers():
    """A gamma time has no phases unless its shape is an integer, to which it tends here."""
    nearly, chain = map(ring_channel(4), ("gamma(2 + 1e-20, 5)", "erlang(2, 5)"))
    for show in ("mean", "variance", "lst:1", "ccdf:3"):
        assert_close(*(value(m.subs(lam=1).age, show, 18) for m in (nearly, chain)), 1e-16)
    with pytest.raises(aoi.AoiError, match="numbers and no formulas"):
        nearly.age.mean()


# Values.


def by(method, law, curve, x, digits=20):
    with working_digits(digits + 5) as context:
        numerics = core_of(law).distribution.numerics
        return str(method(numerics).at(context, curve, Fraction(x), digits))


@pytest.mark.parametrize(
    ("law", "points"),
    [
        (lambda: models.fcfs(3, "3/2", service="det(1)").age, ["1", "2", "2.5", "4", "48"]),
        (lambda: models.fcfs(2, 1, service="uniform(1/2, 1)").peak_age, ["1.001", "1.5", "2.7"]),
        (lambda: models.preemptive(1, service="uniform(0, 2)").interdelivery, ["0.01", "2", "7"]),
        (lambda: models.fcfs(1, mu=2, arrival="det(1)").age, ["1", "2.5", "36"]),
    ],
)
def test_marching_equals_the_formula_for_every_x(law, points):
    law, marching = law(), {}
    for x in points:
        for curve in ("pdf", "cdf", "ccdf"):
            marched = by(lambda numerics: marching.setdefault(0, Marching(numerics)), law, curve, x)
            assert_close(marched, value(law, f"{curve}:{x}", 20), 1e-18)


@pytest.mark.slow
@pytest.mark.parametrize("observe", ["m1", "m1 + 2*m2"])
def test_marching_equals_the_fourier_series_of_each_delay(observe):
    law = load("self_preemption.toml", lam1=1, lam2="1/2", service="det(1)").observing(observe).age
    for curve, x in (("ccdf", "4"), ("pdf", "4"), ("pdf", "4.3")):
        assert_close(by(FourierByDelays, law, curve, x, 12), by(Marching, law, curve, x), 1e-11)


def test_a_far_tail_by_marching_and_by_the_fourier_series():
    law = load("self_preemption.toml", lam1=1, lam2="1/2", service="det(1)").age
    with working_digits(25) as context:
        distribution = core_of(law).distribution
        series = distribution._fourier.value(context, "ccdf", Fraction(130), 15, Fraction(100))
    assert 1e-31 < series < 1e-20
    assert_close(by(Marching, law, "ccdf", 130), str(series), 1e-14)


def test_a_fixed_time_beside_a_gamma_time():
    """The time between deliveries is a gamma time and a geometric number of services."""
    law = load(
        "sleeping_sender.toml", p="1/2", service="det(1)", sleep="gamma(3/2, 2)"
    ).interdelivery
    for x in (1, 3, 3.25):
        with mpmath.workdps(30):
            ended = (
                mpmath.gammainc(1.5, 0, 2 * (x - n), regularized=True) for n in range(1, int(x) + 1)
            )
            cdf = sum(p / 2**n for n, p in enumerate(ended, 1))
            assert_close(value(law, f"ccdf:{x}", 16), 1 - cdf, 1e-15)


def test_infinitely_many_atoms():
    law = load("sleeping_sender.toml", p="1/2", service="det(1)", sleep="det(1/2)").interdelivery
    with pytest.warns(aoi.AoiWarning, match="infinitely many atoms"):
        assert law.atoms[sp.Rational(5, 2)] == sp.Rational(1, 4)
    assert (value(law, "iccdf:1/2"), value(law, "iccdf:1/1024")) == ("1.5", "10.5")
    assert_close(value(law, "atom:100.5"), 2.0**-100, 1e-12)
    assert_close(value(law, "ccdf:100.5"), 2.0**-100, 1e-12)
    assert_close(value(law, "ccdf:100.499"), 2.0**-99, 1e-12)
    assert (value(law, "atom:100"), value(law, "pdf:7"), value(law, "iccdf:1e-30")) == (
        "0",
        "0",
        "100.5",
    )


def test_a_density_is_zero_in_its_gaps():
    model = load("sleeping_sender.toml", p="1/2", service="uniform(1, 1.1)", sleep="det(1/2)")
    assert value(model.interdelivery, "pdf:4") == "0"
    assert_close(value(model.interdelivery, "pdf:2.6"), 10 / 4, 1e-12)


def test_an_atom_at_zero():
    """With probability 1/4 an update is delivered at once."""
    rows = [
        aoi.Transition("idle", "new", 1, {"packet": 0}),
        aoi.Transition("new", "idle", set={"monitor": 0}, immediate=True, probability="1/4"),
        aoi.Transition("new", "busy", immediate=True, probability="3/4"),
        aoi.Transition("busy", "idle", set={"monitor": "packet"}, clock="service"),
    ]
    law = aoi.markov_model(
        rows, ["monitor", "packet"], clocks={"service": "gamma(1/2, 1)"}
    ).delivery_age
    assert law.atoms == {0: sp.Rational(1, 4)} and float(value(law, "cdf:0")) == 0.25
    assert_close(value(law, "ccdf:1"), 0.75 * math.erfc(1), 1e-12)
    assert value(law, "icdf:0.2") == value(law, "icdf:1/4") == "0"


def test_the_first_pieces_hold_up_to_their_end_and_say_nothing_after_it(cli):
    law = load("fading_link.toml", lam=1, a=1, b=2, service="det(d)").age
    pieces, numeric = law.ccdf(), law.subs(d="1/2")
    for x in ("0.3", "0.5", "1.2", "1.9"):
        assert_close(at(pieces, x=x, d="1/2"), by(Marching, numeric, "ccdf", x), 1e-18)
    assert at(pieces, x=2, d="1/2") is sp.nan
    words = ["derive", EXAMPLES / "fading_link.toml", "lam=1", "a=1", "b=2", "service=det(1)"]
    assert "for 3 <= x < 4\n\nThese are the first pieces" in cli(*words, "--show", "ccdf").out
    assert cli(*words, "--format", "mathematica").out.endswith("Indeterminate]\n")
    assert "Piecewise, which the format matlab lacks" in cli(*words, "--format", "matlab").err


def test_pieces_whose_order_is_open():
    law = load("sleeping_sender.toml", p="1/2", service="det(d)", sleep="uniform(0, b)").age
    for d, b in (("1", "3/2"), ("1", "3/4")):
        expected = by(Marching, law.subs(d=d, b=b), "ccdf", "2.9")
        assert_close(at(law.ccdf(), x="2.9", d=d, b=b), expected, 1e-18)


def test_a_formula_says_which_rates_have_to_differ():
    text = aoi.derive("M/G/1/1", service="det(d) + exp(mu)", show="ccdf")
    assert text.endswith("for lam != mu\n")
    mean = read_terminal(
        aoi.derive("M/G/1/1", service="det(1) + exp(2)", lam=2, show="mean", digits=15)
    )
    assert_close(mean, 1 / 2 + 3 / 2 + 2 * (9 / 4 + 1 / 4) / (2 * 4), 1e-14)


def test_the_covariance_of_two_ages():
    general = load("self_preemption.toml", lam1=1, lam2=2)
    chain = load("self_preemption.toml", lam1=1, lam2=2, service="erlang(2, 5)")
    ours = at_erlang_times(general.covariance("m1", "m2"), service=5)
    assert ours == chain.covariance("m1", "m2")


@pytest.mark.slow
def test_an_emitted_evaluator():
    law, module = load("sleeping_sender.toml", p="3/4", service="det(1)", sleep="det(1/2)").age, {}
    exec(aoi.emit(law), module)
    for x in (1.25, 2.5, 7.1, 50.3):
        assert_close(module["ccdf"](x), value(law, f"ccdf:{x}"), 1e-10)
