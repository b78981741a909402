"""Finds near cities among points or in a matrix, and a greedy tour to start from."""

from abc import ABC, abstractmethod
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.paths import Paths

Cities: TypeAlias = NDArray[np.intp]
Lengths: TypeAlias = NDArray[np.float64]


NEAR_COUNT, DIRECTED_NEAR_COUNT = 6, 12
# A leg that differs from its way back by this many short legs would swamp the running sum of skews.
WIDEST_SKEW = 1e10


class Geometry(ABC):
    n: int
    directed = False

    @abstractmethod
    def nearest(self, origins: Cities, targets: Cities, count: int) -> tuple[Lengths, Cities]:
        """For each origin, the `count` nearest targets, which may include the origin itself."""

    @abstractmethod
    def lengths_from(self, city: int) -> Lengths: ...

    def flat(self) -> Lengths:
        """Points in a plane whose distances are roughly the cities' (Faloutsos and Lin's FastMap).

        Each axis runs between two far cities, and is found from what the one before left over.
        """
        points = np.zeros((self.n, 2))

        def squares_from(city: int) -> Lengths:
            return np.asarray(self.lengths_from(city) ** 2 - ((points - points[city]) ** 2).sum(1))

        for axis in range(2):
            first = squares_from(int(squares_from(0).argmax()))
            second, span = squares_from(int(first.argmax())), first.max()
            if span > 0:
                along = np.clip(first - second, -3 * span, 3 * span)  # barred roads go far past
                points[:, axis] = (along + span) / (2 * np.sqrt(span))
        return _shaken(points)

    def near_cities(self) -> tuple[Lengths, Cities]:
        everyone = np.arange(self.n)
        count = min(DIRECTED_NEAR_COUNT if self.directed else NEAR_COUNT, self.n - 1)
        lengths, cities = self.nearest(everyone, everyone, count + 1)
        # Drops each row's own city, or its last if coinciding cities have crowded that out.
        own = cities == everyone[:, None]
        own[~own.any(axis=1), -1] = True
        return lengths[~own].reshape(self.n, count), cities[~own].reshape(self.n, count)

    def greedy_tour(self, lengths: Lengths, near: Cities) -> NDArray[np.int32]:
        """Takes the shortest edges first, then the shortest between the ends that are left."""
        paths = Paths(self.n, self.directed)
        origins = np.arange(self.n)
        while True:
            before = paths.count
            order = np.argsort(lengths, axis=None, kind="stable")
            paths.join(np.column_stack([origins[order // near.shape[1]], near.ravel()[order]]))
            origins, targets = paths.ends()
            if paths.count > 0.9 * before:
                # Where many cities tie, all name the same few; any pairing will do for those.
                paths.join(np.column_stack([origins, np.roll(targets, -1)]))
                origins, targets = paths.ends()
            if paths.count == 1:
                return paths.tour()
            lengths, near = self.nearest(origins, targets, min(NEAR_COUNT, len(targets)))


class MatrixGeometry(Geometry):
    def __init__(self, distances: Lengths, directed: bool) -> None:
        self._distances, self.n, self.directed = distances, len(distances), directed

    def nearest(self, origins: Cities, targets: Cities, count: int) -> tuple[Lengths, Cities]:
        cities = np.empty((len(origins), count), np.intp)
        for first in range(0, len(origins), 256):
            rows = self._distances[origins[first : first + 256]][:, targets]
            cities[first : first + 256] = targets[np.argpartition(rows, count - 1)[:, :count]]
        return _nearest_first(self._distances[origins[:, None], cities], cities)

    def skew(self) -> float:
        """The mean share by which a short leg differs from the way back.

        What a city adds to every leg into it, or out of it, changes no tour and is left out.
        """
        there, near = self.near_cities()
        rows = range(0, self.n, 256)
        parts = (
            self._distances[at : at + 256] - self._distances[:, at : at + 256].T for at in rows
        )
        if max(part.max() for part in parts) > WIDEST_SKEW * np.abs(there).mean():
            return 1
        back = self._distances[near, np.arange(self.n)[:, None]]
        sample = slice(None, None, max(self.n // 64, 1))
        toll = np.median(self._distances[:, sample] - self._distances[sample].T, axis=1)
        gaps = np.abs(there - back), np.abs(there - back - (toll[:, None] - toll[near]))
        sizes = np.abs(there) + np.abs(back)
        shares = (np.minimum(gap[sizes > 0] / sizes[sizes > 0], 1) for gap in gaps)
        return min(float(share.mean()) if share.size else 0 for share in shares)

    def lengths_from(self, city: int) -> Lengths:
        return np.asarray((self._distances[city] + self._distances[:, city]) / 2)


class PointGeometry(Geometry):
    def __init__(self, points: Lengths, norm: float) -> None:
        self.n, self._norm = len(points), norm
        self._points = _shaken(points)

    def nearest(self, origins: Cities, targets: Cities, count: int) -> tuple[Lengths, Cities]:
        from scipy.spatial import KDTree

        tree = KDTree(self._points[targets])
        lengths, found = tree.query(self._points[origins], count, p=self._norm)
        return np.asarray(lengths), targets[found]

    def lengths_from(self, city: int) -> Lengths:
        return np.asarray(np.linalg.norm(self._points - self._points[city], axis=1))

    def flat(self) -> Lengths:
        return self._points if self._points.shape[1] == 2 else super().flat()


def _nearest_first(lengths: Lengths, cities: Cities) -> tuple[Lengths, Cities]:
    order = np.argsort(lengths, kind="stable")
    return np.take_along_axis(lengths, order, 1), np.take_along_axis(cities, order, 1)


def _shaken(points: Lengths) -> Lengths:
    """Scaled to a width of 1 and moved by a hair: coinciding points and exact grids make both
    the k-d tree and the triangulation take quadratic time."""
    centred = (points - np.median(points, axis=0)) / (np.ptp(points, axis=0).max() or 1)
    # A far outlier squeezes the others together, and their hair has to shrink with them.
    reach = np.abs(centred).max(axis=1, keepdims=True)
    usual = np.median(reach[reach > 0]) if reach.any() else 1
    noise = np.random.default_rng(0).random(points.shape)
    return np.asarray(centred + np.minimum(1e-9, 1e-6 * (reach + usual)) * noise)
