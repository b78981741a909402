"""Splitting a CSV into its title, its headings and its rows."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from lamanneal._files.errors import FileError, quote
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.stops.columns import NAME_THEM, Choice, by_number, choices
from lamanneal._files.stops.numbers import is_coordinate

_DELIMITERS = "\t;|,"  # The comma is last because it may be a decimal mark.
_HEAD_CHARS, _HEAD_ROWS = 2**16, 30
_DECLARATION = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.I)  # Excel's.
_LINE_END = re.compile(r"\r\n?|\n")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    declaration: str
    delimiter: str
    line_end: str
    top: list[Row]  # The title, if any, and then the headings, if any.
    stops: list[Row]
    choice: Choice


def has_known_headings(source: Source) -> bool:
    return any(choices(row.cells, Options()) for _, rows in _heads(source) for row in rows)


def is_table(source: Source) -> bool:
    return any(sum(len(row.cells) > 1 for row in rows) > 1 for _, rows in _heads(source))


def read_table(source: Source, options: Options) -> Table:
    delimiter, top_rows, choice = _layout(source, options)
    head = dict(_heads(source))[delimiter]
    # In "name, x, y" the spaces belong to the delimiter; elsewhere they are the user's text.
    padded = all(cell.startswith(" ") for cell in head[max(top_rows - 1, 0)].cells[1:])
    rows = list(_rows(source, source.raw, delimiter, strict=True, padded=padded))
    top, stops = rows[:top_rows], rows[top_rows:]
    if not stops:
        raise FileError(source.path, top[-1].line, "there are no stops under the headings")
    width = len((top[-1] if top else stops[0]).cells)
    for line, cells in stops:
        if any(cell.strip() for cell in cells[width:]):
            cause = f"this row has {len(cells)} cells, but the table has {width} columns"
            cause += f": put quotes around a cell that holds {delimiter!r}"
            raise FileError(source.path, line, cause)
    declared, line_end = _DECLARATION.match(source.raw), _LINE_END.search(source.raw)
    return Table(
        declaration=declared[0] if declared else "",
        delimiter=delimiter,
        line_end=line_end[0] if line_end else "\n",
        top=top,
        stops=stops,
        choice=choice,
    )


def _layout(source: Source, options: Options) -> tuple[str, int, Choice]:
    """The delimiter, the number of rows above the first stop, and the coordinates' columns."""
    named, heads = options.lat_lon or options.xy, _heads(source)
    for delimiter, rows in heads:
        for index, row in enumerate(rows):
            found = choices(row.cells, options)
            if len(found) > 1:
                cause = f"several pairs of columns may hold the coordinates: {NAME_THEM}"
                raise FileError(source.path, row.line, cause)
            if found and not by_number(named):
                return delimiter, index + 1, found[0]
            if found and any(is_coordinate(row.cells[column]) for column in found[0].columns):
                return delimiter, index, found[0]
    line, cells = max(
        (row for _, rows in heads for row in rows[:3]),
        key=lambda row: sum(not cell.isdigit() for cell in row.cells if cell),
        default=Row(1, []),
    )
    seen = ", ".join(quote(cell) for cell in cells[:12])
    if named:
        cause = f"found no coordinates in columns {named[0]!r} and {named[1]!r} among {seen}"
    else:
        cause = f"cannot tell which of the columns {seen} hold the coordinates: {NAME_THEM}"
    raise FileError(source.path, line, cause)


def _heads(source: Source) -> list[tuple[str, list[Row]]]:
    """The first rows, under each delimiter that the file may have."""
    declared, heads = _DECLARATION.match(source.raw), []
    for delimiter in declared[1] if declared else _DELIMITERS:
        rows: list[Row] = []
        with suppress(FileError):
            rows.extend(islice(_rows(source, source.raw[:_HEAD_CHARS], delimiter), _HEAD_ROWS))
        heads.append((delimiter, rows))
    return heads


def _rows(
    source: Source, text: str, delimiter: str, strict: bool = False, padded: bool = False
) -> Iterator[Row]:
    """The rows that are not empty."""
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=padded)
    line = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)) and not (line == 1 and _DECLARATION.match(text)):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quote in this row is not closed where its cell ends ({error})"
        raise FileError(source.path, line, cause) from None
