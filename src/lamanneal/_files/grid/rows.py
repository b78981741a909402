"""Splitting a file into rows of cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from lamanneal._files.errors import FileError
from lamanneal._files.grid.numbers import is_number
from lamanneal._files.source import Source

DELIMITERS = "\t;|,"  # The comma is last because it may be a decimal mark.
SPACES = " "  # As a delimiter: any white space.
DECLARATION = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.I)  # Excel's.
_HEAD_CHARS, _HEAD_ROWS = 2**16, 30
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_CELL_ERROR = re.compile(r"#(?:N/A|[A-Z/0]{3,8}[!?])")  # Such as a spreadsheet's #DIV/0!
_WORD = re.compile(r'"([^"]*)"|(\S+)')


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(
    source: Source, delimiter: str, *, strict: bool = True, padded: bool = False
) -> Iterator[Row]:
    """The rows that are not empty. `padded` drops the spaces after a delimiter."""
    lines = (match[0] for match in _LINE.finditer(source.raw))
    declared = DECLARATION.match(source.raw)
    if delimiter == SPACES:
        for line, text in enumerate(lines, 1):
            cells = [a or b for a, b in _WORD.findall(text)] if '"' in text else text.split()
            if any(map(str.strip, cells)) and not (line == 1 and declared):
                yield Row(line, cells)
        return
    reader = csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=padded)
    line = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)) and not (line == 1 and declared):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quote in this row is not closed where its cell ends ({error})"
        if "field limit" in str(error):
            cause = f"a cell is longer than the limit of {csv.field_size_limit():,} characters"
            cause += "; a quote in this row may be left open" * (reader.line_num > line)
        raise FileError(source.path, line, cause) from None


def heads(
    source: Source, delimiters: str = DELIMITERS, chars: int = _HEAD_CHARS
) -> list[tuple[str, list[Row]]]:
    """The first rows, under each delimiter that the file may have."""
    declared, found = DECLARATION.match(source.raw), []
    start = source.cut(chars)
    for delimiter in "," if source.sheet else declared[1] if declared else delimiters:
        rows: list[Row] = []
        with suppress(FileError):
            rows.extend(islice(read_rows(start, delimiter, strict=False), _HEAD_ROWS))
        found.append((delimiter, rows))
    return found


def trimmed(row: Row) -> Row:
    """Without spaces around the cells, or empty cells at the end."""
    cells = [cell.strip() for cell in row.cells]
    while not cells[-1]:
        cells.pop()
    return Row(row.line, cells)


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "%", "//")) and not _CELL_ERROR.fullmatch(row.cells[0])


def likeliest_delimiter(source: Source) -> str:
    """The first that splits half of the first rows, unless spaces leave more numbers whole."""
    scores = {}
    for delimiter, head in heads(source, DELIMITERS + SPACES):
        rows = [row.cells for row in map(trimmed, head) if not is_comment(row)]
        split = [cells for cells in rows if len(cells) > 1]
        if split and 3 * len(split) >= len(rows):
            cells = [cell for each in split[-10:] for cell in each[:20]]
            numbers = sum(is_number(cell) and not cell.endswith(",") for cell in cells)
            # Split at its decimal commas, "1,5 2,5" would leave "5 2".
            is_torn = all(re.search(r"\d -?\d", ",".join(each)) for each in split[-10:])
            scores[delimiter] = numbers / len(cells) - (delimiter == "," and is_torn) / 2
    first = next(iter(scores), "," if source.sheet else SPACES)
    return SPACES if first == "," and scores.get(SPACES, 0) > scores.get(",", 0) + 0.3 else first


def usual_width(rows: list[Row]) -> int:
    """The later rows decide a tie, since titles come first."""
    widths = Counter(len(row.cells) for row in reversed(rows))
    return widths.most_common(1)[0][0] if widths else 0
