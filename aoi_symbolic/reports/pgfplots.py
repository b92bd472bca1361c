"""A picture as pgfplots code, which takes the fonts of the document."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..printing.latex_boxes import text_width
from ..rendering import render
from .picture import COLOURS, DASHES, Picture

_HOLLOW = ("o", "square", "triangle", "diamond", "pentagon", "x", "+")
_FILLED = ("*", "square*", "triangle*", "diamond*", "pentagon*", "x", "+")
_AXIS_LABELS, _LEGEND_LINE = 46, 30
"""The room, at 10 pt, for what stands left of the axes, and for what precedes a legend's text."""


class Line(NamedTuple):
    """One `\\addplot`. It has no entry in the legend if `legend` is empty."""

    options: str
    points: list[str]
    legend: str


def _points(pairs: Iterable[tuple[float, float]], is_log: bool) -> list[str]:
    """A value that cannot be drawn is nan, which leaves a gap."""
    return [
        f"({x:.8g},{y if math.isfinite(y) and (y > 0 or not is_log) else math.nan:.8g})"
        for x, y in pairs
    ]


def _colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code)
    return f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _dashes(lengths: Iterable[float]) -> str:
    parts = [f"{'off' if place % 2 else 'on'} {size}pt" for place, size in enumerate(lengths)]
    return f"dash pattern={' '.join(parts)}" if parts else "solid"


def _lines(picture: Picture) -> list[Line]:
    lines, is_log = [], picture.logs[1]
    for place, (curve, legend) in enumerate(zip(picture.curves, picture.legends, strict=True)):
        colour, turn = _colour(COLOURS[place % len(COLOURS)]), place % len(_HOLLOW)
        style = f"{colour}, {_dashes(DASHES[place % len(DASHES)])}"
        if curve.shape == "stems":
            style = f"{colour}, ycomb, thin"
        elif curve.shape != "line":
            style += ", const plot" if curve.shape == "steps" else ", const plot mark mid"
        options = f"{style}, mark={_FILLED[turn]}" if curve.is_discrete else style
        lines.append(Line(options, _points(zip(curve.xs, curve.ys, strict=True), is_log), legend))
        if drawn := [point for point in _points(curve.samples, is_log) if "nan" not in point]:
            lines.append(
                Line(f"{colour}, only marks, thin, mark size=2pt, mark={_HOLLOW[turn]}", drawn, "")
            )
    return lines


def pgfplots_picture(picture: Picture) -> str:
    """The legend stands above the axes, where it can cover nothing."""
    scale = picture.font_size / 10
    entries = [*filter(None, picture.legends), *(["simulation"] if picture.has_samples else [])]
    room = picture.width - _AXIS_LABELS * scale - 8
    widest = max((0.88 * scale * text_width(entry) for entry in entries), default=0)
    most = max(1, min(int((picture.width - 12) // (widest + _LEGEND_LINE)), len(entries)))
    rows = math.ceil(len(entries) / most)
    context = {
        "picture": picture,
        "lines": _lines(picture),
        "width": round(room),
        "height": round(picture.height - 40),
        "columns": math.ceil(len(entries) / rows) if rows else 0,
        "text_width": round(picture.width - _LEGEND_LINE - 20) if widest > room else 0,
        "ticks": _whole_ticks(picture),
    }
    return render("latex/picture.tex.j2", context)


def _whole_ticks(picture: Picture) -> list[int]:
    if not picture.has_whole_ticks:
        return []
    xs = [int(x) for curve in picture.curves for x in curve.xs]
    if picture.curves[0].shape != "line" and max(xs) - min(xs) > 10:
        return []  # Its own ticks are whole there, and rounder.
    return list(range(min(xs), max(xs) + 1, 1 + (max(xs) - min(xs)) // 10))
