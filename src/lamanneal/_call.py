"""Carries out a call, and sees that nothing is lost if it fails."""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter

from lamanneal._active import ActiveRun
from lamanneal._jobs import Jobs
from lamanneal._monitor import Monitor
from lamanneal._result import Result, RunResult, Snapshot
from lamanneal._settings import Settings


def call(
    settings: Settings,
    kind: type[ActiveRun],
    callback: Callable[[Snapshot], object] | None,
    progress: bool,
    begun: float,
) -> Result:
    monitor = Monitor(settings, callback, progress, begun)
    jobs, deadline = Jobs(settings), begun + settings.seconds
    runs: list[RunResult] = []
    active = None
    try:
        for done, job in enumerate(jobs):
            now = perf_counter()
            share = 1 / (len(jobs) - done) if job.iterations is None else 1
            active = kind(settings, job, now + share * (deadline - now))
            reason = active.run_to_end(monitor)
            runs += active.results(reason)
            active = None
            if reason in ("target_cost", "callback") or perf_counter() >= deadline:
                break
    except BaseException as error:
        reason = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
        runs += active.results(reason, salvage=True) if active else []
        with contextlib.suppress(AttributeError):  # a frozen exception
            error.anneal_result = _result(runs, settings, begun)  # type: ignore[attr-defined]
        raise
    finally:
        monitor.close()
    result = _result(runs, settings, begun)
    if result is None:
        raise ValueError(f"no state had a finite cost, in {runs[0].iterations} iterations")
    return result


def _result(runs: list[RunResult], settings: Settings, begun: float) -> Result | None:
    best = min(runs, key=lambda run: run.cost, default=None)
    if best is None or best.cost == math.inf:
        return None
    return Result(
        x=best.x,
        cost=best.cost,
        stop_reason=best.stop_reason,
        tuning=best.tuning,
        trace=best.trace,
        iterations=sum(run.iterations for run in runs),
        elapsed=perf_counter() - begun,
        seed=settings.seed,
        schedule=settings.schedule,
        runs=tuple(runs),
    )
