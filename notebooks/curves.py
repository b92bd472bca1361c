"""Runs in the kernel of `refresh.py`: a figure's output also gets a few points of each curve.

A test can compare those, whereas the pixels change with each version of Matplotlib.
"""


def _describe(figure):
    (axes,) = figure.axes
    lines = [f"{axes.get_ylabel()} against {axes.get_xlabel()}"]
    for line in axes.lines:
        points = line.get_xydata()
        some = " ".join(f"({x:.5e}, {y:.5e})" for x, y in points[:: len(points) // 4 + 1])
        label = "" if line.get_label().startswith("_") else line.get_label()
        lines.append(f"{label}: {len(points)} points {some}")
    return {"text/x-curves": "\n".join(lines)}


get_ipython().display_formatter.mimebundle_formatter.for_type_by_name(  # noqa: F821
    "matplotlib.figure", "Figure", _describe
)
