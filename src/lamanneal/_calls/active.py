"""A job in progress, in the user's terms."""

import math
from time import perf_counter
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lamanneal._calls.jobs import Job
from lamanneal._calls.settings import Settings
from lamanneal._checkpoint.values import State, decode
from lamanneal._native.engine import Engine
from lamanneal._native.lanes import Lanes
from lamanneal._native.run import Run
from lamanneal._result import RunResult, Snapshot, Trace, Tuning
from lamanneal._warn import warn


def _trace(samples: NDArray[np.void]) -> Trace:
    columns: dict[str, Any] = {name: samples[name].copy() for name in samples.dtype.names or ()}
    return Trace(**columns | {"accepted": samples["accepted"] != 0})


class Watcher(Protocol):
    """Looks at a job between its slices."""

    slice_seconds: float
    slice_iterations: int

    def look(self, active: "ActiveRun") -> str | None:
        """Returns a reason to stop, or None."""


class ActiveRun:
    _annealing_share = 1.0  # of the time, where the schedule is fitted into it

    def __init__(self, settings: Settings, job: Job, deadline: float, saved: str | None) -> None:
        self._problem = problem = settings.problem
        self._has_moves = problem._has_moves()
        self.job = job
        self._saved = decode(saved, settings.allow_pickle) if saved else None
        self._under_way = self._closed = False
        kernel, self._start = problem._open(settings.start, settings.seed, job.runs[0])
        self._kernel = kernel
        # A job that is fitted into the time goes on as if it had begun that much earlier.
        self._begun, self._deadline = perf_counter(), deadline
        if self._saved:
            kernel.recall(self._saved["kernel"])
            if not 0 <= self._saved["fraction"] <= 1:
                raise ValueError("a run's fraction is not between 0 and 1")
            if job.iterations is None:
                left = max(1 - self._saved["fraction"], 1e-9)
                self._begun = deadline - max(deadline - self._begun, 1e-9) / left
        share = self._annealing_share if job.iterations is None else 1
        plan = (
            settings.schedule._recipe_for(problem._uphill_hints),
            self._annealing_iterations() if self._has_moves else 0,
            share * (deadline - self._begun),
            settings.target_cost,
            settings.trace,
            settings.check,
        )
        self._engine: Engine = (
            Lanes(kernel, plan, settings.seed, job.runs)
            if job.in_lanes
            else Run(kernel, plan, settings.seed, job.runs[0])
        )

    def _annealing_iterations(self) -> int | None:
        return self.job.iterations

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

    @property
    def between_iterations(self) -> bool:
        """Whether the job is in a state that can be saved."""
        return self._under_way and not self._closed and not self._engine.failed

    def save(self) -> dict[str, Any]:
        engine = self._engine.save()
        for state in engine["states"].values():
            state["x"] = State(state["x"])
        return {"engine": engine, "kernel": self._kernel.memory(), "fraction": self.fraction}

    def begin(self) -> str | None:
        """Starts the job, or takes it up where it was saved. Returns why it has ended, or None."""
        if not self._saved:
            return self._engine.begin(self._start)
        problem, engine = self._problem, self._saved["engine"]
        spent = perf_counter() - self._begun if self.job.iterations is None else 0
        for state in engine["states"].values():
            problem._vet(state["x"])
        if self.job.in_lanes:
            self._engine.begin(self._start)
        return self._engine.resume(engine, not problem._exact_caches, spent)

    def run_to_end(self, watcher: Watcher) -> str:
        """Returns why the job has ended."""
        reason = self.begin()
        self._under_way = True
        while reason is None:
            reason = watcher.look(self) or self._engine.advance(
                watcher.slice_seconds, watcher.slice_iterations
            )
        return "no_moves" if reason == "iterations" and not self._has_moves else reason

    def _best(self, lane: int = 0, salvage: bool = False) -> tuple[Any, float]:
        best = self._engine.best(lane, salvage)
        return (None, math.inf) if best is None else (self._problem._decode(best[0]), best[1])

    def reading(self) -> tuple[float, float, float, float]:
        """The best run's present cost, temperature, acceptance rate and target rate."""
        return self._engine.reading(self._engine.best_lane())

    def snapshot(self) -> Snapshot:
        lane = self._engine.best_lane()
        iterations, reading = self.iterations * len(self.job.runs), self._engine.reading(lane)
        return Snapshot(*self._best(lane), iterations, 0.0, self.fraction, *reading)

    def results(self, stop_reason: str, *, salvage: bool = False) -> list[RunResult]:
        """With `salvage`, the problem has failed and may fail again."""
        if self._saved and not self._under_way:
            return []  # the checkpoint's own snapshot stands
        if not salvage:
            self._closed = True  # the last audit would change the course of a resumed run
        if not salvage and not self._problem._trusted and (drift := self._engine.audit()):
            warn(
                f"the differences that propose reported strayed from the true cost by {drift:.6g}; "
                "anneal(..., check=True) finds the move",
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
