"""What guides the moves of a TSP: the edges that may enter a tour, and a tour to start from."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.one_tree import OneTree
from lamanneal.problems._near_cities import NEAR_COUNT, Cities, Geometry, Lengths, MatrixGeometry
from lamanneal.problems._route import FREE, Ends, from_city

# Arguments of csrc/tsp's kernels: "near", "tour", and for large steps "penalties" and "groups".
Guide: TypeAlias = dict[str, NDArray[Any]]
Edges: TypeAlias = tuple[NDArray[Any], NDArray[Any]]
Measure: TypeAlias = Callable[[NDArray[Any]], Lengths]  # of pairs of cities

OPTIONS = 5  # as in csrc/tsp/guided.h
# A double bridge needs the first. Past the second, the set-up would take minutes and gigabytes.
FEWEST_FOR_LARGE_STEPS, MOST_FOR_LARGE_STEPS = 8, 2_000_000
# Past this many points the triangulation would take too much time and memory.
MOST_TRIANGULATED = 200_000
# The ascent's steps, in units of the gap around a cluster. Twice as many hardly raise its bound.
ASCENT_STEPS = 0.4 * np.cumprod(np.full(40, 0.9))
# Each level keeps one city in so many, and ends at so few.
THINNING, FEWEST_IN_A_LEVEL = 4, 10
# An edge to the gap competes for a city's options as one of this many mean edges would.
GAP_IN_EDGES = 2
# A group lies this many times further from other cities than its own do from each other. Groups
# get steps of their own if they are at most this share of the cities in number.
TIGHT, MOST_GROUPS = 3, 0.75


def guide_small_steps(geometry: Geometry, measure: Measure, ends: Ends | None) -> Guide:
    lengths, near = geometry.near_cities()
    tour = geometry.greedy_tour(lengths, near)
    if ends:
        tour = _opened(tour, measure, ends)
        near = np.c_[np.full(geometry.n, geometry.n), near]
        near = np.vstack([near, tour[: near.shape[1]]])
    return {"near": near.astype(np.int32), "tour": tour}


def guide_large_steps(geometry: Geometry, measure: Measure, ends: Ends | None) -> Guide:
    n = geometry.n
    triangulation = [*_delaunay(geometry)]  # first, while little else is held
    lengths, near = geometry.near_cities()
    tour = geometry.greedy_tour(lengths, near)
    legs = measure(np.c_[tour, np.roll(tour, -1)])
    kinds = [_rows(np.arange(n), near), (tour, np.roll(tour, -1)), *triangulation]
    edges = _distinct(n, [*kinds, *_between_long_edges(geometry, tour, legs)])
    del triangulation, lengths, near, kinds
    lengths = _positive(measure(edges), edges, tour)
    groups = OneTree(n, edges, lengths).groups(TIGHT, n // FEWEST_FOR_LARGE_STEPS)
    if ends:
        usual = GAP_IN_EDGES * np.abs(np.sort(legs)[: n - n // 20]).mean() or lengths.min()
        options, penalties = _ascend_with_gap(n, edges, lengths, ends, usual)
        tour = _opened(tour, measure, ends)
    else:
        options, penalties = _ascend(OneTree(n, edges, lengths))
    lengths = measure(np.stack(_rows(np.arange(len(options), dtype=np.int32), options), 1))
    nearest_first = np.argsort(lengths.reshape(options.shape), kind="stable")
    options = np.take_along_axis(options, nearest_first, 1)
    return {"near": options, "tour": tour, "penalties": penalties, "groups": groups}


def grouped(groups: NDArray[Any], ends: Ends | None) -> tuple[Cities, NDArray[Any]] | None:
    """One city from each group, and each city's group from 0; None if they would not pay.

    The gap and each fixed end are groups of their own.
    """
    groups, fixed = groups.copy(), [end for end in ends or () if end != FREE]
    groups[fixed] = -1 - np.arange(len(fixed))
    _, chosen, numbers = np.unique(groups, return_index=True, return_inverse=True)
    if not FEWEST_FOR_LARGE_STEPS <= len(chosen) <= MOST_GROUPS * len(groups):
        return None
    return chosen, np.append(numbers, len(chosen)) if ends else numbers


def hub_of(matrix: NDArray[np.float64]) -> int | None:
    """The one city, if any, at no distance from all: the usual way to ask for a path."""
    hubs = np.flatnonzero(~matrix.any(axis=1))
    return int(hubs[0]) if len(hubs) == 1 and len(matrix) > FEWEST_FOR_LARGE_STEPS else None


def guide_around_hub(matrix: Lengths, hub: int) -> Guide:
    """For a matrix with a city that is a gap in all but name."""
    cities = np.r_[np.delete(np.arange(len(matrix)), hub), hub].astype(np.int32)
    others = MatrixGeometry(matrix[np.ix_(cities[:-1], cities[:-1])], directed=False)
    guide = guide_large_steps(others, lambda pairs: matrix[*cities[pairs].T], Ends(FREE, FREE))
    back = np.argsort(cities)
    groups = np.append(guide["groups"], -1)[back]
    near, tour = cities[guide["near"]][back], cities[guide["tour"]]
    return {"near": near, "tour": tour, "penalties": guide["penalties"][back], "groups": groups}


def _ascend(tree: OneTree) -> tuple[NDArray[np.int32], Lengths]:
    for step in ASCENT_STEPS:
        tree.ascend(step)
    return tree.options(OPTIONS), tree.penalties


def _ascend_with_gap(
    n: int, edges: NDArray[Any], lengths: Lengths, ends: Ends, usual: float
) -> tuple[NDArray[np.int32], Lengths]:
    """The gap is the tree's first city, so for the while all the others count from 1."""
    fixed = np.array([end for end in ends if end != FREE], int)
    joined = np.r_[fixed, np.setdiff1d(np.arange(n * (len(fixed) < 2)), fixed)]
    to_gap = np.c_[np.zeros_like(joined), joined + 1]
    every_length = np.r_[np.full(len(joined), usual), lengths]
    options, penalties = _ascend(OneTree(n + 1, np.r_[to_gap, edges + 1], every_length, len(fixed)))
    options[0] = np.resize(options[0, : len(joined)], OPTIONS)
    # An edge to the gap then costs, as others do, about what the tree would pay in its place.
    penalties[0] = usual
    return np.roll((options - 1) % (n + 1), -1, axis=0), np.roll(penalties, -1)


def _opened(tour: NDArray[Any], measure: Measure, ends: Ends) -> NDArray[np.int32]:
    """With the gap last: in place of the longest edge, or beside a fixed end."""
    if ends.first != FREE:
        path = from_city(tour, ends.first)
    elif ends.last != FREE:
        path = np.roll(from_city(tour, ends.last), -1)
    else:
        path = np.roll(tour, -int(measure(np.c_[np.roll(tour, 1), tour]).argmax()))
    if ends.last != FREE:
        path = np.r_[path[path != ends.last], ends.last]
    return np.append(path, len(tour)).astype(np.int32)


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
