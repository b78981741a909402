"""Sections that give each city's number and coordinates."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.block import Block
from lamanneal._files.errors import FileError
from lamanneal._files.instance import counted

_ROW = re.compile(r"\S[^\n]*")
_ROWS_TO_DIAGNOSE = 200_000


def read_points(
    block: Block, n: int, axes: int, words: tuple[str, str] = ("city", "coordinate")
) -> NDArray[np.float64]:
    """The coordinates of cities 1 to n, which the file may list in any order."""
    thing, content = words[0], f"an id and {counted(axes, words[1])}"
    try:
        reason = f"{counted(n, thing, 'cities' * (thing == 'city'))} with {content} each"
        rows = block.numbers(n * (axes + 1), reason).reshape(n, axes + 1)
        return rows[_order_by_id(block, rows, thing), 1:]
    except FileError as error:
        raise _uneven_row(block, axes, content, error) or error from None


def _order_by_id(block: Block, rows: NDArray[np.float64], thing: str) -> NDArray[np.intp]:
    n, width = rows.shape
    ids = rows[:, 0]
    invalid = (ids < 1) | (ids > n) | (ids != np.floor(ids))
    if invalid.any():
        row = int(invalid.argmax())
        cause = f"{thing} id {ids[row]:.15g} is not a whole number from 1 to {n}"
        raise block.error(row * width, cause)
    order = np.argsort(ids, kind="stable")
    repeats = order[1:][np.diff(ids[order]) == 0]
    if len(repeats):
        row = int(repeats.min())
        missing = np.setdiff1d(np.arange(1, n + 1), ids)[0]
        cause = f"{thing} {ids[row]:.0f} is listed twice, and {thing} {missing} is missing"
        raise block.error(row * width, cause)
    return order


def _uneven_row(block: Block, axes: int, content: str, error: FileError) -> FileError | None:
    """Rows may wrap, so a lost value shows only further down: find where it was lost."""
    rows = _ROW.finditer(block.source.text, block.start, block.end)
    for row in islice(rows, _ROWS_TO_DIAGNOSE):
        count = len(row[0].split(maxsplit=axes + 1))
        if count == axes + 1:
            continue
        if block.source.line_at(row.start()) >= error.line:
            return None
        amount = "few" if count <= axes else "many"
        cause = f"too {amount} numbers for {content}"
        cause += f" (line {error.line}: {error.cause})"
        return block.source.error(row.start(), cause)
    return None
