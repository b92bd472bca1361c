"""`aoi plot`: what is drawn, and the files."""

import re
import subprocess

import numpy as np
import pytest
from support import needs

import aoi_symbolic as aoi


def curves(figure):
    return [line for line in figure.axes[0].lines if line.get_linestyle() != "None"]


def markers(figure):
    """The simulated points. The legend's own marker has none."""
    lines = figure.axes[0].lines
    return [line for line in lines if line not in curves(figure) and len(line.get_xdata())]


@pytest.mark.slow
def test_a_distribution_has_a_curve_for_each_value():
    figure = aoi.plot("preemptive", lam=1, mu="2,3", show="ccdf", x="0..4", simulate=True)
    for mu, line, points in zip((2, 3), curves(figure), markers(figure), strict=True):
        for (x, y), tolerance in ((line.get_data(), 1e-12), (points.get_data(), 0.01)):
            x, y = np.array(x)[np.isfinite(y)], np.array(y)[np.isfinite(y)]
            assert len(x) >= 20
            np.testing.assert_allclose(
                y, (mu * np.exp(-x) - np.exp(-mu * x)) / (mu - 1), atol=tolerance
            )
        assert not np.allclose(
            points.get_ydata(), np.interp(points.get_xdata(), *line.get_data()), atol=1e-4
        )
    assert [line.get_label() for line in curves(figure)] == [r"$\mu = 2$", r"$\mu = 3$"]
    assert len({line.get_linestyle() for line in curves(figure)}) == 2
    assert figure.axes[0].get_xlim() == (0, 4)


@pytest.mark.slow
def test_a_quantity_against_a_rate():
    options = {"show": "mean", "logx": True, "logy": True, "simulate": True, "messages": 30_000}
    figure = aoi.plot("preemptive", mu="1,2", lam="1..10", **options)
    for mu, line, points in zip((1, 2), curves(figure), markers(figure), strict=True):
        assert len(line.get_xdata()) > 50 and len(points.get_xdata()) == 8
        assert (line.get_xdata()[0], line.get_xdata()[-1]) == (1, 10)
        np.testing.assert_allclose(line.get_ydata(), 1 / np.array(line.get_xdata()) + 1 / mu)
        errors = np.abs(points.get_ydata() / (1 / np.array(points.get_xdata()) + 1 / mu) - 1)
        assert 1e-4 < errors.max() < 0.1  # Estimates are near the truth, and never on it.
    assert figure.axes[0].get_xscale() == figure.axes[0].get_yscale() == "log"


def test_a_quantity_against_a_size():
    (line,) = curves(aoi.plot("line", hops="1..3", lam=1, mu=1, show="mean"))
    assert line.get_xydata().tolist() == [[1, 2], [2, 3], [3, 4]]


def test_a_failed_point_leaves_a_gap():
    with pytest.warns(aoi.AoiWarning, match="at lam = 1"):
        figure = aoi.plot("fcfs", capacity="inf", lam="1/4,1/2,1", mu=1, show="mean")
    assert np.isnan(curves(figure)[0].get_ydata()).tolist() == [False, False, True]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_formats(cli, tmp_path, name, start):
    assert cli("plot", "--lst", "1/(s + 1)", "--out", name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@needs("pdffonts", "pdfinfo")
def test_a_pdf_is_a_column_wide_with_no_type_3_font(cli):
    assert (
        cli("plot", "window", "imax=2", "lam=1", "mu=1,2", "--logy", "--out", "a.pdf").status == 0
    )
    fonts = subprocess.check_output(["pdffonts", "a.pdf"], text=True)
    assert "TrueType" in fonts and "Type 3" not in fonts
    assert " 251.0" in subprocess.check_output(["pdfinfo", "a.pdf"], text=True)


@pytest.mark.parametrize(
    ("words", "axis", "least", "greatest"),
    [
        ("fcfs capacity=inf lam=0.98..0.999 mu=1 --show mean", "x", 0.98, 0.999),
        ("preemptive lam=1 mu=2 x=12..20 --show cdf", "y", 0.9999877, 1),
    ],
)
def test_the_ticks_of_pgfplots_have_distinct_and_true_labels(
    cli, tmp_path, words, axis, least, greatest
):
    assert cli("plot", *words.split(), "--out", "a.tex").status == 0
    source = (tmp_path / "a.tex").read_text()
    ticks = [*map(float, re.search(axis + r"tick=\{(.*?)\}", source)[1].split(","))]
    labels = re.findall(r"\$(.*?)\$", re.search(axis + r"ticklabels=\{(.*)\}", source)[1])
    labels = [*map(float, labels)]
    assert len(set(labels)) == len(ticks) >= 3
    np.testing.assert_allclose(np.diff(labels), np.diff(ticks), rtol=1e-6)
    place = re.search(r"coordinates \{\s*\((.*?),(.*?)\)", source)["xy".index(axis) + 1]
    assert float(place) - ticks[0] + labels[0] == pytest.approx(least, abs=1e-7)
    assert labels[0] <= least and labels[-1] >= greatest
