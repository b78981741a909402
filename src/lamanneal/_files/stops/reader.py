"""From a table of stops to a route through them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid import numbers
from lamanneal._files.grid.headings import column_name, column_names, lines_as
from lamanneal._files.grid.rows import Row, usual_width
from lamanneal._files.grid.writer import formulas_note, rows_text
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.route import length_name, route_problem
from lamanneal._files.source import Source
from lamanneal._files.stops.columns import height_column, name_column
from lamanneal._files.stops.fleet import parse_fleet, refuse_too_many_rows, used_columns
from lamanneal._files.stops.notes import degrees_note
from lamanneal._files.stops.orders import fleet_columns
from lamanneal._files.stops.table import Table, coordinates_in, read_table, too_wide
from lamanneal.problems import TSP

Points = NDArray[np.float64]
_TOTAL = re.compile(r"(?:grand |sub)?(?:total[es]?|totaal|sum|summe|somme|gesamt|ergebnis)\b", re.I)


def parse(source: Source, options: Options, keeps_declaration: bool = True) -> Instance:
    if options.wants_fleet:
        refuse_too_many_rows(source)
    table, skipped = _without_incomplete(source, read_table(source, options), options)
    (first, second), on_globe = table.choice.columns, table.choice.on_globe
    axes = ("latitude", "longitude") if on_globe else ("x", "y")
    cells = [
        numbers.Cell(row.line, axis, text)
        for row in table.stops
        for axis, text in zip(axes, coordinates_in(row.cells, table.choice), strict=True)
    ]
    mark = numbers.decimal_mark(source, options, cells, table.delimiter)
    points = np.reshape(numbers.read_coordinates(source.path, cells, mark), (-1, 2))
    _check_shifts(source, table, points, mark)
    last = table.stops[-1]
    if _ends_in_sums(points) and any(_TOTAL.match(cell.strip()) for cell in last.cells):
        raise FileError(source.path, last.line, "this row holds totals, not a stop: remove it")
    fitting = fleet_columns(table.headings, table.choice.columns)
    of_orders = [at for columns in fitting.values() for at in columns] * options.wants_fleet
    name = name_column(table.headings, table.stops[0].cells, {first, second, *of_orders})
    names = None if name is None else [_cell(row, name) for row in table.stops]
    used = {axes[0]: first, axes[1]: second} | ({} if name is None else {"names": name})
    if options.wants_fleet:
        used |= (columns := used_columns(source, table, options, fitting))
        found = parse_fleet(source, table, options, points, names, columns, mark)
    else:
        table = table if keeps_declaration else replace(table, declaration="")
        found = _tour(source, table, options, points, names, fitting)
    return replace(
        found,
        display_points=points[:, ::-1] if on_globe else points,
        solution_encoding=source.encoding,
        notes=(*_notes(table, points, options), *found.notes, *skipped),
        used=(*(f"{column_name(table.headings, at)} for {role}" for role, at in used.items()),),
        left_out=(*_left_out(table, used.values()),),
    )


def _tour(
    source: Source,
    table: Table,
    options: Options,
    points: Points,
    names: list[str] | None,
    for_a_fleet: dict[str, list[int]],
) -> Instance:
    (first, second), on_globe = table.choice.columns, table.choice.on_globe
    axes = ("latitude", "longitude") if on_globe else ("x", "y")
    make = partial(TSP, points, metric="great-circle" if on_globe else "euclidean")
    where = f"{axes[0]} in column {first + 1}, {axes[1]} in column {second + 1}"
    unused = ", ".join(quote(table.headings[columns[0]]) for columns in for_a_fleet.values())
    note = f"this is one tour, which ignores {unused}; for a fleet, give --vehicles, --capacity or "
    cells = (cell for row in table.top + table.stops for cell in row.cells)
    return Instance(
        problem=route_problem(make, source, options, len(points), names, table.stops[0].line),
        name=source.stem,
        format="csv",
        description=f"{counted(len(points), 'stop')}, {where}",
        sense="minimize",
        objective=length_name(options, " in km" * on_globe),
        solution_text=partial(_text, table),
        solution_rows=partial(_typed_rows, source, table, points),
        notes=(*[note + "--speed"] * bool(unused), *formulas_note(cells)),
    )


def _cell(row: Row, at: int) -> str:
    return "".join(row.cells[at : at + 1]).strip()


def _left_out(table: Table, used: Iterable[int]) -> list[str]:
    rows = [*table.top[-1:] * bool(table.headings), *table.stops]
    filled = {at for row in rows for at, cell in enumerate(row.cells) if cell.strip()}
    titles = [row.line for row in table.top[: len(table.top) - bool(table.headings)]]
    return column_names(table.headings, filled.difference(used)) + lines_as("a title", titles)


def _without_incomplete(source: Source, table: Table, options: Options) -> tuple[Table, list[str]]:
    if not options.skip_incomplete:
        return table, []
    is_whole = [all(map(str.strip, coordinates_in(row.cells, table.choice))) for row in table.stops]
    lines = [row.line for row, whole in zip(table.stops, is_whole, strict=True) if not whole]
    if len(lines) == len(table.stops):
        raise FileError(source.path, lines[0], "no row has both its coordinates")
    shown = ", ".join(map(str, lines[:10])) + ", ..." * (len(lines) > 10)
    note = f"skipped {counted(len(lines), 'row')} without coordinates, on line {shown}"
    stops = [row for row, whole in zip(table.stops, is_whole, strict=True) if whole]
    return replace(table, stops=stops), [note] * bool(lines)


def _check_shifts(source: Source, table: Table, points: Points, mark: str) -> None:
    """A delimiter in a name moves the cells after it, which an empty last column can hide.

    So a row is refused that is wider than most, and lies nearer the rest if read that much later.
    """
    width, columns = usual_width(table.stops), table.choice.columns
    middle = np.median(points, axis=0)
    for row, point in zip(table.stops, points, strict=True):
        shift = len(row.cells) - min(width, len(table.headings) or width)
        if shift > 0 and min(columns) > 0 and not table.choice.parts and not source.sheet:
            later = numbers.values(coordinates_in(row.cells[shift:], table.choice), mark)
            if np.abs(later - middle).sum() < np.abs(point - middle).sum():
                raise too_wide(source, row, len(row.cells) - shift, table.delimiter)


def _ends_in_sums(points: Points) -> bool:
    return len(points) > 2 and np.allclose(points[:-1].sum(axis=0), points[-1], atol=0)


def _notes(table: Table, points: Points, options: Options) -> Iterator[str]:
    choice, is_named = table.choice, options.xy or options.lat_lon
    x, y = (at + 1 for at in choice.columns)
    if _ends_in_sums(points):
        yield f"line {table.stops[-1].line} is read as a stop, but may be a row of totals"
    if table.top and not table.headings:
        yield f"line {table.top[-1].line} has no coordinates, and is skipped as a title"
    if not choice.on_globe and not is_named:
        yield from degrees_note(points, x, y, y_is_north=True)
    if (z := height_column(table.headings)) is not None and z not in choice.columns:
        yield f"column {z + 1}, z, is ignored; for x, y and z alone, --format points uses all three"
    if choice.parts and not is_named:
        first, swapped = (
            ("longitude", f"{x}:1 {x}:2") if choice.parts[0] else ("latitude", f"{x}:2 {x}:1")
        )
        yield f"column {x} is read with the {first} first; --lat-lon {swapped} turns that round"


def _in_order(table: Table, route: NDArray[Any]) -> list[Row]:
    return table.top + [table.stops[stop] for stop in route.tolist()]


def _text(table: Table, route: NDArray[Any], length: float) -> str:
    rows = (row.cells for row in _in_order(table, route))
    return table.declaration + rows_text(rows, table.delimiter, table.line_end)


def _typed_rows(
    source: Source, table: Table, points: Points, route: NDArray[Any], length: float
) -> list[list[Any]]:
    """A workbook's cells keep their types. Of a text file's, only the coordinates are numbers."""
    if source.sheet:
        return [[*source.sheet.values[row.line]] for row in _in_order(table, route)]
    rows: list[list[Any]] = [[*row.cells] for row in _in_order(table, route)]
    for row, point in zip(rows[len(table.top) :], points[route].tolist(), strict=True):
        for at, value in zip(table.choice.columns, point, strict=True):
            row[at] = value if numbers.is_number(row[at]) and not table.choice.parts else row[at]
    return rows
