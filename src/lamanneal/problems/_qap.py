"""The quadratic assignment problem."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._annealable import NativeProblem
from lamanneal._native.kernel import Kernel
from lamanneal._schedules import Schedule, UphillHints, UphillLam
from lamanneal._util import checks

MOST_FACILITIES = 5000
LARGEST_ENTRY = 1e100


def _matrix(values: Any, name: str) -> NDArray[np.float64]:
    given = checks.square_matrix(values, name)
    checks.whole_number(given.shape[0], "the number of facilities", high=MOST_FACILITIES)
    matrix = checks.finite_array(given.toarray() if hasattr(given, "toarray") else given, name)
    if np.abs(matrix).max(initial=0) > LARGEST_ENTRY:
        raise ValueError(f"{name} must lie within {LARGEST_ENTRY:g} of zero")
    return matrix


def _fits_narrow(flow: NDArray[np.float64], distance: NDArray[np.float64]) -> bool:
    """Whether differences of entries fit 16 bits, and a swap's sum of their products 32."""
    spans = []
    for matrix in (flow, distance):
        if (matrix != np.round(matrix)).any():
            return False
        sides = 1 if np.array_equal(matrix, matrix.T) else 2
        spans.append(sides * (matrix.max(initial=0) - matrix.min(initial=0)))
    return bool(max(spans) < 2**15 and spans[0] * spans[1] * len(flow) < 2**31)


class QAP(NativeProblem):
    """Put facility i at place x[i], to minimise the sum of flow[i][j] * distance[x[i]][x[j]].

    Either matrix may be asymmetric or have a diagonal. A move swaps two facilities.
    """

    def __init__(self, flow: ArrayLike, distance: ArrayLike) -> None:
        self._flow, self._distance = _matrix(flow, "flow"), _matrix(distance, "distance")
        if self._flow.shape != self._distance.shape:
            raise ValueError(
                f"flow has shape {self._flow.shape}, but distance has {self._distance.shape}"
            )

    @property
    def n(self) -> int:
        """The number of facilities, and of places."""
        return len(self._flow)

    def _create_kernel(self) -> Kernel:
        name = "qap_narrow" if _fits_narrow(self._flow, self._distance) else "qap_wide"
        return Kernel(name, n=self.n, flow=self._flow, distance=self._distance)

    def _default_iterations(self) -> int:
        return min(max(2000 * self.n**2, 100_000), 30_000_000)

    def _default_schedule(self) -> Schedule:
        return UphillLam()

    def _uphill_hints(self) -> UphillHints:
        n = max(self.n, 1)
        return UphillHints(min(10 / n, 0.35), 0.02 / n, period=n * (n - 1) // 2)

    def _largest_term(self) -> float:
        return float(np.abs(self._flow).sum() * np.abs(self._distance).max(initial=0))

    def _has_moves(self) -> bool:
        return self.n > 1

    def _encode(self, x: Any, name: str) -> Any:
        return checks.permutation(x, self.n, name, "place")

    def _decode(self, x: Any) -> Any:
        return x.astype(np.int64)

    def __repr__(self) -> str:
        return f"QAP({self.n} facilities)"
