"""Distances as a list: `from, to, distance`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.grid.listing import LENGTH, Listing
from lamanneal.problems._distances import MOST_MATRIX_CITIES
from lamanneal.problems._labels import numbered


def lists_roads(listing: Listing) -> bool:
    return len(listing.headings) == 3 and bool(LENGTH.match(listing.headings[2]))


def read_roads(listing: Listing) -> tuple[NDArray[np.float64], list[str]]:
    """A road that is listed one way holds both ways. The rest are NaN."""
    numbers, n, names = numbered(listing.named_ends())
    if n > MOST_MATRIX_CITIES:
        raise listing.error(0, f"{n:,} stops are over the limit of {MOST_MATRIX_CITIES:,}")
    rows, columns = numbers.reshape(-1, 2).T
    lengths, matrix = listing.numbers("a distance", 2)[:, 0], np.full((n, n), np.nan)
    matrix[columns, rows] = lengths
    matrix[rows, columns] = lengths
    if len(differing := np.flatnonzero(matrix[rows, columns] != lengths)):
        raise listing.error(differing[0], "this road is listed again with another distance")
    return matrix, [*(names or ())]
