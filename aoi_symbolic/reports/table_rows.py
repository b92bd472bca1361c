"""The rows of a table: the keys and the cells of each point, for each model and each law."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from ..core.law import LawCore
from ..errors import warn_of
from ..printing.labels import law_label
from ..printing.notation import Notation
from ..printing.numbers import decimal_text
from ..studies.comparison import Contender
from ..studies.grid import Failure, Grid, Tick, split_choices
from ..studies.sweep import report_failures, sweep_law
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
    """None where the work failed."""


class Rows(NamedTuple):
    keys: dict[str, Heading]
    """The heads of the columns of keys."""
    rows: list[Row]


MODEL, LAW, QUANTITY = "<model>", "<law>", "<quantity>"
"""The names of columns that no parameter can have."""


def _heading(tick: Tick, notation: Notation) -> Heading:
    in_full = "" if tick.number is None else decimal_text(tick.number, FULL_PRECISION)
    return Heading(tick.text, f"${tick.label(notation)}$", in_full)


def collect_rows(
    contenders: Sequence[Contender],
    laws: Sequence[str],
    work: Callable[[LawCore], list[list[Cell]]],
    width: int,
    notation: Notation,
    executor: Executor | None,
    keeps_model: bool,
) -> Rows:
    """`work` gives the rows at one point, each with `width` cells."""
    found, places, results = Rows({}, []), [], []
    if len(contenders) > 1:
        found.keys[MODEL] = Heading("model", "model")
    if len(laws) > 1:
        found.keys[LAW] = Heading("law", "law")
    grids = [Grid.read(each.source, *split_choices(each.values)) for each in contenders]
    for contender, grid in zip(contenders, grids, strict=True):
        for axis in grid.axes:
            head = Heading(axis.key, f"${axis.label(notation)}$")
            found.keys.setdefault(axis.parameter.name, head)
        for law in laws:
            common = {MODEL: Heading(contender.text, contender.label(notation))}
            common[LAW] = Heading(law, law_label(law, notation))
            lead = [common[key].text for key in (MODEL, LAW) if key in found.keys]
            swept = sweep_law(contender.source, grid, law, work, executor, keeps_model)
            contender.require_some(swept, is_alone=len(contenders) == 1)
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
