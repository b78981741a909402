"""Where a table of distances begins, and how it is laid out, judged by its first rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from lamanneal._files.grid.names import folded
from lamanneal._files.grid.numbers import is_number, values
from lamanneal._files.grid.rows import DELIMITERS, SPACES, Row, heads, is_comment, trimmed
from lamanneal._files.grid.times import duration_in
from lamanneal._files.source import Source
from lamanneal.problems._distances import MOST_MATRIX_CITIES

BLANKS = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "x", "X", "na", "NA", "n/a", "N/A", "#N/A"}
BLANKS |= {"nan", "NaN", "None", "null", "NULL"}
NO_ROAD = {"inf", "Inf", "INF", "Infinity", "infinity", "\N{INFINITY}"}
_HEAD_CHARS = 2**20  # Several rows of the widest table.
_MOST_TITLES, _MOST_LABELS, _ROWS_JUDGED, _CELLS_JUDGED = 12, 20, 5, 40


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # Of the distances.
    margin: int  # Empty columns at the left.
    headings: list[str] | None
    names: str | None  # Where a row has its name: "first", "last" or nowhere.
    is_by_name: bool = False  # The headings and the rows' names agree.
    size: int = 0  # As far as the first rows show.
    labels: tuple[int, ...] = ()  # Columns without distances, anywhere. The first has the names.


class Entry(NamedTuple):
    name: str
    cells: list[str]


def _arranged(row: Row, layout: Layout) -> list[str]:
    cells = trimmed(row).cells
    if not layout.labels:
        return cells[layout.margin :] or [""]
    rest = (cell for at, cell in enumerate(cells) if at not in layout.labels)
    return ["".join(cells[layout.labels[0] :][:1]), *rest]


def entry_of(row: Row, layout: Layout) -> Entry:
    cells = _arranged(row, layout)
    if layout.names == "first":
        return Entry(cells[0], cells[1:])
    return Entry(cells[-1], cells[:-1]) if layout.names == "last" else Entry("", cells)


def find_layout(source: Source, *, surely: bool = False) -> Layout | None:
    """If `surely`, the file is known to be a table, whose diagonal may then hold anything."""
    for delimiter, head in heads(source, DELIMITERS + SPACES, _HEAD_CHARS):
        rows = [row for row in map(trimmed, head) if not is_comment(row)]
        if any(len(row.cells) > 2 * MOST_MATRIX_CITIES for row in rows[:1]):
            continue
        for find in _by_name_among_labels, _by_name, _by_shape:
            for start in range(min(_MOST_TITLES, len(rows) - 1)):
                margin = min(_leading_blanks(row) for row in rows[start : start + _ROWS_JUDGED + 1])
                layout = Layout(delimiter, rows[start + 1].line, margin, None, None)
                if found := find(rows[start:], layout, surely):
                    return found
                if sum(map(_is_amount, rows[start].cells[:9])) > 1:
                    break  # That is no title.
    return None


def _leading_blanks(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)


def _is_distance(cell: str) -> bool:
    return cell in BLANKS or cell in NO_ROAD or _is_amount(cell)


def _is_amount(cell: str) -> bool:
    return is_number(cell) or duration_in(cell) is not None


def _are_distances(entries: list[Entry]) -> bool:
    """Most, so that one bad cell is named as that."""
    cells = [cell for entry in entries for cell in entry.cells[:_CELLS_JUDGED]]
    return any(map(_is_amount, cells)) and 10 * sum(map(_is_distance, cells)) >= 8 * len(cells)


def _is_zero(cell: str) -> bool:
    amounts = duration_in(cell), *(values([cell], mark)[0] for mark in ".,")
    return cell in BLANKS or cell in NO_ROAD or 0 in amounts


def _by_name(rows: list[Row], layout: Layout, surely: bool) -> Layout | None:
    layout = replace(layout, names="first", is_by_name=True)
    top = _arranged(rows[0], layout)
    entries = [entry_of(row, layout) for row in rows[1 : 1 + _ROWS_JUDGED]]
    names = [folded(entry.name) for entry in entries]
    # R leaves out the corner, and so does a table that is set off by spaces.
    has_corner = folded(top[0]) not in names and len(entries[0].cells) != len(top)
    headings = top[has_corner:]
    known = sum(map(set(map(folded, headings)).__contains__, names))
    # A triangle's first or last stop may have no column.
    enough = max(len(names) - (not is_number(names[0])), 1 + (len(names) == 1))
    if len(headings) < 2 or known < enough or len(set(names)) < len(names):
        return None
    if max(len(entry.cells) for entry in entries) > len(headings) + 1 or not _are_distances(
        entries
    ):
        return None
    if all(map(is_number, headings[:_CELLS_JUDGED])):
        # A bare symmetric table too has its first row as its first column.
        counts = headings in ([str(k + first) for k in range(len(headings))] for first in (0, 1))
        has_zeros = all(entry.cells[at : at + 1] == ["0"] for at, entry in enumerate(entries))
        is_marked = has_corner and not is_number(top[0]) and (not _is_zero(top[0]) or has_zeros)
        if not (is_marked or (counts and (not is_number(top[0]) if has_corner else has_zeros))):
            return None
    return replace(layout, headings=headings, size=len(headings))


def _by_name_among_labels(rows: list[Row], layout: Layout, surely: bool) -> Layout | None:
    """Such as a code and a town, of which only one stands along the top too."""
    top, body = rows[0].cells, [row.cells for row in rows[1:]]
    top = top + [""] * (max(map(len, body)) == len(top) + 1)  # Over the names, if they come last.
    headings, labels = {*map(folded, top)}, list[tuple[int, list[str]]]()
    for at in range(len(top)):
        cells = (cell for row in body for cell in row[at : at + 1])
        if not any(map(_is_amount, cells)) and len(labels) <= _MOST_LABELS:
            texts = [cell for row in body for cell in row[at : at + 1] if not _is_distance(cell)]
            labels += [(at, texts)] * bool(texts or not top[at])
    columns = [at for at, _ in labels]
    for at, texts in labels if columns != [*range(layout.margin + 1)] and len(top) > 3 else ():
        if len(texts) == len(body) > 2 and {*map(folded, texts)} <= headings:
            ordered = at, *(other for other in columns if other != at)
            return _by_name(rows, replace(layout, labels=ordered), surely)
    return None


def _by_shape(rows: list[Row], layout: Layout, surely: bool) -> Layout | None:
    top = rows[0].cells[layout.margin :]
    has_headings = len(top) > 2 and not any(map(_is_amount, top[:_CELLS_JUDGED]))
    body = rows[has_headings:]
    for names in None, "first", "last":
        layout = replace(layout, names=names, first_line=body[0].line)
        entries = [entry_of(row, layout) for row in body[:_ROWS_JUDGED]]
        if len(entries) < 2 + (not surely) or not _are_distances(entries):
            continue
        if names and any(_is_amount(entry.name) or not entry.name for entry in entries):
            continue
        if not names and not all(
            _is_distance(e.cells[0]) and _is_distance(e.cells[-1]) for e in entries
        ):
            continue
        if size := _size(entries, len(body), surely):
            headings = [cell for cell in top[names == "first" :] if cell] if has_headings else None
            return replace(layout, headings=None if names else headings, size=size)
    return None


def _size(entries: list[Entry], rows: int, surely: bool) -> int:
    """Zero unless the rows begin a triangle or a square. `rows` is at most those of a head."""
    filled = [sum(cell not in BLANKS for cell in entry.cells) for entry in entries]
    steps = {after - before for before, after in pairwise(filled)}
    width = max(len(entry.cells) for entry in entries)
    if steps == {1} and filled[0] <= 1:
        return rows
    diagonal = ["".join(entry.cells[at : at + 1]) for at, entry in enumerate(entries)]
    is_square = surely or all(map(_is_zero, diagonal)) or (len(set(diagonal)) == 1 and width > 3)
    fits = width - (steps == {-1}) <= rows <= width + 1 or _ROWS_JUDGED * 3 < rows <= width + 1
    return width if (steps == {-1} or is_square) and fits else 0
