"""Coordinates as a spreadsheet writes them, with either decimal mark."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from lamanneal._files.errors import FileError, quote
from lamanneal._files.options import DECIMAL_MARKS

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
_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360)}


class Cell(NamedTuple):
    line: int
    axis: str
    text: str


def is_number(text: str) -> bool:
    return any(_value(text, mark) is not None for mark in _NUMBER)


def is_coordinate(text: str) -> bool:
    return is_number(text.strip().rstrip("NSEW° "))


def read_coordinates(path: str, cells: list[Cell], delimiter: str, mark: str | None) -> list[float]:
    mark = mark or _decimal_mark(path, cells, delimiter)
    values = []
    for cell in cells:
        value = _coordinate(cell, mark)
        low, high = _LIMITS.get(cell.axis, (-math.inf, math.inf))
        if value is None:
            found = quote(cell.text) if cell.text.strip() else "an empty cell"
            cause = f"expected a number for {cell.axis}, found {found}"
            if is_number(cell.text):
                cause += f"; the decimal mark is taken to be a {_NAMES[mark]} (--decimal)"
            raise FileError(path, cell.line, cause)
        if not low <= value <= high:
            cause = f"{cell.axis} {quote(cell.text)} is not from {low} to {high} degrees"
            raise FileError(path, cell.line, f"{cause}; --lat-lon or --xy chooses other columns")
        values.append(value)
    return values


def _decimal_mark(path: str, cells: list[Cell], delimiter: str) -> str:
    """The first cell that only one mark can explain settles it."""
    doubtful = None
    for cell in cells:
        by_point, by_comma = _coordinate(cell, "."), _coordinate(cell, ",")
        if by_point == by_comma:
            continue
        if by_point is None or by_comma is None:
            return "," if by_point is None else "."
        if cell.axis in _LIMITS:  # Degrees have no thousands.
            return "," if "," in cell.text else "."
        if delimiter != "," or "," in cell.text:
            doubtful = doubtful or cell
    if doubtful:
        cause = f"the mark in {quote(doubtful.text)} may set off decimals or thousands"
        raise FileError(path, doubtful.line, f"{cause}: give --decimal point or --decimal comma")
    return "."


def _coordinate(cell: Cell, mark: str) -> float | None:
    if cell.axis not in _HEMISPHERES:
        return _value(cell.text, mark)
    text, sign = cell.text.strip(), 1
    if text.endswith(tuple(_HEMISPHERES[cell.axis])) and text[0].isdigit():
        text, sign = text[:-1].rstrip(), -1 if text[-1] in "SW" else 1
    value = _value(text.removesuffix("°"), mark)
    return None if value is None else sign * value


def _value(text: str, mark: str) -> float | None:
    text = text.translate(_SPELLINGS).strip()
    if not _NUMBER[mark].fullmatch(text):
        return None
    for grouping in " '.,".replace(mark, ""):
        text = text.replace(grouping, "")
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None
