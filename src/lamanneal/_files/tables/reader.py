"""From a table of distances to a route."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid import numbers
from lamanneal._files.grid.headings import column_names, lines_as
from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.names import alike_note, folded
from lamanneal._files.grid.rows import SPACES, Row, is_comment, read_rows
from lamanneal._files.grid.times import duration_in
from lamanneal._files.grid.writer import formulas_note, rows_text
from lamanneal._files.instance import Instance, counted, plain
from lamanneal._files.options import Options
from lamanneal._files.route import length_name, route_problem
from lamanneal._files.source import Source
from lamanneal._files.tables.layout import BLANKS, NO_ROAD, Entry, Layout, entry_of, find_layout
from lamanneal._files.tables.roads import has_clock_times, lists_roads, read_roads
from lamanneal.problems import TSP
from lamanneal.problems._distances import MOST_MATRIX_CITIES, Matrix, with_blanks_filled


class Line(NamedTuple):
    number: int
    name: str
    distances: Matrix  # NaN where blank.


def parse(source: Source, options: Options) -> Instance:
    layout, mark = find_layout(source), "."
    listing = None if layout else Listing.of(source, options)
    if listing is not None and listing.width == 3 and (lists_roads(listing) or len(listing) != 3):
        (matrix, names), delimiter, line = read_roads(listing), listing.delimiter, listing.lines[0]
        in_minutes, used, left_out = has_clock_times(listing), listing.used, listing.left_out
    elif layout := layout or find_layout(source, surely=True):
        matrix, names, mark = _read(source, options, layout)
        delimiter, line = layout.delimiter, layout.first_line
        in_minutes, used, left_out = _has_clock_times(source, layout), (), _left_out(source, layout)
    else:
        raise source.error(0, "expected a square or a triangle of distances, or 'from to distance'")
    matrix = with_blanks_filled(matrix)
    n, missing = len(matrix), int(np.isinf(matrix).sum()) - len(matrix)
    problem = route_problem(partial(TSP.from_matrix, matrix), source, options, n, names, line)
    notes = [f"{missing:,} of the {n * (n - 1):,} legs have no distance, and are not taken"]
    notes = notes[:missing]
    if layout and layout.is_by_name and all(map(numbers.is_number, names)):
        notes.append("the first row and column are read as the stops' numbers, not as distances")
    notes += ["times such as 1:10 are read as hours and minutes"] * in_minutes
    ways = "that differ by direction" if problem._directed else "alike both ways"
    rows = partial(_legs, problem, matrix)
    return Instance(
        problem=problem,
        name=source.stem,
        format="table",
        description=f"{counted(n, 'stop')}, distances {ways}",
        sense="minimize",
        objective=length_name(options, " in minutes" * in_minutes),
        solution_text=lambda *solution: _text(rows(*solution), delimiter, mark),
        solution_rows=rows,
        solution_encoding=source.encoding,
        notes=(*notes, *alike_note(names), *formulas_note(names)),
        used=used,
        left_out=left_out,
    )


def _left_out(source: Source, layout: Layout) -> tuple[str, ...]:
    above = [*takewhile(lambda row: row.line < layout.first_line, _rows(source, layout))]
    headings = above.pop().cells if above and layout.headings else []
    columns = column_names(headings, (at for at in layout.labels[1:] if any(headings[at : at + 1])))
    return *columns, *lines_as("a title", [row.line for row in above])


def _has_clock_times(source: Source, layout: Layout) -> bool:
    entries = _entries(source, layout) if ":" in source.text else ()
    return any(duration_in(cell) is not None for _, entry in entries for cell in entry.cells)


def is_plainly_a_table(source: Source, options: Options, layout: Layout) -> bool:
    """For headings that may also be those of coordinates."""
    try:
        matrix = _read(source, options, layout)[0]
    except FileError as error:
        return "--decimal" in error.cause
    is_even = len(matrix) > 3 and np.array_equal(matrix, matrix.T)
    has_no_diagonal = np.isin(np.nan_to_num(matrix.diagonal(), posinf=0), 0).all()
    return bool(has_no_diagonal and (is_even or (layout.is_by_name and len(matrix) > 2)))


def _read(source: Source, options: Options, layout: Layout) -> tuple[Matrix, list[str], str]:
    """The distances, the names, and the decimal mark."""
    cells = (
        numbers.Cell(number, "a distance", cell)
        for number, entry in _entries(source, layout)
        if numbers.has_a_mark("".join(entry.cells))
        for cell in entry.cells
    )
    mark = numbers.decimal_mark(source, options, cells, layout.delimiter)
    return *_assemble(source, layout, [*_lines(source, layout, mark)]), mark


def _rows(source: Source, layout: Layout) -> Iterator[Row]:
    return (row for row in read_rows(source, layout.delimiter, padded=True) if not is_comment(row))


def _entries(source: Source, layout: Layout) -> Iterator[tuple[int, Entry]]:
    for row in _rows(source, layout):
        if row.line >= layout.first_line:
            yield row.line, entry_of(row, layout)


def _lines(source: Source, layout: Layout, mark: str) -> Iterator[Line]:
    in_minutes = _has_clock_times(source, layout)
    for count, (number, (name, cells)) in enumerate(_entries(source, layout), 1):
        if max(count, len(cells)) > MOST_MATRIX_CITIES:
            cause = f"the table is over the limit of {MOST_MATRIX_CITIES:,} stops"
            raise FileError(source.path, number, cause)
        distances = numbers.values(cells, mark)
        if in_minutes and len(plain_ones := np.flatnonzero(np.nan_to_num(distances))):
            cause = f"{quote(cells[plain_ones[0]])} is a number, among times such as 1:10"
            raise FileError(source.path, number, cause)
        for at in np.flatnonzero(np.isnan(distances)).tolist():
            if cells[at] in NO_ROAD:
                distances[at] = np.inf
            elif (minutes := duration_in(cells[at])) is not None:
                distances[at] = minutes
            elif cells[at] not in BLANKS:
                cell = numbers.Cell(number, "a distance", cells[at])
                raise numbers.not_a_number(source.path, cell, mark)
        yield Line(number, name, distances)


def _assemble(source: Source, layout: Layout, lines: list[Line]) -> tuple[Matrix, list[str]]:
    given = [line.distances[~np.isnan(line.distances)] for line in lines]
    steps = {len(after) - len(before) for before, after in pairwise(given)}
    names = [line.name for line in lines] if layout.names else layout.headings or []
    # A chart whose rows shrink may leave out the blanks before them.
    is_flush_left = steps == {-1} and not any(np.isnan(line.distances[:1]).any() for line in lines)
    if layout.is_by_name:
        return _by_name(source, layout, lines, is_flush_left)
    if steps in ({1}, {-1}) and min(map(len, given)) <= 1:
        matrix = _triangle(given if steps == {1} else [row[::-1] for row in given[::-1]])
        matrix = matrix if steps == {1} else matrix[::-1, ::-1]
    else:
        n = max(layout.size, len(lines) * (len(lines) == layout.size + 1))
        _check_rows(source, layout, lines, n)
        matrix = np.full((n, n), np.nan)
        for row, line in zip(matrix, lines, strict=True):
            row[: len(line.distances)] = line.distances
    if names and len(names) != len(matrix):
        cause = f"the distances are for {len(matrix)} stops, but {len(names)} are named"
        raise FileError(source.path, lines[0].number, cause)
    return matrix, names


def _triangle(rows: list[Matrix]) -> Matrix:
    """The lower one. Rows that end in zeros include the diagonal."""
    has_diagonal = len(rows[0]) == 1 and all(row[-1] in (0, np.inf) for row in rows)
    rows = [row[:-1] for row in rows] if has_diagonal else rows
    matrix = np.full((len(rows[-1]) + 1,) * 2, np.nan)
    for row in rows:
        matrix[len(row), : len(row)] = row
    return matrix


def _check_rows(source: Source, layout: Layout, lines: list[Line], n: int) -> None:
    for line in lines:
        is_short = len(line.distances) < n and layout.delimiter == SPACES
        if len(line.distances) > n or (is_short and not layout.is_by_name):
            cause = f"this row has {counted(len(line.distances), 'distance')}"
            cause += f", but the table has {n} columns"
            raise FileError(source.path, line.number, cause)
    if len(lines) != n and not layout.is_by_name:
        cause = f"the table has {n} columns, but {counted(len(lines), 'row')}"
        raise FileError(source.path, lines[-1].number, cause)


def _by_name(
    source: Source, layout: Layout, lines: list[Line], is_flush_left: bool
) -> tuple[Matrix, list[str]]:
    """A triangle may lack its first row and last column, or the other way round."""
    headings = layout.headings or []
    _check_rows(source, layout, lines, len(headings))
    rows, columns = (
        _places(source, [(line.number, line.name) for line in lines]),
        _places(source, [(layout.first_line - 1, heading) for heading in headings]),
    )
    names = {key: headings[at] for key, at in columns.items()}
    unmatched = [
        (lines[at].number, lines[at].name) for key, at in rows.items() if key not in columns
    ]
    lacking = [name for key, name in names.items() if key not in rows]
    sizes = [np.count_nonzero(~np.isnan(line.distances)) for line in lines]
    is_triangle = sorted(size for size in sizes if size) == [*range(1, max(sizes) + 1)]
    if (unmatched or lacking) and not (is_triangle and max(len(unmatched), len(lacking)) == 1):
        number, name = unmatched[0] if unmatched else (lines[-1].number, lacking[0])
        cause = f"{quote(name)} has a {'row but no column' if unmatched else 'column but no row'}"
        raise FileError(source.path, number, cause)
    own = {key: lines[at].name for key, at in rows.items()}
    names = names | own if lacking and lacking[0] == headings[0] else own | names
    place = {key: at for at, key in enumerate(names)}
    matrix, across = np.full((len(names),) * 2, np.nan), np.array([place[key] for key in columns])
    for key, line in zip(rows, lines, strict=True):
        skipped = len(across) - len(line.distances) if is_flush_left else 0
        matrix[place[key], across[skipped : skipped + len(line.distances)]] = line.distances
    return matrix, [*names.values()]


def _places(source: Source, named: list[tuple[int, str]]) -> dict[str, int]:
    places: dict[str, int] = {}
    for at, (line, name) in enumerate(named):
        if not name or places.setdefault(folded(name), at) != at:
            cause = f"{quote(name)} is named twice" if name else "a name is missing"
            raise FileError(source.path, line, cause)
    return places


def _legs(problem: TSP, matrix: Matrix, route: NDArray[Any], length: float) -> list[list[Any]]:
    """Each stop, with the distance from there to the next."""
    stops = [problem.labels[at] if problem.labels else at + 1 for at in route.tolist()]
    onward = matrix[route, np.roll(route, -1)].tolist()[
        : len(route) - bool(problem._ends or len(route) == 1)
    ]
    legs = [[stop, *map(plain, onward[at : at + 1])] for at, stop in enumerate(stops)]
    return [["stop", "distance to the next"], *legs]


def _text(rows: list[list[Any]], delimiter: str, mark: str) -> str:
    cells = ([c if isinstance(c, str) else str(c).replace(".", mark) for c in row] for row in rows)
    return rows_text(cells, "\t" if delimiter == SPACES else delimiter)
