"""The travelling salesperson problem."""

from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lamanneal._annealable import Start
from lamanneal._native.kernel import Kernel
from lamanneal._native.paths import edge_lengths
from lamanneal._schedules import Schedule, SelfTuningLam, UphillHints, UphillLam
from lamanneal._util import checks
from lamanneal._util.warn import warn
from lamanneal.problems import _tsp_guide as guides
from lamanneal.problems._distances import LARGEST_VALUE, looks_like_distances, read_distances
from lamanneal.problems._labels import Labelled, named_points
from lamanneal.problems._metrics import METRICS, Formula
from lamanneal.problems._near_cities import Geometry, MatrixGeometry, PointGeometry
from lamanneal.problems._route import FREE, Ends, check_ends, disguised_path, from_city

MOST_POINTS = 10_000_000
# Rounded distances must fit a 64-bit integer.
LARGEST_ROUNDED_COORDINATE = 1e15
# Up to this mean share by which a short leg differs from the way back, searching by the symmetric
# part of a matrix beats moves that reverse nothing.
MOST_SKEW = 0.06
# With fewer cities those find the very best route, which that search can miss.
FEWEST_NEARLY_EVEN = 40


class TSP(Labelled):
    """The travelling salesman problem: the shortest round trip, or open path, through `points`.

    A state is the cities in order, and a round trip begins at city 0. No distance matrix is built.
    The constructor finds each city's neighbours and a first tour, outside any `time_limit`.

    Args:
        points: One row a city, a dict of points by name, or a pandas table. A matrix of distances
            gives a warning: that is for `from_matrix`.
        metric: `"euclidean"`, `"manhattan"` or `"chebyshev"`, unrounded and in any number of
            dimensions; `"great-circle"`, for kilometres from latitude and longitude in degrees;
            or a TSPLIB type such as `"EUC_2D"`.
        moves: `"near"` disturbs the tour and repairs it by joining near cities. `"two-change"` is
            the paper's name for a random 2-opt move, which reverses a stretch of the tour. It is
            far weaker, starts from a random tour, and takes `SelfTuningLam` by default.
        ends: `(first, last)` asks for an open path from `x[0]` to `x[-1]`. Each is a city's number
            or name, or `None` for any.
    """

    _directed = False
    _is_nearly_even = False  # directed, but searched by its symmetric part
    _highest = np.inf  # of a route with no missing road
    _ends: Ends | None = None  # the user's
    _disguised: tuple[Ends, NDArray[np.float64]] | None = None

    def __init__(
        self, points: Any, metric: str = "euclidean", moves: str = "near", *, ends: Any = None
    ) -> None:
        if not isinstance(metric, str) or metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}, not {metric!r:.60}")
        chosen = METRICS[metric]
        points, self._labels = named_points(points)
        given = checks.numeric_array(points, "points")
        if given.shape == (0,):
            given = given.reshape(0, chosen.dimensions or 2)
        if given.ndim != 2 or given.shape[1] == 0:
            raise ValueError(f"points must have one row a city, but have shape {given.shape}")
        if chosen.dimensions not in (None, given.shape[1]):
            raise ValueError(
                f"{metric} needs {chosen.dimensions} coordinates, not {given.shape[1]}"
            )
        self._set_size(
            checks.whole_number(len(given), "the number of cities", high=MOST_POINTS), moves, ends
        )
        if looks_like_distances(given):
            warn(
                f"points is read as {self.n} cities in as many dimensions, but looks like a table "
                "of distances: for that, call TSP.from_matrix"
            )
        coordinates = checks.finite_array(given, "points")
        largest = LARGEST_VALUE if metric.islower() else LARGEST_ROUNDED_COORDINATE
        if np.abs(coordinates).max(initial=0) > largest:
            raise ValueError(f"points must lie within {largest:g} of zero for {metric}")

        self._points: NDArray[np.float64] | None = coordinates
        self._values = chosen.convert(coordinates)
        self._formula = chosen.formula
        if self._formula == Formula.EUCLIDEAN and given.shape[1] == 2:
            self._formula = Formula.EUCLIDEAN_2D
        self._survey()

    @classmethod
    def from_matrix(cls, d: Any, moves: str = "near", *, ends: Any = None) -> Self:
        """A TSP where `d[i][j]` is the distance from city i to city j, which may be asymmetric.

        A road is missing where `d` has `inf`, where a table is blank, and where a sparse matrix, a
        dict or a graph has no entry. A zero in an array is a free leg. A road that is given one way
        holds both ways in a dict or an undirected graph, and in a table or sparse matrix that fills
        one triangle only.

        No result takes a missing road, and `anneal` raises `ValueError` if it finds no such route.
        Each city is visited once. To let a route pass through one again, give the lengths of
        shortest paths, as from `scipy.sparse.csgraph.shortest_path`.

        Args:
            d: An array, a `scipy.sparse` matrix, a networkx graph, a dict `{(a, b): distance}` or
                a pandas table. The diagonal is ignored, but in an array may not hold NaN. The usual
                tricks for an open path, a row or column of zeros or a dummy city, are recognised.
            moves: As for `TSP`; 2-opt needs a symmetric `d`.
            ends: As for `TSP`.
        """
        self = cls.__new__(cls)
        distances, self._labels, self._highest = read_distances(d)
        self._set_size(len(distances), moves, ends)
        self._directed = not np.array_equal(distances, distances.T)
        if self._directed and moves != "near":
            i, j = np.argwhere(distances != distances.T)[0]
            raise ValueError(
                f"two-change needs a symmetric d, but d[{i}, {j}] differs from d[{j}, {i}]"
            )
        self._points, self._values, self._formula = None, distances, Formula.MATRIX
        if self._directed and ends is None and (disguised := disguised_path(distances)):
            self._disguised = disguised
            self._directed = not np.array_equal(disguised[1], disguised[1].T)
        self._survey()
        return self

    def _set_size(self, n: int, moves: str, ends: Any) -> None:
        if moves not in ("near", "two-change"):
            raise ValueError(f"moves must be 'near' or 'two-change', not {moves!r:.60}")
        self._n, self._moves, self._ends = n, moves, check_ends(ends, n, self._labels)

    @property
    def n(self) -> int:
        """The number of cities."""
        return self._n

    @property
    def points(self) -> NDArray[np.float64] | None:
        """A copy of the cities' coordinates; None for a matrix."""
        return None if self._points is None else self._points.copy()

    def cost(self, x: Any, /) -> float:
        """The length of the route `x`; `inf` if it takes a missing road."""
        length = super().cost(x)
        return length if length <= self._highest else np.inf

    # What the kernels see

    @property
    def _gap(self) -> Ends | None:
        return self._disguised[0] if self._disguised else self._ends

    @property
    def _seen(self) -> NDArray[np.float64]:
        return self._disguised[1] if self._disguised else self._values

    @cached_property
    def _even(self) -> NDArray[np.float64]:
        return (self._seen + self._seen.T) / 2 if self._is_nearly_even else self._seen

    def _kernel_named(self, name: str, **guide: Any) -> Kernel:
        values, ends = self._seen, np.array(self._gap or [], np.int32)
        return Kernel(name, metric=int(self._formula), n=self.n, values=values, ends=ends, **guide)

    def _create_kernel(self) -> Kernel:
        """It needs no guide, and so also serves for costs."""
        return self._kernel_named("tsp_two_change")

    @cached_property
    def _small_steps(self) -> Kernel:
        guide = self._near
        if self._is_nearly_even:
            geometry = MatrixGeometry(self._seen, directed=True)
            guide = guides.guide_small_steps(
                geometry, partial(edge_lengths, self._kernel), self._gap
            )
        name = "tsp_directed" if self._directed else "tsp_near"
        return self._kernel_named(
            name, near=guide["near"], tour=guide["tour"], steepest=self._highest
        )

    @cached_property
    def _large_steps(self) -> Kernel:
        even = self._even if self._is_nearly_even else np.empty(0)
        return self._kernel_named("tsp_large_steps", even=even, **self._near)

    def _open_under(
        self, schedule: Schedule, start: Start, seed: int, stream: int
    ) -> tuple[Kernel, Start]:
        """Most iterations of large steps propose nothing, which only `UphillLam` can ignore."""
        if self._takes_large_steps() and isinstance(schedule, UphillLam):
            return self._large_steps, start
        return self._small_steps if self._moves_near() else self._kernel, start

    # The moves

    def _has_moves(self) -> bool:
        if self._gap and self._gap.count(FREE) < 2:
            return self.n > 3 - self._gap.count(FREE)
        return self.n + bool(self._gap) > (2 if self._directed else 3)

    def _moves_near(self) -> bool:
        return self._moves == "near" and self._has_moves()

    def _takes_large_steps(self) -> bool:
        fits = guides.FEWEST_FOR_LARGE_STEPS <= self.n <= guides.MOST_FOR_LARGE_STEPS
        return fits and self._moves == "near" and self._directed == self._is_nearly_even

    def _geometry(self, values: NDArray[np.float64]) -> Geometry:
        if self._points is None:
            return MatrixGeometry(values, self._directed and not self._is_nearly_even)
        same = (metric for metric in METRICS.values() if metric.formula == self._formula)
        metric = next(same, METRICS["euclidean"])
        return PointGeometry(metric.embed(values), metric.norm)

    def _survey(self) -> None:
        if not self._moves_near():
            return
        if self._directed and self.n >= FEWEST_NEARLY_EVEN:
            self._is_nearly_even = MatrixGeometry(self._seen, directed=True).skew() <= MOST_SKEW
        if not self._takes_large_steps():
            geometry, measure = self._geometry(self._seen), partial(edge_lengths, self._kernel)
            self._near = guides.guide_small_steps(geometry, measure, self._gap)
            return
        self._near = self._guide(self._even, self._gap)
        groups = guides.grouped(self._near["groups"], self._gap)
        self._near["groups"] = groups[1] if groups else np.empty(0)
        if groups:
            self._near |= self._guide_groups(*groups)

    def _guide(self, values: NDArray[np.float64], ends: Ends | None) -> guides.Guide:
        if self._points is None and not ends and (hub := guides.hub_of(values)) is not None:
            return guides.guide_around_hub(values, hub)
        shared = {
            "metric": int(self._formula),
            "n": len(values),
            "values": values,
            "ends": ends or [],
        }
        measure = partial(edge_lengths, Kernel("tsp_two_change", **shared))
        return guides.guide_large_steps(self._geometry(values), measure, ends)

    def _guide_groups(self, chosen: NDArray[Any], groups: NDArray[Any]) -> guides.Guide:
        values = self._even[np.ix_(chosen, chosen) if self._points is None else chosen]
        ends = self._gap and Ends(*(end if end == FREE else int(groups[end]) for end in self._gap))
        guide = self._guide(values, ends) | {"values": values, "ends": np.array(ends or [])}
        return {f"group_{name}": guide[name] for name in ("values", "ends", "near", "penalties")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._takes_large_steps() and "penalties" not in self._near:  # an older pickle
            self._survey()

    def _default_schedule(self) -> Schedule:
        return UphillLam() if self._moves == "near" else SelfTuningLam()

    def _uphill_hints(self) -> UphillHints:
        if self._takes_large_steps():
            return UphillHints(0.3, 0.02)
        if self._moves == "near":
            return UphillHints(0.5, 0.01, period=self.n)
        return UphillHints(min(30 / max(self.n, 1), 0.25))

    def _default_iterations(self) -> int:
        return min(max(5000 * self.n, 100_000), 50_000_000)

    # States

    def _identity(self) -> tuple[str, dict[str, Any]]:
        given = self._values if self._points is None else self._points
        ends = {"ends": self._ends} if self._ends else {}
        return f"TSP {self._moves}", {"metric": int(self._formula), "values": given, **ends}

    def _highest_cost(self) -> float:
        return self._highest

    def _why_none_was_found(self) -> str:
        return "no route was found that visits each city once and takes no missing road"

    def _encode(self, x: Any, name: str) -> Any:
        order = checks.permutation(x, self.n, name, "city")
        if self._disguised:
            first, last = self._disguised[0]
            order = from_city(order, first) if last == FREE else np.roll(from_city(order, last), -1)
        elif self._ends:
            self._ends.check(order, name)
        return np.r_[order, self.n] if self._gap else order

    def _decode(self, x: Any) -> Any:
        if not self._gap:
            return from_city(x, 0)
        path = from_city(x, self.n)[1:]
        if self._gap.is_backward(path):
            path = path[::-1].copy()
        return from_city(path, 0) if self._disguised else path

    def _restored(self, x: Any) -> Any:
        if self._gap and len(x) == self.n:  # from a release that did not see the path in it
            return self._encode(x, "a saved state")
        checks.permutation(x, self.n + bool(self._gap), "a saved state", "city")
        if self._gap:
            path = from_city(x, self.n)[1:]
            is_backward = self._gap.is_backward(path) and not self._directed
            self._gap.check(path[::-1] if is_backward else path, "a saved state")
        return x

    def __repr__(self) -> str:
        ends = self._ends and tuple(None if end == FREE else end for end in self._ends)
        return f"TSP({self.n} cities, moves={self._moves!r}{f', ends={ends}' if ends else ''})"
