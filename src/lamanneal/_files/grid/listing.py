"""A list with a few cells in each row, such as edges or points, under any titles and comments."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations, takewhile
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError, OpenQuestion, quote
from lamanneal._files.grid import numbers
from lamanneal._files.grid.headings import column_name, column_names, lines_as
from lamanneal._files.grid.rows import (
    SPACES,
    Row,
    is_comment,
    likeliest_delimiter,
    read_rows,
    trimmed,
    usual_width,
)
from lamanneal._files.grid.weights import weight_column
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal.problems._labels import are_end_headings

_MOST_TOP_ROWS, _MOST_HEADINGS = 12, 20
_WHOLE = re.compile(r"(?:0|[1-9][0-9]{0,17})(?:\n(?:0|[1-9][0-9]{0,17}))*+")


@dataclass(frozen=True, eq=False)
class Listing:
    source: Source
    options: Options
    delimiter: str
    top: list[Row]  # Titles, sizes and headings, but no comments.
    headings: list[str]
    lines: list[int]
    columns: list[list[str]]
    # Of a list of edges whose columns were picked by their headings.
    used: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Source, options: Options) -> Self:
        """Finds where the list begins."""
        delimiter = likeliest_delimiter(source)
        rows = [*map(trimmed, read_rows(source, delimiter, padded=True))]
        comments = [*takewhile(partial(_is_remark, delimiter, 0), rows)]
        width = usual_width(rows[len(comments) : len(comments) + _MOST_TOP_ROWS])
        comments = [row for row in comments if _is_remark(delimiter, width, row)]
        # Those that are as wide as an entry, in a spreadsheet, may have been meant as one.
        doubtful = [
            row.line
            for row in rows[len(comments) :]
            if delimiter != SPACES and len(row.cells) == width and _is_remark(delimiter, width, row)
        ]
        rows = [row for row in rows if not _is_remark(delimiter, width, row)]
        found = cls._below_titles(source, options, delimiter, rows, comments)
        return replace(found, left_out=(*found.left_out, *lines_as("a comment", doubtful)))

    @classmethod
    def _below_titles(
        cls, source: Source, options: Options, delimiter: str, rows: list[Row], comments: list[Row]
    ) -> Self:
        for index, row in enumerate(rows[:_MOST_TOP_ROWS]):
            if ends := _end_columns(row.cells):
                return cls._of_edges(source, options, delimiter, rows, index, ends)
        first = _first_entry(rows[: 3 * _MOST_TOP_ROWS])
        headings = (rows[:first] or comments or [Row(0, [])])[-1].cells
        headings = [heading for cell in headings if (heading := cell.lstrip("#%/ "))]
        return cls.from_rows(source, options, delimiter, rows[first:], rows[:first], headings)

    @classmethod
    def _of_edges(
        cls,
        source: Source,
        options: Options,
        delimiter: str,
        rows: list[Row],
        index: int,
        ends: tuple[int, ...],
    ) -> Self:
        """`index` is that of the headings."""
        (line, headings), below = rows[index], [row.cells for row in rows[index + 1 :][:50]]
        _check_widths(source, rows[index:], most=len(headings))
        if delimiter == SPACES and below and max(map(len, below)) < len(headings) > 3:
            cause = f"there are {len(headings)} words over {max(map(len, below))} columns"
            raise FileError(source.path, line, f"{cause}: write each heading as one word")
        try:
            named = None if options.weight is None else str(options.weight)
            weight = weight_column(headings, ends, below, named)
        except ValueError as error:
            raise OpenQuestion(source.path, line, str(error)) from None
        chosen = [*ends, *[weight or 0] * (weight is not None)]
        picked = [Row(line, _picked(cells, chosen)) for line, cells in rows[index:]]
        top = [*rows[:index], picked[0]]
        found = cls.from_rows(source, options, delimiter, picked[1:], top, picked[0].cells)
        roles = zip(chosen, ("one end", "the other", "the weights"), strict=False)
        used = (f"{column_name(headings, at)} for {role}" for at, role in roles)
        others = column_names(headings, {*range(len(headings))}.difference(chosen))
        others[-1:] = [f"{last}; --weight takes another" for last in others[-1:]]
        return replace(found, used=(*used,), left_out=(*others,))

    @classmethod
    def from_rows(
        cls,
        source: Source,
        options: Options,
        delimiter: str,
        rows: list[Row],
        top: list[Row],
        headings: list[str],
    ) -> Self:
        width = len(rows[0].cells) if rows else 0
        _check_widths(source, rows, width, width)
        columns = [[row.cells[at] for row in rows] for at in range(width)]
        headings = headings if len(headings) == width else []
        return cls(source, options, delimiter, top, headings, [row.line for row in rows], columns)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.columns)

    def error(self, row: int, cause: str) -> FileError:
        return FileError(self.source.path, self.lines[row] if self.lines else 1, cause)

    def is_numeric(self, column: int) -> bool:
        """By most of its first cells, so that one bad cell is named as that."""
        first = self.columns[column][:50]
        return 2 * sum(map(numbers.is_number, first)) > len(first)

    def whole_numbers(self, *columns: int) -> NDArray[np.int64] | None:
        """A column for each; None unless all are plainly written whole numbers from 0."""
        cells = [self.columns[at] for at in columns]
        if not all(_WHOLE.fullmatch("\n".join(each)) for each in cells):
            return None
        try:
            return np.array([[*map(int, each)] for each in cells], np.int64).T
        except ValueError:  # A cell holds a line break.
            return None

    def numbers(self, what: str, *columns: int) -> NDArray[np.float64]:
        """A column for each."""
        cells = (
            numbers.Cell(line, what, text)
            for at in columns
            for line, text in zip(self.lines, self.columns[at], strict=True)
        )
        mark = numbers.decimal_mark(self.source, self.options, cells, self.delimiter)
        found = np.array([numbers.values(self.columns[at], mark) for at in columns]).T
        if np.isnan(found).any():
            row, at = np.argwhere(np.isnan(found))[0]
            text = self.columns[columns[at]][row]
            raise numbers.not_a_number(
                self.source.path, numbers.Cell(self.lines[row], what, text), mark
            )
        return found

    def skipped(self) -> list[str]:
        """A note on the rows above the list, unless they plainly state its size or its columns."""
        rows = [
            row for row in self.top if not self.is_size(row) and not are_end_headings(row.cells)
        ]
        shown = ", ".join(f"{row.line} ({quote(' '.join(row.cells))})" for row in rows[:3])
        return [f"skipped as a title or as headings: line {shown}"] if rows else []

    def named_ends(self) -> list[str]:
        """The first two cells of each row, with accents spelt in one way."""
        pairs = zip(*self.columns[:2], strict=True)
        names = [unicodedata.normalize("NFC", name) for pair in pairs for name in pair]
        if "" in names:
            raise self.error(names.index("") // 2, "this row lacks one of its two ends")
        return names

    def is_size(self, row: Row) -> bool:
        return len(row.cells) <= 2 and all(cell.isdecimal() for cell in row.cells)


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(map(numbers.is_number, row.cells[:_MOST_HEADINGS]))


def _is_remark(delimiter: str, width: int, row: Row) -> bool:
    """In a spreadsheet, a full row that begins with # and holds a number is an entry."""
    may_be_entry = delimiter != SPACES and len(row.cells) == width
    return is_comment(row) and not (may_be_entry and any(_shape(row)))


def _check_widths(source: Source, rows: list[Row], least: int = 0, most: int = 0) -> None:
    for line, cells in rows:
        if not least <= len(cells) <= most:
            cause = f"this row has {len(cells)} cells, but line {rows[0].line} has {most}"
            raise FileError(source.path, line, cause)


def _end_columns(headings: list[str]) -> tuple[int, ...] | None:
    pairs = permutations(range(len(headings)), 2) if len(headings) <= _MOST_HEADINGS else ()
    return next((ends for ends in pairs if are_end_headings(headings[at] for at in ends)), None)


def _picked(cells: list[str], columns: list[int]) -> list[str]:
    return [cells[at] if at < len(cells) else "" for at in columns]


def _first_entry(rows: list[Row]) -> int:
    """The first row as wide as most, or the next if this has only text where those have numbers."""
    width = usual_width(rows)
    alike = [index for index, row in enumerate(rows) if len(row.cells) == width]
    if not alike or alike[0] > _MOST_TOP_ROWS:
        return 0
    shapes = np.array([_shape(rows[index]) for index in alike])
    numeric = shapes[-10:].mean(axis=0) >= 0.5
    return alike[0] + bool(numeric.any() and not shapes[0, numeric].any())
