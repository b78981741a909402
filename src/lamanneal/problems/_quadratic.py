"""Quadratic functions of two-valued variables: Ising models, QUBOs and maximum cuts."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.engine import lane_bytes
from lamanneal._native.kernel import Kernel
from lamanneal._schedules import Schedule, UphillHints, UphillLam
from lamanneal._util import checks
from lamanneal.problems._couplings import (
    diagonal,
    fields_and_couplings,
    matrix_entries,
    off_diagonal,
)
from lamanneal.problems._labels import Labelled

# From this share of nonzero couplings, whole rows are quicker to add than scattered entries.
DENSE = 0.5
# For each width of lane, in bytes: from this many runs, lanes beat one run after another.
LEAST_RUNS_IN_LANES = {1: 5, 2: 7, 4: 10, 8: 14}
# A visit of the lanes takes about these nanoseconds for each byte of a lane, and for each byte and
# neighbour. Up to the last figure it is as cheap as a few moves of a single run.
VISIT_NS, NEIGHBOUR_NS, CHEAP_VISIT_NS = 3, 0.5, 45
# A population needs this many sweeps to pay for its set-up. If its visits are not cheap, it needs
# the second number to beat the far longer descent of a single run.
FEWEST_SWEEPS, FEWEST_COSTLY_SWEEPS = 20, 500
# Of variables times bytes in a lane. Each takes up to 96 bytes, so this is 1.5 GB.
LARGEST_POPULATION = 16_000_000
# A running sum keeps about four digits of a weight that is this much smaller than another.
WIDEST_CACHED_RANGE = 1e12


def _swamps_sums(*weights: NDArray[np.float64]) -> bool:
    """Whether the largest weight dwarfs the usual one of some kind."""
    sizes = [np.abs(kind[kind != 0]) for kind in weights]
    least = max(kind.max(initial=0) for kind in sizes) / WIDEST_CACHED_RANGE
    return any(2 * np.count_nonzero(kind < least) > len(kind) for kind in sizes)


class Quadratic(Labelled):
    _form: ClassVar[int]  # quadratic_form
    _low: ClassVar[int] = 0
    _exact_caches = False
    _plain_runs = False  # for a sampler, whose reads are single walks

    def _set_model(self, linear: NDArray[np.float64], couplings: Any, offset: float = 0) -> None:
        """`couplings` is a symmetric `csr_array` with no diagonal."""
        n = len(linear)
        starts, columns, values = couplings.indptr, couplings.indices, couplings.data
        if n > 32 and couplings.nnz >= DENSE * n * n:
            starts, columns = np.arange(n + 1) * n, np.tile(np.arange(n, dtype=np.int32), n)
            values = couplings.toarray().ravel()
        self._n, self._cached = n, not _swamps_sums(linear, couplings.data)
        self._arguments = {
            "form": self._form,
            "offset": offset,
            "linear": linear,
            "starts": starts.astype(np.int64, copy=False),
            "columns": columns.astype(np.int32, copy=False),
            "couplings": values,
        }

    @property
    def n(self) -> int:
        """The number of variables."""
        return self._n

    def _create_kernel(self) -> Kernel:
        return Kernel("quadratic" if self._cached else "quadratic_uncached", **self._arguments)

    def _identity(self) -> tuple[str, dict[str, Any]]:
        """Leaves out the zeros of dense rows, which are only a matter of speed."""
        given = self._arguments
        kept = given["couplings"] != 0
        rows = np.repeat(np.arange(self.n), np.diff(given["starts"]))
        entries = {"rows": rows, "columns": given["columns"], "couplings": given["couplings"]}
        model = {name: given[name] for name in ("offset", "linear")}
        return type(self).__name__, model | {name: each[kept] for name, each in entries.items()}

    def _default_iterations(self) -> int:
        return min(max(3000 * self.n, 100_000), max(300_000_000, 100 * self.n))

    def _default_schedule(self) -> Schedule:
        return UphillLam()

    def _uphill_hints(self) -> UphillHints:
        return UphillHints(0.2, 0.0004, period=self.n)

    def _largest_term(self) -> float:
        return float(sum(np.abs(self._arguments[name]).sum() for name in ("linear", "couplings")))

    @cached_property
    def _lane_bytes(self) -> int:
        return lane_bytes(self._kernel)

    def _visit_ns(self) -> float:
        neighbours = len(self._arguments["columns"]) / max(self.n, 1)
        return self._lane_bytes * (VISIT_NS + NEIGHBOUR_NS * neighbours)

    def _suits_lanes(self, runs: int) -> bool:
        if not self._cached or runs < min(LEAST_RUNS_IN_LANES.values()):
            return False
        is_cheap = self._visit_ns() <= CHEAP_VISIT_NS
        return runs >= LEAST_RUNS_IN_LANES[1 if is_cheap else self._lane_bytes]

    def _suits_population(self, iterations: int | None, seconds: float) -> bool:
        if self._plain_runs or not self._cached or not self.n:
            return False
        if self.n * self._lane_bytes > LARGEST_POPULATION:
            return False
        is_cheap = self._visit_ns() <= CHEAP_VISIT_NS
        if iterations is not None:
            return is_cheap and iterations >= FEWEST_SWEEPS * self.n
        sweeps = 1e9 * seconds / (self.n * self._visit_ns())
        return sweeps >= (FEWEST_SWEEPS if is_cheap else FEWEST_COSTLY_SWEEPS)

    def _has_moves(self) -> bool:
        return self.n > 0

    def _encode(self, x: Any, name: str) -> Any:
        return checks.two_valued(x, self.n, name, self._low) == 1

    def _vet(self, x: Any) -> None:
        checks.two_valued(x, self.n, "a saved state")

    def _decode(self, x: Any) -> Any:
        return x.astype(np.int64) * (1 - self._low) + self._low

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n} variables)"


class Ising(Quadratic):
    """Minimise `h @ s + s @ J @ s` over spins `s` of -1 and 1.

    Args:
        h: A vector, a dict `{i: value}` or `None`.
        J: As `Q` for `QUBO`. Every entry counts, so give each coupling in one triangle only. The
            diagonal adds a constant.
    """

    _form, _low = 0, -1

    def __init__(self, h: Any, J: Any) -> None:
        fields, entries = fields_and_couplings(h, J)
        one_way, self._labels = off_diagonal(entries), entries.labels
        self._set_model(fields, one_way + one_way.T, float(diagonal(entries).sum()))


class QUBO(Quadratic):
    """Quadratic unconstrained binary optimisation: minimise `x @ Q @ x` over zeros and ones.

    Args:
        Q: A matrix, dense or `scipy.sparse`, a dict `{(i, j): value}`, a networkx graph or a pandas
            table. Every entry counts, and the diagonal holds the linear terms.
    """

    _form = 1

    def __init__(self, Q: Any) -> None:
        entries = matrix_entries(Q, "Q")
        one_way, self._labels = off_diagonal(entries), entries.labels
        self._set_model(diagonal(entries), one_way + one_way.T)


class MaxCut(Quadratic):
    """Put each vertex on side 0 or 1. The cost is minus the weight of the edges between the sides.

    Args:
        weights: As `Q` for `QUBO`. An edge counts once, whether it is given one way or both ways
            with the same weight. Two different weights are refused, and loops are ignored.
    """

    _form = 2

    def __init__(self, weights: Any) -> None:
        entries = matrix_entries(weights, "weights")
        given, self._labels = off_diagonal(entries), entries.labels
        mirrored = given.T.tocsr()
        twice = given.multiply(mirrored != 0).tocsr()
        if twice.nnz:
            rows, columns = (twice != twice.T).nonzero()
            if len(rows):
                u, v = rows[0], columns[0]
                a, b = (entries.labels[at] if entries.labels else at for at in (u, v))
                raise ValueError(
                    f"weights[{a}, {b}] is {given[u, v]} but weights[{b}, {a}] is {given[v, u]}: "
                    "give an edge once, or twice with the same weight"
                )
            given = given - twice
        self._set_model(np.zeros(entries.n), given + mirrored)

    def _encode(self, x: Any, name: str) -> Any:
        sides = checks.vector(x, self.n, name)
        return checks.two_valued(sides, self.n, name, -1 if (sides < 0).any() else 0) == 1
