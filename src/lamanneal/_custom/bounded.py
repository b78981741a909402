"""The problem, the space and the schedule that `minimize` anneals with."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._custom.compiled import is_compiled
from lamanneal._custom.problem import Problem
from lamanneal._schedules import Kind, Schedule, Spec
from lamanneal._spaces import Box
from lamanneal._util import checks


@dataclass(frozen=True)
class ScaledCooling(Schedule):
    """Cools from the measured scale of the cost differences, and ends in a quench."""

    variables: int

    def _spec(self) -> Spec:
        return Kind.SCALED_COOLING, self.variables


class AdaptiveBox(Box):
    _kernel_name = "adaptive_box"

    def __init__(self, bounds: Any, integrality: ArrayLike | None) -> None:
        super().__init__(bounds)
        flags = checks.numeric_array(False if integrality is None else integrality, "integrality")
        if flags.size == 1:
            flags = np.full(self.n, flags.item())
        self.integral = checks.two_valued(flags, self.n, "integrality") == 1
        self._low = np.where(self.integral, np.ceil(self._low), self._low)
        self._high = np.where(self.integral, np.floor(self._high), self._high)
        if (self._low > self._high).any():
            raise ValueError(f"bounds[{np.argmax(self._low > self._high)}] hold no whole number")
        self.continuous = np.flatnonzero(~self.integral & (self._low < self._high))

    def _arguments(self) -> dict[str, Any]:
        return {**super()._arguments(), "integral": self.integral}

    def _reals(self) -> NDArray[np.bool_]:
        return np.asarray(~self.integral)

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        point = super()._sample(shares)
        return np.where(self.integral, np.round(point), point)

    def _convert(self, x: NDArray[Any], name: str) -> NDArray[Any]:
        point = super()._convert(x, name)
        broken = self.integral & (point != np.round(point))
        if broken.any():
            at = np.argmax(broken)
            raise ValueError(f"{name}[{at}] is {point[at]}, but that variable is an integer")
        return point


class BoundedFunction(Problem):
    # Entered for each local search of the polish.
    local_search: AbstractContextManager[None] = nullcontext()

    def __init__(
        self,
        fun: Any,
        bounds: Any,
        args: Any,
        integrality: ArrayLike | None,
        polish: bool,
        constraints: Any,
    ) -> None:
        if not is_compiled(fun):
            checks.function(fun, "fun")
        self.box = AdaptiveBox(bounds, integrality)
        super().__init__(fun, self.box, constraints)
        self._args = args if isinstance(args, tuple) else (args,)
        if self._compiled and self._args:
            raise TypeError("a compiled function takes no args: give it a data pointer instead")
        self.polished = bool(polish) and len(self.box.continuous) > 0
        if self.polished:  # the polish lands on the equalities
            self._cells_to_mend = ()

    def _identity(self) -> tuple[str, dict[str, Any]]:
        kind, data = super()._identity()
        return kind, data | {"polish": self.polished}

    def _default_iterations(self) -> int:
        return min(max(2000 * self.box.n, 5000), 1_000_000)

    def _default_schedule(self) -> Schedule:
        return ScaledCooling(self.box.n)
