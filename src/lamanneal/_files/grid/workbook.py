"""Excel workbooks, through openpyxl. A sheet becomes text, which every reader can take.

That is the first sheet that is not empty, unless `--sheet` names another. A formula counts by the
value that was saved with it. A workbook may have 10,000,000 cells, and 256 MiB after unpacking.
"""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from lamanneal._files.errors import FileError, quote

# openpyxl takes about a minute for either.
MOST_UNPACKED_BYTES, MOST_CELLS = 256 * 2**20, 10_000_000
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 2**20, 2**14, 2**15 - 1  # Excel's own.
NEEDS_OPENPYXL = "a workbook needs openpyxl: pip install 'lamanneal[xlsx]'"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Sheet:
    text: str  # With commas between the cells.
    values: dict[int, tuple[Any, ...]]  # By line of the text, as the workbook typed them.
    notes: tuple[str, ...]


def read_sheet(data: bytes | bytearray, path: str, name: str | None) -> Sheet:
    _check_archive(data, path)
    try:
        import openpyxl
    except ImportError:
        raise FileError(path, 1, NEEDS_OPENPYXL) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and the like.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _chosen(book.worksheets, path, name)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # The library raises whatever its parsers do.
        raise FileError(path, 1, f"the workbook is damaged: {error!r:.100}") from None


def _check_archive(data: bytes | bytearray, path: str) -> None:
    """Unpacking stops at the sizes that an archive states, so those can be trusted."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        members = []
    if not any(
        member.filename.startswith("xl/") and ".xml" in member.filename for member in members
    ):
        raise FileError(path, 1, "this is a zip archive, but no whole .xlsx workbook")
    if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
        limit = f"{MOST_UNPACKED_BYTES / 2**20:g} MiB"
        raise FileError(path, 1, f"the workbook unpacks to more than the limit of {limit}")


def _chosen(sheets: Sequence[Any], path: str, name: str | None) -> Sheet:
    titles = ", ".join(quote(sheet.title) for sheet in sheets[:12])
    if name is None:
        wanted = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    elif not (wanted := [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]):
        raise FileError(path, 1, f"there is no sheet {quote(name)}, only {titles}")
    budget = [MOST_CELLS]
    for sheet in wanted:
        text, values, line = io.StringIO(), {}, 1
        writer = csv.writer(text, lineterminator="\n")
        for row in _rows(sheet, path, budget):
            cells = [*map(_as_text, row)]
            if any(cells):
                values[line] = row
            writer.writerow(cells)
            line += 1 + sum(cell.count("\n") for cell in cells)
        if values:
            note = f"this is sheet {quote(sheet.title)} of {titles}; --sheet chooses another"
            return Sheet(text.getvalue(), values, (note,) * (name is None and len(sheets) > 1))
    raise FileError(path, 1, "the workbook is empty" if name is None else "the sheet is empty")


def _rows(sheet: Any, path: str, budget: list[int]) -> Iterator[tuple[Any, ...]]:
    """A shared text counts by its length, since a small file can name a long one many times."""
    sheet.reset_dimensions()  # They may claim anything.
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        budget[0] -= len(row) + sum(len(cell) // 32 for cell in row if isinstance(cell, str))
        if budget[0] < 0 or number > MOST_ROWS:
            cause = f"the sheet is over the limit of {MOST_CELLS:,} cells or {MOST_ROWS:,} rows"
            raise FileError(path, number, cause)
        yield tuple(row)


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).replace("\r\n", "\n").replace("\r", "\n")


def workbook_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """Text stays text, even where it looks like a number or a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    listed = [*rows]
    if len(listed) > MOST_ROWS or max(map(len, listed), default=0) > MOST_COLUMNS:
        raise ValueError(f"a sheet holds at most {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns")
    if any(isinstance(cell, str) and len(cell) > LONGEST_CELL for row in listed for cell in row):
        raise ValueError(f"a workbook's cell holds at most {LONGEST_CELL:,} characters")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("solution")

    def cell_of(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], value))
        cell.data_type, cell.number_format = "s", "@"
        return cell if value else None

    for row in listed:
        sheet.append([*map(cell_of, row)])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
