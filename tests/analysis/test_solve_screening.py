"""A scan leaves out points that cannot win, and closes in on a minimum by interpolation."""

from fractions import Fraction

import pytest
from support import EXAMPLES

import aoi_symbolic as aoi
from aoi_symbolic.analysis.optimisation import screening
from aoi_symbolic.analysis.optimisation.search import LineSearch


@pytest.mark.parametrize(
    ("model", "values", "objective", "where"),
    [
        ("M/M/1", {"mu": 1}, "iccdf:1e-3", None),
        ("M/M/1", {"mu": 1}, "ccdf:10", None),
        ("M/M/1", {"mu": 1}, "icdf:0.1", None),
        ("M/M/1", {"mu": 1}, "iccdf:0.01", "lam <= 1/50"),
        ("window", {"imax": 2, "mu": 1}, "2*iccdf:0.01 + lam - mean", None),
        ("M/D/1", {"mu": 1, "lam": "0.1..0.9"}, "iccdf:1e-3", None),
        ("aloha", {"users": 3, "p": "0.01..0.9"}, "iccdf:0.01", None),
    ],
)
def test_screening_keeps_the_answer(monkeypatch, model, values, objective, where):
    def answer():
        key = "p" if model == "aloha" else "lam"
        return str(aoi.solve(model, values, vary=key, minimize=objective, where=where, digits=6))

    screened = answer()
    monkeypatch.setattr(screening, "_screen_of", lambda problem: None)
    assert screened == answer()


def test_a_falling_objective_names_the_whole_range():
    with pytest.raises(aoi.NoSolution, match="from 1e-15 to 1e15"):
        aoi.solve("preemptive", mu=1, vary="lam", minimize="iccdf:1e-3")


@pytest.mark.parametrize(
    ("cost", "bottom", "most"),
    [
        (lambda x: x + Fraction(27, 16) / x**2, Fraction(3, 2), 12),
        (lambda x: abs(x - Fraction(7, 5)) + x / 3, Fraction(7, 5), 90),
        (lambda x: (x - Fraction(7, 5)) ** 4, Fraction(7, 5), 150),
    ],
    ids=["smooth", "kink", "flat"],
)
def test_the_bottom_of_a_dip(cost, bottom, most):
    search, points = LineSearch(cost, 10), [Fraction(1), Fraction(8, 5), Fraction(5, 2)]
    assert None not in map(search.cost, points)
    assert abs(search.lowest(*points) - bottom) < bottom / 10**11
    assert len(search.seen) - len(points) <= most


@pytest.mark.slow
def test_slow_points_of_a_settled_distribution_are_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(screening, "_QUICK_STEPS", 400)
    values = {"service": "det(1)", "a": "1/2", "b": 1}
    with pytest.warns(aoi.AoiWarning, match="extreme values"), pytest.raises(aoi.NoSolution):
        aoi.solve(EXAMPLES / "fading_link.toml", values, vary="lam", minimize="median", digits=3)
