"""Writing cells so that a spreadsheet takes them as they were."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lamanneal._files.grid.numbers import is_number
from lamanneal._files.instance import counted

# Any delimiter is quoted, because a spreadsheet may split on another than the file's.
_NEEDS_QUOTES = re.compile(r'["\r\n\t;]|^\s|\s$|^0\d+$')


def is_formula(cell: str) -> bool:
    """Whether a spreadsheet would run the cell."""
    text = cell.strip()
    return len(text) > 1 and text[0] in "=+-@" and not all(map(is_number, _parts(text)))


def _parts(text: str) -> list[str]:
    """A cell may hold both coordinates."""
    return [text.removesuffix("°")] if ", " not in text else text.split(", ")


def formulas_note(cells: Iterable[str]) -> list[str]:
    count = sum(map(is_formula, cells))
    note = f"--output puts ' before {counted(count, 'cell')} that a spreadsheet would run"
    return [note] if count else []


def rows_text(rows: Iterable[Iterable[str]], delimiter: str, line_end: str = "\n") -> str:
    lines = (delimiter.join(_written(cell, delimiter) for cell in row) for row in rows)
    return "".join(line + line_end for line in lines)


def _written(cell: str, delimiter: str) -> str:
    if is_formula(cell):
        cell = "'" + cell
    if delimiter in cell or _NEEDS_QUOTES.search(cell) or ("," in cell and not is_number(cell)):
        return '"' + cell.replace('"', '""') + '"'
    return cell
