"""Splitting a table of stops into its title, its headings and its rows."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid.numbers import is_coordinate
from lamanneal._files.grid.rows import DECLARATION, DELIMITERS, SPACES, Row, heads, read_rows
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.stops.columns import NAME_THEM, Choice, by_number, choices, split_pair

_SECOND_WORD = re.compile(r"(?:no|nr|number|time|date|coord\w*)\.?|#|\(.*\)|\[.*\]", re.I)
_LINE_END = re.compile(r"\r\n?|\n")


@dataclass(frozen=True)
class Table:
    declaration: str
    delimiter: str
    line_end: str
    top: list[Row]  # The title, if any, and then the headings, if any.
    headings: list[str]
    stops: list[Row]
    choice: Choice


def coordinates_in(cells: list[str], choice: Choice) -> list[str]:
    texts = [cells[at] if at < len(cells) else "" for at in choice.columns]
    return [split_pair(texts[0])[part] for part in choice.parts] if choice.parts else texts


def has_known_headings(source: Source) -> bool:
    return any(choices(row.cells, Options()) for _, rows in heads(source) for row in rows)


def has_likely_headings(source: Source) -> bool:
    return _headings(source, Options(), lenient=True) is not None


def is_table(source: Source) -> bool:
    return any(sum(len(row.cells) > 1 for row in rows) > 1 for _, rows in heads(source))


def read_table(source: Source, options: Options) -> Table:
    found = _headings(source, options, lenient=False) or _headings(source, options, lenient=True)
    if found is None:
        raise _no_coordinates(source, options)
    delimiter, head, top_rows, choice = found
    # In "name, x, y" the spaces belong to the delimiter; elsewhere they are the user's text.
    padded = all(cell.startswith(" ") for cell in head[max(top_rows - 1, 0)].cells[1:])
    rows = [*read_rows(source, delimiter, padded=padded)]
    top, stops = rows[:top_rows], rows[top_rows:]
    if delimiter == SPACES:
        top = head[:top_rows]
    if not stops:
        raise FileError(source.path, top[-1].line, "there are no stops under the headings")
    headings = top[-1].cells if top and _could_be_headings(top[-1], choice) else []
    width = len(headings or stops[0].cells)
    for row in stops:
        if any(cell.strip() for cell in row.cells[width:]):
            raise too_wide(source, row, width, delimiter)
    declared, line_end = DECLARATION.match(source.raw), _LINE_END.search(source.raw)
    return Table(
        declaration=declared[0] if declared else "",
        delimiter=delimiter,
        line_end=line_end[0] if line_end else "\n",
        top=top,
        headings=headings,
        stops=stops,
        choice=choice,
    )


def too_wide(source: Source, row: Row, width: int, delimiter: str) -> FileError:
    cause = f"this row has {len(row.cells)} cells, but the table has {width} columns"
    return FileError(
        source.path, row.line, f"{cause}: put quotes around a cell that holds {delimiter!r}"
    )


def _could_be_headings(row: Row, choice: Choice) -> bool:
    return all(at < len(row.cells) and row.cells[at].strip() for at in choice.columns)


def _headings(
    source: Source, options: Options, *, lenient: bool
) -> tuple[str, list[Row], int, Choice] | None:
    """The delimiter, the first rows, how many lie above the first stop, and the coordinates.

    If `lenient`, spaces may set off the cells, and headings need only hint at the coordinates.
    """
    numbered = by_number(options.lat_lon or options.xy)
    for delimiter, rows in heads(source, DELIMITERS + SPACES * lenient):
        for index, row in enumerate(rows):
            if delimiter == SPACES and (numbered or choices(row.cells, options, [])):
                rows[index] = row = _one_for_each_column(source, row, rows[index + 1 :], numbered)
            below = [cell for each in rows[index + 1 : index + 2] for cell in each.cells]
            found = choices(row.cells, options, below if lenient else None)
            if len(found) > 1:
                cause = f"several pairs of columns may hold the coordinates: {NAME_THEM}"
                raise FileError(source.path, row.line, cause)
            if found and not numbered:
                return delimiter, rows, index + 1, found[0]
            if found and any(map(is_coordinate, coordinates_in(row.cells, found[0]))):
                # Whatever lies between the headings and here is a stop that lacks its place.
                above = [at for at in range(index) if _could_be_headings(rows[at], found[0])]
                return delimiter, rows, above[-1] + 1 if above else index, found[0]
    return None


def _one_for_each_column(source: Source, row: Row, below: list[Row], numbered: bool) -> Row:
    """Where spaces set off the cells, a heading of two words would shift those after it."""
    width = max((len(each.cells) for each in below), default=len(row.cells))
    if len(row.cells) <= width or (numbered and any(map(is_coordinate, row.cells))):
        return row
    joined: list[str] = []
    for word in row.cells:
        if joined and _SECOND_WORD.fullmatch(word):
            word = f"{joined.pop()} {word}"
        joined.append(word)
    line = source.text.split("\n", row.line)[row.line - 1]
    for cells in re.split(r"\s{2,}|\t", line.strip()), joined:
        if len(cells) == width:
            return Row(row.line, cells)
    if numbered:
        return Row(row.line, [" ".join(row.cells)])
    cause = f"there are {len(row.cells)} words over {width} columns: put two spaces between "
    raise FileError(source.path, row.line, f"{cause}headings, or give --xy or --lat-lon by number")


def _no_coordinates(source: Source, options: Options) -> FileError:
    line, cells = max(
        (row for _, rows in heads(source) for row in rows[:3]),
        key=lambda row: sum(not cell.isdigit() for cell in row.cells if cell),
        default=Row(1, []),
    )
    seen = ", ".join(quote(cell) for cell in cells[:12])
    if named := options.lat_lon or options.xy:
        cause = f"found no coordinates in columns {named[0]!r} and {named[1]!r} among {seen}"
    else:
        cause = f"cannot tell which of the columns {seen} hold the coordinates: {NAME_THEM}"
    return FileError(source.path, line, cause)
