"""The polish under constraints: scipy's SLSQP, with slopes by differences and no units."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from lamanneal._custom.bounded import AdaptiveBox
from lamanneal._custom.constraints import Gaps
from lamanneal._run.polish.bfgs import Vector

SPACING = 1e-8  # of a difference, as a share of a range
MOST_STEPS = 100
# The search ends once a step gains this little, of what the slope promised over a whole range.
LEAST_GAIN = 1e-13
# Its first step goes about this share of the ranges.
FIRST_STEP = 0.1


class _ForbiddenError(Exception):
    pass


class Sqp:
    """`measure` gives the objective and the gaps, and keeps the best point that it is shown."""

    def __init__(
        self, measure: Callable[[Vector], Vector], start: Vector, box: AdaptiveBox, gaps: Gaps
    ) -> None:
        self._measure, self._start, self._gaps = measure, start, gaps
        self._free = box.continuous
        self._low, self._high = box._low[self._free], box._high[self._free]
        self._known: dict[str, tuple[bytes, Any]] = {}

    def _remembered(self, name: str, shares: Vector, find: Callable[[Vector], Any]) -> Any:
        if self._known.get(name, (None,))[0] != shares.tobytes():
            self._known[name] = shares.tobytes(), find(np.clip(shares, 0, 1))
        return self._known[name][1]

    def _at(self, shares: Vector) -> Vector:
        x = self._start.copy()
        x[self._free] = np.minimum(self._low + shares * (self._high - self._low), self._high)
        values = self._measure(x)
        if not np.isfinite(values[0]):
            raise _ForbiddenError
        return values

    def _differences(self, shares: Vector) -> Any:
        values, steps = self._values(shares), np.where(shares > 0.5, -SPACING, SPACING)
        rows = [(self._at(shares + step) - values) / step.sum() for step in np.diag(steps)]
        return np.array(rows).T

    def _values(self, shares: Vector) -> Any:
        return self._remembered("values", shares, self._at)

    def _slopes(self, shares: Vector) -> Any:
        return self._remembered("slopes", shares, self._differences)

    def run(self) -> None:
        try:
            self._descend((self._start[self._free] - self._low) / (self._high - self._low))
        except _ForbiddenError:
            return

    def _descend(self, shares: Vector) -> None:
        from scipy.optimize import minimize  # slow to import

        steepness = np.linalg.norm(self._slopes(shares), axis=1)
        units = np.where(steepness > 0, steepness, np.maximum(abs(self._values(shares)), 1e-300))
        units[0] /= FIRST_STEP
        # Aiming a little inside keeps the last rounding from landing outside.
        margins = np.append(0, self._gaps.tolerances * ~self._gaps.is_equality)

        def part(rows: Any, sign: float) -> dict[str, Any]:
            return {
                "fun": lambda at: sign * ((self._values(at) + margins) / units)[rows],
                "jac": lambda at: sign * (self._slopes(at) / units[:, None])[rows],
            }

        # An equality that no free variable touches would make the solver's matrix singular.
        equal = 1 + np.flatnonzero(self._gaps.is_equality & (steepness[1:] > 0))
        kinds = {"eq": equal, "ineq": 1 + np.flatnonzero(~self._gaps.is_equality)}
        constraints: Any = [{"type": k} | part(rows, -1) for k, rows in kinds.items() if len(rows)]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                x0=shares,
                method="SLSQP",
                bounds=[(0, 1)] * len(shares),
                constraints=constraints,
                options={"maxiter": MOST_STEPS, "ftol": LEAST_GAIN},
                **part(0, 1),
            )
