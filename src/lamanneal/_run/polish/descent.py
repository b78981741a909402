"""Quasi-Newton descent on finite differences that never leave the bounds."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lamanneal._run.polish.bfgs import Vector, bfgs

# BFGS keeps the whole Hessian, which pays on badly conditioned functions but is slow on many
# variables.
MOST_DENSE = 100
# The first step goes this many ranges down the gradient; the line search cuts it back.
FIRST_STEP = 10.0
# What stands in for a forbidden point's cost, in units of the first step's expected gain.
WALL = 1e10


class Descent:
    """One search from `start` over the variables `free`, measured in shares of their ranges."""

    def __init__(
        self,
        function: Callable[[Vector], float],
        start: Vector,
        free: NDArray[np.intp],
        bounds: tuple[Vector, Vector],
        *,
        spacing: float,
        central: bool,
    ) -> None:
        self._function, self._start, self._free = function, start.copy(), free
        self._low, self._high = bounds[0][free], bounds[1][free]
        self._range = self._high - self._low
        self._spacing, self._central = spacing, central
        self._visited = b""
        self._point, self._cost = self._start, math.inf
        self._slope: Vector | None = None

    def _visit(self, shift: Vector) -> float:
        if shift.tobytes() != self._visited:
            moved = self._start[self._free] + shift * self._range
            self._point = self._start.copy()
            self._point[self._free] = np.fmin(np.fmax(moved, self._low), self._high)
            self._visited, self._slope = shift.tobytes(), None
            self._cost = self._function(self._point)
        return self._cost

    def _partial(self, index: int, low: float, high: float) -> float:
        point = self._point
        here = float(point[index])
        step = max(self._spacing * (high - low), 8 * math.ulp(here))
        probes: list[tuple[float, float]] = []
        for there in (min(here + step, high), max(here - step, low)):
            if there != here and (self._central or not probes):
                point[index] = there
                if (cost := self._function(point)) < math.inf:
                    probes.append((there, cost))
        point[index] = here
        if not probes:
            return 0.0
        (a, cost_a), (b, cost_b) = [*probes, (here, self._cost)][:2]
        slope = (cost_a - cost_b) * ((high - low) / (a - b))
        return slope if math.isfinite(slope) else 0.0

    def _gradient(self, shift: Vector) -> Vector:
        if self._visit(shift) == math.inf:
            return np.zeros(len(shift))
        if self._slope is None:
            variables = zip(
                self._free.tolist(), self._low.tolist(), self._high.tolist(), strict=True
            )
            self._slope = np.array([self._partial(*variable) for variable in variables])
        return self._slope

    def run(self, most_steps: int = 10**6, tolerance: float = 1e-16) -> None:
        origin = np.zeros(len(self._free))
        first = self._visit(origin)
        # The solvers' tolerances are absolute, so they get a cost that has no scale of its own.
        scale = math.hypot(*self._gradient(origin)) / FIRST_STEP
        if not 0 < scale < math.inf:
            return
        start = self._start[self._free]
        low, high = (self._low - start) / self._range, (self._high - start) / self._range

        def cost(shift: Vector) -> float:
            return min((self._visit(shift) - first) / scale, WALL)

        def gradient(shift: Vector) -> Vector:
            return np.clip(self._gradient(shift), -WALL * scale, WALL * scale) / scale

        if len(origin) <= MOST_DENSE:
            bfgs(cost, gradient, low, high, most_steps, tolerance)
            return
        from scipy import optimize

        optimize.minimize(
            cost,
            origin,
            jac=gradient,
            method="L-BFGS-B",
            bounds=optimize.Bounds(low, high),
            tol=tolerance,
            options={"maxiter": most_steps},
        )
