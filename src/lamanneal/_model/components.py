"""How far the groups of a graph's vertices are from hanging together, in plain numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def count_strays(edges: NDArray[Any], labels: NDArray[Any], counts_only_ones: bool) -> int:
    """The vertices that lie outside the largest connected piece of their label."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    if not len(labels):
        return 0
    u, v = edges[labels[edges[:, 0]] == labels[edges[:, 1]]].T.astype(np.int32)
    inner = coo_array((np.ones(len(u), bool), (u, v)), shape=(len(labels),) * 2)
    pieces = csgraph.connected_components(inner, directed=False)[1]
    counted = labels != 0 if counts_only_ones else slice(None)
    groups, sizes = np.unique(labels[counted], return_inverse=True)[1], np.bincount(pieces)[pieces]
    largest = np.zeros(len(groups), int)
    np.maximum.at(largest, groups, sizes[counted])
    return len(groups) - int(largest.sum())
