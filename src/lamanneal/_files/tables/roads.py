"""Distances as a list: `from, to, distance`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.times import duration_in
from lamanneal._files.grid.weights import is_length
from lamanneal.problems._distances import MOST_MATRIX_CITIES
from lamanneal.problems._labels import numbered


def lists_roads(listing: Listing) -> bool:
    return len(listing.headings) == 3 and is_length(listing.headings[2])


def has_clock_times(listing: Listing) -> bool:
    return all(duration_in(cell) is not None for cell in listing.columns[2])


def read_roads(listing: Listing) -> tuple[NDArray[np.float64], list[str]]:
    """A road that is listed one way holds both ways. The rest are NaN."""
    numbers, n, names = numbered(listing.named_ends())
    if n > MOST_MATRIX_CITIES:
        raise listing.error(0, f"{n:,} stops are over the limit of {MOST_MATRIX_CITIES:,}")
    rows, columns = numbers.reshape(-1, 2).T
    if has_clock_times(listing):
        lengths = np.array([*map(duration_in, listing.columns[2])], np.float64)
    else:
        lengths = listing.numbers("a distance", 2)[:, 0]
    matrix = np.full((n, n), np.nan)
    matrix[columns, rows] = lengths
    matrix[rows, columns] = lengths
    if len(differing := np.flatnonzero(matrix[rows, columns] != lengths)):
        raise listing.error(differing[0], "this road is listed again with another distance")
    return matrix, [*(names or ())]
