"""What may have been misread in a list of stops."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# Places of one route lie within so many degrees of each other.
_WIDEST_REGION = 60


def degrees_note(points: NDArray[np.float64], x: int, y: int, *, y_is_north: bool) -> Iterator[str]:
    """For fractions that fit on the globe, away from where a plane's origin would be."""
    if points.shape[1] != 2 or (points == points.round()).all():
        return
    (widest_x, widest_y), span = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    fits = max(widest_x, widest_y) <= 180 and min(widest_x, widest_y) <= 90
    if fits and 0 < span <= _WIDEST_REGION and np.abs(points).min(axis=0).max() > span / 4:
        latitude, longitude = (y, x) if widest_x > 90 or (y_is_north and widest_y <= 90) else (x, y)
        yield (
            "the coordinates are read as a plane; if they are degrees, give --lat-lon with their "
            f"columns, the latitude's first, such as --lat-lon {latitude} {longitude}"
        )
