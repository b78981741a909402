"""Writing the stops back in the order of a tour."""

from __future__ import annotations

import re
from typing import Any

from numpy.typing import NDArray

from lamanneal._files.stops.numbers import is_number
from lamanneal._files.stops.table import Table

# Any delimiter is quoted, because a spreadsheet may split on another than the file's.
_NEEDS_QUOTES = re.compile(r'["\r\n\t;]|^\s|\s$|^0\d+$')


def is_formula(cell: str) -> bool:
    """Whether a spreadsheet would run the cell."""
    text = cell.strip()
    return len(text) > 1 and text[0] in "=+-@" and not is_number(text.removesuffix("°"))


def stops_text(table: Table, tour: NDArray[Any], length: float) -> str:
    rows = table.top + [table.stops[stop] for stop in tour.tolist()]
    lines = (
        table.delimiter.join(_written(cell, table.delimiter) for cell in row.cells) for row in rows
    )
    return table.declaration + "".join(line + table.line_end for line in lines)


def _written(cell: str, delimiter: str) -> str:
    if is_formula(cell):
        cell = "'" + cell
    if delimiter in cell or _NEEDS_QUOTES.search(cell) or ("," in cell and not is_number(cell)):
        return '"' + cell.replace('"', '""') + '"'
    return cell
