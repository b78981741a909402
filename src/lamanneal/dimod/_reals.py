"""Finishes the reals of a sample. dimod keeps them out of products, so with the other variables
fixed they make a linear program."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse
from scipy.sparse.linalg import lsmr

from lamanneal.dimod._tolerance import allowed

Floats: TypeAlias = NDArray[np.float64]
# Where only exact equality will do, mending takes luck. It may work out this many constraints.
MOST_EVALUATIONS, LEAST_TRIES, MOST_TRIES = 20_000, 10, 500
PLAIN_TRIES = 3  # after these, each begins a few roundings away from the last
WIDEST_SHAKE = 16  # roundings


class Reals:
    """A sample has a value for each of `labels`. A gap must be at most zero, or zero."""

    def __init__(self, cqm: Any, labels: list[Any]) -> None:
        self._labels = labels
        self._places = [at for at, label in enumerate(labels) if cqm.vartype(label).name == "REAL"]
        column = {labels[at]: number for number, at in enumerate(self._places)}
        self._low = np.array([cqm.lower_bound(label) for label in column])
        self._high = np.array([cqm.upper_bound(label) for label in column])
        self._costs = np.array([cqm.objective.linear.get(label, 0) for label in column], float)
        self.have_costs = bool(self._costs.any())

        self._constraints = constraints = [
            each for each in cqm.constraints.values() if column.keys() & each.lhs.variables
        ]
        self._right = np.array([each.rhs for each in constraints])
        self._sign = np.array([-1 if each.sense.value == ">=" else 1 for each in constraints])
        self._is_equality = np.array([each.sense.value == "==" for each in constraints], bool)
        self._is_soft = np.array([each.lhs.is_soft() for each in constraints], bool)
        slopes = sparse.dok_array((len(constraints), len(column)))
        for row, each in enumerate(constraints):
            for label, slope in each.lhs.iter_linear():
                if label in column:
                    slopes[row, column[label]] = self._sign[row] * slope
        self._slopes: Any = slopes.tocsr()
        # Solvers have absolute tolerances, so they get rows of one size.
        sizes: Any = abs(self._slopes) @ np.ones(len(column))
        self._weights: Any = 1 / np.where(sizes > 0, sizes, np.inf)
        self._rows: Any = sparse.csr_array(self._slopes.multiply(self._weights[:, None]))

    def _gaps(self, sample: Floats, reals: Floats) -> Floats:
        """By dimod's own arithmetic."""
        labelled = self._with(sample, reals), self._labels
        left = [each.lhs.energy(labelled) for each in self._constraints]
        return np.asarray(self._sign * (left - self._right))

    def _with(self, sample: Floats, reals: Floats) -> Floats:
        changed = sample.copy()
        changed[self._places] = reals
        return changed

    def _misses(self, gaps: Floats) -> Floats:
        return np.where(self._is_equality, abs(gaps), np.maximum(gaps, 0))

    def cheapest(self, sample: Floats, seconds: float) -> Floats | None:
        """The sample with its best reals, if they are found. No soft constraint gets worse."""
        x = sample[self._places]
        room = self._misses(self._gaps(sample, x)) * self._is_soft
        at_zero = self._gaps(sample, np.zeros(len(x)))
        low = np.where(self._is_equality, (-room - at_zero) * self._weights, -np.inf)
        best = optimize.milp(
            self._costs / abs(self._costs).max(),
            bounds=optimize.Bounds(self._low, self._high),
            constraints=optimize.LinearConstraint(
                self._rows, low, (room - at_zero) * self._weights
            ),
            options={"time_limit": seconds} if seconds < math.inf else {},
        )
        if not best.success or best.x is None:
            return None
        return self.mended(self._with(sample, np.clip(best.x, self._low, self._high)))

    def mended(self, sample: Floats) -> Floats | None:
        """dimod adds terms up in its own order, which for large ones changes more than its
        tolerance. This moves the reals by about that much until dimod agrees, if it ever does."""
        x, rng = sample[self._places], np.random.default_rng(0)
        is_held = self._is_equality & ~self._is_soft
        affordable = MOST_EVALUATIONS // max(len(self._constraints), 1)
        for tries in range(min(max(affordable, LEAST_TRIES), MOST_TRIES)):
            gaps = self._gaps(sample, x)
            is_broken = (self._misses(gaps) > allowed(self._right)) & ~self._is_soft
            if not is_broken.any():
                return self._with(sample, x)
            is_held |= is_broken
            reach = min(tries, WIDEST_SHAKE)
            if tries >= PLAIN_TRIES:
                is_involved = abs(self._slopes).T @ (is_broken & self._is_equality) > 0
                shake = is_involved * rng.integers(-reach, reach, len(x)) * np.spacing(x)
                x, gaps = self._moved(x, gaps, shake)
            margin = reach * (abs(self._slopes) @ np.spacing(abs(x)))
            gaps = np.where(self._is_equality, gaps, np.maximum(gaps + margin, 0))
            x = self._closed(x, gaps, np.flatnonzero(is_held))
        return None

    def _moved(self, x: Floats, gaps: Floats, step: Floats) -> tuple[Floats, Floats]:
        moved = np.clip(x + step, self._low, self._high)
        return moved, gaps + self._slopes @ (moved - x)

    def _closed(self, x: Floats, gaps: Floats, held: NDArray[Any]) -> Floats:
        """The nearest point within the bounds at which those gaps are zero."""
        is_free = np.ones(len(x), bool)
        while True:
            rows, wanted = self._rows[held].multiply(is_free), -(gaps * self._weights)[held]
            step = lsmr(rows, wanted, atol=0, btol=0, maxiter=10 * len(held))[0]
            is_stopped = is_free & ((step < self._low - x) | (step > self._high - x))
            if not is_stopped.any():
                return self._moved(x, gaps, step)[0]
            x, gaps = self._moved(x, gaps, step * is_stopped)
            is_free &= ~is_stopped
