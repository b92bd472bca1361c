"""A place for a legend at which it covers no curve."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.container import StemContainer
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Bbox

_INSIDE: list[Any] = [
    f"{row} {column}" for column in ("right", "left") for row in ("upper", "lower", "center")
]
_INSIDE += ["upper center", "lower center"]
_LOOKS: dict[str, Any] = {"handlelength": 2.6, "labelspacing": 0.25, "columnspacing": 1.0}
_CLEARANCE = 3
"""The gap around a legend in points, so that half a marker fits too."""


def whole_figure(axes: Axes) -> Figure:
    figure: Any = axes.figure
    while not isinstance(figure, Figure):  # It is a part of a figure.
        figure = figure.figure
    return figure


def _is_free(axes: Axes, box: Bbox) -> bool:
    """True if it lies inside the axes, and no line or marker comes near it."""
    if not (axes.bbox.contains(box.x0, box.y0) and axes.bbox.contains(box.x1, box.y1)):
        return False
    wider = box.padded(_CLEARANCE * whole_figure(axes).dpi / 72)
    for line in axes.lines:
        points = line.get_transform().transform(line.get_path().vertices)
        if wider.count_contains(points):
            return False
        is_drawn = line.get_linestyle() != "None" and len(points) > 1
        if is_drawn and Path(points).intersects_bbox(wider, filled=False):
            return False
    stems = (each.stemlines for each in axes.containers if isinstance(each, StemContainer))
    paths = (axes.transData.transform_path(path) for each in stems for path in each.get_paths())
    return not any(path.intersects_bbox(wider, filled=False) for path in paths)


def place_legend(axes: Axes) -> float:
    """Inside the axes if there is room. It returns the inches that it takes above them."""
    count, figure = len(axes.get_legend_handles_labels()[1]), whole_figure(axes)
    if not count:
        return 0
    if earlier := axes.get_legend():
        earlier.remove()
    figure.draw_without_rendering()
    for columns in range(1, min(count, 3) + 1):
        legend = axes.legend(ncols=columns, edgecolor="0.85", **_LOOKS)
        legend.set_in_layout(False)
        for place in _INSIDE:
            legend.set_loc(place)
            if _is_free(axes, legend.get_window_extent()):
                return 0
    for columns in range(min(count, 6), 0, -1):
        rows = math.ceil(count / columns)
        above: dict[str, Any] = {
            "loc": "lower right",
            "bbox_to_anchor": (1, 1),
            "borderaxespad": 0.2,
        }
        legend = axes.legend(ncols=math.ceil(count / rows), frameon=False, **above, **_LOOKS)
        if legend.get_window_extent().width <= axes.bbox.width:
            break
    return float(legend.get_window_extent().height / figure.dpi)
