"""From a table of stops to a round trip through them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import DECIMAL_MARKS, Options
from lamanneal._files.source import Source
from lamanneal._files.stops.numbers import Cell, read_coordinates
from lamanneal._files.stops.table import Table, read_table
from lamanneal._files.stops.writer import is_formula, stops_text
from lamanneal.problems import TSP

_TOTAL = re.compile(r"(?:grand |sub)?(?:total[es]?|totaal|sum|summe|somme|gesamt|ergebnis)\b", re.I)


def parse(source: Source, options: Options) -> Instance:
    table = read_table(source, options)
    columns, on_globe = table.choice.columns, table.choice.on_globe
    axes = ("latitude", "longitude") if on_globe else ("x", "y")
    cells = [
        Cell(row.line, axis, row.cells[column] if column < len(row.cells) else "")
        for row in table.stops
        for axis, column in zip(axes, columns, strict=True)
    ]
    mark = DECIMAL_MARKS.get(options.decimal or "")
    points = np.reshape(read_coordinates(source.path, cells, table.delimiter, mark), (-1, 2))
    try:
        problem = TSP(points, metric="great-circle" if on_globe else "euclidean")
    except ValueError as error:
        raise FileError(source.path, table.stops[0].line, str(error)) from None
    last = table.stops[-1]
    if _ends_in_sums(points) and any(_TOTAL.match(cell.strip()) for cell in last.cells):
        raise FileError(source.path, last.line, "this row holds totals, not a stop: remove it")
    where = f"{axes[0]} in column {columns[0] + 1}, {axes[1]} in column {columns[1] + 1}"
    return Instance(
        problem=problem,
        name=source.stem,
        format="csv",
        description=f"{counted(problem.n, 'stop')}, {where}",
        sense="minimize",
        objective="tour length in km" if on_globe else "tour length",
        solution_text=partial(stops_text, table),
        display_points=points[:, ::-1] if on_globe else points,
        solution_encoding=source.encoding,
        notes=tuple(_notes(source, table, points)),
    )


def _ends_in_sums(points: NDArray[np.float64]) -> bool:
    return len(points) > 2 and np.allclose(points[:-1].sum(axis=0), points[-1], atol=0)


def _notes(source: Source, table: Table, points: NDArray[np.float64]) -> Iterator[str]:
    if _ends_in_sums(points):
        yield f"line {table.stops[-1].line} is read as a stop, but may be a row of totals"
    if source.encoding_is_a_guess:
        yield (
            "the file does not state its code page: it is read as Windows-1252 and its bytes are "
            "written back unchanged; --encoding names another"
        )
    if formulas := sum(is_formula(cell) for row in table.top + table.stops for cell in row.cells):
        yield f"--output puts ' before {counted(formulas, 'cell')} that a spreadsheet would run"
