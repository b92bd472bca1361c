"""The tables of the C target at fixed rates: a short polynomial for each panel."""

from typing import NamedTuple

import numpy as np

from ...distributions.numerics.arrays import Floats
from ...distributions.numerics.panels import (
    PANEL_TERMS,
    Outline,
    interpolated,
    panel_places,
    split_octave,
)
from ...distributions.rational.tabulation import Tables

_DIRECT_COUNTS = (4, 8, 16, 32, 64, 128)
_DIRECT_ERROR = 1e-13


class CurvePanels(NamedTuple):
    kind: str
    power: int
    decay: float
    direct: int
    """In so many octaves, the rows give the function over u**power, and not its smooth part."""
    octaves: list[tuple[float, int]]
    """For each octave: the factor that takes 1 + u to a panel, and the offset of its row."""
    rows: list[list[float]]


def _direct_rows(outline: Outline, kind: str, octave: int, series: list[float]) -> Floats | None:
    """The rows for the function itself; None where it falls too steeply for a small table."""
    power, decay = outline.leading(kind)
    for count in _DIRECT_COUNTS:
        places = panel_places(count)
        y = (1.5 + places / 2) * 2.0**octave
        logs = np.polynomial.chebyshev.chebval(places, series) - power * np.log(y)
        logs -= decay / outline.scale * (y - 1)
        if np.abs(logs).max() > 150:  # Larger logarithms carry too much rounding error.
            return None
        values = np.exp(logs)
        rows, misses = interpolated(values)
        if (misses < _DIRECT_ERROR * values.min(axis=1)).all():
            return rows
    return None


def curve_panels(tables: Tables, kind: str) -> CurvePanels:
    octaves: list[tuple[float, int]] = []
    rows: list[list[float]] = []
    direct = 0
    for octave, series in tables.series[kind].items():
        panels = None
        if series is not None and octave == direct:
            panels = _direct_rows(tables.outline, kind, octave, series)
            if panels is not None:
                direct += 1
        if panels is None:
            panels = np.empty((0, PANEL_TERMS)) if series is None else split_octave(series)
        octaves.append((len(panels) / 2.0**octave, len(rows) - len(panels)))
        rows += panels.tolist()
    power, decay = tables.outline.leading(kind)
    return CurvePanels(
        kind, power, decay, direct, octaves or [(0.0, 0)], rows or [[0.0] * PANEL_TERMS]
    )
