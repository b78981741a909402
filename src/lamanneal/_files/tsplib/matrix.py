"""The nine layouts of EDGE_WEIGHT_SECTION."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.block import Block

# (runs along the rows of the upper triangle, holds the diagonal). In a symmetric matrix the
# columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def read_matrix(block: Block, n: int, layout: str, directed: bool) -> NDArray[np.float64]:
    """The full matrix, with zeros on its diagonal."""
    reason = f"{n:,} cities as {layout}"
    if layout == "FULL_MATRIX":
        matrix = block.numbers(n * n, reason).reshape(n, n)
        if not directed:
            _check_symmetry(block, matrix)
    else:
        upper, diagonal = _TRIANGLES[layout]
        values = block.numbers(n * (n - 1) // 2 + n * diagonal, reason)
        matrix = _mirror(values, n, upper=upper, diagonal=diagonal)
    np.fill_diagonal(matrix, 0)
    return matrix


def _mirror(
    values: NDArray[np.float64], n: int, *, upper: bool, diagonal: bool
) -> NDArray[np.float64]:
    matrix = np.zeros((n, n))
    used = 0
    for row in range(n):
        first, last = (row + 1 - diagonal, n) if upper else (0, row + diagonal)
        matrix[row, first:last] = matrix[first:last, row] = values[used : used + last - first]
        used += last - first
    return matrix


def _check_symmetry(block: Block, matrix: NDArray[np.float64]) -> None:
    unequal = matrix != matrix.T
    if unequal.any():
        index = int(unequal.argmax())
        i, j = divmod(index, len(matrix))
        raise block.error(
            index,
            f"the matrix is not symmetric: from city {i + 1} to {j + 1} is {matrix[i, j]:.15g},"
            f" but the way back is {matrix[j, i]:.15g}; that needs TYPE : ATSP",
        )
