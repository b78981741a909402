"""The quadratic assignment problem."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._annealable import Start
from lamanneal._native.kernel import Kernel
from lamanneal._schedules import Schedule, UphillHints, UphillLam
from lamanneal._util import checks
from lamanneal.problems._labels import Labelled, Labels, is_table, square_table

MOST_FACILITIES = 5000
LARGEST_ENTRY = 1e100
# Filling a table takes n ** 3 steps. As QAP_MOST_TABLED in csrc/problems/qap.h.
MOST_TABLED = 256
# Uphill acceptance rates, times n. Structure in a matrix orders the facilities while many swaps are
# still taken. With none it is glassy: nothing happens until only a few in a sweep are.
FIRST_RATE, GLASSY_FIRST_RATE, HIGHEST_FIRST_RATE, LAST_RATE = 10, 0.12, 0.35, 0.02
# A matrix has structure if its largest singular value is this many times that of like noise.
ABOVE_NOISE = 1.25
POWER_ITERATIONS, FEWEST_TO_SHOW_STRUCTURE = 12, 30
# So has one with a few entries that outweigh the rest: it spreads by less than this of its range.
LEAST_SPREAD = 0.2
# Entries are of mixed sizes if their mean is this many times their median. The walk then stays hot
# for long, and the large ones settle best in many descents of this many sweeps.
MIXED_SIZES, SWEEPS_WITH_MIXED_SIZES = 4, 60


def _matrix(values: Any, name: str) -> tuple[NDArray[np.float64], Labels]:
    values, labels = square_table(values, name) if is_table(values) else (values, None)
    given = checks.square_matrix(values, name)
    checks.whole_number(given.shape[0], "the number of facilities", high=MOST_FACILITIES)
    matrix = checks.finite_array(given.toarray() if hasattr(given, "toarray") else given, name)
    if np.abs(matrix).max(initial=0) > LARGEST_ENTRY:
        raise ValueError(f"{name} must lie within {LARGEST_ENTRY:g} of zero")
    return matrix, labels


def _fits_narrow(flow: NDArray[np.float64], distance: NDArray[np.float64]) -> bool:
    """Whether differences of entries fit 16 bits, and a swap's sum of their products 32."""
    spans = []
    for matrix in (flow, distance):
        if (matrix != np.round(matrix)).any():
            return False
        sides = 1 if np.array_equal(matrix, matrix.T) else 2
        spans.append(sides * (matrix.max(initial=0) - matrix.min(initial=0)))
    return bool(max(spans) < 2**15 and spans[0] * spans[1] * len(flow) < 2**31)


def _fits_table(flow: NDArray[np.float64], distance: NDArray[np.float64]) -> bool:
    """Whether the entries are whole, and any swap's difference fits 32 bits."""
    if len(flow) > MOST_TABLED or any((m != np.round(m)).any() for m in (flow, distance)):
        return False
    loads = np.sort(np.abs(flow).sum(0) + np.abs(flow).sum(1))
    largest = max(np.abs(flow).max(initial=0), np.abs(distance).max(initial=0))
    return bool(largest < 2**31 and loads[-2:].sum() * np.ptp(distance) < 2**31)


def _has_structure(matrix: NDArray[np.float64]) -> bool:
    """Whether it differs from noise: by a pattern, or by a few entries that outweigh the rest."""
    n, off_diagonal = len(matrix), ~np.eye(len(matrix), dtype=bool)
    centred = (matrix - matrix[off_diagonal].mean()) * off_diagonal
    centred /= np.abs(centred).max() or 1
    spread, vector = centred.std(), np.random.default_rng(0).normal(size=n)
    for _ in range(POWER_ITERATIONS):
        vector = centred.T @ (centred @ (vector / (np.linalg.norm(vector) or 1)))
    return bool(
        spread < LEAST_SPREAD or np.linalg.norm(vector) ** 0.5 > ABOVE_NOISE * 2 * spread * n**0.5
    )


def _has_mixed_sizes(matrix: NDArray[np.float64]) -> bool:
    sizes = np.abs(matrix[matrix != 0])
    return bool(len(sizes) and sizes.mean() > MIXED_SIZES * np.median(sizes))


class QAP(Labelled):
    """The quadratic assignment problem: put each facility `i` at a place `x[i]` of its own.

    The cost is the sum of `flow[i][j] * distance[x[i]][x[j]]`. Either matrix may be asymmetric or
    have a diagonal, and sparse ones are made dense. With pandas tables, `labels` are those of
    `flow`. A move swaps two facilities.
    """

    def __init__(self, flow: ArrayLike, distance: ArrayLike) -> None:
        self._flow, self._labels = _matrix(flow, "flow")
        self._distance, _ = _matrix(distance, "distance")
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

    @cached_property
    def _is_glassy(self) -> bool:
        matrices = self._flow, self._distance
        return self.n >= FEWEST_TO_SHOW_STRUCTURE and not any(map(_has_structure, matrices))

    @cached_property
    def _cold_kernel(self) -> Kernel:
        if not (self._is_glassy and _fits_table(self._flow, self._distance)):
            return self._kernel
        return Kernel("qap_table", n=self.n, flow=self._flow, distance=self._distance)

    def _open_under(
        self, schedule: Schedule, start: Start, seed: int, stream: int
    ) -> tuple[Kernel, Start]:
        """A table pays only where nearly all swaps are refused."""
        return self._cold_kernel if isinstance(schedule, UphillLam) else self._kernel, start

    def _default_iterations(self) -> int:
        return min(max(2000 * self.n**2, 100_000), 30_000_000)

    def _default_schedule(self) -> Schedule:
        return UphillLam()

    @cached_property
    def _hints(self) -> UphillHints:
        n, pairs = max(self.n, 1), self.n * (self.n - 1) // 2
        if self._is_glassy:  # one long descent is best
            return UphillHints(GLASSY_FIRST_RATE / n, LAST_RATE / n, pairs, np.inf)
        is_mixed = _has_mixed_sizes(self._flow) or _has_mixed_sizes(self._distance)
        short = SWEEPS_WITH_MIXED_SIZES * pairs if is_mixed else np.nan
        return UphillHints(min(FIRST_RATE / n, HIGHEST_FIRST_RATE), LAST_RATE / n, pairs, short)

    def _uphill_hints(self) -> UphillHints:
        return self._hints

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
