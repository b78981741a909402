"""A run of `minimize`: its budget counts calls, and what annealing leaves goes to the polish."""

import math
import zlib
from array import array
from typing import Any

import numpy as np

from lamanneal._custom.bounded import BoundedFunction
from lamanneal._result import LARGEST_OBJECTIVE, rank_of
from lamanneal._run.jobs import Settings, Task
from lamanneal._run.polish.bfgs import Vector
from lamanneal._run.polish.descent import Descent
from lamanneal._run.polish.sqp import Sqp
from lamanneal._run.runner import Runner, Watcher
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter

LEAST_POLISH_SHARE, MOST_POLISH_SHARE = 0.4, 0.75
# Differences, as shares of a range. Forward ones are cheap, fine central ones get into sharp
# valleys, and the coarse one serves a function that rounds its value.
FORWARD_SPACING = 1e-9
CENTRAL_SPACINGS = (1e-9, 1e-11, 1e-5)


class _StopError(Exception):
    """Unwinds the solver; its argument is the stop reason."""


def _polish_calls(calls: int, variables: int) -> int:
    """A quasi-Newton search needs some multiple of n gradients, each of n calls."""
    wanted = max(20 * variables * (variables + 1), LEAST_POLISH_SHARE * calls)
    return int(min(wanted, MOST_POLISH_SHARE * calls)) if calls > 4 * (variables + 1) else 0


class PolishingRunner(Runner):
    """A solver cannot be saved. So a resumed polish starts again from its origin, and is told the
    costs that it saw; or, in another build, it goes on from its best point."""

    def __init__(self, settings: Settings, task: Task) -> None:
        assert isinstance(settings.problem, BoundedFunction)
        self._function = settings.problem
        self._budget = math.inf if task.job.iterations is None else task.job.iterations
        if self._function._is_constrained():  # the cost of an infeasible result takes a call
            self._budget = max(self._budget - 1, min(self._budget, 1))
        self._annealing_share = 1 - LEAST_POLISH_SHARE * self._function.polished
        super().__init__(settings, task)
        self._log = array("d")  # a mark of each point since the origin, its cost, and any gaps
        self._gaps = self._function._gaps if self._function._is_constrained() else None
        self._width = 2 + (len(self._gaps.tolerances) if self._gaps else 0)
        self._origin: dict[str, Any] = {"calls": 0, "best": None}
        self._polished: tuple[Vector, float] | None = None
        # What the polish had found before, in case time runs out before it is found again.
        self._earlier: tuple[Any, float] = None, math.inf
        if saved := self._saved:
            self._origin = saved["polish"]
            self._earlier = self._point(saved["polish"]) or self._earlier
            if self._engine.fits_exactly(saved):
                self._origin = saved["exact"]["polish"]["origin"]
                self._log.frombytes(saved["exact"]["polish"]["log"].tobytes())
            if len(self._log) % self._width or not (np.array(self._log) > -math.inf).all():
                raise ValueError("the polish's log does not hold pairs of a mark and a cost")
            self._polished = self._point(self._origin)
        self._calls = self._first_call = checks.whole_number(self._origin["calls"], "calls")

    def _point(self, polish: dict[str, Any]) -> tuple[Vector, float] | None:
        if polish["best"] is None:
            return None
        x, cost = polish["best"]
        if not cost > -math.inf:
            raise ValueError(f"the polish's best cost is {cost}")
        return self._function._encode(x, "a saved state"), float(cost)

    def _annealing_iterations(self) -> int | None:
        if self.job.iterations is None:
            return None
        calls = int(self._budget)
        if self._function.polished:
            calls -= _polish_calls(calls, len(self._function.box.continuous))
        return max(calls - 1, 0)  # the start takes a call

    def save(self) -> dict[str, Any]:
        x, cost = self._best() if self._polished else self._earlier
        calls = max(self._calls, self._first_call + len(self._log) // self._width)
        saved = super().save()
        saved["polish"] = {"calls": calls, "best": None if x is None else [x, cost]}
        saved["exact"]["polish"] = {"origin": self._origin, "log": np.array(self._log)}
        return saved

    @property
    def _log_position(self) -> int:
        return self._width * (self._calls - self._first_call)

    def _call(self, x: Vector) -> Any:
        return self._function._measure(x) if self._gaps else (self._function._kernel.cost(x),)

    def _logged_call(self, x: Vector) -> Any:
        if not self._settings.saves:
            return self._call(x)
        at, mark = self._log_position, zlib.crc32(x.tobytes())
        if at >= len(self._log) or self._log[at] != mark:
            values = self._call(x)
            self._log[at:] = array("d", (mark, *values))
        return np.array(self._log[at + 1 : at + self._width])

    @property
    def iterations(self) -> int:
        return int(min(super().iterations + 1 + self._calls, self._budget))

    @property
    def fraction(self) -> float:
        of_time = (perf_counter() - self._begun) / max(self._deadline - self._begun, 1e-9)
        return min(max(self.iterations / max(self._budget, 1), of_time), 1.0)

    @property
    def best_cost(self) -> float:
        return self._polished[1] if self._polished else super().best_cost

    def _best(self, lane: int = 0, salvage: bool = False) -> tuple[Any, float]:
        found = self._found(salvage)
        return (self._earlier[0].copy(), self._earlier[1]) if self._earlier[1] < found[1] else found

    def _found(self, salvage: bool = False) -> tuple[Any, float]:
        if self._polished:
            return self._polished[0].copy(), self._polished[1]
        return super()._best(0, salvage)

    def run_to_end(self, watcher: Watcher) -> str:
        reason = super().run_to_end(watcher)
        annealed = reason == ("time_limit" if self.job.iterations is None else "iterations")
        if not annealed or not self._function.polished:
            return reason
        x, cost = self._found()
        if x is None:  # nothing was finite, so search on from a corner
            x = self._function.box._low
        self._polished = x, cost
        self._watcher, self._next_look = watcher, 0.0
        try:
            while True:
                self._polish()
        except _StopError as stop:
            return str(stop)

    def _evaluate(self, x: Vector) -> float:
        return float(self._measure(x)[0])

    def _measure(self, x: Vector) -> Any:
        now = perf_counter()
        if self.iterations >= self._budget:
            raise _StopError("iterations")
        if now >= self._deadline:
            raise _StopError("time_limit")
        due = now >= self._next_look or self._calls % self._watcher.slice_iterations == 0
        if due and self._log_position >= len(self._log):  # nothing is new while the log is replayed
            if reason := self._watcher.look(self):
                raise _StopError(reason)
            self._next_look = perf_counter() + self._watcher.slice_seconds
        values = self._logged_call(x)
        cost = float(values[0])
        if self._gaps:
            cost = cost if abs(cost) <= LARGEST_OBJECTIVE else math.inf
            cost = rank_of(cost, float(self._gaps.amounts(values[1:]).sum()))
        self._calls += 1
        if cost < self.best_cost:
            self._polished = x.copy(), cost
            if cost <= self._target:
                raise _StopError("target_cost")
        return values

    def _descent(self, start: Vector, spacing: float, central: bool = False) -> Descent:
        box = self._function.box
        bounds = box._low, box._high
        return Descent(
            self._evaluate, start, box.continuous, bounds, spacing=spacing, central=central
        )

    def _polish(self) -> None:
        """Refines the best point, then tries short searches from elsewhere until one beats it."""
        box, free = self._function.box, self._function.box.continuous
        with self._function.local_search:
            if self._gaps:
                Sqp(self._measure, self._found()[0], box, self._gaps).run()
            else:
                self._descent(self._found()[0], FORWARD_SPACING).run()
                for spacing in CENTRAL_SPACINGS:
                    self._descent(self._found()[0], spacing, central=True).run()

        rng = np.random.default_rng([self._settings.seed, self.job.runs[0], self._calls])
        start, refined = self._found()
        while self.best_cost == refined:
            start[free] = rng.uniform(box._low[free], box._high[free])
            with self._function.local_search:
                if self._gaps:
                    Sqp(self._measure, start, box, self._gaps).run()
                else:
                    self._descent(start, FORWARD_SPACING).run(most_steps=20, tolerance=1e-5)
