"""A run in progress, in the user's terms."""

import math
import warnings
from time import perf_counter
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.run import Run
from lamanneal._result import RunResult, Snapshot, Trace, Tuning
from lamanneal._settings import Settings


def _trace(samples: NDArray[np.void]) -> Trace:
    columns: dict[str, Any] = {name: samples[name].copy() for name in samples.dtype.names or ()}
    return Trace(**columns | {"accepted": samples["accepted"] != 0})


class Watcher(Protocol):
    """Looks at a run between its slices."""

    slice_seconds: float
    slice_iterations: int

    def show(self, active: "ActiveRun") -> None: ...
    def stop_reason(self, active: "ActiveRun") -> str | None: ...


class ActiveRun:
    def __init__(self, settings: Settings, deadline: float) -> None:
        self._problem = problem = settings.problem
        self._has_moves = problem._has_moves()
        kernel, self._start = problem._open(settings.start, settings.seed, 0)
        self.run = Run(
            kernel,
            settings.schedule._recipe(),
            settings.iterations if self._has_moves else 0,
            deadline - perf_counter(),
            settings.target_cost,
            settings.seed,
            0,
            settings.trace,
            settings.check,
        )

    @property
    def iterations(self) -> int:
        return self.run.iterations

    @property
    def fraction(self) -> float:
        return self.run.fraction

    @property
    def best_cost(self) -> float:
        return self.run.best_cost

    def run_to_end(self, watcher: Watcher) -> str:
        """Returns why the run has ended."""
        reason = self.run.begin(self._start)
        while reason is None:
            reason = self.run.advance(watcher.slice_seconds, watcher.slice_iterations)
            watcher.show(self)
            reason = reason or watcher.stop_reason(self)
        return "no_moves" if reason == "iterations" and not self._has_moves else reason

    def _best(self, salvage: bool) -> tuple[Any, float]:
        best = self.run.best(salvage)
        return (None, math.inf) if best is None else (self._problem._decode(best[0]), best[1])

    def snapshot(self, elapsed: float) -> Snapshot:
        reading = self.run.reading()
        return Snapshot(*self._best(False), self.iterations, elapsed, self.fraction, *reading)

    def result(self, stop_reason: str, *, salvage: bool = False) -> RunResult:
        if not salvage and not self._problem._trusted and (drift := self.run.audit()):
            warnings.warn(
                f"the differences that propose reported strayed from the true cost by {drift:.6g}; "
                "anneal(..., check=True) finds the move",
                RuntimeWarning,
                stacklevel=3,
            )
        values, samples = self.run.tuning, self.run.trace
        x, cost = self._best(salvage)
        if cost < math.inf and not salvage:
            cost = self._problem._confirmed_cost(x, cost)
        return RunResult(
            x,
            cost,
            self.iterations,
            stop_reason,
            None if values is None else Tuning(*values),
            None if samples is None else _trace(samples),
        )
