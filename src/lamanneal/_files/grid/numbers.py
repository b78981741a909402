"""Numbers and degrees as a spreadsheet writes them, with either decimal mark."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError, quote
from lamanneal._files.options import DECIMAL_MARKS, Options
from lamanneal._files.source import Source

_SPELLINGS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_DEGREES_MINUTES_SECONDS = re.compile(
    r"(\d{1,3}) ?[°º˚d: ] ?(\d{1,2}(?:[.,]\d+)?) ?"
    r"(?:['\N{PRIME}m: ] ?(?:(\d{1,2}(?:[.,]\d+)?) ?(?:[\"\N{DOUBLE PRIME}\u201ds]|'')?)?)?"
)
_LONGEST_NUMBER = 400
_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360)}


class Cell(NamedTuple):
    line: int
    axis: str
    text: str


def is_number(text: str) -> bool:
    return any(_value(text, mark) is not None for mark in _NUMBER)


def is_coordinate(text: str) -> bool:
    return any(_degrees(text.strip().strip("NSEW "), mark) is not None for mark in _NUMBER)


def has_a_mark(text: str) -> bool:
    return "." in text or "," in text


def values(cells: list[str], mark: str) -> NDArray[np.float64]:
    """NaN for what is no number."""
    joined = "".join(cells)
    if "_" not in joined and ".,".replace(mark, "") not in joined:  # Python alone reads 1_0 as 10.
        with suppress(ValueError):
            plain = [cell.replace(",", ".") for cell in cells] if mark == "," else cells
            found = np.array([float(cell or "nan") for cell in plain])
            return np.where(np.isinf(found), np.nan, found)
    return np.array([_value(cell, mark) for cell in cells], np.float64)


def not_a_number(path: str, cell: Cell, mark: str) -> FileError:
    found = quote(cell.text) if cell.text.strip() else "an empty cell"
    cause = f"expected a number for {cell.axis}, found {found}"
    if is_number(cell.text):
        cause += f"; the decimal mark is taken to be a {_NAMES[mark]} (--decimal)"
    return FileError(path, cell.line, cause)


def read_coordinates(path: str, cells: list[Cell], mark: str) -> list[float]:
    found = []
    for cell in cells:
        value = _coordinate(cell, mark)
        low, high = _LIMITS.get(cell.axis, (-math.inf, math.inf))
        if value is None:
            error = not_a_number(path, cell, mark)
            hint = "; --skip-incomplete leaves out such rows" * (not cell.text.strip())
            raise FileError(path, cell.line, error.cause + hint)
        if not low <= value <= high:
            cause = f"{cell.axis} {quote(cell.text)} is not from {low} to {high} degrees"
            raise FileError(path, cell.line, f"{cause}; --lat-lon or --xy chooses other columns")
        found.append(value)
    return found


def decimal_mark(source: Source, options: Options, cells: Iterable[Cell], delimiter: str) -> str:
    """The first cell that only one mark can explain settles it."""
    if options.decimal:
        return DECIMAL_MARKS[options.decimal]
    # Programs set off cells by commas or spaces, and write no thousands.
    points_are_decimal, doubtful = delimiter in ", " or source.sheet, None
    for cell in cells:
        if not has_a_mark(cell.text):
            continue
        by_point, by_comma = _coordinate(cell, "."), _coordinate(cell, ",")
        if by_point == by_comma:
            continue
        if by_point is None or by_comma is None:
            return "," if by_point is None else "."
        if cell.axis in _LIMITS:  # Degrees have no thousands.
            return "," if "," in cell.text else "."
        if not points_are_decimal or "," in cell.text:
            doubtful = doubtful or cell
    if doubtful:
        cause = f"the mark in {quote(doubtful.text)} may set off decimals or thousands"
        cause += ": give --decimal point or --decimal comma"
        raise FileError(source.path, doubtful.line, cause)
    return "."


def _coordinate(cell: Cell, mark: str) -> float | None:
    if cell.axis not in _HEMISPHERES:
        return _value(cell.text, mark)
    text, hemispheres, side = cell.text.strip(), tuple(_HEMISPHERES[cell.axis]), ""
    if text.endswith(hemispheres):
        text, side = text[:-1].rstrip(), text[-1]
    elif text.startswith(hemispheres):
        text, side = text[1:].lstrip(), text[0]
    value = _degrees(text, mark)
    if value is None or (side and not text[0].isdigit()):
        return None
    return -value if side in ("S", "W") else value


def _degrees(text: str, mark: str) -> float | None:
    """Decimal, or with minutes and perhaps seconds."""
    if (value := _value(text.removesuffix("°"), mark)) is not None:
        return value
    text = text.translate(_SPELLINGS)
    if not (parts := _DEGREES_MINUTES_SECONDS.fullmatch(text.removeprefix("-").removeprefix("+"))):
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups())
    if max(minutes, seconds) > 60 or (parts[3] and has_a_mark(parts[2])):
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if text[0] == "-" else 1)


def _value(text: str, mark: str) -> float | None:
    text = text.translate(_SPELLINGS).strip()
    if len(text) > _LONGEST_NUMBER or not _NUMBER[mark].fullmatch(text):
        return None
    for grouping in " '.,".replace(mark, ""):
        text = text.replace(grouping, "")
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None
