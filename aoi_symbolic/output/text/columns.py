"""Rows of text as a table: for a terminal, in Markdown and in CSV."""

import csv
import io
import re
from collections.abc import Sequence

Row = Sequence[str]

_WIDEST_PADDED = 60


def _padded(rows: Sequence[Row]) -> list[list[str]]:
    """The rows padded into columns. One long formula does not widen its whole column."""
    widths = [
        max((len(cell) for cell in column if len(cell) <= _WIDEST_PADDED), default=0)
        for column in zip(*rows, strict=True)
    ]
    return [[cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in rows]


def text_table(header: Row, rows: Sequence[Row]) -> str:
    top, *body = _padded([header, *rows])
    lines = [top, ["-" * len(cell) for cell in top], *body]
    return "".join("  ".join(line).rstrip() + "\n" for line in lines)


def markdown_table(header: Row, rows: Sequence[Row]) -> str:
    def safe(cell: str) -> str:
        return f"`{cell}`" if "*" in cell else re.sub(r"[\\|`<\[]", r"\\\g<0>", cell)

    top, *body = _padded([[safe(cell).ljust(3) for cell in row] for row in [header, *rows]])
    lines = [top, ["-" * len(cell) for cell in top], *body]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def csv_table(header: Row, rows: Sequence[Row]) -> str:
    """A cell that a spreadsheet would run goes in brackets, which leave a formula's value alone."""

    def inert(cell: str) -> str:
        is_number = re.fullmatch(r"-[0-9.]+(e-?[0-9]+|/[0-9]+)?", cell)
        return f"({cell})" if cell.startswith(tuple("=+-@\t\r")) and not is_number else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(inert, row) for row in [header, *rows])
    return text.getvalue()
