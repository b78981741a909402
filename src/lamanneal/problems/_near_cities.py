"""For each city, the few cities that a move may join it to."""

import numpy as np
from numpy.typing import NDArray

NEAR_COUNT = 6


def _without_self(nearest: NDArray[np.intp]) -> NDArray[np.int32]:
    """Drops each row's own city, or its last if coinciding cities have crowded that out."""
    own = nearest == np.arange(len(nearest))[:, None]
    own[~own.any(axis=1), -1] = True
    return np.asarray(nearest[~own].reshape(len(nearest), -1), np.int32)


def near_points(points: NDArray[np.float64], norm: float) -> NDArray[np.int32]:
    from scipy.spatial import KDTree

    count = min(NEAR_COUNT + 1, len(points))
    return _without_self(np.asarray(KDTree(points).query(points, count, p=norm)[1]))


def near_in_matrix(distances: NDArray[np.float64]) -> NDArray[np.int32]:
    count = min(NEAR_COUNT + 1, len(distances))
    return _without_self(np.array([np.argsort(row, kind="stable")[:count] for row in distances]))
