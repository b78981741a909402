"""Excel workbooks, through openpyxl. A sheet becomes text, which every reader can take.

That is the first sheet that is not empty, unless `--sheet` names another. A formula counts by the
value that was saved with it, and is refused if it has none but is needed. Hidden rows are read,
with a note. A workbook must have under 10,000,000 cells, and 256 MiB after unpacking.
"""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid import sheet_scan
from lamanneal._files.grid.times import as_clock
from lamanneal._files.instance import counted

# openpyxl takes about a minute for either.
MOST_UNPACKED_BYTES, MOST_CELLS = 256 * 2**20, 10_000_000
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 2**20, 2**14, 2**15 - 1  # Excel's own.
NEEDS_OPENPYXL = "a workbook needs openpyxl: pip install 'lamanneal[xlsx]'"
_NEVER_COMPUTED = (
    "the formula in {} was never computed: open the workbook in a spreadsheet, and save it again"
)
_NO_VALUE = "(formula)"  # Neither a number nor a blank, so that no reader can take it for one.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Sheet:
    text: str  # With commas between the cells.
    values: dict[int, tuple[Any, ...]]  # By line of the text, as the workbook typed them.
    choice: str  # Which sheet this is, if the user did not say and there are others.
    hidden_rows: int
    uncomputed: dict[int, str]  # By line, the first cell whose formula has no value.

    @property
    def notes(self) -> list[str]:
        hidden = f"{counted(self.hidden_rows, 'hidden or filtered row')} read like any other"
        uncomputed = _NEVER_COMPUTED.format(next(iter(self.uncomputed.values()), ""))
        found = self.choice, hidden * bool(self.hidden_rows), uncomputed * bool(self.uncomputed)
        return [*filter(None, found)]

    def explained(self, error: FileError) -> FileError:
        """A fault may be one of the workbook, and not of the text that was made from it."""
        if self.uncomputed and type(error) is FileError:
            line = error.line if error.line in self.uncomputed else min(self.uncomputed)
            cause = _NEVER_COMPUTED.format(self.uncomputed[line])
            also = f" (line {error.line}: {error.cause})" * (_NO_VALUE not in error.cause)
            return FileError(error.path, line, cause + also)
        return type(error)(
            error.path, error.line, "; ".join(filter(None, (error.cause, self.choice)))
        )


def read_sheet(data: bytes | bytearray, path: str, name: str | None) -> Sheet:
    archive = _checked_archive(data, path)
    try:
        import openpyxl
    except ImportError:
        raise FileError(path, 1, NEEDS_OPENPYXL) from None
    try:
        if sheet_scan.has_cells(archive, MOST_CELLS):
            raise FileError(path, 1, f"the workbook reaches the limit of {MOST_CELLS:,} cells")
        content = sheet_scan.as_transitional(archive) or io.BytesIO(data)
        with warnings.catch_warnings(action="ignore"):  # Of styles and the like.
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            return _chosen(book.worksheets, archive, path, name)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # The library raises whatever its parsers do.
        raise FileError(path, 1, f"the workbook is damaged: {error!r:.100}") from None


def _checked_archive(data: bytes | bytearray, path: str) -> zipfile.ZipFile:
    """Unpacking stops at the sizes that an archive states, so those can be trusted."""
    not_one = FileError(path, 1, "this is a zip archive, but no whole .xlsx workbook")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise not_one from None
    if not any(name.startswith("xl/") and ".xml" in name for name in archive.namelist()):
        raise not_one
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        limit = f"{MOST_UNPACKED_BYTES / 2**20:g} MiB"
        raise FileError(path, 1, f"the workbook unpacks to more than the limit of {limit}")
    return archive


def _chosen(sheets: Sequence[Any], archive: zipfile.ZipFile, path: str, name: str | None) -> Sheet:
    titles = ", ".join(quote(sheet.title) for sheet in sheets[:12])
    if name is None:
        wanted = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    elif not (wanted := [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]):
        raise FileError(path, 1, f"there is no sheet {quote(name)}, only {titles}")
    budget = [MOST_CELLS]
    for sheet in wanted:
        choice = f"this is sheet {quote(sheet.title)} of {titles}; --sheet chooses another"
        found = _as_sheet(sheet, archive, _rows(sheet, path, budget))
        if found.values:
            return replace(found, choice=choice * (name is None and len(sheets) > 1))
    raise FileError(path, 1, "the workbook is empty" if name is None else "the sheet is empty")


def _as_sheet(sheet: Any, archive: zipfile.ZipFile, rows: Iterator[tuple[Any, ...]]) -> Sheet:
    from openpyxl.utils import coordinate_to_tuple

    xml, formulas = archive.read(sheet._worksheet_path), dict[int, dict[int, str]]()
    book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    for reference in sheet_scan.uncomputed_cells(xml, book):
        number, column = coordinate_to_tuple(reference)
        formulas.setdefault(number, {})[column - 1] = reference
    hidden, hidden_count = sheet_scan.hidden_rows(xml), 0
    text, values, uncomputed, line = io.StringIO(), {}, {}, 1
    writer = csv.writer(text, lineterminator="\n")
    for number, row in enumerate(rows, 1):
        cells = [*map(_as_text, row)]
        if own := formulas.get(number):
            cells = [_NO_VALUE if at in own else cell for at, cell in enumerate(cells)]
            uncomputed[line] = own[min(own)]
        if any(cells):
            values[line], hidden_count = row, hidden_count + (number in hidden)
        writer.writerow(cells)
        line += 1 + sum(cell.count("\n") for cell in cells)
    return Sheet(text.getvalue(), values, "", hidden_count, uncomputed)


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
    if isinstance(value, timedelta) and value >= timedelta():
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{as_clock(minutes)}:{seconds:02}"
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
