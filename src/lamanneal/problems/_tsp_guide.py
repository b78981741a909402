"""What guides the moves of a TSP: the edges that may enter a tour, and a tour to start from."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.kernel import Kernel
from lamanneal._native.one_tree import OneTree
from lamanneal._native.paths import edge_lengths
from lamanneal.problems._near_cities import NEAR_COUNT, Cities, Geometry, Lengths

# "near", "tour", and for large steps "penalties": the arguments of the kernels in csrc/tsp.
Guide: TypeAlias = dict[str, NDArray[Any]]
Edges: TypeAlias = tuple[NDArray[Any], NDArray[Any]]

OPTIONS = 5  # as in csrc/tsp/guided.h
# A double bridge needs the first. Past the second, the set-up would take minutes and gigabytes.
FEWEST_FOR_LARGE_STEPS, MOST_FOR_LARGE_STEPS = 8, 2_000_000
# Past this many points the triangulation would take too much time and memory.
MOST_TRIANGULATED = 200_000
# The ascent's steps, in units of the gap around a cluster. Twice as many hardly raise its bound.
ASCENT_STEPS = 0.4 * np.cumprod(np.full(40, 0.9))
# Each level keeps one city in so many, and ends at so few.
THINNING, FEWEST_IN_A_LEVEL = 4, 10


def takes_large_steps(n: int, directed: bool) -> bool:
    return not directed and FEWEST_FOR_LARGE_STEPS <= n <= MOST_FOR_LARGE_STEPS


def survey(geometry: Geometry, distances: Kernel) -> Guide:
    """`distances` is any TSP kernel of these cities."""
    n = geometry.n
    large = takes_large_steps(n, geometry.directed)
    triangulation = [*_delaunay(geometry)] if large else []  # first, while little else is held
    lengths, near = geometry.near_cities()
    tour = geometry.greedy_tour(lengths, near)
    if not large:
        return {"near": near.astype(np.int32), "tour": tour}
    following = np.roll(tour, -1)
    between_long = _between_long_edges(
        geometry, tour, edge_lengths(distances, np.c_[tour, following])
    )
    edges = _distinct(
        n, [_rows(np.arange(n), near), (tour, following), *triangulation, *between_long]
    )
    del triangulation, lengths, near
    tree = OneTree(n, edges, _positive(edge_lengths(distances, edges), edges, tour))
    for step in ASCENT_STEPS:
        tree.ascend(step)
    options = tree.options(OPTIONS)
    lengths = edge_lengths(distances, np.stack(_rows(np.arange(n, dtype=np.int32), options), 1))
    nearest_first = np.argsort(lengths.reshape(n, OPTIONS), kind="stable")
    options = np.take_along_axis(options, nearest_first, 1)
    return {"near": options, "tour": tour, "penalties": tree.penalties}


def _rows(origins: NDArray[Any], targets: NDArray[Any]) -> Edges:
    return np.repeat(origins, targets.shape[1]), targets.ravel()


def _delaunay(geometry: Geometry) -> Iterator[Edges]:
    """Unlike the nearest cities, these lead out of clusters."""
    from scipy.spatial import Delaunay, QhullError

    if geometry.n > MOST_TRIANGULATED:
        return
    try:
        corners = Delaunay(geometry.flat()).simplices
    except QhullError:
        return
    yield corners.ravel(), np.roll(corners, 1, axis=1).ravel()


def _between_long_edges(
    geometry: Geometry, tour: NDArray[Any], lengths: Lengths
) -> Iterator[Edges]:
    """Joins the cities at a tour's long edges, at ever coarser levels, for where no plane fits."""
    level: Cities = tour[np.argsort(-np.maximum(lengths, np.roll(lengths, 1)), kind="stable")]
    while len(level := level[: len(level) // THINNING]) >= FEWEST_IN_A_LEVEL:
        yield _rows(level, geometry.nearest(level, level, NEAR_COUNT + 1)[1])


def _distinct(n: int, groups: list[Edges]) -> NDArray[np.int32]:
    keys = np.concatenate(
        [(np.minimum(a, b).astype(np.int64) * n + np.maximum(a, b))[a != b] for a, b in groups]
    )
    keys.sort()
    keys = keys[np.r_[True, keys[1:] != keys[:-1]]]
    return np.stack(np.divmod(keys, n), axis=1, dtype=np.int32, casting="unsafe")


def _positive(lengths: Lengths, edges: NDArray[Any], tour: NDArray[Any]) -> Lengths:
    """Coinciding cities are strung out along the tour, or each would only want its twins."""
    lengths -= min(lengths.min(), 0)
    is_zero = lengths == 0
    if is_zero.any():
        hair = 1e-6 * lengths[~is_zero].min(initial=np.inf) if not is_zero.all() else 1
        positions = np.argsort(tour)[edges[is_zero]]
        lengths[is_zero] = max(hair, 1e-300) * np.abs(positions[:, 0] - positions[:, 1])
    return lengths
