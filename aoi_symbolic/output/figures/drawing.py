"""Curves as a Matplotlib figure that fits a paper: its size, its fonts, and its look in grey."""

import io
import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.container import StemContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from ..latex.escaping import unescape
from .legends import place_legend, whole_figure
from .picture import COLOURS, DASHES, Curve, Picture

FORMATS = ("pdf", "svg", "png")
_POINTS_IN_AN_INCH = 72.27
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "xtick.direction": "in",
    "ytick.direction": "in",
    "axes.linewidth": 0.6,
    "text.usetex": False,
    "pdf.fonttype": 42,  # The default, Type 3, fails IEEE's check of a PDF.
    "svg.hashsalt": "aoi",
}
_DRAW_STYLES = {"line": "default", "steps": "steps-post", "bars": "steps-mid"}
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


def _label(latex: str) -> str:
    """Matplotlib knows only part of LaTeX; math outside that part shows as plain text."""
    parts = re.split(r"(?<!\\)\$", latex)
    parts[::2] = map(unescape, parts[::2])
    try:
        MathTextParser("path").parse("$".join(parts))
    except ValueError:
        return "".join(parts)
    return "$".join(parts)


@contextmanager
def paper_figure(width: float, height: float, font_size: int) -> Iterator[Figure]:
    """An empty figure of this size in points. What the block draws into it gets our style."""
    small = dict.fromkeys(("legend.fontsize", "xtick.labelsize", "ytick.labelsize"), font_size - 2)
    sizes: dict[Any, Any] = {"font.size": font_size - 1, **small}
    inches = width / _POINTS_IN_AN_INCH, height / _POINTS_IN_AN_INCH
    with _our_style(), matplotlib.rc_context(sizes):
        figure = PaperFigure(figsize=inches, layout="constrained")
        yield figure
        figure.draw_without_rendering()  # Ticks take their style when they are first drawn.


def draw(picture: Picture) -> Figure:
    """A figure of its own, in our style."""
    with paper_figure(picture.width, picture.height, picture.font_size) as figure:
        axes = figure.add_subplot()
        axes.grid(color="0.9", linewidth=0.4)
        _add_curves(axes, picture)
        figure.set_figheight(figure.get_figheight() + place_legend(axes))
    return figure


def draw_into(axes: Axes, picture: Picture) -> Figure:
    """A user's axes keep their size and their fonts."""
    with _ONE_AT_A_TIME:
        _add_curves(axes, picture)
        place_legend(axes)
    return whole_figure(axes)


def _add_curves(axes: Axes, picture: Picture) -> None:
    """Draw the curves. Their line styles go on from those of the curves that are there."""
    earlier = sum(line.get_linestyle() != "None" for line in axes.lines)
    earlier += sum(isinstance(each, StemContainer) for each in axes.containers)
    labelled = zip(picture.curves, picture.legends, strict=True)
    for place, (curve, legend) in enumerate(labelled, earlier):
        colour, marker = "#" + COLOURS[place % len(COLOURS)], _MARKERS[place % len(_MARKERS)]
        dashes = DASHES[place % len(DASHES)]
        if curve.shape == "stems":
            line = _stems(axes, curve, colour)
        else:
            (line,) = axes.plot(curve.xs, curve.ys, drawstyle=_DRAW_STYLES[curve.shape])
            line.set(linestyle=(0, dashes) if dashes else "-", linewidth=1.1)
        line.set(label=_label(legend), color=colour)
        line.set(marker=marker if curve.is_discrete else "", markersize=2.5)
        if curve.samples:
            axes.plot(*zip(*curve.samples, strict=True), **_hollow(colour, marker))
    if picture.has_samples and "simulation" not in axes.get_legend_handles_labels()[1]:
        axes.plot([], [], label="simulation", **_hollow("#666666", "o"))
    _set_scales(axes, picture)
    axes.set(xlabel=_label(picture.labels[0]), ylabel=_label(picture.labels[1]))


def _stems(axes: Axes, curve: Curve, colour: str) -> Line2D:
    """Draw a pmf as stems, and return their heads."""
    stems = axes.stem(curve.xs, curve.ys)
    stems.stemlines.set(color=colour, linewidth=0.7)
    stems.baseline.remove()
    return stems.markerline


def _set_scales(axes: Axes, picture: Picture) -> None:
    if picture.logs[0]:
        axes.set_xscale("log")
    elif picture.has_integer_ticks and axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if picture.logs[1]:
        axes.set_yscale("log", nonpositive="mask")
    elif picture.starts_at_zero and axes.get_yscale() == "linear":
        axes.update_datalim([(picture.curves[0].xs[0], 0)])  # Later curves still move the limits.
        axes.lines[-1].sticky_edges.y.append(0)
    axes.margins(x=0.03 if picture.has_marks else 0)


def _hollow(colour: str, marker: str) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": marker,
        "markersize": 3.2,
        "markerfacecolor": "none",
        "markeredgecolor": colour,
        "markeredgewidth": 0.6,
    }
