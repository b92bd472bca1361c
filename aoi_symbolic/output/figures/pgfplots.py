"""A picture as pgfplots code, which takes the fonts of the document."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..latex.boxes import text_width
from ..templates import render
from .picture import COLOURS, DASHES, Picture
from .ticks import AxisScale, axis_for

_HOLLOW = ("o", "square", "triangle", "diamond", "pentagon", "x", "+")
_FILLED = ("*", "square*", "triangle*", "diamond*", "pentagon*", "x", "+")
_AXIS_LABELS, _AXIS_TITLE, _LEGEND_LINE = 46, 24, 30
"""The room, at 10 pt, for all left of the axes, for the title alone, and before a legend's text."""


class Line(NamedTuple):
    """One `\\addplot`. It has no entry in the legend if `legend` is empty."""

    options: str
    points: list[str]
    legend: str


def _points(pairs: Iterable[tuple[float, float]], axes: tuple[AxisScale, AxisScale]) -> list[str]:
    return [f"({axes[0].place(x)},{axes[1].place(y)})" for x, y in pairs]


def _colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code)
    return f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _dashes(lengths: Iterable[float]) -> str:
    parts = [f"{'off' if place % 2 else 'on'} {size}pt" for place, size in enumerate(lengths)]
    return f"dash pattern={' '.join(parts)}" if parts else "solid"


def _lines(picture: Picture, axes: tuple[AxisScale, AxisScale]) -> list[Line]:
    lines = []
    for place, (curve, legend) in enumerate(zip(picture.curves, picture.legends, strict=True)):
        colour, turn = _colour(COLOURS[place % len(COLOURS)]), place % len(_HOLLOW)
        style = f"{colour}, {_dashes(DASHES[place % len(DASHES)])}"
        if curve.shape == "stems":
            style = f"{colour}, ycomb, thin"
        elif curve.shape != "line":
            style += ", const plot" if curve.shape == "steps" else ", const plot mark mid"
        options = f"{style}, mark={_FILLED[turn]}" if curve.is_discrete else style
        lines.append(Line(options, _points(zip(curve.xs, curve.ys, strict=True), axes), legend))
        if drawn := [point for point in _points(curve.samples, axes) if "nan" not in point]:
            lines.append(
                Line(f"{colour}, only marks, thin, mark size=2pt, mark={_HOLLOW[turn]}", drawn, "")
            )
    return lines


def pgfplots_picture(picture: Picture) -> str:
    """The legend stands above the axes, where it can cover nothing."""
    scale = picture.font_size / 10
    entries = [*filter(None, picture.legends), *(["simulation"] if picture.has_samples else [])]
    points = [p for c in picture.curves for p in (*zip(c.xs, c.ys, strict=True), *c.samples)]
    ys = [*(y for _, y in points), *([0.0] if picture.starts_at_zero else [])]
    up = axis_for(ys, picture.logs[1], math.inf)
    labels = max((_AXIS_TITLE + 0.85 * box.width for box in up.labels), default=0)
    room = picture.width - max(_AXIS_LABELS, labels) * scale - 8
    across = axis_for(
        [x for x, _ in points], picture.logs[0], room / scale, picture.has_integer_ticks
    )
    room -= max(
        (0.43 * scale * box.width - 8 for box in across.labels if box.width > 18), default=0
    )
    widest = max((0.88 * scale * text_width(entry) for entry in entries), default=0)
    most = max(1, min(int((picture.width - 12) // (widest + _LEGEND_LINE)), len(entries)))
    rows = math.ceil(len(entries) / most)
    context = {
        "picture": picture,
        "lines": _lines(picture, (across, up)),
        "width": round(room),
        "height": round(picture.height - 40),
        "columns": math.ceil(len(entries) / rows) if rows else 0,
        "text_width": round(picture.width - _LEGEND_LINE - 20) if widest > room else 0,
        "axes": {"x": across, "y": up},
    }
    return render("latex/picture.tex.j2", context)
