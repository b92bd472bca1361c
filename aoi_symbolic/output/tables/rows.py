"""The rows of a table: the keys and the cells of each point, for each model and each metric."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from ...algebra.formulas.digits import decimal_text
from ...analysis.sweeps.comparison import ComparedModel
from ...analysis.sweeps.grid import Failure, Grid, Tick, split_choices
from ...analysis.sweeps.sweep import report_failures, sweep_metric
from ...distributions.record import LawRecord
from ...errors import warn_of
from ..latex.labels import metric_label
from ..latex.notation import Notation
from ..latex.sweep_labels import model_label, parameter_label, value_label
from .cells import FULL_PRECISION, Cell


class Heading(NamedTuple):
    """The head of a column, or an entry of a column of keys."""

    text: str
    latex: str
    in_full: str = ""
    """A number with all its digits, for CSV."""


class Row(NamedTuple):
    keys: Mapping[str, Heading]
    """By the name of the column. A model that lacks a parameter has no entry for it."""
    cells: Sequence[Cell | None]
    """The cells of the row; None where the work failed."""


class Rows(NamedTuple):
    keys: dict[str, Heading]
    """The heads of the columns of keys."""
    rows: list[Row]


MODEL, LAW, QUANTITY = "<model>", "<law>", "<quantity>"
"""The names of columns that no parameter can have."""


def _heading(tick: Tick, notation: Notation) -> Heading:
    in_full = "" if tick.number is None else decimal_text(tick.number, FULL_PRECISION)
    return Heading(tick.text, f"${value_label(tick, notation)}$", in_full)


def collect_rows(
    compared_models: Sequence[ComparedModel],
    laws: Sequence[str],
    work: Callable[[LawRecord], list[list[Cell]]],
    width: int,
    notation: Notation,
    executor: Executor | None,
    keeps_model: bool,
) -> Rows:
    """`work` gives the rows at one point, each with `width` cells."""
    found, places, results = Rows({}, []), [], []
    if len(compared_models) > 1:
        found.keys[MODEL] = Heading("model", "model")
    if len(laws) > 1:
        found.keys[LAW] = Heading("law", "law")
    grids = [Grid.read(each.source, *split_choices(each.values)) for each in compared_models]
    for compared, grid in zip(compared_models, grids, strict=True):
        for axis in grid.axes:
            head = Heading(axis.key, f"${parameter_label(axis, notation)}$")
            found.keys.setdefault(axis.parameter.name, head)
        for law in laws:
            common = {MODEL: Heading(compared.text, model_label(compared, notation))}
            common[LAW] = Heading(law, metric_label(law, notation))
            lead = [common[key].text for key in (MODEL, LAW) if key in found.keys]
            swept = sweep_metric(compared.source, grid, law, work, executor, keeps_model)
            compared.require_some(swept, is_alone=len(compared_models) == 1)
            for point, result in zip(grid.points(), swept, strict=True):
                pairs = zip(grid.axes, point, strict=True)
                keys = common | {axis.parameter.name: _heading(t, notation) for axis, t in pairs}
                rows = [[None] * width] if isinstance(result, Failure) else result
                found.rows.extend(Row(keys, cells) for cells in rows)
                places.append(", ".join(filter(None, [*lead, grid.point_text(point)])))
                results.append(result)
    report_failures(places, results)
    for place, result in zip(places, results, strict=True):
        cells = [] if isinstance(result, Failure) else [cell for row in result for cell in row]
        prefix = f"at {place}: " if place else ""
        warn_of(type(each)(f"{prefix}{each}") for cell in cells for each in cell.warnings)
    return found
