"""`aoi table`: quantities, or poles and coefficients, over a grid of parameters."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

from ..errors import AoiError, choose
from ..models.sources import Subject, source_of
from ..printing.columns import csv_table, markdown_table, text_table
from ..printing.labels import quantity_label
from ..printing.latex_boxes import number_box
from ..printing.latex_output import LatexWriter, read_width
from ..printing.numbers import decimal_text
from ..printing.plain import printable
from ..printing.text import as_text
from ..reading.arguments import read_count, split_names
from ..reading.quantities import read_law_name, read_quantity
from ..rendering import Folder, check_overrides, render
from ..studies.grid import Failure, Grid, Tick, split_choices
from ..studies.sweep import report_failures, sweep_law
from .cells import FULL_PRECISION, Cell, quantity_rows, term_rows

FORMATS = ("text", "latex", "csv", "markdown")
_TEXT_TABLES = {"text": text_table, "csv": csv_table, "markdown": markdown_table}
_TERMS = ("terms", "poles")
_TERM_COLUMNS = {"pole": "p", "order": "k", "coefficient": "c", "factor": "q(s)"}
_DIGITS = 6
_KEY_WIDTH, _COLUMN_GAP = 22, 12


@dataclass(frozen=True)
class _Style:
    format: str
    digits: int | None
    exact: bool
    writer: LatexWriter = field(default_factory=LatexWriter)

    def column(self, cells: Sequence[Cell | None], width: float) -> list[str]:
        """A column is exact throughout, or in numbers throughout."""
        present = [cell for cell in cells if cell is not None]
        is_whole = all(
            cell.formula is not None and cell.formula.expr.is_Integer for cell in present
        )
        is_default = self.digits is None and self.format != "csv"
        keeps = self.exact or ((is_default or is_whole) and all(c.is_short for c in present))
        failed = {"csv": "", "latex": "--"}.get(self.format, "failed")
        return [failed if cell is None else self._cell(cell, keeps, width) for cell in cells]

    def _cell(self, cell: Cell, keeps: bool, width: float) -> str:
        if cell.formula is not None and (keeps or cell.number is None):
            is_latex = self.format == "latex"
            return self.writer.cell(cell.formula, width) if is_latex else as_text(cell.formula)
        assert cell.number is not None
        if self.format == "csv":
            return decimal_text(cell.number, self.digits or FULL_PRECISION)
        text = decimal_text(cell.number, self.digits or _DIGITS, pad=True)
        if self.format == "latex":
            return f"${number_box(text).tex}$"
        return text

    def key(self, tick: Tick) -> str:
        if self.format == "latex":
            return f"${tick.label}$"
        if self.format == "csv" and tick.number is not None and not self.exact:
            return decimal_text(tick.number, FULL_PRECISION)
        return tick.text


def table(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    show: str | Iterable[str] = "mean",
    format: str = "text",
    digits: int | None = None,
    exact: bool = False,
    width: str | float = "column",
    templates: Folder = None,
    executor: Executor | None = None,
    **named: object,
) -> str:
    """The text that `aoi table` prints: `table("window", imax="1..5", lam=[1, 2], mu=1)`.

    `show="terms"` lists the poles and coefficients. A cell that fails gives an `AoiWarning`.
    """
    choose("format", format, FORMATS)
    check_overrides(templates)
    digits = None if digits is None else read_count("digits", digits, "precision")
    if exact and digits:
        raise AoiError("a table is exact or rounded; give exact or digits, not both.")
    names, room = split_names(show), read_width(width)
    law, source, style = read_law_name(law), source_of(model), _Style(format, digits, exact)
    grid = Grid.read(source, *split_choices({**(values or {}), **named}))
    if is_terms := bool(set(names) & set(_TERMS)):
        if len(names) > 1:
            raise AoiError("the terms are a table of their own; show nothing else with them.")
        names, labels = list(_TERM_COLUMNS), list(_TERM_COLUMNS.values())
        results = sweep_law(source, grid, law, term_rows, executor)
    else:
        quantities = [read_quantity(name) for name in names]
        labels = [quantity_label(quantity, source.law_name(law)) for quantity in quantities]
        work = partial(quantity_rows, quantities, digits, exact)
        results = sweep_law(source, grid, law, work, executor)
    points = grid.points()
    report_failures(grid, points, results)

    keys: list[list[str]] = []
    cells: list[Sequence[Cell | None]] = []
    for point, result in zip(points, results, strict=True):
        found = [[None] * len(names)] if isinstance(result, Failure) else result
        keys += [[style.key(tick) for tick in point]] * len(found)
        cells += found
        for warning in (each for row in found for cell in row if cell for each in cell.warnings):
            place = f"at {grid.point_text(point)}: " if point else ""
            warnings.warn(f"{place}{warning}", type(warning), stacklevel=2)
    if is_terms and not any(_is_root(row[0]) for row in cells):
        names, labels = names[:-1], labels[:-1]
    columns = [[row[place] for row in cells] for place in range(len(names))]
    widths = _widths(columns, room - (_KEY_WIDTH + _COLUMN_GAP) * len(grid.axes))
    texts = [style.column(*pair) for pair in zip(columns, widths, strict=True)]
    rows = [[*key, *rest] for key, *rest in zip(keys, *texts, strict=True)]
    if format != "latex":
        header = [*(axis.key for axis in grid.axes), *names]
        return _TEXT_TABLES[format]([printable(name) for name in header], rows)
    header = [f"${label}$" for label in (*(axis.parameter.label for axis in grid.axes), *labels)]
    is_grouped = len(grid.axes) >= (1 if is_terms else 2)
    context = {"header": header, "rows": rows, "keys": len(grid.axes), "is_grouped": is_grouped}
    return render("latex/table.tex.j2", context, overrides=templates)


def _is_root(pole: Cell | None) -> bool:
    """Whether a pole stands for the roots of a factor of degree 2 or more."""
    if pole is None or pole.formula is None:
        return False
    return pole.formula.expr in pole.formula.variables.frequencies


def _length(cell: Cell | None) -> int:
    """That of a formula in characters. A number counts as short."""
    return len(as_text(cell.formula)) if cell and cell.formula and cell.number is None else 0


def _widths(columns: Sequence[Sequence[Cell | None]], room: float) -> list[float]:
    """Long formulas share the width that the short columns leave."""
    long = [column for column in columns if any(_length(cell) > 14 for cell in column)]
    left = room - _COLUMN_GAP * len(columns) - 45 * (len(columns) - len(long))
    return [max(left / (len(long) or 1), 130)] * len(columns)
