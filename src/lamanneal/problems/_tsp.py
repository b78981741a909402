"""The travelling salesperson problem."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._annealable import NativeProblem, Start
from lamanneal._native.kernel import Kernel
from lamanneal._schedules import Schedule, SelfTuningLam, UphillHints, UphillLam
from lamanneal._util import checks
from lamanneal.problems._metrics import METRICS, Formula
from lamanneal.problems._near_cities import Geometry, MatrixGeometry, PointGeometry
from lamanneal.problems._tsp_guide import survey, takes_large_steps

MOST_POINTS = 10_000_000
MOST_MATRIX_CITIES = 20_000
# Squares must not overflow, and rounded distances must fit a 64-bit integer.
LARGEST_VALUE, LARGEST_ROUNDED_COORDINATE = 1e150, 1e15


class TSP(NativeProblem):
    """The shortest round trip through `points`, one row a city. A state is a tour from city 0.

    `metric` is "euclidean", "manhattan", "chebyshev", "great-circle" (kilometres, from latitude and
    longitude in degrees), or a TSPLIB type such as "EUC_2D".
    `moves` is "near", which kicks the tour and repairs it by joining near cities,
    or "two-change", the paper's blind move.
    """

    _directed = False

    def __init__(self, points: ArrayLike, metric: str = "euclidean", moves: str = "near") -> None:
        if not isinstance(metric, str) or metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}, not {metric!r:.60}")
        chosen = METRICS[metric]
        given = checks.numeric_array(points, "points")
        if given.shape == (0,):
            given = given.reshape(0, chosen.dimensions or 2)
        if given.ndim != 2 or given.shape[1] == 0:
            raise ValueError(f"points must have one row a city, but have shape {given.shape}")
        if chosen.dimensions not in (None, given.shape[1]):
            raise ValueError(
                f"{metric} needs {chosen.dimensions} coordinates, not {given.shape[1]}"
            )
        self._set_size(len(given), MOST_POINTS, moves)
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
    def from_matrix(cls, d: ArrayLike, moves: str = "near") -> Self:
        """A TSP where `d[i][j]` is the distance from city i to city j.

        The matrix may be asymmetric. Its diagonal is ignored.
        """
        given = checks.square_matrix(checks.numeric_array(d, "d"), "d")
        self = cls.__new__(cls)
        self._set_size(len(given), MOST_MATRIX_CITIES, moves)
        distances = np.array(given, np.float64, order="C")
        np.fill_diagonal(distances, np.where(np.isnan(distances.diagonal()), np.nan, 0))
        checks.require_finite(distances, "d")
        if max(distances.max(initial=0), -distances.min(initial=0)) > LARGEST_VALUE:
            raise ValueError(f"d must lie within {LARGEST_VALUE:g} of zero")
        self._directed = not np.array_equal(distances, distances.T)
        if self._directed and moves != "near":
            i, j = np.argwhere(distances != distances.T)[0]
            raise ValueError(
                f"two-change needs a symmetric d, but d[{i}, {j}] differs from d[{j}, {i}]"
            )
        self._points, self._values, self._formula = None, distances, Formula.MATRIX
        self._survey()
        return self

    def _geometry(self) -> Geometry:
        if self._points is None:
            return MatrixGeometry(self._values, self._directed)
        same = (metric for metric in METRICS.values() if metric.formula == self._formula)
        metric = next(same, METRICS["euclidean"])
        return PointGeometry(metric.embed(self._values), metric.norm)

    def _survey(self) -> None:
        if self._moves_near():
            self._near = survey(self._geometry(), self._kernel)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._takes_large_steps() and "penalties" not in self._near:  # an older pickle
            self._survey()

    def _set_size(self, n: int, most: int, moves: str) -> None:
        if moves not in ("near", "two-change"):
            raise ValueError(f"moves must be 'near' or 'two-change', not {moves!r:.60}")
        self._n = checks.whole_number(n, "the number of cities", high=most)
        self._moves = moves

    @property
    def n(self) -> int:
        """The number of cities."""
        return self._n

    @property
    def points(self) -> NDArray[np.float64] | None:
        """A copy of the cities' coordinates; None for a matrix."""
        return None if self._points is None else self._points.copy()

    def _has_moves(self) -> bool:
        return self.n > (2 if self._directed else 3)

    def _moves_near(self) -> bool:
        return self._moves == "near" and self._has_moves()

    def _takes_large_steps(self) -> bool:
        return self._moves == "near" and takes_large_steps(self.n, self._directed)

    def _kernel_named(self, name: str, *guides: str) -> Kernel:
        given = {guide: self._near[guide] for guide in guides}
        return Kernel(name, metric=int(self._formula), n=self.n, values=self._values, **given)

    def _create_kernel(self) -> Kernel:
        """It needs no guide, and so also serves for costs."""
        return self._kernel_named("tsp_two_change")

    @cached_property
    def _small_steps(self) -> Kernel:
        return self._kernel_named("tsp_directed" if self._directed else "tsp_near", "near", "tour")

    @cached_property
    def _large_steps(self) -> Kernel:
        return self._kernel_named("tsp_large_steps", "near", "tour", "penalties")

    def _open_under(
        self, schedule: Schedule, start: Start, seed: int, stream: int
    ) -> tuple[Kernel, Start]:
        """Most iterations of large steps propose nothing, which only `UphillLam` can ignore."""
        if self._takes_large_steps() and isinstance(schedule, UphillLam):
            return self._large_steps, start
        return self._small_steps if self._moves_near() else self._kernel, start

    def _identity(self) -> tuple[str, dict[str, Any]]:
        given = self._values if self._points is None else self._points
        return f"TSP {self._moves}", {"metric": int(self._formula), "values": given}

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

    def _encode(self, x: Any, name: str) -> Any:
        return checks.permutation(x, self.n, name, "city")

    def _decode(self, x: Any) -> Any:
        first = x.argmin() if self.n else 0
        return np.concatenate([x[first:], x[:first]], dtype=np.int64)

    def __repr__(self) -> str:
        return f"TSP({self.n} cities, moves={self._moves!r})"
