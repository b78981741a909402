"""A job in progress, in the user's terms."""

import math
import warnings
from time import perf_counter
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lamanneal._jobs import Job
from lamanneal._native.engine import Engine
from lamanneal._native.lanes import Lanes
from lamanneal._native.run import Run
from lamanneal._result import RunResult, Snapshot, Trace, Tuning
from lamanneal._settings import Settings


def _trace(samples: NDArray[np.void]) -> Trace:
    columns: dict[str, Any] = {name: samples[name].copy() for name in samples.dtype.names or ()}
    return Trace(**columns | {"accepted": samples["accepted"] != 0})


class Watcher(Protocol):
    """Looks at a job between its slices."""

    slice_seconds: float
    slice_iterations: int

    def show(self, active: "ActiveRun") -> None: ...
    def stop_reason(self, active: "ActiveRun") -> str | None: ...


class ActiveRun:
    def __init__(self, settings: Settings, job: Job, deadline: float) -> None:
        self._problem = problem = settings.problem
        self._has_moves = problem._has_moves()
        self.job = job
        kernel, self._start = problem._open(settings.start, settings.seed, job.runs[0])
        plan = (
            settings.schedule._recipe_for(problem._uphill_hints),
            job.iterations if self._has_moves else 0,
            deadline - perf_counter(),
            settings.target_cost,
            settings.trace,
            settings.check,
        )
        self._engine: Engine = (
            Lanes(kernel, plan, settings.seed, job.runs)
            if job.in_lanes
            else Run(kernel, plan, settings.seed, job.runs[0])
        )

    @property
    def iterations(self) -> int:
        """Of each run."""
        return self._engine.iterations

    @property
    def fraction(self) -> float:
        return self._engine.fraction

    @property
    def best_cost(self) -> float:
        return self._engine.best_cost

    def run_to_end(self, watcher: Watcher) -> str:
        """Returns why the job has ended."""
        reason = self._engine.begin(self._start)
        while reason is None:
            reason = self._engine.advance(watcher.slice_seconds, watcher.slice_iterations)
            watcher.show(self)
            reason = reason or watcher.stop_reason(self)
        return "no_moves" if reason == "iterations" and not self._has_moves else reason

    def _best(self, lane: int = 0, salvage: bool = False) -> tuple[Any, float]:
        best = self._engine.best(lane, salvage)
        return (None, math.inf) if best is None else (self._problem._decode(best[0]), best[1])

    def snapshot(self, elapsed: float) -> Snapshot:
        lane = self._engine.best_lane()
        iterations, reading = self.iterations * len(self.job.runs), self._engine.reading(lane)
        return Snapshot(*self._best(lane), iterations, elapsed, self.fraction, *reading)

    def results(self, stop_reason: str, *, salvage: bool = False) -> list[RunResult]:
        """With `salvage`, the problem has failed and may fail again."""
        if not salvage and not self._problem._trusted and (drift := self._engine.audit()):
            warnings.warn(
                f"the differences that propose reported strayed from the true cost by {drift:.6g}; "
                "anneal(..., check=True) finds the move",
                RuntimeWarning,
                stacklevel=4,
            )
        return [self._result(lane, stop_reason, salvage) for lane in range(len(self.job.runs))]

    def _result(self, lane: int, stop_reason: str, salvage: bool) -> RunResult:
        values, samples = self._engine.tuning(), self._engine.trace(lane)
        x, cost = self._best(lane, salvage)
        if cost < math.inf and not salvage:
            cost = self._problem._confirmed_cost(x, cost)
        tuning = None if values is None else Tuning(*values)
        trace = None if samples is None else _trace(samples)
        return RunResult(x, cost, self.iterations, stop_reason, tuning, trace)
