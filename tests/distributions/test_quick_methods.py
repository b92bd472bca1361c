"""The methods that stand in where the usual one would be slow, each against that usual one."""

from decimal import Decimal
from fractions import Fraction

import pytest

import aoi_symbolic as aoi
from aoi_symbolic import pipeline
from aoi_symbolic.algebra.precision import working_digits
from aoi_symbolic.distributions.discrete.version_age import version_distribution
from aoi_symbolic.distributions.general.fourier import FourierByDelays
from aoi_symbolic.distributions.phase_type.contour import Contour, is_acyclic
from aoi_symbolic.solvers.selection import construct


def distribution_of(words, metric="age"):
    name, *pairs = words.split()
    model = pipeline.specify(name, dict(pair.split("=") for pair in pairs), None, [metric])
    return construct(model, metric).distribution


def assert_digits(found, expected, digits):
    assert abs(Fraction(found) - Fraction(expected)) <= Fraction(expected) / 10**digits


@pytest.mark.parametrize("digits", [4, 20, 45])
@pytest.mark.parametrize(
    ("words", "metric"),
    [
        ("window imax=12 lam=1e6 mu=1", "age"),
        ("window imax=6 lam=1e-5 mu=1", "peak_age"),
        ("parallel servers=5 lam=300 mu=1", "delivery_age"),
        ("line hops=40 lam=1/100 mu=50", "age"),
        ("gossip nodes=6 lam=1 mu=1e4", "delivery_age"),
    ],
)
def test_a_contour_gives_the_digits_of_the_closed_form(words, metric, digits):
    distribution = distribution_of(words, metric)
    graph, rates = distribution.graph
    assert is_acyclic(graph)
    mean = Fraction(distribution.moment(1))
    for curve in ("pdf", "cdf", "ccdf"):
        contour = Contour(graph, [rate.number() for rate in rates], curve, digits)
        for share in ("1/1000", "1/2", "1", "101/100", "7", "400"):
            x = mean * Fraction(share)
            expected = distribution.to_rational().value(curve, x, digits + 3)
            assert_digits(contour.value(x), expected, digits)


def test_a_stiff_window_needs_no_transform():
    large = distribution_of("window imax=70 lam=1e9 mu=1")
    tail, quantile = large.value("ccdf", Fraction(3), 20), large.quantile(Fraction(1, 1000), 14)
    assert large.exact is None
    assert_digits(tail, large.to_rational().value("ccdf", Fraction(3), 22), 20)
    assert_digits(quantile, large.to_rational().quantile(Fraction(1, 1000), 16), 13)


@pytest.mark.parametrize("metric", ["age", "delivery_age", "peak_age"])
def test_poisson_counts_on_the_phases_are_those_of_the_generating_function(metric):
    age = distribution_of("gossip nodes=4 lam=1 mu=2", metric)
    versions = version_distribution(age, age.graph.rates[0] ** 0 * Fraction(3, 2)).to_rational()
    age.seconds = 1  # The budget of a model that is not small.
    count = age.mixed_poisson(Fraction(3, 2))
    for curve in ("pmf", "cdf", "ccdf"):
        for n in (7, 0, 1, 90):
            assert_digits(count(curve, n, 25), versions.at_integer(curve, n, 28), 25)


def test_the_version_age_of_a_large_ring_needs_no_transform():
    versions = distribution_of("gossip nodes=120 lam=1 mu=1 version_rate=1", "version_age")
    quantile = versions.quantile(Fraction(1, 1000), 16)
    assert versions.age.exact is None
    assert quantile == versions.to_rational().quantile(Fraction(1, 1000), 16)


@pytest.mark.parametrize(
    ("words", "metric", "points"),
    [
        ("M/D/1 lam=1/20 mu=1", "delivery_age", "1.001 1.5 2 3.99 17.3 90.5"),
        ("M/D/1 lam=1/1000 mu=1", "delivery_age", "1.5 2.999 40.1 70.9"),
        ("M/D/1 lam=7 mu=10", "peak_age", "0.2001 0.35 1.7 20"),
        ("M/G/1 lam=1/2 service=uniform(1/2,3/2)", "delivery_age", "0.6 1.4 2.2 9.1"),
        ("preemptive lam=1/2 service=det(3/2)", "age", "1.6 3 4.4 60"),
    ],
)
def test_a_step_table_has_the_values_of_the_method_of_steps(words, metric, points):
    distribution = distribution_of(words, metric)
    for name, curves in (("pdf", ["pdf"]), ("ccdf", ["cdf", "ccdf"])):
        table = distribution.stepper.table(name)
        for curve in curves:
            for x in map(Fraction, points.split()):
                found = table.at(x, is_complement=curve == "cdf")
                assert_digits(found, distribution.value(curve, x, 20), 17)


@pytest.mark.slow
def test_the_fourier_series_of_a_shared_queue_agrees_with_its_delays():
    """At this point the first needs a few hundred samples, and the second eight delays."""
    shared = distribution_of("M/G/1 lam=1/4 other=1/4 service=uniform(0,2)")
    with working_digits(15) as context:
        by_delays = FourierByDelays(shared.numerics).at(context, "ccdf", Fraction(17), 9)
    assert_digits(shared.value("ccdf", Fraction(17), 9), Decimal(str(by_delays)), 9)


@pytest.mark.slow
def test_an_evaluator_for_a_light_load_follows_each_wave_of_its_tail():
    law = aoi.load("M/D/1", lam="1/1000", mu=1).delivery_age
    module, distribution = {}, distribution_of("M/D/1 lam=1/1000 mu=1", "delivery_age")
    exec(aoi.emit(law), module)
    for x in (1.0001, 1.999, 2.5, 7.03, 11.97, 33.3, 64.01, 73.5):
        for curve in ("pdf", "cdf", "ccdf"):
            assert_digits(float(module[curve](x)), distribution.value(curve, Fraction(x), 14), 10)
