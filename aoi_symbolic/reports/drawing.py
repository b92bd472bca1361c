"""Curves as a Matplotlib figure that fits a paper: its size, its fonts, and its look in grey."""

import io
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from ..errors import AoiError

FORMATS = ("pdf", "svg", "png")
_POINTS_IN_AN_INCH = 72.27
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "axes.linewidth": 0.6,
    "text.usetex": False,
    "pdf.fonttype": 42,  # The default, Type 3, fails IEEE's check of a PDF.
    "svg.hashsalt": "aoi",
}
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#806000", "#666666")
_DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 1.6)),
    (0, (5, 1.4, 1, 1.4)),
    (0, (1, 1.3)),
    (0, (8, 1.4, 1, 1.4, 1, 1.4)),
    (0, (2.5, 2.5)),
)
_MARKERS = "os^Dv<>"
_NO_DATES: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}

_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def _our_style() -> Iterator[None]:
    """Matplotlib takes fonts and file options only from settings that all threads share.

    So our figures take turns, and each leaves the settings as it found them.
    """
    font_log = logging.getLogger("fontTools")
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
        level = font_log.level
        font_log.setLevel(logging.ERROR)
        try:
            yield
        finally:
            font_log.setLevel(level)


@dataclass(frozen=True)
class Curve:
    label: str
    xs: Sequence[float]
    ys: Sequence[float]
    is_discrete: bool = False
    samples: Sequence[tuple[float, float]] = ()
    """Simulated points."""


class PaperFigure(Figure):
    """A figure that keeps its fonts however it is saved, and that shows itself in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _our_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return content(self, "png", dpi=150)


def content(figure: Figure, format: str, dpi: int = 300) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=dpi, metadata=_NO_DATES[format])
    return buffer.getvalue()


def _label(text: str) -> str:
    """Matplotlib knows only part of LaTeX; a name outside that part shows as plain text."""
    try:
        MathTextParser("path").parse(text)
    except ValueError:
        return text.replace("$", "")
    return text


def draw(
    curves: Sequence[Curve], labels: tuple[str, str], logs: tuple[bool, bool], width: float
) -> Figure:
    """`labels` and `logs` are for the x-axis and the y-axis, and `width` is in points."""
    if logs[1] and not any(y > 0 for curve in curves for y in curve.ys):
        raise AoiError("no value is positive, so a logarithmic y-axis would be empty.")
    inches = width / _POINTS_IN_AN_INCH
    with _our_style():
        figure = PaperFigure(figsize=(inches, min(0.7 * inches, 3.2)), layout="constrained")
        axes = figure.add_subplot()
        for place, curve in enumerate(curves):
            colour, marker = _COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)]
            (line,) = axes.plot(curve.xs, curve.ys, label=_label(curve.label), color=colour)
            line.set(linestyle=_DASHES[place % len(_DASHES)], linewidth=1.1)
            line.set(marker=marker if curve.is_discrete else "", markersize=2.5)
            if curve.samples:
                axes.plot(*zip(*curve.samples, strict=True), **_hollow(colour, marker))
        if any(curve.samples for curve in curves):
            axes.lines[0].set_label(_label(curves[0].label) or "exact")
            axes.plot([], [], label="simulation", **_hollow("#666666", "o"))
        if logs[0]:
            axes.set_xscale("log")
        elif curves[0].is_discrete and all(x == int(x) for x in curves[0].xs):
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        if logs[1]:
            axes.set_yscale("log", nonpositive="mask")
        elif 0 <= axes.dataLim.ymin <= axes.dataLim.ymax / 4:
            axes.set_ylim(bottom=0)
        axes.margins(x=0.03 if curves[0].is_discrete else 0)
        axes.set(xlabel=_label(labels[0]), ylabel=_label(labels[1]))
        axes.grid(color="0.9", linewidth=0.4)
        entries = len(axes.get_legend_handles_labels()[1])
        if entries:
            columns = min(1 + (entries - 1) // 6, 3)
            axes.legend(ncols=columns, handlelength=3, labelspacing=0.25, edgecolor="0.85")
        figure.draw_without_rendering()  # Ticks take their style when they are first drawn.
    return figure


def _hollow(colour: str, marker: str) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": marker,
        "markersize": 3.2,
        "markerfacecolor": "none",
        "markeredgecolor": colour,
        "markeredgewidth": 0.6,
    }
